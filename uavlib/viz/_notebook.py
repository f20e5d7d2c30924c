"""What a notebook keeps of a figure: an ordinary picture, which outlives the kernel.

JupyterLab prefers a dead widget ("model not found") to any picture in the same output. So the
picture is an output of its own, which the widget hides for as long as it lives.
"""

import base64
import io
import re
import secrets
from html import escape
from typing import Any

from IPython import display
from ipywidgets import HTML, Box, VBox
from PIL import Image

from ._markup import MARKED, asset
from ._plots import webp

_WIDTH = 760  # pixels on the page
_NOT_STARTED = (
    '<p class="uv-not-started">This is a still picture, for the interactive view has not started: '
    "the Jupyter server may lack anywidget, or the browser WebGL. To use stills throughout, end "
    "the first cell with <code>viz.use_stills()</code> and run all again.</p>"
)
_HIDE_DEAD_WIDGET = (
    "<style>.jp-OutputArea-child:has(+ * .uv-kept):not(:has(.uv-live)) { display: none }</style>"
)


def image_tag(picture: Image.Image, alt: str) -> str:
    """The picture as HTML. Its style is its own, since an untrusted notebook keeps no other."""
    width = round(min(_WIDTH, 0.76 * _WIDTH * picture.width / picture.height))
    data = base64.b64encode(webp(picture)).decode()
    return (
        f'<img src="data:image/webp;base64,{data}" alt="{escape(alt)}" decoding="sync" '
        f'width="{width}" height="{round(width * picture.height / picture.width)}" '
        'style="display:block; max-width:100%; height:auto; border-radius:8px">'
    )


def with_stand_in(scripted: list[Any], stand_in: Any) -> list[Any]:
    """Widgets that show `stand_in`, and the reason, until the `scripted` ones have drawn."""
    return [
        Box(scripted).add_class("uv-scripted"),
        VBox([stand_in, HTML(_NOT_STARTED)]).add_class("uv-stand-in"),
    ]


def display_widgets(
    parts: list[Any], picture: Image.Image, caption: str, alt: str, setting: str = ""
) -> None:
    """Show the widgets `parts`, and keep `picture`, drawn at `setting`, for when they are gone."""
    name = f"uv-kept-{secrets.token_hex(6)}"
    hide_kept = f".{name}, .jp-OutputArea-child:has(.{name}) {{ display: none }}"
    style = HTML(f"<style>{asset('notebook.css')}{hide_kept}</style>", layout={"display": "none"})
    box = VBox([style, *parts], layout={"max_width": f"{_WIDTH}px"}).add_class("uv-live")
    view = {"version_major": 2, "version_minor": 0, "model_id": box.model_id}
    display.display({"application/vnd.jupyter.widget-view+json": view, "text/plain": ""}, raw=True)

    note = f"{escape(setting)} Run the notebook to move this picture.".strip()
    kept = f'<div class="uv-kept {name}">{image_tag(picture, alt)}<small>{note}</small></div>'
    display_picture(picture, kept + _HIDE_DEAD_WIDGET, caption, alt)


def display_picture(picture: Image.Image, html: str, caption: str, alt: str) -> None:
    """The HTML has the alt text, which JupyterLab drops from a PNG; LaTeX needs the PNG."""
    png = io.BytesIO()
    picture.save(png, "png")
    formats = {"text/html": html, "image/png": base64.b64encode(png.getvalue()).decode()}
    display.display(formats | {"text/plain": alt}, metadata={"image/png": {"alt": alt}}, raw=True)
    display.display({"text/markdown": _as_markdown(caption), "text/plain": caption}, raw=True)


def _as_markdown(caption: str) -> str:
    """Markdown that reads as the caption does: only $mathematics$ and `code` are markup."""

    def literal(match: re.Match[str]) -> str:
        return match[0] if match[1] or match[2] else f"&#{ord(match[0])};"

    markup = r"[\\`*_\[\]<>#&~|]|^[-+]|(?<=^\d)[.)]|(?<=^\d\d)[.)]"
    return re.sub(f"{MARKED}|{markup}", literal, " ".join(caption.split()))
