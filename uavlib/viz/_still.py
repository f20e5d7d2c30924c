"""A still picture of a 3-D stage, drawn with NumPy because VTK needs a graphics driver."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from .._checks import Array
from . import colors
from ._plots import DPI, house_style
from ._stage import AMBIENT, ASPECT, LIGHT, Part, Stage

_INCHES = 7.5
_SCREEN_PIXELS = 700  # line widths are meant for a view about this wide


class _Lens:
    """Takes points to pixels across, pixels down, and nearness (which is linear on the screen)."""

    def __init__(self, stage: Stage, width: int):
        self.width, self.height = width, round(width / ASPECT)
        self.basis = stage.basis()
        self.focus, self.distance, (across, up) = stage.camera()
        self.scale = self.height / 2 / max(up, across / ASPECT)

    def __call__(self, points: Array) -> Array:
        x, y, z = ((points - self.focus) @ self.basis.T).T
        near = 1 / np.maximum(self.distance - z, 0.05 * self.distance)
        across = self.width / 2 + self.scale * x * near
        down = self.height / 2 - self.scale * y * near
        return np.column_stack([across, down, near * self.distance])


def _flatten(part: Part, lens: _Lens) -> tuple[Array, Array]:
    """Triangles on the screen and their colours. Each segment becomes a ribbon of two."""
    points, faces, lines, rgb = part.arrays()
    paint = np.tile(to_rgb(part.color or "k"), (len(points), 1)) if rgb is None else rgb / 255
    screen, shade = lens(points), np.ones(len(faces))
    if part.lit and len(faces):
        a, b, c = points[faces].transpose(1, 0, 2)
        normals = np.cross(b - a, c - a) @ lens.basis.T
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
        to_eye = (0, 0, lens.distance) - (a - lens.focus) @ lens.basis.T
        normals *= np.sign((normals * to_eye).sum(axis=1, keepdims=True))
        shade = AMBIENT + (1.08 - AMBIENT) * np.maximum(normals @ LIGHT, 0)

    start, end = (screen[lines] + (0, 0, 6e-4)).transpose(1, 0, 2)  # in front of their own faces
    side = (end - start)[:, [1, 0, 2]] * (1, -1, 0)
    side /= np.maximum(np.linalg.norm(side, axis=1, keepdims=True), 1e-30)
    side *= part.width * lens.width / _SCREEN_PIXELS / 2
    quads = np.stack([start - side, start + side, end + side, end - side], axis=1)
    ribbons = quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3)
    shades = [paint[faces].mean(axis=1) * shade[:, None], paint[lines[:, 0]].repeat(2, axis=0)]
    return np.concatenate([screen[faces], ribbons]), np.concatenate(shades)


def _runs(first: Array, last: Array, limit: int) -> tuple[np.ndarray, np.ndarray]:
    """The pixels whose centres lie between `first` and `last`: which run each is in, and where."""
    start, stop = (np.ceil(np.clip(edge, 0, limit) - 0.5).astype(int) for edge in (first, last))
    counts = np.maximum(stop - start, 0)
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + (start - np.cumsum(counts) + counts)[run]


def _fragments(triangles: Array, lens: _Lens) -> Iterator[tuple[np.ndarray, Array, np.ndarray]]:
    """Each covered pixel, its nearness and its triangle, in batches that bound the memory."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    keep = np.flatnonzero(np.abs(normals[:, 2]) > 1e-9)
    area = np.cumsum(np.minimum(np.abs(normals[keep, 2]) / 2, lens.width * lens.height))
    for batch in np.split(keep, np.flatnonzero(np.diff(area // 2e6)) + 1):
        order = np.argsort(triangles[batch, :, 1], axis=1)
        top, middle, bottom = triangles[batch[:, None], order].transpose(1, 0, 2)
        owner, row = _runs(top[:, 1], bottom[:, 1], lens.height)
        top, middle, bottom, y = top[owner], middle[owner], bottom[owner], row + 0.5

        def crossing(a: Array, b: Array, y: Array = y) -> Array:
            return a[:, 0] + (b - a)[:, 0] * (y - a[:, 1]) / np.maximum((b - a)[:, 1], 1e-12)

        long = crossing(top, bottom)
        short = np.where(y < middle[:, 1], crossing(top, middle), crossing(middle, bottom))
        run, column = _runs(np.minimum(long, short), np.maximum(long, short), lens.width)
        per_x, per_y = (-normals[batch, :2] / normals[batch, 2:])[owner].T
        at_left = top[:, 2] + per_x * (0.5 - top[:, 0]) + per_y * (y - top[:, 1])
        yield row[run] * lens.width + column, at_left[run] + per_x[run] * column, batch[owner][run]


def _paint(stage: Stage, lens: _Lens) -> Image.Image:
    size = lens.width * lens.height
    image, nearest = np.full((size, 3), 255, dtype=np.uint8), np.zeros(size)
    # Glass is blended in no order: its mean colour, over what light it lets through.
    sums = np.zeros((5, size), dtype=np.float32)  # of red, green and blue, of opacity, and of murk
    for part in sorted(stage.parts, key=lambda part: part.opacity < 1):
        triangles, shades = _flatten(part, lens)
        shades = 255 * shades.clip(0, 1)
        for pixel, near, triangle in _fragments(triangles, lens):
            if part.opacity == 1:
                np.maximum.at(nearest, pixel, near)
            seen = near >= nearest[pixel]
            pixel, triangle = pixel[seen], triangle[seen]
            if part.opacity == 1:
                image[pixel] = shades.round().astype(np.uint8)[triangle]
                continue
            tints = (part.opacity * shades.T).astype(np.float32)[:, triangle]
            terms = [*tints, np.float32(part.opacity), np.float32(-np.log1p(-part.opacity))]
            for total, term in zip(sums, terms, strict=True):
                np.add.at(total, pixel, term)
    glass = np.flatnonzero(sums[3])
    tint, weight, murk = np.split(sums[:, glass].T, [3, 4], axis=1)
    through = np.exp(-murk)
    image[glass] = (through * image[glass] + (1 - through) * tint / weight).round()
    return Image.fromarray(image.reshape(lens.height, lens.width, 3))


def _handle(key: dict[str, Any]) -> Any:
    symbol, color = key["symbol"], key["colors"][0]
    if symbol == "ramp":
        return tuple(Patch(color=shade) for shade in key["colors"])
    if symbol in ("area", "glass"):
        return Patch(color=color, alpha=1 if symbol == "area" else 0.4)
    if symbol in ("line", "dashes"):
        return Line2D([], [], color=color, linestyle="-" if symbol == "line" else "--")
    marker = {"dot": "o", "triangle": "^", "diamond": "D"}[symbol]
    return Line2D([], [], color=color, marker=marker, markersize=8, linestyle="")


def still(stage: Stage, framed: bool = True) -> Figure:
    """The stage from its first camera, with its title and legend if `framed`."""
    lens = _Lens(stage, 2 * round(_INCHES * DPI))  # drawn at twice the size, to smooth the edges
    columns = 4 if max(map(len, stage.legend), default=0) <= 14 else 3
    above = 0.4 if framed and stage.title else 0
    below = 0.1 + 0.27 * -(-len(stage.legend) // columns) if framed and stage.legend else 0
    height = _INCHES / ASPECT + above + below
    with house_style():
        figure = Figure(figsize=(_INCHES, height))
        ax = figure.add_axes((0, below / height, 1, _INCHES / ASPECT / height))
        ax.imshow(_paint(stage, lens).reduce(2), extent=(0, lens.width, lens.height, 0))
        ax.set_axis_off()
        for point, text, kind in stage.words:
            ax.annotate(
                text,
                tuple(lens(point[None])[0, :2]),
                xytext={"note": (0, 15), "ruler": (-2, 0), "tick": (0, 0)}[kind],
                textcoords="offset points",
                ha="right" if kind == "ruler" else "center",
                va="center",
                size=11.5 if kind == "note" else 10,
                color=colors.ink if kind == "note" else colors.muted,
                path_effects=[patheffects.withStroke(linewidth=2.5, foreground="white")],
                parse_math=False,
            )
        if above:
            figure.text(0.02, 1 - 0.27 / height, stage.title, size=13, parse_math=False)
        if below:
            figure.legend(
                [_handle(key) for key in stage.legend.values()],
                [
                    f"{label}, {key['low']} to {key['high']}" if "low" in key else label
                    for label, key in stage.legend.items()
                ],
                loc="lower center",
                ncols=columns,
                borderaxespad=0.1,
                handler_map={tuple: HandlerTuple(ndivide=None, pad=0)},
            )
    return figure
