"""The best positions for given groups: one exact search for each UAV.

Only the base station's budget ties the UAVs together. Given its share, a UAV and its group are
the paper's own problem. So share the budget by need, search, and repeat.
"""

import math

import numpy as np

from .. import exact
from .._checks import Array
from .._shadows.growing import Allowances
from ..channel import Radio
from ..scene import Scene
from ._sharing import Layout, hops, lay_out

_ROUNDS = 8
_WORTH_A_ROUND = 1.002


def refine(
    scene: Scene, radio: Radio, layout: Layout, areas: dict[int, Array], allowances: Allowances
) -> Layout:
    """Move each of these UAVs to its group's best position over its area. The rate never falls."""
    backhaul, _ = hops(radio, int(np.sum(layout.served_by >= 0)))
    for _ in range(_ROUNDS):
        positions, needs = layout.positions.copy(), layout.bs_powers_w
        for uav, area in areas.items():
            group = scene.users[layout.served_by == uav]
            share_db = 10 * math.log10(needs[uav] / needs.sum())
            own_radio = radio.replace(
                bs_power_dbm=max(radio.bs_power_dbm + share_db, -300),
                bs_bandwidth_mhz=backhaul.bandwidth_mhz * len(group),
            )
            own = scene.replace(users=group, area=area)
            # An overlap can be too thin for the search, whose clearance is wider. Then stay.
            if (found := exact.best_position(own, own_radio, allowances)) is not None:
                positions[uav] = found
        moved = lay_out(scene, radio, positions, layout.served_by)
        gain = moved.rate_mbps / layout.rate_mbps
        layout = moved if gain > 1 - 1e-9 else layout
        if gain < _WORTH_A_ROUND:
            break
    return layout
