"""The city from above."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from .._edges.nearness import without_ground
from ..fleet import Fleet
from ..scene import Scene
from . import _inputs, _meshes, colors
from ._plots import METHOD_STYLES, axes, house_style, method_style

_HALO = [patheffects.withStroke(linewidth=3.6, foreground="white")]
_SPARE_MARKERS = [(colors.highlight, "P"), (colors.ink, "X"), (colors.blocked, "p")]


def plan(
    scene: Scene,
    placement: Any = None,
    *,
    title: str = "",
    field: _inputs.Field | None = None,
    field_label: str = "",
    limits: tuple[float, float] | None = None,
    cmap: str = "viridis",
    resolution: int = 120,
    shadows: Any = None,
    altitude: float | None = None,
    path: ArrayLike | None = None,
    markers: Mapping[str, Any] | None = None,
    ax: Axes | None = None,
) -> tuple[Figure, Axes]:
    """Draw the scene from above, and return the figure and its axes.

    `placement` (a Placement, a Fleet or a point) adds the UAVs and their links. `field` is a heat
    map: a function from (N, 2) points to N values, or an array [y, x] that spans the area; a
    Boolean field is shaded where true. `shadows` are polyhedra, cut at `altitude` (by default the
    minimum). `markers` maps names to points; a method's name takes that method's style.
    """
    scene = _checks.instance("scene", scene, Scene)
    ax = ax or axes(size=(6.6, 5.8))[1]
    with house_style():
        if field is not None:
            x, y, values = _inputs.sample(field, scene, resolution)
            if values.dtype == bool:
                color = colors.shadow if shadows is None else colors.blocked
                ax.contourf(x, y, values.astype(float), [0.5, 1.5], colors=[color], alpha=0.45)
                ax.fill([], [], color=color, alpha=0.45, linewidth=0, label=field_label)
            else:
                _heat_map(ax, x, y, values, field_label, limits, cmap)
        if shadows is not None:
            height = scene.min_altitude if altitude is None else altitude
            _slices(ax, scene, shadows, _checks.number("altitude", height))
        _city(ax, scene)
        if path is not None:
            style: dict[str, Any] = {"color": colors.uav, "markersize": 4, "path_effects": _HALO}
            ax.plot(*_xy("path", path).T, "o-", label="path", zorder=4, **style)
        if placement is not None:
            _relays(ax, scene, placement)
        for index, (name, point) in enumerate((markers or {}).items()):
            color, marker = _SPARE_MARKERS[index % len(_SPARE_MARKERS)]
            style = {"color": color, "marker": marker, "label": name}
            style = method_style(name) if name in METHOD_STYLES else style
            size = 17 if style["marker"] == "*" else 11
            _marks(ax, _xy(name, point), zorder=7, markersize=size, **style)

        corners = np.vstack([np.reshape(scene.area, (2, 2)), scene.terminals[:, :2]])
        xlim, ylim = np.stack([corners.min(axis=0), corners.max(axis=0)], axis=1)
        ax.set(xlim=xlim, ylim=ylim, xlabel="x (m)", ylabel="y (m)", aspect="equal")
        if title:
            ax.set_title(title)
        ax.grid(False)
        ax.spines[:].set_visible(True)
    return cast(Figure, ax.get_figure(root=True)), ax


def _xy(name: str, points: Any) -> Array:
    points = np.atleast_2d(getattr(points, "position", points))
    return _checks.rows(name, points[:, :2] if points.shape[1] == 3 else points, "x, y")


def _heat_map(
    ax: Axes, x: Array, y: Array, values: np.ndarray, label: str, limits: Any, cmap: str
) -> None:
    low, high = (None, None) if limits is None else limits
    if high is not None:
        values = np.where(np.isposinf(values), high, values)
    dx, dy = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2
    extent = (x[0] - dx, x[-1] + dx, y[0] - dy, y[-1] + dy)
    image = ax.imshow(values, cmap, vmin=low, vmax=high, origin="lower", extent=extent)
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.04, 0, 0.04, 1)), label=label)
    bar.ax.spines[:].set_visible(False)


def _slices(ax: Axes, scene: Scene, shadows: Any, altitude: float) -> None:
    low, high = np.array([*scene.area[:2], altitude]), np.array([*scene.area[2:], altitude + 1])
    polygons = [
        face[:, :2]
        for normals, offsets in _inputs.half_spaces(shadows)
        for face in _meshes.faces(normals, offsets, low, high)
        if np.abs(face[:, 2] - altitude).max() < 1e-6
    ]
    alpha = 0.35 if len(polygons) <= 5 else 0.16  # so that many overlaps can still be told apart
    ax.add_collection(PolyCollection(polygons, color=colors.shadow, alpha=alpha, linewidth=0.6))
    ax.fill([], [], color=colors.shadow, alpha=0.3, label=f"shadow at {altitude:g} m")


def _city(ax: Axes, scene: Scene) -> None:
    rings = [ring for b in without_ground(scene).buildings for ring in (b.footprint, *b.holes)]
    if scene.ground:
        x, y, z = _inputs.sample(scene.ground, scene, 100)
        contours = ax.contour(x, y, z, 4, colors="#8A6D3B", linewidths=0.9, zorder=2.5)
        ax.clabel(contours, fmt="%g m", fontsize=9)
    if rings:
        outlines = [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings]
        patch = PathPatch(
            Path.make_compound_path(*outlines),
            facecolor=colors.building,
            edgecolor=colors.muted,
            linewidth=0.7 if len(rings) < 200 else 0.25,
            zorder=2,
        )
        ax.add_artist(patch)  # add_patch would walk every wall to update the limits
    base = scene.base_station[None]
    _marks(ax, base, zorder=5, marker="^", ms=13, color=colors.base_station, label="base station")
    _marks(ax, scene.users, zorder=5, marker="o", ms=8.5, color=colors.user, label="user")


def _relays(ax: Axes, scene: Scene, placement: Any) -> None:
    uavs, ends, clear = _inputs.links(scene, placement)
    fleet = isinstance(placement, Fleet)
    backhaul = fleet & (np.arange(len(ends)) < len(uavs))
    _marks(ax, uavs, marker="D", ms=11, color=colors.uav, label="UAV")
    _links(ax, ends[clear & ~backhaul], "-", colors.clear, "clear link")
    if fleet:
        _links(ax, ends[clear & backhaul], "-", colors.base_station, "backhaul")
    # One UAV always has this in the legend, which then holds still while a slider moves.
    # A fleet needs it only in a city other than the one that it was placed for.
    if not (fleet and clear.all()):
        _links(ax, ends[~clear], "--", colors.blocked, "blocked link")
    if fleet:
        left_out = scene.users[placement.unserved]
        _marks(ax, left_out, marker="X", ms=12, color=colors.blocked, label="not served")


def _marks(ax: Axes, points: Array, zorder: int = 6, **style: Any) -> None:
    style |= {"linestyle": "", "markeredgecolor": "white", "zorder": zorder}
    # Unclipped, an empty line would upset the layout.
    ax.plot(points[:, 0], points[:, 1], clip_on=len(points) == 0, **style)


def _links(ax: Axes, ends: Array, dashes: str, color: str, label: str) -> None:
    """One line, broken by NaN between the (start, end) pairs."""
    x, y, _ = np.hstack([ends, np.full((len(ends), 1, 3), np.nan)]).reshape(-1, 3).T
    halo = [patheffects.withStroke(linewidth=2.8, foreground="white")]
    ax.plot(x, y, dashes, color=color, lw=1.7, label=label, zorder=3, path_effects=halo)
