"""From what `draw` returns to what a browser is sent."""

import base64
import gzip
import hashlib
import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvista as pv
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ._controls import Control
from ._plots import house_style
from ._stage import AMBIENT, LIGHT, Part, Stage, stage_of
from ._view import View


@dataclass
class Exhibit:
    """A figure as a chapter defines it, before any medium shows it."""

    draw: Callable[..., Any]
    controls: dict[str, Control]
    caption: str
    alt: str

    @property
    def start(self) -> tuple[int, ...]:
        return tuple(control.start for control in self.controls.values())

    def frame(self, indices: Sequence[int]) -> Figure | Stage:
        pairs = zip(self.controls.items(), indices, strict=True)
        values = {name: control.values[index] for (name, control), index in pairs}
        try:
            with house_style():
                return drawable(self.draw(**values))
        except Exception as error:
            if values:
                error.add_note(f"while drawing the figure at {values}")
            raise


def drawable(figure: Any) -> Figure | Stage:
    if isinstance(figure, tuple) and figure and isinstance(figure[0], Figure):
        figure = figure[0]
    if isinstance(figure, Axes):
        figure = figure.get_figure(root=True)
    if isinstance(figure, Figure):
        if "matplotlib.pyplot" in sys.modules:  # or a notebook would show a pyplot figure twice
            sys.modules["matplotlib.pyplot"].close(figure)
        return figure
    if isinstance(figure, View):
        return figure.stage()
    if isinstance(figure, pv.DataSet | pv.Plotter):
        return stage_of(figure)
    raise ValueError(
        f"The figure is {type(figure).__name__}, which cannot be shown: give (or return from draw) "
        "a matplotlib Figure, a viz.View, or a PyVista mesh or Plotter."
    )


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def pack(stages: list[Stage]) -> str:
    """The frames as gzipped JSON in base 64. A mesh that several frames share is stored once."""
    meshes: dict[str, Any] = {}
    frames = [describe(stage, meshes) for stage in stages]
    text = json.dumps({"meshes": meshes, "frames": frames, "light": LIGHT, "ambient": AMBIENT})
    return base64.b64encode(gzip.compress(text.encode(), 5, mtime=0)).decode()


def describe(stage: Stage, meshes: dict[str, Any]) -> dict[str, Any]:
    """One frame, which names its meshes by their keys in `meshes` and adds those that are new."""
    origin = stage.low  # a graphics card's single precision cannot hold map coordinates
    keys = []
    for part in stage.parts:
        mesh = _mesh(part, origin)
        keys.append(digest(json.dumps(mesh).encode()))
        meshes[keys[-1]] = mesh
    focus, distance, spread = stage.camera()
    return {
        "meshes": keys,
        "title": stage.title,
        "legend": [{"label": label, **key} for label, key in stage.legend.items()],
        "words": [[(at - origin).round(3).tolist(), text, kind] for at, text, kind in stage.words],
        "camera": {
            "focus": (focus - origin).tolist(),
            "distance": distance,
            "spread": spread.tolist(),
            "azimuth": stage.azimuth,
            "elevation": stage.elevation,
        },
    }


def _mesh(part: Part, origin: np.ndarray) -> dict[str, Any]:
    def text(array: np.ndarray, dtype: str) -> str:
        return base64.b64encode(np.ascontiguousarray(array, dtype).tobytes()).decode()

    points, faces, lines, rgb = part.arrays()
    # Clearing the low byte keeps five digits, and lets gzip drop a quarter of the size.
    coarse = (points - origin).astype("<f4").view("<u4") & 0xFFFFFF00
    return {
        "points": text(coarse, "<u4"),
        # Steps between indices are small numbers, which compress far better than the indices.
        "faces": text(np.diff(faces.ravel(), prepend=0), "<i4"),
        "lines": text(np.diff(lines.ravel(), prepend=0), "<i4"),
        "rgb": None if rgb is None else text(rgb, "u1"),
        "color": part.color,
        "opacity": part.opacity,
        "width": part.width,
        "lit": part.lit and len(faces) > 0,
    }
