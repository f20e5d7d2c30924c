"""Algorithm 2: raise the price of being in a shadow until the UAV leaves them all (IV-C, V-A)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from . import _lattice, _limits
from ._checks import Array
from ._edges.nearness import last_resort
from ._shadows.growing import Allowances
from ._shadows.source import ShadowSource
from .blockage import Shadows, cast_shadows, line_of_sight, lowest_clear_altitude
from .channel import Radio
from .placement import NoLineOfSight, Placement, evaluate
from .pruning import prune
from .sca import InnerLoop, Settings, big_m, inner_loop, violations
from .scene import Scene

__all__ = ["LagrangianPlacement", "Round", "lagrangian_relaxation", "next_multipliers"]

_Climb = Callable[..., InnerLoop]  # `inner_loop`, given all that stays the same from round to round


@dataclass(frozen=True, eq=False)
class Round:
    """One pass of the outer loop.

    Attributes:
        multipliers: The λ of each shadow during the pass.
        inner: The inner loop that ran with them.
        upper: q_U, the objective of (16) where the inner loop ended.
        lower: q_L, the rate there if every link is clear, and otherwise 0.
    """

    multipliers: Array
    inner: InnerLoop
    upper: float
    lower: float


@dataclass(frozen=True, eq=False, repr=False)
class LagrangianPlacement(Placement):
    """A placement by Algorithm 2, with every step that led to it.

    Attributes:
        converged: The gap closed from the default start.
        rounds: The outer loop from the default start.
        restart: The inner loop of the restart, or None if there was no need of one.
        shadows: The shadows that the switches and multipliers refer to.
    """

    converged: bool
    rounds: tuple[Round, ...]
    restart: InnerLoop | None
    shadows: Shadows

    @property
    def restarted(self) -> bool:
        """The default start failed, and the answer comes from the restart of Section VI-A."""
        return self.restart is not None

    @property
    def solver_failures(self) -> int:
        """How many inner loops were cut short because (27) could not be solved."""
        loops = [r.inner for r in self.rounds] + ([self.restart] if self.restart else [])
        return sum(loop.stopped_by == "solver failure" for loop in loops)

    @property
    def path(self) -> Array:
        """The flight that ended at the answer, one position a row."""
        if self.restart:
            return self.restart.path
        return np.vstack([self.rounds[0].inner.path[:1], *(r.inner.path[1:] for r in self.rounds)])

    def _remark(self) -> str:
        failures = f", {self.solver_failures} solver failures" if self.solver_failures else ""
        return (", converged" if self.converged else ", restarted") + failures


def next_multipliers(multipliers: Array, violation: Array, gap: float, mu: float) -> Array:
    """Equations (28) and (29). With every switch at 0 or 1 there is nothing to correct."""
    if not violation.any():
        return multipliers
    return np.maximum(0, multipliers + mu * gap / (violation @ violation) * violation)


def lagrangian_relaxation(
    scene: Scene,
    radio: Radio,
    settings: Settings | None = None,
    *,
    margin: float = 0,
    height_error: float = 0,
    standoff: float = 0,
) -> LagrangianPlacement:
    """The paper's method, "lr". The answer always sees every terminal.

    For the three allowances, see `place`.
    """
    settings = settings or Settings()
    allowances = Allowances(margin, height_error, standoff)
    shadows, constant = _shadows_and_constant(scene, settings, allowances)
    climb = partial(inner_loop, scene, radio, settings=settings, shadows=shadows, constant=constant)

    def is_clear(points: Array) -> np.ndarray | np.bool_:
        return line_of_sight(scene, points, **vars(allowances)).all(axis=1)

    start = np.clip([*scene.center, settings.start_altitude], *scene.bounds)
    rounds, converged = _outer_loop(climb, is_clear, start, len(shadows), settings)
    if converged:
        restart, position = None, rounds[-1].inner.path[-1]
    else:
        restart = _restart(climb, shadows, _clear_start(scene, allowances))
        position = restart.path[is_clear(restart.path)][-1]
    return LagrangianPlacement(
        **vars(evaluate(scene, radio, position, "lr"))
        | ShadowSource(scene, scene.min_altitude, allowances).kept,
        converged=converged,
        rounds=tuple(rounds),
        restart=restart,
        shadows=shadows,
    )


def _shadows_and_constant(
    scene: Scene, settings: Settings, allowances: Allowances
) -> tuple[Shadows, float]:
    """Line 1, and the C of (9)."""
    walls = sum(len(ring) for b in scene.buildings for ring in (b.footprint, *b.holes))
    pairs = len(scene.terminals) * walls
    _refuse_over(_limits.MOST_LR_WALLS, pairs, "pairs of a terminal and a wall")
    every = cast_shadows(scene, **vars(allowances))
    _refuse_over(_limits.MOST_LR_SHADOWS, len(every), "shadows")
    kept = prune(every, scene) if settings.prune else every
    _refuse_over(_limits.MOST_LR_SWITCHED, len(kept), "shadows with switches", "keep prune=True, ")
    return kept, big_m(scene, every, settings.big_m_factor)


def _refuse_over(limit: int, count: int, what: str, mend: str = "") -> None:
    cause = f"lr holds every shadow at once, and this scene has {count:,} {what}"
    mend += "give fewer users or buildings, or use method='exact'"
    _limits.refuse_over(limit, count, cause, mend)


def _outer_loop(
    climb: _Climb, is_clear: Callable, position: Array, shadows: int, settings: Settings
) -> tuple[list[Round], bool]:
    """Lines 2 to 14: the rounds, and whether the gap closed at a clear position."""
    switches, multipliers, mu = None, np.full(shadows, settings.multiplier), 2.0
    rounds: list[Round] = []
    while len(rounds) < settings.outer_iterations:
        inner = climb(position, switches=switches, multipliers=multipliers)
        end = inner.iterates[-1]
        position, switches = end.position, end.switches
        clear = is_clear(position).item()
        upper, lower = end.objective, end.rate_mbps if clear else 0.0
        if rounds and upper >= rounds[-1].upper:
            mu /= 2
        rounds.append(Round(multipliers, inner, upper, lower))
        if inner.stopped_by == "solver failure":
            break
        # At a clear position q_U is q_L less the penalty, so it is the gap's size that counts.
        closed = clear and abs(upper - lower) < settings.outer_tolerance
        if closed and len(rounds) >= settings.least_rounds:
            return rounds, True
        multipliers = next_multipliers(multipliers, violations(switches), upper - lower, mu)
    return rounds, False


def _restart(climb: _Climb, shadows: Shadows, start: Array) -> InnerLoop:
    """Section VI-A: start in the clear, and stay outside the same face of each shadow."""
    farthest_face = np.arange(4) == shadows.slack(start).argmax(axis=1, keepdims=True)
    return climb(start, switches=(shadows.faces & ~farthest_face).astype(float), fixed=True)


def _clear_start(scene: Scene, allowances: Allowances) -> Array:
    """The lowest clear point over the centre or, if the ceiling forbids that, over any column."""
    ceiling = scene.bounds[1][2]
    columns = scene.center[None]
    altitudes = lowest_clear_altitude(scene, columns, **vars(allowances))
    if altitudes[0] > ceiling:
        xmin, ymin, xmax, ymax = scene.area
        most_a_side = np.sqrt(_limits.MOST_LATTICE_LINKS / len(scene.terminals)) - 2
        columns = _lattice.columns(scene, max(xmax - xmin, ymax - ymin) / min(100, most_a_side))
        altitudes = lowest_clear_altitude(scene, columns, **vars(allowances))
    if altitudes.min() > ceiling:
        raise NoLineOfSight(
            f"lr found no position under the ceiling of {ceiling:g} m that sees every terminal. "
            f"Raise max_altitude, use method='exact' to learn if there is one, {last_resort(scene)}"
        )
    return np.append(columns[altitudes.argmin()], altitudes.min())
