"""The playground's Python half. The browser tests cover its script."""

import numpy as np
import pytest

import uavlib as uv
from uavlib import viz
from uavlib.viz import _playground_stills
from uavlib.viz._playground_game import Game
from uavlib.viz._playground_widget import widget

SCENE, RADIO = uv.manhattan(3, seed=1), uv.Radio()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scene": {}}, "empty dictionary"),
        ({"scene": {"a": "Helsinki"}}, "give a Scene"),
        ({"radio": 30}, "radio is 30"),
        ({"start": (250, 250)}, "3 numbers"),
        ({"start": (250, 250, 10)}, r"start is \(250.0, 250.0, 10.0\)"),
        ({"methods": ["best"]}, "method 'best' is unknown"),
        ({"caption": ""}, "caption is"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        viz.playground(**{"scene": SCENE, **arguments})


@pytest.mark.slow
def test_a_build_gets_a_script_a_picture_and_its_words_as_text(monkeypatch, tmp_path):
    shown = []
    monkeypatch.setenv("UAVLIB_FRAMES", str(tmp_path))
    monkeypatch.setattr("IPython.display.display", lambda data, raw: shown.append(data))
    best = uv.place(SCENE)
    game = viz.playground(SCENE, start=best, methods="exact", caption="a < b", alt='"x"')
    assert game.scene is SCENE and (game.position == best.position).all()
    assert game.best.rate_mbps == game.placement.rate_mbps == pytest.approx(best.rate_mbps)
    assert sorted(file.suffix for file in tmp_path.iterdir()) == [".js", ".webp"]
    [output] = shown
    assert "a &lt; b" in output["text/html"] and "&quot;x&quot;" in output["text/html"]


@pytest.mark.parametrize("seed", range(6))
def test_every_answer_is_within_the_sliders_reach(seed):
    scene = uv.manhattan(6, seed).replace(max_altitude=[None, 60, 120][seed % 3])
    solution = Game({"": scene}, RADIO, methods=["lr", "exact"]).solve(scene)
    rivals = [rival for rival in solution["rivals"] if "rate" in rival]
    assert rivals and solution["target"]["rate"] == max(rival["rate"] for rival in rivals)
    for rival in rivals:
        assert rival["position"][2] <= solution["top"] <= scene.bounds[1][2]
        assert rival["rate"] == pytest.approx(uv.rate_map(scene, RADIO, rival["position"])[0])


def test_python_solves_only_when_a_terminal_has_moved_and_says_if_it_cannot():
    shown = widget(Game({"": SCENE}, RADIO, methods=["exact"]), "A city.")

    def send(**changes):
        shown.state = shown.state | {"rounds": [shown.state["rounds"][0] | changes]}

    send(uav=[10, 10, 200])
    assert shown.solved == {}
    moved = SCENE.replace(base_station=(500, 0, 25))
    send(terminals=moved.terminals.tolist())
    assert shown.solved["0"]["target"]["rate"] == uv.place(moved).rate_mbps
    send(terminals=[[50, 50, 0], *SCENE.users.tolist()])
    assert "inside buildings[0]" in shown.solved["0"]["note"]


@pytest.mark.slow
def test_with_stills_sliders_fly_the_uav(monkeypatch):
    parts = []
    monkeypatch.delenv("UAVLIB_FRAMES", raising=False)
    monkeypatch.setenv("UAVLIB_STILLS", "1")
    monkeypatch.setattr(_playground_stills, "display_widgets", lambda p, *_, **__: parts.extend(p))
    flat = SCENE.replace(max_altitude=50)
    game = viz.playground({"Open": SCENE, "Flat": flat}, methods=["exact"])
    menu, sliders, picture, reveal, score = parts
    before = picture.value
    sliders.children[2].value = 200
    assert picture.value != before
    np.testing.assert_array_equal([game.position, game.best.position], [(250, 250, 200)] * 2)
    assert "optimum" not in score.value
    reveal.value = True
    assert f"Proven optimum: {uv.place(SCENE).rate_mbps:.2f}" in score.value
    menu.index = 1
    assert game.scene is flat and game.position[2] == 50
