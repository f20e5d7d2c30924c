"""How a stored figure behaves under a reader's hands, on small figures made for the purpose."""

import io

import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output
from PIL import Image
from playwright.sync_api import expect

import uavlib as uv
from booktools import assets
from booktools.browser import settle
from booktools.markup import page as wrap
from booktools.slides import deck
from browser.reader import NO_WEBGL, cut_words, drag, look, move, swipe
from uavlib import viz
from uavlib.viz._frames import Exhibit
from uavlib.viz._stored import store

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True}


def plot(a, b, c):
    figure, (left, right) = viz.axes("x", "y", ylim=(0, 9), panels=2)
    left.plot([a, b, c], color="#ff0000", label="left")
    right.plot([c, b, a], color="#0000ff", label="right")
    return figure


def view(height):
    return viz.View(uv.manhattan(2, blocks=2), (100, 100, height), top=150)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    controls = {
        "a": viz.Play([1, 2, 3], "Step"),
        "b": viz.Slider([4, 5], "Power", "dBm"),
        "c": viz.Choice({"low": 0, "high": 8}, "Kind"),
    }
    flat = store(Exhibit(plot, controls, "A plot.", "A line."), folder / "frames")
    heights = {"height": viz.Slider([60, 120], "Height")}
    solid = store(Exhibit(view, heights, "A view.", "A city."), folder / "frames")
    assets.install(folder, [folder / "frames"])
    (folder / "book").mkdir()
    path = folder / "book" / "page.html"
    path.write_text(wrap("Figures", flat + 20 * solid, ["print.css"], []), encoding="utf-8")
    alone = wrap("A plot", f"<article>{flat}</article>", ["print.css"], [])
    path.with_name("plot.html").write_text(alone, encoding="utf-8")
    cells = [
        new_code_cell(
            outputs=[new_output("display_data", {"text/html": html})],
            metadata={"slides": [{"title": "A figure", "output": True, "notes": "Ask first."}]},
        )
        for html in (flat, solid)
    ]
    (folder / "book" / "deck.html").write_text(deck(new_notebook(cells=cells), "", ""), "utf-8")
    return path


def test_each_combination_of_three_controls_has_its_own_picture(path, visit):
    figure = visit(path.with_name("plot.html")).locator(".uv-figure")
    seen = set()
    for a, b, c in [(a, b, c) for a in range(3) for b in range(2) for c in range(2)]:
        for control, position in zip(figure.locator("input, select").all(), (a, b, c), strict=True):
            move(control, position)
        seen.add(look(figure))
    assert len(seen) == 12


def test_a_slider_works_by_keyboard_and_reads_out_its_unit(path, visit):
    figure = visit(path.with_name("plot.html")).locator(".uv-figure")
    before = look(figure)
    figure.get_by_label("Power").press("ArrowRight")
    assert look(figure) != before
    assert figure.locator("output").nth(1).inner_text() == "5 dBm"
    assert figure.get_by_label("Power").get_attribute("aria-valuetext") == "5 dBm"


def test_play_runs_to_the_end_and_stops(path, visit):
    figure = visit(path.with_name("plot.html")).locator(".uv-figure")
    figure.get_by_role("button", name="Play").click()
    expect(figure.get_by_label("Step")).to_have_value("2", timeout=60_000)
    expect(figure.get_by_role("button", name="Play")).to_be_visible()


def test_the_camera_outlives_a_change_of_frame_until_it_is_reset(path, visit):
    figure = visit(path, **PHONE).locator(".uv-figure").nth(1)
    home = look(figure)
    drag(figure)
    figure.get_by_label("Zoom in").click()
    turned = look(figure)
    move(figure.locator("input"), 1)
    assert look(figure) not in (home, turned)
    move(figure.locator("input"), 0)
    assert look(figure) == turned != home
    figure.get_by_label("Reset the view").click()
    assert look(figure) == home
    figure.locator("canvas").press("ArrowLeft")
    assert look(figure) != home


def test_the_wheel_scrolls_the_page_and_zooms_only_with_control(path, visit):
    page = visit(path, **PHONE)
    figure = page.locator(".uv-figure").nth(1)
    home = look(figure)
    figure.locator("canvas").hover()
    top = page.evaluate("scrollY")
    page.mouse.wheel(0, 60)
    page.wait_for_function(f"scrollY >= {top} + 60")
    assert look(figure) == home
    figure.locator("canvas").hover()
    before = figure.locator(".uv-words").inner_html()
    page.keyboard.down("Control")
    page.mouse.wheel(0, -60)
    page.keyboard.up("Control")
    page.wait_for_function(
        "([words, before]) => words.innerHTML !== before",
        arg=[figure.locator(".uv-words").element_handle(), before],
    )
    assert look(figure) != home


def test_views_load_when_near_and_outnumber_the_webgl_contexts(path, visit):
    views = visit(path, **PHONE).locator(".uv-figure:has(canvas)").all()
    assert views[-1].locator(".uv-drawn").count() == 0
    assert len({look(view) for view in views}) == 1
    drag(views[0])
    assert look(views[0]) != look(views[-1])


def test_a_still_picture_stands_in_without_webgl(path, visit):
    figure = visit(path, script=NO_WEBGL).locator(".uv-figure").nth(1)
    settle(figure)
    expect(figure.locator("img")).to_be_visible()
    expect(figure.locator("img")).not_to_have_js_property("naturalWidth", 0)
    expect(figure.locator(".uv-legend")).to_contain_text("base station")
    expect(figure.locator(".uv-controls")).to_contain_text("WebGL")


@pytest.mark.parametrize("width", [320, 390])
def test_a_phone_shows_every_axis_label_whole_and_cuts_none_when_zoomed(width, path, visit):
    page = visit(path, viewport={"width": width, "height": 800})
    figure = page.locator(".uv-figure").nth(1)
    look(figure)
    assert "100 m" in figure.locator(".uv-words").inner_text()
    assert cut_words(figure) == []
    for _ in range(3):
        figure.get_by_label("Zoom in").click()
        look(figure)
        hidden = figure.locator(".uv-words span:not(:visible)").all_text_contents()
        assert cut_words(figure) == hidden
    assert hidden


def test_a_finger_scrolls_past_a_view_and_turns_it_only_sideways(path, visit):
    page = visit(path, **PHONE)
    figure = page.locator(".uv-figure").nth(1)
    home, top = look(figure), page.evaluate("scrollY")
    swipe(figure.locator("canvas"), [(step, -4 * step) for step in range(25)])
    page.wait_for_function(f"scrollY > {top}")
    assert look(figure) == home
    swipe(figure.locator("canvas"), [(4 * step, step) for step in range(25)])
    assert look(figure) != home


def test_a_phone_stacks_two_panels_and_their_legend_and_they_follow_the_controls(path, visit):
    figure = visit(path.with_name("plot.html"), **PHONE).locator(".uv-figure")

    def lines():
        """The (row, column) of each pixel of the red line, and of the blue."""
        settle(figure)
        shot = Image.open(io.BytesIO(figure.locator(".uv-picture").screenshot())).convert("RGB")
        pixels = np.asarray(shot, dtype=int)
        return [np.argwhere(abs(pixels - c).sum(axis=2) < 120) for c in ((255, 0, 0), (0, 0, 255))]

    red, blue = lines()
    above, below = red[red[:, 0] < blue[:, 0].min()], blue[blue[:, 0] < blue[:, 0].max() - 15]
    assert min(np.ptp(above[:, 1]), np.ptp(below[:, 1])) > 200  # side by side, each has 140
    assert abs(red[:, 0].max() - blue[:, 0].max()) < 3  # the legend's two entries
    move(figure.get_by_label("Kind"), 1)
    assert lines()[0][:, 0].min() < red[:, 0].min() - 30


def test_no_control_keeps_the_decks_keys(path, visit):
    page = visit(path.with_name("deck.html"), viewport={"width": 640, "height": 360})
    page.wait_for_selector(".reveal.fitted")
    figure = page.locator("section.present .uv-figure")
    state = """[Reveal.getIndices().h, ...[...document.querySelectorAll("input, select")]
      .map((control) => control.value), document.querySelector(".uv-3d").viewer.pose.turn]"""

    def choose():
        figure.get_by_label("Kind").focus()
        figure.get_by_label("Kind").select_option("high")

    def tab_to(label):
        page.keyboard.press("Tab")
        figure.get_by_label(label).focus()

    touches = [
        (1, choose, ["PageDown", "PageUp", "ArrowRight", "ArrowLeft", "Space"]),
        (1, lambda: figure.get_by_label("Step").click(), ["PageDown", "PageUp", "ArrowRight"]),
        (1, lambda: tab_to("Kind"), ["PageDown", "PageUp"]),
        (1, lambda: tab_to("Power"), ["PageDown", "PageUp"]),
        (2, lambda: (look(figure), drag(figure)), ["PageUp", "ArrowLeft"]),
    ]
    for slide, touch, keys in touches:
        for key in keys:
            page.evaluate(f"Reveal.slide({slide})")
            touch()
            _, *before = page.evaluate(state)
            page.keyboard.press(key)
            step = -1 if key in ("PageUp", "ArrowLeft") else 1
            assert page.evaluate(state) == [slide + step, *before], key
    assert before[-1] != 0  # the drag did turn the view


def test_the_speakers_view_and_the_projector_move_together(path, visit):
    projector = visit(path.with_name("deck.html"), viewport={"width": 640, "height": 360})
    projector.wait_for_selector(".reveal.fitted")
    projector.keyboard.press("ArrowRight")
    shown = projector.locator("section.present .uv-figure")
    move(shown.get_by_label("Step"), 2)
    before = look(shown)
    with projector.expect_popup() as popup:
        projector.keyboard.press("s")
    spoken = popup.value.frame_locator("#current-slide iframe").locator("section.present figure")

    def expect_value(figure, label, value):
        expect(figure.get_by_label(label)).to_have_value(value, timeout=120_000)

    expect_value(spoken, "Step", "2")
    expect(popup.value.locator(".speaker-controls-notes")).to_contain_text("Ask first.")
    spoken.get_by_label("Step").press("Tab")
    spoken.get_by_label("Power").press("End")
    spoken.get_by_label("Kind").select_option("high")
    expect_value(shown, "Kind", "1")
    expect_value(shown, "Power", "1")
    assert look(shown) != before
    move(shown.get_by_label("Step"), 0)
    expect_value(spoken, "Step", "0")

    projector.keyboard.press("ArrowRight")
    home = look(shown)
    spoken.locator(".uv-drawn canvas").press("Tab")
    spoken.locator(".uv-drawn canvas").press("ArrowLeft")
    projector.wait_for_function("document.querySelector('.uv-3d').viewer.pose.turn !== 0")
    assert look(shown) != home
