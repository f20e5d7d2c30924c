"""Fast path: problem (27) as the matrices that CVXPY would hand to Clarabel.

Why it is right. Clarabel minimises ``q @ v`` with ``b - A @ v`` in a product of cones. Here v is
(step, R, l). Each linear constraint of `Subproblem` is a row that must not be negative, and each
bound on a length is four rows (t, u) that must have ``|u| <= t``. Nothing is left out or changed.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from .._checks import Array
from ..blockage import CLEARANCE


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


def solve_with_clarabel(problem: Subproblem) -> Solution | None:
    """What `solve_with_cvxpy` gives, without the time that CVXPY takes to build the matrices."""
    import clarabel

    linear, lengths = _linear_rows(problem), _length_rows(problem)
    rows = np.vstack([linear, lengths])
    a, b = _with_switch_columns(problem, rows[:, :4]), rows[:, 4]
    q = np.concatenate([[0, 0, 0, -1], problem.costs])
    cones = [clarabel.NonnegativeConeT(len(linear))]
    cones += [clarabel.SecondOrderConeT(4)] * (len(lengths) // 4)

    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.iterative_refinement_enable = False  # a third of the time, for digits we do not use
    no_quadratic_term = csc_array((len(q), len(q)))
    found = clarabel.DefaultSolver(no_quadratic_term, q, a, b, cones, settings).solve()
    # Theorem 2 makes every rate constraint tight, and the solver can then stop a little early.
    nearly = found.status == clarabel.SolverStatus.AlmostSolved and found.r_prim < 1e-6
    if found.status != clarabel.SolverStatus.Solved and not nearly:
        return None
    v = np.array(found.x)
    return v[:3], float(v[3]), v[4:]


def _linear_rows(p: Subproblem) -> Array:
    """A's columns for step and R, then b. The rows are (9), l >= 0, l <= 1, (11) and the fence."""
    n, faces_less_one = len(p.costs), np.bincount(p.shadow) - 1
    rows = np.zeros((3 * n + len(faces_less_one) + len(p.fence), 5))
    rows[:n, :3], rows[-len(p.fence) :, :3] = -p.normals, -p.fence
    b = p.slacks - CLEARANCE, np.zeros(n), np.ones(n), faces_less_one, -p.fence_offsets
    rows[:, 4] = np.concatenate(b)
    return rows


def _length_rows(p: Subproblem) -> Array:
    """The same columns for each link's (27a) or (27b), and last for the trust region (27c)."""
    cones = np.zeros((len(p.slopes) + 1, 4, 5))
    cones[:, 1:, :3] = -np.eye(3)
    links, trust_region = cones[:-1], cones[-1]
    links[:, 0, 3], links[:, 0, 4] = 1 / p.slopes, p.intercepts / p.slopes
    links[:, 1:, 4] = -p.terminals
    trust_region[0, 4] = p.radius
    return cones.reshape(-1, 5)


def _with_switch_columns(p: Subproblem, first_columns: Array) -> csc_array:
    """All of A. The column of each l has four entries: in its (9), its two bounds and its (11)."""
    n = len(p.costs)
    column, row = np.nonzero(first_columns.T)
    face = np.arange(n)
    switch_rows = np.column_stack([face, n + face, 2 * n + face, 3 * n + p.shadow]).ravel()
    values = np.concatenate([first_columns[row, column], np.tile([-p.big_m, -1, 1, 1], n)])
    starts = np.concatenate([np.searchsorted(column, range(4)), len(row) + 4 * np.arange(n + 1)])
    rows = np.concatenate([row, switch_rows])
    return csc_array((values, rows, starts), (len(first_columns), n + 4))
