"""A 3-D picture, ready to draw: coloured meshes, words, a legend and a camera."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pyvista as pv
from matplotlib.colors import to_hex

from .. import _checks
from .._checks import Array
from . import colors

ASPECT = 1.5
AMBIENT = 0.66
LIGHT = (-0.5, 0.7, 0.51)  # to the right of, above and behind the camera


@dataclass
class Part:
    """A mesh in one colour, or in the colours of its "rgb" point array if `color` is None."""

    mesh: pv.PolyData
    color: str | None
    opacity: float = 1.0
    width: float = 1.0
    lit: bool = True

    def arrays(self) -> tuple[Array, np.ndarray, np.ndarray, np.ndarray | None]:
        """The points, the triangles, the segments and the points' own colours."""
        mesh = self.mesh
        if not mesh.is_all_triangles:
            mesh = mesh.triangulate(pass_lines=True)
        faces = mesh.faces.reshape(-1, 4)[:, 1:]
        lines = mesh.lines.reshape(-1, 3)[:, 1:]
        rgb = np.asarray(mesh.point_data["rgb"]) if self.color is None else None
        return np.asarray(mesh.points, dtype=float), faces, lines, rgb


@dataclass
class Stage:
    low: Array
    high: Array
    title: str = ""
    azimuth: float = -60
    elevation: float = 25
    zoom: float = 1
    parts: list[Part] = field(default_factory=list)
    words: list[tuple[Array, str, str]] = field(default_factory=list)  # point, text, kind
    legend: dict[str, dict[str, Any]] = field(default_factory=dict)

    def add(self, mesh: Any, color: Any, opacity: float = 1.0, **style: Any) -> None:
        _checks.instance("mesh", mesh, pv.DataSet, "give a PyVista mesh")
        opacity = _checks.number("opacity", opacity, at_least=0, at_most=1)
        if not isinstance(mesh, pv.PolyData):
            mesh = mesh.extract_surface(algorithm="dataset_surface")
        if mesh.n_verts and mesh.n_verts == mesh.n_cells:  # bare points have nothing to draw
            dot = pv.Sphere(radius=self.diagonal / 200, theta_resolution=8, phi_resolution=6)
            mesh = mesh.glyph(geom=dot, scale=False, orient=False)
        if mesh.n_cells:
            color = None if color is None else to_hex(color)
            self.parts.append(Part(mesh, color, opacity, **style))

    def key(self, label: str | None, symbol: str, *shades: Any, **ends: str) -> None:
        if label:
            self.legend[label] = {"symbol": symbol, "colors": [to_hex(c) for c in shades], **ends}

    @property
    def diagonal(self) -> float:
        return float(np.linalg.norm(self.high - self.low)) or 1.0

    def basis(self) -> Array:
        """Unit vectors to the camera's right, above it and behind it."""
        azimuth, elevation = np.radians([self.azimuth, self.elevation])
        back = np.array([np.cos(azimuth), np.sin(azimuth), 0]) * np.cos(elevation)
        back[2] = np.sin(elevation)
        right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
        return np.array([right, np.cross(back, right), back])

    def camera(self) -> tuple[Array, float, Array]:
        """The point looked at, its distance, and the tangents of half the view across and up."""
        basis, distance = self.basis(), 2.2 * self.diagonal
        corners = np.array(list(product(*zip(self.low, self.high, strict=True))))
        focus = (self.low + self.high) / 2
        for _ in range(2):  # perspective moves the picture's middle off the box's
            seen = (corners - focus) @ basis.T
            slopes = seen[:, :2] / (distance - seen[:, 2:])
            focus = focus + distance * (slopes.max(axis=0) + slopes.min(axis=0)) / 2 @ basis[:2]
        spread = np.maximum(np.ptp(slopes, axis=0) / 2, 1e-3)
        return focus, distance, spread * (1.2, 1.1) / self.zoom


def stage_of(figure: pv.DataSet | pv.Plotter) -> Stage:
    """The meshes of a plain PyVista object, each in one colour."""
    if isinstance(figure, pv.DataSet):
        found = [(figure, colors.building, 1.0, 2.0)]
    else:
        found = [
            (a.mapper.dataset, a.prop.color.hex_rgb, a.prop.opacity, a.prop.line_width)
            for a in figure.actors.values()
            if isinstance(a, pv.Actor) and a.visibility
        ]
    if not any(mesh.n_points for mesh, *_ in found):
        raise ValueError("The PyVista scene is empty, so there is nothing to show: add a mesh.")
    stage = Stage(np.array(figure.bounds[::2]), np.array(figure.bounds[1::2]))
    for mesh, color, opacity, width in found:
        stage.add(mesh, color, opacity, width=width)
    return stage
