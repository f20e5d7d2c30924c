"""Fast path: the best point of a lattice, without trying every point.

Why it is right. Once the UAV is above every terminal, climbing lengthens every link, so it pays
only where it brings one more terminal into view. In each column we therefore try the levels among
the terminals, and the first level above each terminal's shadows. Of those we skip any that blocks
a link so long that, blocked, it alone would lose to a rate already found.
"""

import numpy as np

from . import _checks, _limits
from ._checks import Array
from ._rates import rates_given
from ._shadows.polyhedra import GRAZING
from ._shadows.source import ShadowSource
from ._shadows.tops import highest
from .channel import Radio, snr_per_watt
from .pruning import reaching_flight_region
from .scene import Scene


def columns(scene: Scene, spacing: float) -> Array:
    """The (x, y) of each column, counted from the area's lowest corner."""
    spacing = _checks.number("spacing", spacing, above=0)
    low, high = scene.bounds
    counts = np.floor((high - low)[:2] / spacing + 1e-9) + 1
    links = counts.prod() * len(scene.terminals)
    cause = f"A spacing of {spacing:g} m gives {links:,.0f} pairs of a terminal and a column"
    mend = "give a wider spacing or a smaller area, or use method='exact'"
    _limits.refuse_over(_limits.MOST_LATTICE_LINKS, links, cause, mend)
    steps = np.indices([int(count) for count in counts]).reshape(2, -1).T
    return np.minimum(low[:2] + spacing * steps, high[:2])


def best_point(scene: Scene, radio: Radio, spacing: float) -> Array:
    lattice = _Lattice(scene, radio, spacing)
    per_column = len(scene.terminals) + lattice.levels_among_terminals
    lattice.try_points(np.arange(len(lattice.xy)), lattice.fullest_views)
    for piece in _limits.batches(len(lattice.xy), _limits.LATTICE_LINKS // per_column):
        lattice.try_points(*lattice.worth_trying(piece))
    return np.minimum(lattice.best, scene.bounds[1])


class _Lattice:
    """A point is a column and a level, and level 0 is the floor."""

    def __init__(self, scene: Scene, radio: Radio, spacing: float):
        self.xy = columns(scene, spacing)
        self.scene, self.radio, self.spacing = scene, radio, float(spacing)
        self.top_level = np.floor((scene.bounds[1][2] - scene.min_altitude) / self.spacing + 1e-9)
        highest = (scene.terminals[:, 2].max() - scene.min_altitude) / self.spacing
        self.levels_among_terminals = int(np.clip(np.ceil(highest), 0, self.top_level)) + 1
        self.clear_from = self._first_clear_levels()
        # The lowest level of each column that sees all it ever can.
        self.fullest_views = np.where(self.clear_from <= self.top_level, self.clear_from, 0).max(0)
        self.best, self.best_rate = np.empty(3), -np.inf

    def worth_trying(self, piece: slice) -> tuple[np.ndarray, Array]:
        """The points of these columns, fullest views aside, that might beat the best so far."""
        clear_from = self.clear_from[:, piece]
        lowest = np.where(self._hopeless(piece, self.best_rate), clear_from, 0).max(axis=0)
        among = np.arange(self.levels_among_terminals)[:, None]
        levels = np.vstack([among.repeat(len(lowest), axis=1), clear_from])
        worth = (lowest <= levels) & (levels <= self.top_level)
        worth &= levels != self.fullest_views[piece]
        worth[len(among) :] &= clear_from >= len(among)  # or it is listed already
        return piece.start + worth.nonzero()[1], levels[worth]

    def try_points(self, column: np.ndarray, level: Array) -> None:
        scene = self.scene
        for rows in _limits.batches(len(column), _limits.LATTICE_LINKS // len(scene.terminals)):
            altitudes = scene.min_altitude + self.spacing * level[rows]
            points = np.column_stack([self.xy[column[rows]], altitudes])
            clear = (level[rows] >= self.clear_from[:, column[rows]]).T
            rates = rates_given(scene, self.radio, points, clear)
            if rates.max() > self.best_rate:
                self.best, self.best_rate = points[rates.argmax()], rates.max()

    def _first_clear_levels(self) -> Array:
        """For each terminal and column, the first level above that terminal's shadows."""
        scene = self.scene
        source = ShadowSource(scene, scene.min_altitude)
        source.refuse_too_many(len(self.xy), "give a wider spacing, or use method='exact'")
        kept = (reaching_flight_region(batch, scene) for batch in source.shadows())
        tops = highest(kept, self.xy, len(scene.terminals), GRAZING)
        return np.maximum(np.floor((tops - scene.min_altitude) / self.spacing) + 1, 0)

    def _hopeless(self, piece: slice, rate_mbps: float) -> np.ndarray:
        """The links that, if blocked, cannot carry this rate even with their hop's whole budget."""
        radio, users = self.radio, len(self.scene.users)
        budgets_w = np.array([radio.bs_power_w] + [radio.uav_power_w] * users)
        snr_at_1_m = snr_per_watt(radio, np.ones(users + 1), False) * budgets_w
        loads_mbps = rate_mbps * np.append(users, np.ones(users))
        needed = np.expm1(np.log(2) * loads_mbps / radio.bandwidths_mhz(users))
        x, y, z = self.scene.terminals.T[..., None]
        squares = (self.xy[piece, 0] - x) ** 2 + (self.xy[piece, 1] - y) ** 2
        squares += np.maximum(self.scene.min_altitude - z, 0) ** 2  # at the least
        return squares * ((needed / snr_at_1_m) ** (2 / radio.nlos_exponent))[:, None] > 1
