"""Buildings, polyhedra and markers as PyVista meshes."""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import combinations

import numpy as np
import pyvista as pv
from numpy.typing import ArrayLike

from .._checks import Array
from .._shadows.prisms import of_buildings
from ..scene import Building


def triangles(corners: ArrayLike) -> pv.PolyData:
    """A mesh from an (n, 3, 3) array of triangles' corners."""
    points, cells = _shared(corners, 3)
    return pv.PolyData.from_regular_faces(points, cells) if len(cells) else pv.PolyData()


def segments(ends: ArrayLike) -> pv.PolyData:
    """A mesh from an (n, 2, 3) array of segments' ends."""
    points, cells = _shared(ends, 2)
    lines = np.column_stack([np.full(len(cells), 2), cells])
    return pv.PolyData(points, lines=lines) if len(cells) else pv.PolyData()


def _shared(corners: ArrayLike, size: int) -> tuple[Array, np.ndarray]:
    flat = np.asarray(corners, dtype=float).reshape(-1, 3)
    points, index = np.unique(flat, axis=0, return_inverse=True)
    return points, index.reshape(-1, size)


def lift(xy: ArrayLike, z: ArrayLike) -> Array:
    xy = np.asarray(xy)
    return np.concatenate([xy, np.broadcast_to(z, xy.shape[:-1])[..., None]], axis=-1)


def upright(walls: Array, height: ArrayLike) -> Array:
    """Two triangles for each wall of an (n, 2, 2) array."""
    foot, top = lift(walls, 0.0), lift(walls, height)
    return np.concatenate([foot, top], axis=1)[:, [[0, 1, 3], [0, 3, 2]]].reshape(-1, 3, 3)


@lru_cache(maxsize=8)  # every frame of a figure asks for the same city
def city(buildings: tuple[Building, ...]) -> tuple[pv.PolyData, pv.PolyData]:
    """The walls and roofs, and their outlines."""
    prisms = of_buildings(buildings)
    edges = prisms.roof_edges
    walls = edges[..., :2]
    skin = np.concatenate([prisms.roofs()[0], upright(walls, edges[..., 2])])
    if len(walls) < 1000:  # in a whole district, upright edges would blacken the walls
        posts = np.stack([lift(walls[:, 0], 0.0), edges[:, 0]], axis=1)
        edges = np.concatenate([edges, posts])
    return triangles(skin), segments(edges)


@cache
def _triples(count: int) -> np.ndarray:
    return np.array(list(combinations(range(count), 3)))


def faces(normals: Array, offsets: Array, low: Array, high: Array) -> list[Array]:
    """The corners, in order, of each face of {x : normals @ x <= offsets} within a box."""
    # Measured from the box's corner, so that map coordinates keep their digits.
    a = np.vstack([normals, np.eye(3), -np.eye(3)])
    b = np.concatenate([offsets - normals @ low, high - low, np.zeros(3)])
    triples = _triples(len(a))
    triples = triples[np.abs(np.linalg.det(a[triples])) > 1e-10]
    corners = np.linalg.solve(a[triples], b[triples][..., None])[..., 0]
    corners = corners[(corners @ a.T - b < 1e-6).all(axis=1)]
    corners = corners[np.unique(corners.round(5) + 0, axis=0, return_index=True)[1]]
    result, seen = [], set()
    for normal, on_plane in zip(a, (np.abs(corners @ a.T - b) < 1e-5).T, strict=True):
        if on_plane.sum() >= 3 and on_plane.tobytes() not in seen:
            seen.add(on_plane.tobytes())
            spokes = corners[on_plane] - corners[on_plane].mean(axis=0)
            angles = np.arctan2(spokes @ np.cross(normal, spokes[0]), spokes @ spokes[0])
            result.append(low + corners[on_plane][np.argsort(angles)])
    return result


def polygons(rings: Sequence[Array]) -> tuple[pv.PolyData, pv.PolyData]:
    """Convex polygons, and their outlines."""
    fans = [ring[[0, i, i + 1]] for ring in rings for i in range(1, len(ring) - 1)]
    edges = [ring[[i - 1, i]] for ring in rings for i in range(len(ring))]
    return triangles(fans), segments(edges)


def dashes(start: Array, end: Array, length: float) -> Array:
    count = max(2, int(np.linalg.norm(end - start) / length / 2))
    return np.linspace(start, end, 2 * count).reshape(-1, 2, 3)


def copies(shape: pv.PolyData, centres: Array, size: float) -> pv.PolyData:
    """`shape`, scaled by `size`, at each of the centres."""
    corners = np.asarray(shape.points, dtype=float)[shape.regular_faces]
    return triangles(centres[:, None, None] + size * corners)


@cache
def ball(detail: int = 12) -> pv.PolyData:
    return pv.Sphere(radius=1, theta_resolution=detail, phi_resolution=detail * 3 // 4)


@cache
def antenna() -> pv.PolyData:
    return pv.Cone(direction=(0, 0, 1), height=3.2, radius=1.5, resolution=12).triangulate()


@cache
def drone() -> pv.PolyData:
    parts = [ball().scale((0.9, 0.9, 0.7))]
    for x, y in [(1, 0), (0, 1), (-1, 0), (0, -1)]:
        arm = pv.Cylinder(center=(x, y, 0.2), direction=(x, y, 0), radius=0.2, resolution=6)
        hub = (1.8 * x, 1.8 * y, 0.4)
        rotor = pv.Cylinder(center=hub, direction=(0, 0, 1), radius=0.85, height=0.2, resolution=14)
        parts += [arm.triangulate(), rotor.triangulate()]
    return triangles(np.concatenate([part.points[part.regular_faces] for part in parts]))


def height_map(x: Array, y: Array, z: Array, top: float) -> pv.PolyData:
    """The surface z[y, x], with holes where it is NaN or above `top`."""
    z = np.minimum(z, 2 * top)
    points = lift(np.stack(np.meshgrid(x, y), axis=-1), z)
    a, b, c, d = points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]
    # Each square is split along its flatter diagonal, which keeps cliffs from looking like saws.
    flatter = (np.abs(a - c)[..., 2] <= np.abs(b - d)[..., 2])[..., None, None]
    corners = np.where(flatter, np.stack([a, b, c, a, c, d], 2), np.stack([a, b, d, b, c, d], 2))
    corners = corners.reshape(-1, 3, 3)
    mesh = triangles(corners[np.isfinite(corners).all(axis=(1, 2))])
    if mesh.n_points and mesh.bounds[5] > top:
        mesh = mesh.clip("z", origin=(0, 0, top))
    return mesh
