"""Every slide of every deck, at 1280 by 720."""

import pytest
from browser.reader import broken_mathematics, drag, is_3d, look, move, positions

from booktools.browser import cut_off
from booktools.contents import notebooks

CHAPTERS = [path.stem for path in notebooks() if path.stem[0].isdigit()]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_deck_fits_the_screen_and_its_figures_are_live(name, site, visit):
    chapter = (site / "book" / f"{name}.html").read_text(encoding="utf-8")
    assert f'href="../slides/{name}.html"' in chapter
    page = visit(site / "slides" / f"{name}.html")
    page.wait_for_selector(".reveal.fitted")
    assert broken_mathematics(page, ".slides") == []
    assert page.locator(".uv-control").count() > 0

    faults = []
    for number in range(1, page.evaluate("Reveal.getTotalSlides()")):
        page.keyboard.press("ArrowRight")  # also after a drag: a clicker must go on working
        page.wait_for_function(f"Reveal.getIndices().h === {number}")
        slide = page.locator("section.present")
        title = slide.locator("h2").inner_text()
        if not slide.locator(".notes").text_content().strip():
            faults.append(f"{title}: no notes")
        for figure in slide.locator(".uv-figure").all():
            seen = look(figure)
            # The pages' test tries every position of these same frames.
            for control in figure.locator("input, select").all():
                start = int(control.input_value())
                move(control, start + 1 if start + 1 < positions(control) else start - 1)
                assert look(figure) != seen, title
                move(control, start)
            if is_3d(figure):
                drag(figure)
                assert look(figure) != seen, title
                page.wait_for_function("document.activeElement === document.body")
        faults += [f"{title}: {part} is cut off" for part in cut_off(page)]
    assert faults == []


def test_the_speaker_view_shows_the_notes(site, visit):
    page = visit(site / "slides" / f"{CHAPTERS[0]}.html")
    page.wait_for_selector(".reveal.fitted")
    page.keyboard.press("ArrowRight")
    notes = page.locator("section.present .notes").text_content().split()[0]
    with page.expect_popup() as popup:
        page.keyboard.press("s")
    popup.value.wait_for_selector(".speaker-controls-notes .value p")
    assert notes in popup.value.locator(".speaker-controls-notes").inner_text()
