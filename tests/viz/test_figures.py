"""Controls, `explore`, and the frames that it stores for the site."""

import json

import numpy as np
import pytest
from bs4 import BeautifulSoup

import uavlib as uv
from uavlib import viz
from uavlib.viz._plots import Camera

WORDS = {"caption": "A caption.", "alt": "A line."}


def line(height):
    figure, ax = viz.axes("x", "y", ylim=(0, 10))
    ax.plot([0, height], label="line")
    return figure


@pytest.fixture
def shown(monkeypatch):
    """What `explore` has displayed."""
    outputs = []
    monkeypatch.delenv("UAVLIB_FRAMES", raising=False)
    monkeypatch.setattr("IPython.display.display", lambda thing, **_: outputs.append(thing))
    return outputs


@pytest.fixture
def frames(shown, monkeypatch, tmp_path):
    monkeypatch.setenv("UAVLIB_FRAMES", str(tmp_path))
    return tmp_path


def test_values_read_as_a_person_would_write_them():
    slider = viz.Slider(np.linspace(-0.1, 0.3, 5), "Gain", "dB", start=0.2)
    assert slider.texts == ["−0.1 dB", "0 dB", "0.1 dB", "0.2 dB", "0.3 dB"]
    assert slider.start == 3
    assert viz.Slider([1.00001, 1.00002], "Close").texts == ["1.00001", "1.00002"]
    assert viz.Slider([0, 45.0], "Bearing", "°").texts == ["0°", "45°"]
    choice = viz.Choice({"none": None, "pair": (1, 2)}, "Kind", start=(1, 2))
    assert (choice.texts, choice.values, choice.start) == (["none", "pair"], [None, (1, 2)], 1)
    assert viz.Slider({"low": 80.0, "high": 120.0}, "Altitude", start=120).start == 1
    uneven = {"off": (np.zeros(2), np.zeros(3)), "on": (np.ones(2), np.ones(3))}
    assert viz.Choice(uneven, "Kind", start=uneven["on"]).start == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: viz.Slider(5, "A"), "list the values"),
        (lambda: viz.Slider([1], "A"), "two or more"),
        (lambda: viz.Slider([1, 1], "A"), "repeats"),
        (lambda: viz.Slider([1, 2], "A", start=3), "start is 3"),
        (lambda: viz.explore(line, height=[1, 2], **WORDS), "wrap it"),
        (lambda: viz.explore(line, width=viz.Slider([1, 2], "A"), **WORDS), "do not fit"),
        (lambda: viz.explore(line(1), **WORDS), "viz.show"),
        (lambda: viz.explore(lambda: None, **WORDS), "NoneType"),
        (lambda: viz.show(line(1), caption="A.", alt=" "), "alt is"),
        (lambda: viz.method_style("best"), "'best'"),
        (lambda: viz.axes(["a", "b", "c"], panels=2), "one value a panel"),
    ],
)
def test_bad_input_is_refused(call, message, shown):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.slow
def test_stored_frames_are_files_and_text_is_escaped(shown, frames):
    slider = viz.Slider([1, 2, 3], "<b>Height</b>", "m", start=3)
    viz.explore(line, height=slider, caption="<i>If</i> $a<b$.", alt='A "line".')
    soup = BeautifulSoup(shown[0]["text/html"], "html.parser")
    pictures = json.loads(soup.figure["data-figure"])["pictures"]
    assert sorted(pictures) == sorted(file.name for file in frames.iterdir())
    assert soup.img["src"].endswith(pictures[2]) and soup.output.text == "3 m"
    assert not soup.select("b, i") and soup.img["alt"] == 'A "line".'
    assert soup.figcaption.text == r"<i>If</i> \(a<b\)."


@pytest.mark.slow
def test_an_exception_at_any_value_stops_a_build(frames):
    with pytest.raises(ZeroDivisionError, match="'n': 0"):
        viz.explore(lambda n: line(1 / n), n=viz.Slider([1, 2, 0], "N"), **WORDS)


@pytest.mark.slow
def test_a_build_refuses_a_step_that_changes_nothing(frames):
    with pytest.raises(ValueError, match="same picture at 2 and 3"):
        viz.explore(lambda n: line(min(n, 2)), n=viz.Slider([1, 2, 3], "N"), **WORDS)


def test_a_build_refuses_too_many_frames(frames):
    with pytest.raises(ValueError, match="401 frames"):
        viz.explore(line, height=viz.Slider(range(401), "Height"), **WORDS)


@pytest.mark.slow
def test_axes_hold_still_between_frames_unless_labels_would_be_cut_off():
    camera, left = Camera(), []
    for top in (500, 5, 500_000):
        figure, ax = viz.axes("x", "y", ylim=(0, top))
        camera.picture(figure)
        left.append(ax.get_position().x0)
        assert ax.get_tightbbox().x0 >= 0
    assert left[0] == left[1] < left[2]


@pytest.mark.slow
def test_labels_from_every_panel_enter_one_legend_that_fits():
    figure, panels = viz.axes("x", ["rate", "gap"], panels=2)
    for ax in panels:
        for method in uv.METHODS:
            ax.plot([0, 1], **viz.method_style(method))
        ax.plot([1, 0], label=f"a rather long label about the {ax.get_ylabel()}")
    Camera().picture(figure)
    [legend] = figure.legends
    assert len(legend.texts) == len(uv.METHODS) + 2
    assert legend.get_window_extent().width < figure.bbox.width
