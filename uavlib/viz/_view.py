"""The city in three dimensions."""

from collections.abc import Sequence
from copy import copy
from typing import Any, Self

import matplotlib as mpl
import numpy as np
import pyvista as pv
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from .._edges.nearness import without_ground
from .._shadows.growing import Terrace
from ..fleet import Fleet
from ..scene import Building, Scene
from . import _inputs, _meshes, colors
from ._stage import Stage


class View:
    """A 3-D picture of a scene, made of PyVista meshes. Each method adds some and returns the view.

    `placement` (a Placement, a Fleet or a point) adds the UAVs and their links. Shadows and
    surfaces are cut off at the altitude `top`; if it is not given, the view also grows to hold the
    UAV and its path.
    The camera looks from `azimuth` degrees anticlockwise of the x axis and `elevation` degrees up.
    A `label` is an entry in the legend.
    """

    def __init__(
        self,
        scene: Scene,
        placement: Any = None,
        title: str = "",
        top: float | None = None,
        azimuth: float = -60,
        elevation: float = 25,
        zoom: float = 1,
    ):
        self._scene = scene = _checks.instance("scene", scene, Scene)
        low, high = scene.bounds
        width = float((high - low)[:2].max())
        roofs = max((building.height for building in scene.buildings), default=0)
        self._grows = top is None
        if top is None:
            top = min(high[2], max(low[2] + 0.3 * width, 1.1 * roofs))
        self._top = _checks.number("top", top, at_least=0)
        corners = np.vstack([[*low[:2], 0], [*high[:2], max(self._top, roofs)], scene.terminals])
        self._stage = stage = Stage(
            corners.min(axis=0),
            corners.max(axis=0),
            str(title),
            _checks.number("azimuth", azimuth),
            float(np.clip(_checks.number("elevation", elevation), 0, 89.9)),
            _checks.number("zoom", zoom, above=0),
        )
        if isinstance(placement, Fleet):
            self._hold(placement.positions)
        elif placement is not None:
            self._hold(_inputs.position_of(placement)[None])
        if terraces := tuple(b for b in scene.buildings if isinstance(b, Terrace)):
            stage.add(_meshes.city(terraces)[0], "#E9DFC4")
            stage.key("ground", "area", "#E9DFC4")
        if houses := without_ground(scene).buildings:
            solid, outline = _meshes.city(houses)
            stage.add(solid, "#D5D9E0")
            stage.add(outline, "#7C8491", width=1 if len(scene.buildings) < 200 else 0.6)
            stage.key("building", "area", colors.building)
        mast = [_meshes.lift(scene.base_station[:2], 0.0), scene.base_station]
        stage.add(_meshes.segments(mast), colors.base_station, width=2.5)
        self._markers(_meshes.antenna(), scene.base_station[None], colors.base_station)
        stage.key("base station", "triangle", colors.base_station)
        self.points(scene.users, color=colors.user, label="user")
        if placement is not None:
            self.uav(placement)

    def shadows(
        self,
        polyhedra: Any,
        opacity: float | None = None,
        floor: float | None = None,
        *,
        color: str = colors.shadow,
        label: str | None = "shadow",
    ) -> Self:
        """Add one polyhedron or many, clipped to the flight region (or down to `floor`)."""
        low, high = self._scene.bounds
        high[2] = min(high[2], self._top)
        if floor is not None:
            low[2] = _checks.number("floor", floor)
        solids = [_meshes.faces(*planes, low, high) for planes in _inputs.half_spaces(polyhedra)]
        count = max(1, sum(map(bool, solids)))
        if opacity is None:  # the more there are, the fainter, so that the city shows through
            opacity = max(0.025, 0.24 / count**0.5)
        skin, outline = _meshes.polygons([face for solid in solids for face in solid])
        self._stage.add(skin, color, opacity)
        self._stage.add(outline, color, 1.0 if count <= 6 else 0.3, width=1.4 if count <= 6 else 1)
        self._stage.key(label, "glass", color)
        return self

    def uav(
        self,
        position: Any,
        links: bool = True,
        *,
        color: str = colors.uav,
        label: str | None = "UAV",
    ) -> Self:
        """Add the UAV at a point or a Placement, or a Fleet, with links by line of sight."""
        uavs, ends, clear = _inputs.links(self._scene, position)
        for uav in uavs:
            self._hold(uav[None])
            self._markers(_meshes.drone(), uav[None], color, 1.35)
            plumb = _meshes.dashes(uav, uav * (1, 1, 0), self._unit / 2)
            self._stage.add(_meshes.segments(plumb), colors.muted)
            self._stage.key(label, "diamond", color)
        fleet = isinstance(position, Fleet)
        for index, (start, end) in enumerate(ends if links else ()):
            if fleet and index < len(uavs) and clear[index]:
                self.link(start, end, color=colors.base_station, label="backhaul")
            else:
                self.link(start, end, clear[index])
        if fleet and position.unserved:
            left_out = self._scene.users[position.unserved]
            self.points(left_out, size=1.4, color=colors.blocked, label="not served")
        return self

    def link(
        self,
        start: ArrayLike,
        end: ArrayLike,
        clear: bool = True,
        *,
        color: str | None = None,
        label: str | None = "",
    ) -> Self:
        """Add a link, solid if it is clear and dashed if it is blocked."""
        start, end = _checks.row("start", start, "x, y, z"), _checks.row("end", end, "x, y, z")
        color = color or (colors.clear if clear else colors.blocked)
        ends = np.array([start, end]) if clear else _meshes.dashes(start, end, self._unit)
        self._stage.add(_meshes.segments(ends), color, width=2 if clear else 2.6)
        if label == "":
            label = "clear link" if clear else "blocked link"
        self._stage.key(label, "line" if clear else "dashes", color)
        return self

    def path(
        self,
        points: ArrayLike,
        dots: bool = True,
        width: float = 3,
        *,
        color: str = colors.uav,
        label: str | None = "path",
    ) -> Self:
        """Add a line, `width` pixels wide, through (n, 3) points."""
        points = _checks.rows("points", points, "x, y, z")
        self._hold(points)
        ends = np.stack([points[:-1], points[1:]], axis=1)
        width = _checks.number("width", width, above=0)
        self._stage.add(_meshes.segments(ends), color, width=width)
        if dots:
            self._markers(_meshes.ball(6), points, color, 0.5)
        self._stage.key(label, "line", color)
        return self

    def points(
        self,
        points: ArrayLike,
        text: str | Sequence[str] | None = None,
        size: float = 1,
        *,
        color: str = colors.highlight,
        label: str | None = None,
    ) -> Self:
        """Add a ball at each point, with one `text` for all or one each."""
        points = _checks.rows("points", points, "x, y, z")
        texts = [text] * len(points) if text is None or isinstance(text, str) else list(text)
        if len(texts) != len(points):
            raise ValueError(
                f"text has {len(texts)} entries for {len(points)} points: give one each."
            )
        self._hold(points)
        shape = _meshes.ball(12 if len(points) < 100 else 6)
        self._markers(shape, points, color, _checks.number("size", size, above=0))
        for point, words in zip(points, texts, strict=True):
            if words:
                self.text(point, words)
        self._stage.key(label, "dot", color)
        return self

    def text(self, point: ArrayLike, text: str) -> Self:
        """Write just above a point."""
        self._stage.words.append((_checks.row("point", point, "x, y, z"), str(text), "note"))
        return self

    def surface(
        self,
        height: _inputs.Field,
        limits: tuple[float, float] | None = None,
        cmap: str = "viridis",
        opacity: float = 1,
        resolution: int = 60,
        *,
        color: str | None = None,
        label: str | None = "altitude (m)",
    ) -> Self:
        """Add a height map, coloured by altitude unless `color` is given.

        `height` is a function from (N, 2) points to N altitudes, or an array [y, x] over the area.
        """
        mesh = _meshes.height_map(*_inputs.sample(height, self._scene, resolution), self._top)
        if color is None:
            low, high = (self._scene.min_altitude, self._top) if limits is None else limits
            shades = mpl.colormaps[cmap]
            level = (mesh.points[:, 2] - low) / ((high - low) or 1)
            if mesh.n_points:
                mesh.point_data["rgb"] = shades(level, bytes=True)[:, :3]
            ramp = shades(np.linspace(0, 1, 7))
            self._stage.key(label, "ramp", *ramp, low=f"{low:.0f}", high=f"{high:.0f}")
        else:
            self._stage.key(label, "area", color)
        self._stage.add(mesh, color, opacity)
        return self

    def walls(
        self,
        building: Building,
        which: ArrayLike | None = None,
        *,
        color: str = colors.highlight,
        label: str | None = "visible wall",
    ) -> Self:
        """Paint ``building.walls[which]``, chosen by indices or a mask (all by default)."""
        walls = building.walls
        if which is not None:
            chosen = np.atleast_1d(which)
            try:
                walls = walls[chosen if chosen.size else []]
            except IndexError:
                raise ValueError(
                    f"which is {which!r}: give indices or a mask for the {len(walls)} walls."
                ) from None
        along = walls[:, 1] - walls[:, 0]
        outward = along[:, ::-1] * (1, -1) / np.linalg.norm(along, axis=1, keepdims=True)
        paint = _meshes.upright(walls + 0.05 * self._unit * outward[:, None], building.height)
        self._stage.add(_meshes.triangles(paint), color)
        self._stage.key(label, "area", color)
        return self

    def mesh(
        self,
        mesh: pv.DataSet,
        opacity: float = 1,
        *,
        color: str = colors.highlight,
        label: str | None = None,
    ) -> Self:
        """Add any PyVista mesh, in one colour."""
        self._stage.add(mesh, color, opacity, width=2)
        self._stage.key(label, "area" if opacity == 1 else "glass", color)
        return self

    def plotter(self) -> pv.Plotter:
        """The same meshes in a PyVista plotter. Showing it needs a graphics driver."""
        stage, plotter = self.stage(), pv.Plotter()
        for part in stage.parts:
            paint: Any = {"color": part.color} if part.color else {"scalars": "rgb", "rgb": True}
            paint |= {"opacity": part.opacity, "line_width": part.width, "lighting": part.lit}
            plotter.add_mesh(part.mesh, **paint)
        focus, distance, _ = stage.camera()
        plotter.camera_position = [focus + distance * stage.basis()[2], focus, (0, 0, 1)]
        return plotter

    @property
    def _unit(self) -> float:
        """A marker's radius: about the same on the screen, whatever the scene's size."""
        size = self._stage.high - self._stage.low
        return float(max(size[:2].max(), 0.55 * size[:2].max() + size[2]) / 75 / self._stage.zoom)

    def _markers(self, shape: pv.PolyData, centres: Array, color: str, size: float = 1) -> None:
        self._stage.add(_meshes.copies(shape, centres, size * self._unit), color)

    def _hold(self, points: Array) -> None:
        if self._grows and len(points):
            self._stage.high[2] = max(self._stage.high[2], points[:, 2].max())

    def stage(self) -> Stage:
        """The stage with its ground and scale, which wait until its height is known."""
        stage = copy(self._stage)
        stage.parts, stage.words = list(stage.parts), list(stage.words)
        _add_scale(stage, self._scene, self._unit)
        return stage


def _ticks(low: float, high: float, most: int) -> list[float]:
    ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [float(tick) + 0 for tick in ticks if low <= tick <= high]


def _add_scale(stage: Stage, scene: Scene, unit: float) -> None:
    """A gridded ground numbered along its near edges, and an upright ruler at the left corner."""
    x0, y0, x1, y1 = scene.area
    ring = np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])
    ground, border = _meshes.polygons([_meshes.lift(ring, -0.1 * unit)])
    stage.add(ground, "#F1F2EE", lit=False)
    stage.add(border, "#A9AFB8")

    right, _, back = stage.basis()
    tall = stage.high[2] > 1.2 * max(x1 - x0, y1 - y0)  # then the ground is small on the screen
    grid = []
    for axis, name in enumerate("xy"):
        (start, end), sides = scene.area[axis::2], scene.area[1 - axis :: 2]
        outward = 1 if back[1 - axis] > 0 else -1
        near = sides[outward > 0]
        order = [axis, 1 - axis, 2]
        ticks = _ticks(start, end, 5)
        grid += [[np.array([tick, side, 0])[order] for side in sides] for tick in ticks]
        for tick in _ticks(start, end, 3) if tall or abs(end) > 1e5 else ticks:
            if start < tick < end:
                point = np.array([tick, near + outward * 4 * unit, 0])[order]
                stage.words.append((point, f"{tick:.10g}", "tick"))
        point = np.array([(start + end) / 2, near + outward * 12 * unit, 0])[order]
        stage.words.append((point, f"{name} (m)", "tick"))
    stage.add(_meshes.segments(grid), "#D9DCD8")

    foot = _meshes.lift(ring[np.argmin(ring @ right[:2])], 0.0)
    up = np.array([0, 0, 1.0])
    ruler = [[foot, foot + stage.high[2] * up]]
    if stage.elevation < 70:  # from overhead, the ruler's numbers would pile up
        for tick in _ticks(0, max(stage.high[2], 1), 5 if stage.high[2] > 20 * unit else 2)[1:]:
            ruler.append([foot + tick * up, foot + tick * up - unit * right])
            stage.words.append((ruler[-1][1], f"{tick:g} m", "ruler"))
    stage.add(_meshes.segments(ruler), colors.muted, width=1.2)
