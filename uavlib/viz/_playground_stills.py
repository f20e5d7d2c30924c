"""The playground under `use_stills`: sliders over a picture, which need ipywidgets alone."""

from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from ..placement import evaluate
from ._notebook import display_widgets, image_tag
from ._playground_game import Game, Json

_NOTE = "With still pictures nothing can be dragged: fly the UAV with the sliders."
_slider = partial(widgets.FloatSlider, step=1, readout_format=".0f", continuous_update=False)


def show(game: Game, caption: str, alt: str) -> None:
    solutions = [game.solve(scene) for scene in game.scenes]
    menu = widgets.Dropdown(options=game.names, description="City")
    sliders = widgets.VBox()
    reveal = widgets.Checkbox(description="Reveal the answers")
    picture, score = widgets.HTML(), widgets.HTML()

    def rate_at(position: list[float]) -> float:
        return evaluate(game.scene, game.radio, position).rate_mbps

    def write_score(_: Any = None) -> None:
        lines = [f"Your best so far: {rate_at(game.round['best']):.2f} Mbit/s"]
        if reveal.value:
            solution = solutions[menu.index]
            lines += [*map(_line, solution["rivals"]), solution["note"]]
        score.value = "<br>".join(map(escape, lines))

    def fly(_: Any = None) -> None:
        game.round["uav"] = [slider.value for slider in sliders.children]
        game.round["best"] = max(game.round["best"], game.round["uav"], key=rate_at)
        picture.value = image_tag(game.picture(), alt)
        write_score()

    def enter_city(_: Any = None) -> None:
        game.state["city"] = menu.index
        low, high = game.scene.bounds
        high[2] = max(solutions[menu.index]["top"], game.round["uav"][2])
        axes = zip(("x (m)", "y (m)", "Altitude (m)"), game.round["uav"], low, high, strict=True)
        sliders.children = [
            _slider(value, min=least, max=most, description=name, layout={"width": "95%"})
            for name, value, least, most in axes
        ]
        for slider in sliders.children:
            slider.observe(fly, "value")
        reveal.value = False
        fly()

    menu.observe(enter_city, "index")
    reveal.observe(write_score, "value")
    enter_city()
    parts = [menu] * (len(game.names) > 1) + [sliders, picture, reveal, score]
    display_widgets(parts, game.picture(), f"{caption} {_NOTE}", alt)


def _line(rival: Json) -> str:
    if "rate" not in rival:
        return f"{rival['label']}: {rival['text']}"
    x, y, z = rival["position"]
    return f"{rival['label']}: {rival['rate']:.2f} Mbit/s at ({x:.0f}, {y:.0f}, {z:.0f}) m"
