"""Checkers for "Climbing by tangents": keeping out of balls by successive approximation."""

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import Array
from .._marking import Answer, Mistake, directions, known_slip, numbers, parts

_TOLERANCE = 0.5  # metres: above the error of any of CVXPY's solvers at its default settings


def safe_side(answer: Answer, rng: np.random.Generator) -> None:
    for _ in range(8):
        centre, radius = rng.uniform(200, 400, 3), rng.uniform(20, 60)
        outward, distance = directions(rng, 1)[0], radius * rng.uniform(1.5, 3)
        position = centre + distance * outward
        normal, offset = parts(answer(centre, radius, position), "normal", "offset")
        normal, offset = numbers(normal, (3,), "the normal"), numbers(offset, what="the offset")
        length = np.linalg.norm(normal)
        if np.allclose(normal, -length * outward, rtol=0, atol=1e-4 * length) and length > 0:
            raise Mistake(
                "Your normal points at the centre. The allowed side is normal @ x >= offset, "
                "so it must point away."
            )
        if length == 0 or not np.allclose(normal / length, outward, rtol=0, atol=1e-4):
            raise Mistake(
                "The normal is the gradient of the distance, so it points along the line "
                "from the centre to the UAV."
            )
        stands = (offset - normal @ centre) / length  # the plane's distance from the centre
        if np.isclose(stands, radius, rtol=1e-4):
            continue
        unscaled, at_origin = radius / length, radius / length - outward @ centre
        slips: dict[str, ArrayLike] = {
            "That plane passes through the UAV, which could then never come closer.": distance,
            "That is the tangent of the squared distance. It is safe, but the tangent of the "
            "distance itself leaves more room.": (distance**2 + radius**2) / (2 * distance),
            "That is the far side of the ball: check the sign of the radius.": -radius,
            "The ball is not at the origin: the offset needs normal @ centre.": at_origin,
            "Your normal is not of length 1, and the offset must be scaled to match.": unscaled,
        }
        raise Mistake(
            f"The ball's radius is {radius:.1f} m, but your plane stands {stands:.1f} m from its "
            f"centre. {known_slip(stands, slips) or 'The plane should just touch the ball.'}"
        )


def skirt(answer: Answer, rng: np.random.Generator) -> None:
    for _ in range(3):
        # The goal is inside the first ball, and the second stands in the way.
        goal, radii = rng.uniform(200, 300, 3), rng.uniform(30, 50, 2)
        along, other = directions(rng, 2)
        across = np.cross(along, other)
        across /= np.linalg.norm(across)
        start = goal + 200 * along
        centres = goal + np.array([0.4 * radii[0] * across, 120 * along + 0.6 * radii[1] * across])
        path = numbers(answer(start, goal, centres, radii), (-1, 3), "the path")
        _mark_flight(np.vstack([start, path]), goal, centres, radii)


def _mark_flight(path: Array, goal: Array, centres: Array, radii: Array) -> None:
    legs = np.linspace(path[:-1], path[1:], 200).reshape(-1, 3)
    depth = (radii - np.linalg.norm(legs[:, None] - centres, axis=2)).max(initial=0)
    if depth > _TOLERANCE:
        raise Mistake(
            f"The flight passes {depth:.1f} m inside a ball. Each step needs one plane for every "
            "ball, taken where the UAV is now, and the path must list every step."
        )
    left = np.linalg.norm(path - goal, axis=1)
    if np.diff(left).max(initial=0) > _TOLERANCE:
        raise Mistake(
            "One step ends farther from the goal than it began. Staying put is allowed, "
            "so the step that minimises the distance cannot do that."
        )
    better = _distance_after_a_step(path[-1], goal, centres, radii)
    if left[-1] - better > _TOLERANCE:
        raise Mistake(
            f"The flight is safe, but it ends {left[-1]:.1f} m from the goal, and one more step "
            f"would reach {better:.1f} m. Take fresh tangents at each new position, and go on "
            "until a step gains almost nothing."
        )


def _distance_after_a_step(here: Array, goal: Array, centres: Array, radii: Array) -> float:
    import cvxpy as cp

    normals = (here - centres) / np.linalg.norm(here - centres, axis=1, keepdims=True)
    x = cp.Variable(3)
    outside = normals @ x >= (normals * centres).sum(axis=1) + radii
    return float(cp.Problem(cp.Minimize(cp.norm(x - goal)), [outside]).solve(solver=cp.CLARABEL))
