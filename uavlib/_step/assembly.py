"""Hand problem (27) to a solver, with the origin at the UAV and no shadow that is `settled`."""

from typing import NamedTuple

import numpy as np

from .._checks import Array
from ..blockage import CLEARANCE, Shadows
from ..channel import Radio
from ..scene import Scene
from ..subproblem import Subproblem, solve_with_clarabel, solve_with_cvxpy
from . import settled
from .matrices import Solution
from .settings import Settings


class Relaxation(NamedTuple):
    """The data of problem (16), which stay the same throughout one inner loop."""

    scene: Scene
    radio: Radio
    settings: Settings
    shadows: Shadows
    multipliers: Array  # λ
    constant: float  # C
    fixed: bool


def solve_27(
    problem: Relaxation,
    here: Array,
    old: Array,
    intercepts: Array,
    slopes: Array,
    costs: Array,
    radius: float,
) -> Solution | None:
    """The next position, R and switches, from the `old` ones. None if the solver fails.

    Each link's tangent is ``intercepts - slopes * range``, and each switch has a linear cost.
    """
    scene, shadows = problem.scene, problem.shadows
    faces, slack = shadows.faces, shadows.slack(here)
    favoured = faces & (old == np.where(faces, old, np.inf).min(axis=1, keepdims=True))
    unknown, enforced = _roles_of_faces(problem, old, favoured, slack, radius)
    loads = np.concatenate([[len(scene.users)], np.ones(len(scene.users))])
    low, high = scene.bounds
    # The sides of the flight region, (12). One beyond the step's reach is brought nearer.
    room = np.minimum(np.concatenate([here - low, high - here]), 2 * radius)
    convex = Subproblem(
        terminals=scene.terminals - here,
        intercepts=intercepts / loads,
        slopes=slopes / loads,
        radius=radius,
        normals=shadows.normals[unknown],
        slacks=slack[unknown],
        shadow=np.nonzero(unknown[unknown.any(axis=1)])[0],
        costs=costs[unknown],
        big_m=problem.constant,
        fence=np.vstack([np.eye(3), -np.eye(3), shadows.normals[enforced]]),
        fence_offsets=np.concatenate([-room, CLEARANCE - slack[enforced]]),
    )
    solution = solve_with_clarabel(convex) if problem.settings.solver == "clarabel" else None
    solution = solution or solve_with_cvxpy(convex)
    if solution is None:
        return None
    step, rate, solved = solution
    switches = (faces & ~favoured).astype(float)  # what a shadow that was left out would choose
    switches[unknown] = np.clip(solved, 0, 1)
    return np.clip(here + step, low, high), rate, switches


def _roles_of_faces(
    problem: Relaxation, switches: Array, favoured: np.ndarray, slack: Array, radius: float
) -> tuple[np.ndarray, np.ndarray]:
    """The faces whose switch is an unknown of (27), and those simply to be stayed outside."""
    faces = problem.shadows.faces
    no_faces = np.zeros_like(faces)
    far = settled.out_of_reach(favoured, slack, radius)
    if problem.fixed:
        return no_faces, favoured & ~far[:, None]
    if problem.settings.solver == "cvxpy":
        return faces, no_faces
    left_out = far & settled.decided(switches, faces, problem.multipliers)
    return faces & ~left_out[:, None], no_faces
