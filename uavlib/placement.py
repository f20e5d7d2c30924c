"""What a position really achieves: the objective of problem (7) under the true channel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks
from ._checks import Array
from .blockage import line_of_sight
from .channel import Radio, snr_per_watt
from .power import best_powers_w, best_rate_mbps
from .scene import Scene

__all__ = ["NoLineOfSight", "Placement", "distances", "evaluate", "rate_map"]


class NoLineOfSight(ValueError):
    """No allowed position was found that sees every terminal.

    `proven` says that there is none. `lowest_ceiling`, where known, is the lowest
    `max_altitude` under which there is one.
    """

    def __init__(self, message: str, proven: bool = False, lowest_ceiling: float | None = None):
        super().__init__(message)
        self.proven = proven
        self.lowest_ceiling = lowest_ceiling


@dataclass(frozen=True, eq=False, repr=False)
class Placement:
    """A position, Theorem 2's powers there, and the rate that every user then gets.

    `line_of_sight` has K + 1 flags, base station first. Blocked links use the NLoS channel.
    """

    position: Array
    rate_mbps: float
    bs_power_w: float
    user_powers_w: Array
    line_of_sight: NDArray[np.bool_]
    method: str

    def __repr__(self) -> str:
        x, y, z = self.position
        clear = f"{self.line_of_sight.sum()} of {len(self.line_of_sight)} links clear"
        return (
            f"<Placement ({self.method}): {self.rate_mbps:.2f} Mbit/s "
            f"at ({x:.1f}, {y:.1f}, {z:.1f}) m, {clear}{self._remark()}>"
        )

    def _remark(self) -> str:
        return ""


def distances(scene: Scene, points: ArrayLike) -> Array:
    """From one point, or from each of many, to the K + 1 terminals, base station first."""
    offsets = np.asarray(points, dtype=float)[..., None, :] - scene.terminals
    return np.sqrt(np.einsum("...k,...k->...", offsets, offsets))


def evaluate(scene: Scene, radio: Radio, position: ArrayLike, method: str = "given") -> Placement:
    """Hover at `position`, share the power by Theorem 2, and see what the users get."""
    position = _checks.row("position", position, "x, y, z")
    return _achieved(scene, radio, position, line_of_sight(scene, position)[0], method)


def _achieved(
    scene: Scene, radio: Radio, position: Array, clear: NDArray[np.bool_], method: str
) -> Placement:
    eta = snr_per_watt(radio, distances(scene, position), clear)
    powers = best_powers_w(radio, eta)
    rate = float(best_rate_mbps(radio, eta))
    return Placement(position, rate, float(powers[0]), powers[1:], clear, method)


def rate_map(scene: Scene, radio: Radio, points: ArrayLike) -> Array:
    """The rate in Mbit/s that `evaluate` would give at each (x, y, z) row of `points`."""
    points = _checks.rows("points", points, "x, y, z")
    clear = line_of_sight(scene, points)
    return best_rate_mbps(radio, snr_per_watt(radio, distances(scene, points), clear))
