"""Problem (27), the convex problem behind each step of the inner loop, and two ways to solve it.

`solve_with_cvxpy` reads like the paper. `solve_with_clarabel` hands the same problem straight
to the same solver, which is much faster.
"""

import warnings

import numpy as np

from ._step.matrices import Solution, Subproblem, solve_with_clarabel
from .blockage import CLEARANCE

__all__ = ["Subproblem", "solve_with_clarabel", "solve_with_cvxpy"]


def solve_with_cvxpy(problem: Subproblem) -> Solution | None:
    """The best (step, R, l), or None if the solver fails."""
    import cvxpy as cp
    from scipy.sparse import csr_array

    p = problem
    step, rate = cp.Variable(3), cp.Variable()
    switches = cp.Variable(max(len(p.costs), 1))  # older CVXPY refuses an empty one, even unused
    ranges = cp.norm(p.terminals - step[None, :], axis=1)
    objective: cp.Expression = rate
    constraints = [
        rate <= p.intercepts - cp.multiply(p.slopes, ranges),  # (27a) and (27b)
        cp.norm(step) <= p.radius,  # (27c)
        p.fence @ step >= p.fence_offsets,  # (12)
    ]
    if len(p.costs):
        members = csr_array((np.ones(len(p.shadow)), (p.shadow, np.arange(len(p.shadow)))))
        objective = rate - p.costs @ switches
        constraints += [
            p.normals @ step + p.slacks + p.big_m * switches >= CLEARANCE,  # (9)
            members @ switches <= np.bincount(p.shadow) - 1,  # (11)
            switches >= 0,  # (14)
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
