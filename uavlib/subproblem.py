"""Problem (27), the convex problem behind each step of the inner loop, and two ways to solve it.

`solve_with_cvxpy` reads like the paper. `solve_with_clarabel` hands the same problem straight
to the same solver, which is much faster.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from ._checks import Array
from .blockage import CLEARANCE

__all__ = ["Subproblem", "solve_with_clarabel", "solve_with_cvxpy"]


@dataclass(frozen=True, eq=False)
class Subproblem:
    """The data of (27), with the origin moved to the UAV. The unknowns are `step`, R and l.

    Maximise ``R - costs @ l`` subject to

    - (27a), (27b): ``R <= intercepts - slopes * |step - terminals|``, one row a link;
    - (27c): ``|step| <= radius``;
    - (9): ``normals @ step + slacks + big_m * l >= CLEARANCE``, one row a face;
    - (11), (14): ``0 <= l <= 1``, and the l of each `shadow` sum to at most its faces less one;
    - (12), and the faces whose l is fixed at 0: ``fence @ step >= fence_offsets``.
    """

    terminals: Array
    intercepts: Array
    slopes: Array
    radius: float
    normals: Array
    slacks: Array
    shadow: np.ndarray
    costs: Array
    big_m: float
    fence: Array
    fence_offsets: Array


Solution = tuple[Array, float, Array]


def solve_with_cvxpy(problem: Subproblem) -> Solution | None:
    """The best (step, R, l), or None if the solver fails."""
    import cvxpy as cp
    from scipy.sparse import csr_array

    p = problem
    step, rate, switches = cp.Variable(3), cp.Variable(), cp.Variable(len(p.costs))
    ranges = cp.norm(p.terminals - step[None, :], axis=1)
    objective: cp.Expression = rate
    constraints = [
        rate <= p.intercepts - cp.multiply(p.slopes, ranges),
        cp.norm(step) <= p.radius,
        p.fence @ step >= p.fence_offsets,
    ]
    if len(p.costs):
        members = csr_array((np.ones(len(p.shadow)), (p.shadow, np.arange(len(p.shadow)))))
        objective = rate - p.costs @ switches
        constraints += [
            p.normals @ step + p.slacks + p.big_m * switches >= CLEARANCE,
            members @ switches <= np.bincount(p.shadow) - 1,
            switches >= 0,
            switches <= 1,
        ]
    convex = cp.Problem(cp.Maximize(objective), constraints)
    try:
        with warnings.catch_warnings():  # an inaccurate answer is refused below
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            convex.solve(solver=cp.CLARABEL, canon_backend=cp.SCIPY_CANON_BACKEND)
    except cp.SolverError:
        return None
    if convex.status != cp.OPTIMAL:
        return None
    chosen = np.asarray(switches.value) if len(p.costs) else np.empty(0)
    return np.asarray(step.value), np.asarray(rate.value).item(), chosen


def solve_with_clarabel(problem: Subproblem) -> Solution | None:
    """The best (step, R, l), or None if the solver fails.

    Clarabel minimises ``q @ v`` with ``b - A @ v`` in a product of cones; here v = (step, R, l).
    """
    import clarabel
    from scipy.sparse import csc_array

    p = problem
    n, links = len(p.costs), len(p.slopes)
    faces_less_one = np.bincount(p.shadow) - 1

    # The columns of step and R, then b: rows for (9), l >= 0, l <= 1, (11) and the fence.
    linear = np.zeros((3 * n + len(faces_less_one) + len(p.fence), 5))
    linear[:n, :3], linear[-len(p.fence) :, :3] = -p.normals, -p.fence
    linear[:, 4] = np.concatenate(
        [p.slacks - CLEARANCE, np.zeros(n), np.ones(n), faces_less_one, -p.fence_offsets]
    )
    # A cone (t, u) says |u| <= t: one for each link, and the last for the trust region.
    cones = np.zeros((links + 1, 4, 5))
    cones[:, 1:, :3] = -np.eye(3)
    cones[:links, 0, 3], cones[:links, 0, 4] = 1 / p.slopes, p.intercepts / p.slopes
    cones[:links, 1:, 4], cones[links, 0, 4] = -p.terminals, p.radius
    dense = np.vstack([linear, cones.reshape(-1, 5)])

    # A column by column. That of each l has four entries: its (9), its bounds and its (11).
    column, row = np.nonzero(dense[:, :4].T)
    face = np.arange(n)
    switch_rows = np.column_stack([face, n + face, 2 * n + face, 3 * n + p.shadow]).ravel()
    values = np.concatenate([dense[row, column], np.tile([-p.big_m, -1, 1, 1], n)])
    starts = np.concatenate([np.searchsorted(column, range(4)), len(row) + 4 * np.arange(n + 1)])
    a = csc_array((values, np.concatenate([row, switch_rows]), starts), (len(dense), n + 4))

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.iterative_refinement_enable = False  # a third of the time, for digits we do not use
    kinds = [clarabel.NonnegativeConeT(len(linear))] + [clarabel.SecondOrderConeT(4)] * (links + 1)
    q = np.concatenate([[0, 0, 0, -1], p.costs])
    no_quadratic_term = csc_array((n + 4, n + 4))
    found = clarabel.DefaultSolver(no_quadratic_term, q, a, dense[:, 4], kinds, settings).solve()
    # Theorem 2 makes every rate constraint tight, and the solver can then stop a little early.
    nearly = found.status == clarabel.SolverStatus.AlmostSolved and found.r_prim < 1e-6
    if found.status != clarabel.SolverStatus.Solved and not nearly:
        return None
    v = np.array(found.x)
    return v[:3], float(v[3]), v[4:]
