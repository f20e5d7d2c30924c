"""Fast path: the nearest or the lowest point of a convex region, or a proof that it is empty.

Why it is right. In three dimensions the best point rests on at most three faces, its supports.
While some other face is violated, the best point that also meets that face must lie on it, so we
try it with each subset of the old supports. A point is returned only with its proof: it meets
every face to a ten-thousandth of the solvers' clearance, and the pull of the objective is a sum of
the supports' normals with no negative weight. A region is called empty only with a proof too: a
sum of its constraints, with no negative weight, that no point meets. Where rounding spoils either
proof, as it can between faces that are nearly parallel, the walk is repeated in exact fractions.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from .planes import Plane, Vector, corner, foot

Face = Plane  # the points with a·x >= b

HORIZON = 1e9  # metres: "empty" means that no point of the region is nearer than this

_TOLERANCE = 1e-7  # metres
_FLAT = 1e-9  # normals that span less area or volume than this count as dependent
_UPHILL = (7, 3, 10**13)  # the tiny tilt leaves no tie among level points


class SupportedPoint(NamedTuple):
    point: Vector
    supports: tuple[Face, ...]


class _Doubt(ArithmeticError):
    """Rounding has left the answer unproven."""


def nearest(
    target: Vector | None, faces: Sequence[Face], start: SupportedPoint | None = None
) -> SupportedPoint | None:
    """The region's nearest point to `target`. `start` may be the answer for some of the faces."""
    try:
        return _walk(target, faces, start, exact=False)
    except _Doubt:
        return solve_exactly(target, faces)


def retargeted(supported: SupportedPoint, target: Vector) -> SupportedPoint | None:
    """A start for `nearest` from the answer for another target, whose supports often still hold."""
    if not supported.supports:
        return None
    *others, last = supported.supports
    return _take_in(target, SupportedPoint(supported.point, tuple(others)), last, exact=False)


def lowest(faces: Sequence[Face], start: SupportedPoint | None = None) -> SupportedPoint | None:
    """The lowest point of a region whose first faces are the least x, y and z."""
    return nearest(None, faces, start)  # the nearest to a target infinitely far below


def solve_exactly(target: Vector | None, faces: Sequence[Face]) -> SupportedPoint | None:
    """The plain version: the same walk with no rounding. With no target, it seeks the lowest."""
    faces = [tuple(map(Fraction, face)) for face in faces]
    target = None if target is None else tuple(map(Fraction, target))
    supported = _walk(target, faces, None, exact=True)
    if supported is None:
        return None
    supports = tuple(tuple(map(float, face)) for face in supported.supports)
    return SupportedPoint(tuple(map(float, supported.point)), supports)


def _walk(
    target: Vector | None, faces: Sequence[Face], start: SupportedPoint | None, exact: bool
) -> SupportedPoint | None:
    if target is None:
        supported = start or SupportedPoint([face[3] for face in faces[:3]], tuple(faces[:3]))
    else:
        supported = start or SupportedPoint(target, ())
    tolerance = 0 if exact else _TOLERANCE
    for _ in range(100_000 if exact else 30):
        (x, y, z), worst, violated = supported.point, tolerance, None
        for face in faces:
            ax, ay, az, b = face
            if (shortfall := b - ax * x - ay * y - az * z) > worst:
                worst, violated = shortfall, face
        if violated is None:
            return supported
        moved = _take_in(target, supported, violated, exact)
        if moved is None:
            if exact or _proves_empty(supported.supports, violated):
                return None
            break
        supported = moved
    raise _Doubt("The walk over a region's faces did not end.")


def _take_in(
    target: Vector | None, supported: SupportedPoint, violated: Face, exact: bool
) -> SupportedPoint | None:
    """The best point that meets the old supports and the violated face, if there is one."""
    tolerance, flat = (0, 0) if exact else (_TOLERANCE, _FLAT)
    for size in (2,) if target is None else (2, 1, 0):
        for kept in combinations(supported.supports, size):
            planes = (*kept, violated)
            if target is None:
                found = corner(planes, supported.point, _UPHILL, flat)
            else:
                found = foot(planes, target, flat)
            if found is None or min(found[1]) < 0:  # the objective pulls it off one of them
                continue
            x, y, z = found[0]
            for face in (*supported.supports, violated):
                ax, ay, az, b = face
                shortfall = b - ax * x - ay * y - az * z
                if shortfall > tolerance or shortfall < -tolerance and face in planes:
                    break
            else:
                return SupportedPoint(found[0], planes)
    return None


def _proves_empty(supports: tuple[Face, ...], violated: Face) -> bool:
    """Farkas's lemma: add the supports to the violated face so that the normals cancel."""
    x, y, z, b = violated
    # The step from the violated normal to where the supports' normals measure nothing.
    through_origin = [(ax, ay, az, 0) for ax, ay, az, _ in supports]
    found = foot(through_origin, (x, y, z), _FLAT) if supports else None
    if found is None:
        return False
    rounding = 1e-15
    for weight, face in zip(found[1], supports, strict=True):
        if weight > 0:
            x, y, z = x + weight * face[0], y + weight * face[1], z + weight * face[2]
            b, rounding = b + weight * face[3], rounding + 1e-15 * weight
    return b > 2 * HORIZON * (math.hypot(x, y, z) + rounding)
