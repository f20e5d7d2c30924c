"""Radio shadows as polyhedra, and what they say about line of sight (Section II-A).

A shadow is the set of points x with ``a @ x - b <= 0`` for each of its faces (a, b): equation (1).
A link that only grazes a building counts as blocked. `shadows_of` is Algorithm 1, step by step.
The functions after it take the same steps for a whole city at once.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _limits
from ._checks import Array
from ._shadows.growing import Allowances
from ._shadows.polyhedra import GRAZING, Polyhedron, Shadows, joined
from ._shadows.prisms import triangles
from ._shadows.source import ShadowSource
from .scene import Building, Scene

__all__ = [
    "CLEARANCE",
    "Polyhedron",
    "Shadows",
    "cast_shadows",
    "line_of_sight",
    "lowest_clear_altitude",
    "shadows_of",
]

CLEARANCE = 1e-3
"""Metres that every solver keeps from a shadow, since (9) is a strict inequality."""

_UP = np.array([0.0, 0.0, 1.0])

_Face = tuple[Array, float]


def shadows_of(
    scene: Scene, terminal: int, building: int, *, floor: float | None = None
) -> list[Polyhedron]:
    """Algorithm 1: the shadow of ``scene.buildings[building]`` from ``scene.terminals[terminal]``.

    It is exact from altitude `floor` up, by default the scene's `min_altitude`. A box below the
    floor gets the paper's one polyhedron. Any other building gets one for each wall in view.
    """
    eye, block, floor = scene.terminals[terminal], scene.buildings[building], _floor(scene, floor)
    if eye[2] < block.height:
        shadows = _seen_from_below(eye, block, floor)
    elif block.height >= floor and block.height > 0:
        shadows = _seen_from_above(eye, block)
    else:  # both ends of every link are above the roof
        shadows = []
    return [_polyhedron(faces, terminal, building) for faces in shadows]


def _seen_from_below(eye: Array, block: Building, floor: float) -> list[list[_Face]]:
    visible = [edge for edge in _roof_edges(block) if _distance_in_front(eye, *edge) > GRAZING]
    if block.height > floor:  # the UAV may be between the eye and the wall, where it is in view
        return [[*_cone(eye, edge), _upright_face(*edge)] for edge in visible]
    if len(visible) == 2:
        for (left, corner), (start, right) in (visible, visible[::-1]):
            if (corner == start).all() and _distance_in_front(right, left, corner) < 0:
                return [_cone(eye, [left, corner, right])]  # no plane on the edge that they share
    return [_cone(eye, edge) for edge in visible]


def _seen_from_above(eye: Array, block: Building) -> list[list[_Face]]:
    """A blocked link dips into the roof, and ends in the building or beyond a far wall."""
    far = [edge[::-1] for edge in _roof_edges(block) if _distance_in_front(eye, *edge) < -GRAZING]
    beyond = [[*_cone(eye, edge), _upright_face(*edge)] for edge in far]
    within = []
    for triangle in triangles(block.polygon)[0]:
        a, b, c = (np.append(corner, block.height) for corner in triangle)
        sides = [_upright_face(a, b), _upright_face(b, c), _upright_face(c, a)]
        within.append([*sides, _face(_UP, a)])
    return beyond + within


def _cone(eye: Array, rim: list[Array]) -> list[_Face]:
    """The planes through the eye and each edge of what it sees. `rim` runs from left to right."""
    sides = [_upright_face(rim[0], eye), _upright_face(eye, rim[-1])]
    edges = zip(rim[:-1], rim[1:], strict=True)
    return sides + [_face(np.cross(right - eye, left - eye), eye) for left, right in edges]


def _roof_edges(block: Building) -> list[list[Array]]:
    return [[np.append(corner, block.height) for corner in wall] for wall in block.walls]


def _distance_in_front(point: Array, start: Array, end: Array) -> float:
    normal, offset = _upright_face(start, end)
    return float(normal @ point - offset)


def _upright_face(start: Array, end: Array) -> _Face:
    """The upright plane through two points, facing right as one walks from start to end."""
    return _face(np.cross(end - start, _UP), start)


def _face(direction: Array, point: Array) -> _Face:
    normal = direction / np.linalg.norm(direction)
    return normal, float(normal @ point)


def _polyhedron(faces: list[_Face], terminal: int, building: int) -> Polyhedron:
    normals, offsets = zip(*faces, strict=True)
    return Polyhedron(np.array(normals), np.array(offsets), terminal, building)


def _floor(scene: Scene, floor: float | None) -> float:
    return scene.min_altitude if floor is None else _checks.number("floor", floor)


def cast_shadows(
    scene: Scene,
    *,
    floor: float | None = None,
    margin: float = 0,
    height_error: float = 0,
    standoff: float = 0,
) -> Shadows:
    """`shadows_of` every building from every terminal.

    `margin` and `height_error` first grow the buildings, as described for `place`. The space that
    the `standoff` forbids is added to the base station's shadows.
    """
    batches, count = [], 0
    mend = "give fewer users or buildings. line_of_sight and method='exact' have no such limit"
    allowances = Allowances(margin, height_error, standoff)
    for batch in ShadowSource(scene, _floor(scene, floor), allowances).shadows():
        batches.append(batch)
        count += len(batch)
        _limits.refuse_over(_limits.MOST_SHADOWS, count, "The scene casts too many shadows", mend)
    return joined(batches)


def line_of_sight(
    scene: Scene,
    points: ArrayLike,
    *,
    margin: float = 0,
    height_error: float = 0,
    standoff: float = 0,
) -> NDArray[np.bool_]:
    """Which terminals each (x, y, z) point sees: shape (N, K + 1), base station first.

    With a `margin` or a `height_error`, as for `place`, a link must also keep to those. A point
    within the `standoff` of a building counts as hidden from the base station.
    """
    points = _checks.rows("points", points, "x, y, z")
    lowest = points[:, 2].min(initial=np.inf)
    if lowest < 0:
        raise ValueError(f"A point has the negative height {lowest:g}: the ground is 0.")
    source = ShadowSource(scene, lowest, Allowances(margin, height_error, standoff))
    source.refuse_too_many(len(points), "give fewer points at a time")
    clear = np.empty((len(points), len(scene.terminals)), dtype=bool)
    for rows in _limits.batches(len(points), _limits.LINKS_TO_TEST // len(scene.terminals)):
        clear[rows] = points[rows, 2:] > source.tops(points[rows, :2], GRAZING)
    return clear


def lowest_clear_altitude(
    scene: Scene, xy: ArrayLike, *, margin: float = 0, height_error: float = 0, standoff: float = 0
) -> Array:
    """Over each (x, y) row, the lowest altitude that sees every terminal, shape (N,).

    Climbing never breaks a link, so all higher points see them too. The answer keeps
    `CLEARANCE` from the shadows and is at least `min_altitude`; it ignores the ceiling.
    """
    xy = _checks.rows("xy", xy, "x, y")
    source = ShadowSource(scene, scene.min_altitude, Allowances(margin, height_error, standoff))
    source.refuse_too_many(len(xy), "give fewer points at a time")
    altitudes = np.empty(len(xy))
    for rows in _limits.batches(len(xy), _limits.LINKS_TO_TEST // len(scene.terminals)):
        altitudes[rows] = source.tops(xy[rows], CLEARANCE).max(axis=1, initial=scene.min_altitude)
    return altitudes
