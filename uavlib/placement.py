"""What a position really achieves: the objective of problem (7) under the true channel."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _limits, diffraction
from ._checks import Array
from ._edges import nearness
from ._rates import distances, rates_given, shared_out
from .blockage import line_of_sight
from .channel import Radio, snr_per_watt
from .clearance import least_clearance
from .power import best_rate_mbps
from .scene import Scene

__all__ = ["NoLineOfSight", "Placement", "distances", "evaluate", "rate_map"]

_CHANNELS = ("paper", "diffraction")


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

    `line_of_sight` has K + 1 flags, base station first. `channel` names the model behind the
    rate: under "paper", blocked links use the NLoS channel.
    `margin` is the distance from the buildings that was asked for, and `margins` what each link
    was held to: less, where its terminal is itself nearer. `scene` and `radio` are those given.
    """

    position: Array
    rate_mbps: float
    bs_power_w: float
    user_powers_w: Array
    line_of_sight: NDArray[np.bool_]
    method: str
    scene: Scene | None = field(default=None, kw_only=True)
    radio: Radio | None = field(default=None, kw_only=True)
    margin: float = field(default=0.0, kw_only=True)
    margins: Array = field(default_factory=lambda: np.empty(0), kw_only=True)
    channel: str = field(default="paper", kw_only=True)

    @property
    def clearance(self) -> Array:
        """Each link's least distance from the buildings as mapped, in metres; 0 if blocked."""
        return least_clearance(self._setting()[0], self.position)

    @property
    def clearance_fresnel(self) -> Array:
        """Each link's least distance from a roof edge or a corner, in Fresnel radii.

        It is negative if the link is blocked. From 0.6 up, diffraction costs nothing.
        """
        return diffraction.fresnel_clearance(*self._setting(), self.position)[0]

    def _setting(self) -> tuple[Scene, Radio]:
        if self.scene is None or self.radio is None:
            raise ValueError(
                "This placement has no scene and radio, so its clearance is unknown: "
                "ask evaluate(scene, radio, placement.position) instead."
            )
        return self.scene, self.radio

    def __repr__(self) -> str:
        x, y, z = self.position
        clear = f"{self.line_of_sight.sum()} of {len(self.line_of_sight)} links clear"
        model = "" if self.channel == "paper" else f" with {self.channel}"
        return (
            f"<Placement ({self.method}): {self.rate_mbps:.2f} Mbit/s{model} "
            f"at ({x:.1f}, {y:.1f}, {z:.1f}) m, {clear}{self._margin_remark()}{self._remark()}"
            f"{nearness.remark(self.scene, self.position)}>"
        )

    def _margin_remark(self) -> str:
        if not self.margin:
            return ""
        short = [
            f"{f'users[{link - 1}]' if link else 'the base station'} keeps {kept:.2f} m"
            for link, kept in enumerate(self.margins)
            if kept < self.margin
        ]
        if len(short) > 3:
            short = [f"{len(short)} terminals keep less"]
        exceptions = f" (too near a building: {', '.join(short)})" if short else ""
        return f", margin {self.margin:g} m{exceptions}"

    def _remark(self) -> str:
        return ""


def evaluate(
    scene: Scene,
    radio: Radio,
    position: ArrayLike,
    method: str = "given",
    *,
    channel: str = "paper",
) -> Placement:
    """Hover at `position`, share the power by Theorem 2, and see what the users get.

    The `channel` is "paper", in which a link is either clear or blocked, or
    "diffraction", in which shadows fade in. `method` is only a label for the result.
    """
    _checks.choice("channel", channel, _CHANNELS)
    position = _checks.row("position", position, "x, y, z")
    clear = line_of_sight(scene, position)[0]
    if channel == "paper":
        eta = snr_per_watt(radio, distances(scene, position), clear)
    else:
        eta = _diffracted_eta(scene, radio, position[None])[0]
    given: dict[str, Any] = {"scene": scene, "radio": radio, "margins": np.zeros(len(clear))}
    return Placement(position, *shared_out(radio, eta), clear, method, channel=channel, **given)


def rate_map(scene: Scene, radio: Radio, points: ArrayLike, *, channel: str = "paper") -> Array:
    """The rate in Mbit/s that `evaluate` would give at each (x, y, z) row of `points`."""
    _checks.choice("channel", channel, _CHANNELS)
    points = _checks.rows("points", points, "x, y, z")
    if channel == "paper":
        return rates_given(scene, radio, points, line_of_sight(scene, points))
    rates = np.empty(len(points))
    for rows in _limits.batches(len(points), _limits.LINKS_TO_RATE // len(scene.terminals)):
        rates[rows] = best_rate_mbps(radio, _diffracted_eta(scene, radio, points[rows]))
    return rates


def _diffracted_eta(scene: Scene, radio: Radio, points: Array) -> Array:
    """No edge leads indoors, so a point inside a building keeps the paper's blocked channel."""
    loss_db = diffraction.loss_db(scene, radio, points)
    outdoors = np.isfinite(loss_db)
    eta = snr_per_watt(radio, distances(scene, points), outdoors)
    return eta * 10 ** (-np.where(outdoors, loss_db, 0) / 10)
