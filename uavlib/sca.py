"""The inner loop: Theorem 2's powers and one convex step, turn about (Sections III and IV-B).

The paper's l are called `switches` here, shape (I, 4) like the faces of the shadows. A switch
at 1 excuses the UAV from being outside that face; each shadow must leave one at 0.
The constraints of (27) are written out in `subproblem`, and the whole method in `one_page`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Array
from ._shadows.polyhedra import joined
from ._step.assembly import Relaxation, solve_27
from ._step.settings import Settings
from .blockage import CLEARANCE, Shadows
from .channel import Radio, rate_mbps, snr_per_watt
from .placement import distances
from .power import best_powers_w, best_rate_mbps
from .scene import Scene

__all__ = ["InnerLoop", "Iterate", "Settings", "big_m", "inner_loop", "tangents", "violations"]

_LEAN = 0.1  # small enough that breaking a tie seldom breaks (9) or (14)


@dataclass(frozen=True, eq=False)
class Iterate:
    """Where one step of the inner loop ended.

    Attributes:
        position: The UAV's position.
        switches: The paper's l.
        radius: The trust region ρ within which the step was taken (0 for a starting point).
        surrogate: The optimum of (27) that chose the step.
        rate_mbps: The rate here with Theorem 2's powers, were no link blocked.
        objective: The objective of (16): that rate less the penalty.
    """

    position: Array
    switches: Array
    radius: float
    surrogate: float
    rate_mbps: float
    objective: float


@dataclass(frozen=True, eq=False)
class InnerLoop:
    """The starting point and every step after it, and why the loop stopped.

    `stopped_by` is "tolerance", "iterations" or "solver failure".
    """

    iterates: tuple[Iterate, ...]
    stopped_by: str

    @property
    def path(self) -> Array:
        """The positions, one row each."""
        return np.array([iterate.position for iterate in self.iterates])


def tangents(radio: Radio, ranges: ArrayLike, powers_w: ArrayLike) -> tuple[Array, Array]:
    """A and B of (21) to (26): each link's rate, and the rate it loses per metre of range."""
    ranges = np.maximum(ranges, 1.0)
    bandwidths = radio.bandwidths_mhz(len(ranges) - 1)
    snr = snr_per_watt(radio, ranges) * np.asarray(powers_w, dtype=float)
    slopes = bandwidths * radio.los_exponent * snr / (ranges * (1 + snr) * np.log(2))
    return rate_mbps(bandwidths, snr), slopes


def big_m(scene: Scene, shadows: Shadows, factor: float = 5) -> float:
    """The constant C of (9), as Section VI-A sets it."""
    xmin, ymin, xmax, ymax = scene.area
    corners = [(x, y, scene.min_altitude) for x in (xmin, xmax) for y in (ymin, ymax)]
    return factor * max(-shadows.slack(c)[shadows.faces].min(initial=-1) for c in corners)


def violations(switches: Array) -> Array:
    """The left side of (15) for each shadow: zero just when its switches are all 0 or 1."""
    return (switches * (1 - switches)).sum(axis=1)


def inner_loop(
    scene: Scene,
    radio: Radio,
    start: ArrayLike,
    settings: Settings | None = None,
    *,
    shadows: Shadows | None = None,
    switches: Array | None = None,
    multipliers: ArrayLike | None = None,
    constant: float | None = None,
    fixed: bool = False,
) -> InnerLoop:
    """Lines 4 to 10 of Algorithm 2: climb problem (16) from `start`, with λ held still.

    With no `shadows`, the buildings are ignored. The `switches` start undecided, at
    (J - 1) / J, unless given; `fixed` holds them as given. `constant` is C.
    """
    settings = settings or Settings()
    position = _checks.row("start", start, "x, y, z")
    shadows = joined([]) if shadows is None else shadows
    if switches is None:
        switches = shadows.faces * (1 - 1 / shadows.faces.sum(axis=1, keepdims=True))
    multipliers = settings.multiplier if multipliers is None else multipliers
    multipliers = np.broadcast_to(multipliers, len(shadows))
    constant = constant or big_m(scene, shadows, settings.big_m_factor)
    problem = Relaxation(scene, radio, settings, shadows, multipliers, constant, fixed)

    iterates = [_iterate(problem, position, switches, radius=0, surrogate=-np.inf)]
    for t in range(settings.inner_iterations):
        moved = _step(problem, iterates[-1], radius=settings.radius * settings.shrink**t)
        if moved is None:
            return InnerLoop(tuple(iterates), "solver failure")
        iterates.append(moved)
        if moved.surrogate - iterates[-2].surrogate < settings.inner_tolerance:
            return InnerLoop(tuple(iterates), "tolerance")
    return InnerLoop(tuple(iterates), "iterations")


def _step(problem: Relaxation, here: Iterate, radius: float) -> Iterate | None:
    """Lines 6 and 7: take tangents at `here`, solve (27), and move. None if the solver fails."""
    ranges = distances(problem.scene, here.position)
    rates, slopes = tangents(problem.radio, ranges, _powers(problem, ranges))
    multipliers, old = problem.multipliers[:, None], here.switches
    costs, base = multipliers * (1 - 2 * old), multipliers * old**2  # (20): λ l (1 - l)'s tangent

    solution = solve_27(problem, here.position, old, rates + slopes * ranges, slopes, costs, radius)
    if solution is None:
        return None
    position, rate, switches = solution
    switches = _break_ties(problem, position, old, switches)
    penalty = float((costs * switches + base).sum())
    return _iterate(problem, position, switches, radius, rate - penalty)


def _iterate(
    problem: Relaxation, position: Array, switches: Array, radius: float, surrogate: float
) -> Iterate:
    """Score a position and its switches by (16)."""
    eta = snr_per_watt(problem.radio, distances(problem.scene, position))
    rate = float(best_rate_mbps(problem.radio, eta))
    objective = rate - float(problem.multipliers @ violations(switches))
    return Iterate(position, switches, radius, surrogate, rate, objective)


def _powers(problem: Relaxation, ranges: Array) -> Array:
    """Line 6: Theorem 2's powers, or those scaled up to fill both budgets."""
    radio = problem.radio
    powers = best_powers_w(radio, snr_per_watt(radio, ranges))
    if problem.settings.full_power:
        powers[0] = radio.bs_power_w
        powers[1:] *= radio.uav_power_w / powers[1:].sum()
    return powers


def _break_ties(problem: Relaxation, position: Array, old: Array, solved: Array) -> Array:
    """The `solved` switches, chosen afresh for each shadow whose `old` ones were all equal.

    Equal switches cost the same, so all values with the same sum solve (27). A solver picks one
    by accident, and the pick decides the face for good. Instead we lower the switch of each face
    by how much farther outside it the UAV is than the average. That keeps the sum, and favours
    the farthest face, as an interior-point solver usually does.
    """
    faces = problem.shadows.faces
    tied = ((old == old[:, :1]) | ~faces).all(axis=1, keepdims=True)
    if not tied.any():
        return solved
    slack = np.where(faces, problem.shadows.slack(position), 0)
    mean_slack = slack.sum(axis=1, keepdims=True) / faces.sum(axis=1, keepdims=True)
    leaning = old - _LEAN * faces * (slack - mean_slack) / problem.constant

    meets_9 = slack + problem.constant * leaning >= CLEARANCE
    meets_14 = (leaning >= 0) & (leaning <= 1)
    allowed = (meets_9 & meets_14 | ~faces).all(axis=1, keepdims=True)
    return np.where(tied & allowed, leaning, solved)
