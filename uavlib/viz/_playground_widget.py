"""The playground in Jupyter: the script as a widget, with Python behind it to solve again."""

from typing import Any

import anywidget
import traitlets
from ipywidgets import HTML

from ._notebook import display_widgets, image_tag, with_stand_in
from ._playground_game import Game, script, style


class PlaygroundWidget(anywidget.AnyWidget):
    """The browser sends `state`. Python answers in `solved`, by city, when terminals move."""

    _esm = script() + "\nexport default { render };\n"
    _css = style()
    setup: Any = traitlets.Dict().tag(sync=True)
    state: Any = traitlets.Dict().tag(sync=True)
    solved: Any = traitlets.Dict().tag(sync=True)


def show(game: Game, caption: str, alt: str) -> None:
    picture = game.picture()
    parts = with_stand_in([widget(game, alt)], HTML(image_tag(picture, alt)))
    display_widgets(parts, picture, caption, alt)


def widget(game: Game, alt: str) -> PlaygroundWidget:
    def hear(_: Any) -> None:
        game.state = shown.state
        city, terminals = game.state["city"], game.round["terminals"]
        known = [shown.setup["cities"][city]["solution"], shown.solved.get(str(city), {})]
        if any(solution.get("terminals") == terminals for solution in known):
            return
        try:
            solution = game.solve(game.scene)
        except Exception as error:  # Jupyter would bury it in a log, and the reader wait for ever
            solution = {"terminals": terminals, "rivals": [], "note": f"Python failed: {error}"}
        shown.solved = shown.solved | {str(city): solution}

    shown = PlaygroundWidget(setup=game.setup(alt), state=game.state)
    shown.observe(hear, "state")
    shown.on_msg(lambda _, state, __: setattr(game, "state", state))
    return shown
