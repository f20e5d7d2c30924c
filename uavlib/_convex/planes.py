"""Fast path: where one, two or three planes meet, in plain floats or in exact fractions.

Why it is right. Each function is Cramer's rule, written out because NumPy is slow on three
numbers. None takes a square root, so fractions stay exact. A plane (ax, ay, az, b) is a·x = b.
"""

from collections.abc import Sequence
from typing import Any

Vector = Sequence[Any]
Plane = Sequence[Any]


def foot(planes: Sequence[Plane], point: Vector, flat: float) -> tuple[Vector, Vector] | None:
    """The nearest point on all the planes, and the weights of their normals in the step there.

    None if the normals span no more area, or volume, than `flat`.
    """
    if len(planes) == 1:
        (ax, ay, az, a), (x, y, z) = planes[0], point
        u = (a - ax * x - ay * y - az * z) / (ax * ax + ay * ay + az * az)
        return (x + u * ax, y + u * ay, z + u * az), (u,)
    if len(planes) == 2:
        return _on_line(planes[0], planes[1], point, flat)
    return corner(planes, point, None, flat)


def _on_line(
    first: Plane, second: Plane, point: Vector, flat: float
) -> tuple[Vector, Vector] | None:
    (ax, ay, az, a), (bx, by, bz, b), (x, y, z) = first, second, point
    lx, ly, lz = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx  # along the line
    area_squared = lx * lx + ly * ly + lz * lz
    if area_squared <= flat * flat:
        return None
    to_a, to_b = a - ax * x - ay * y - az * z, b - bx * x - by * y - bz * z
    ab = ax * bx + ay * by + az * bz
    u = (to_a * (bx * bx + by * by + bz * bz) - to_b * ab) / area_squared
    v = (to_b * (ax * ax + ay * ay + az * az) - to_a * ab) / area_squared
    return (x + u * ax + v * bx, y + u * ay + v * by, z + u * az + v * bz), (u, v)


def corner(
    planes: Sequence[Plane], point: Vector, direction: Vector | None, flat: float
) -> tuple[Vector, Vector] | None:
    """Where three planes meet, and their normals' weights in `direction` or else in the step."""
    (ax, ay, az, a), (bx, by, bz, b), (cx, cy, cz, c) = planes
    ux, uy, uz = by * cz - bz * cy, bz * cx - bx * cz, bx * cy - by * cx  # the edge opposite a
    volume = ax * ux + ay * uy + az * uz
    if -flat <= volume <= flat:
        return None
    vx, vy, vz = cy * az - cz * ay, cz * ax - cx * az, cx * ay - cy * ax  # opposite b
    wx, wy, wz = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx  # opposite c
    x, y, z = point
    u = (a - ax * x - ay * y - az * z) / volume
    v = (b - bx * x - by * y - bz * z) / volume
    w = (c - cx * x - cy * y - cz * z) / volume
    step = u * ux + v * vx + w * wx, u * uy + v * vy + w * wy, u * uz + v * vz + w * wz
    dx, dy, dz = direction or step
    weights = (
        (ux * dx + uy * dy + uz * dz) / volume,
        (vx * dx + vy * dy + vz * dz) / volume,
        (wx * dx + wy * dy + wz * dz) / volume,
    )
    return (x + step[0], y + step[1], z + step[2]), weights
