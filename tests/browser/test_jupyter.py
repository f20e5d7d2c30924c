"""The geometry chapter in a real JupyterLab."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from browser.reader import drag
from playwright.sync_api import expect

from booktools import ROOT
from booktools.execute import code_cells

CHAPTER = ROOT / "book" / "01-geometry.ipynb"


@pytest.fixture
def lab(tmp_path):
    """The address and token of a server that has only a copy of the chapter, as a download does."""
    shutil.copy(CHAPTER, tmp_path)
    token = secrets.token_hex()
    private = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    settings = tmp_path / ".settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    environment = {name: str(tmp_path / ".jupyter") for name in private} | {
        "JUPYTER_TOKEN": token,
        "JUPYTERLAB_SETTINGS_DIR": str(tmp_path / ".settings"),
    }
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=os.environ | environment
    )
    try:
        for _ in range(1200):
            assert server.poll() is None
            if list(tmp_path.glob(".jupyter/jpserver-*-open.html")):
                break
            time.sleep(0.1)
        [info] = tmp_path.glob(".jupyter/jpserver-*.json")
        yield f"http://127.0.0.1:{json.loads(info.read_text())['port']}/", token
    finally:
        server.terminate()
        server.wait(60)


def picture(card):
    return card.evaluate(PICTURE)


PICTURE = """card => card.querySelector(".uv-drawn canvas")?.toDataURL().concat(card.textContent)
  ?? card.querySelector("img").src"""


def wait_for_change(card, before):
    card.page.wait_for_function(
        f"([card, before]) => ({PICTURE})(card) !== before", arg=[card.element_handle(), before]
    )


def test_sliders_call_python_after_run_all(browser, lab):
    home, token = lab
    page = browser.new_page(viewport={"width": 1280, "height": 1000})
    page.set_default_timeout(300_000)
    page.route(lambda url: not url.startswith(home), lambda route: route.abort())  # offline
    page.goto(f"{home}lab/tree/{CHAPTER.name}?token={token}")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = code_cells(nbformat.read(CHAPTER, 4))
    page.get_by_text(f"[{len(cells)}]:", exact=True).first.wait_for(state="attached")
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0

    figures = page.locator(".widget-vbox:has(.uv-card):has(.noUi-handle)")
    expect(figures.nth(1)).to_be_attached(timeout=120_000)
    assert figures.locator("canvas").count() > 0
    for figure in figures.all():
        card, handle = figure.locator(".uv-card"), figure.locator(".noUi-handle").first
        card.scroll_into_view_if_needed()
        if solid := card.locator("canvas").count():
            card.locator(".uv-drawn[aria-busy=false]").wait_for()
        before = picture(card)
        at_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        handle.press("ArrowLeft" if at_end else "ArrowRight")
        wait_for_change(card, before)
        expect(card.locator("pre")).to_be_hidden()
        if solid:
            before = picture(card)
            drag(card)
            wait_for_change(card, before)
    page.close()
