"""Hand users from UAV to UAV, so as to ease the transmitters that are nearest their budgets.

The rate follows the largest share of a budget, which cannot tell a move that eases the second
largest from one that does nothing. So we lower a sum of the shares' 16th powers. With its tangent
in place of the base station's term, each group has a cost of its own, and a move changes just two.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .._checks import Array

Indices = NDArray[np.intp]
Group = tuple[int, ...]

CROWD = 16  # users or UAVs: with more, the search is coarser
_RUNNERS_UP = 16
_BLIND = 20  # budgets: what a user out of view is said to need
_WORTH_A_MOVE = 1e-3  # of the whole cost: far more than rounding, so no walk goes in circles


def groups_of(served_by: Indices, uavs: int) -> list[Group]:
    return [tuple((served_by == uav).nonzero()[0].tolist()) for uav in range(uavs)]


class Handovers:
    """``access[user, spot]`` and ``backhaul[spot]`` are one user's shares of the two budgets.

    `spent` is the share of its budget that the base station now uses.
    """

    def __init__(self, access: Array, backhaul: Array, spent: float):
        # The last row is nobody, whose coming leaves a group as it is.
        self.access = np.vstack([access.clip(max=_BLIND), 0 * backhaul], dtype=np.float32)
        self.backhaul = (16 * max(spent, 0.2) ** 15 * backhaul.clip(max=10)).astype(np.float32)
        self.costs = cache(self._costs)

    def walk(self, served_by: Indices, uavs: int) -> Iterator[Indices]:
        """The groups after each move until none helps, and then after a few that nearly do."""
        while True:
            moves = self._moves(served_by, groups_of(served_by, uavs))
            if not moves or moves[0][0] > -_WORTH_A_MOVE:
                yield from (groups for _, groups in moves if len(served_by) <= CROWD)
                return
            yield (served_by := moves[0][1])

    def _costs(self, group: Group) -> Array:
        """The group's cost at its best spot, if each user in turn were to join it or leave it."""
        total = self.access[group, :].sum(axis=0)
        spots = np.flatnonzero(total < _BLIND + 1.5)
        sign = np.ones((len(self.access), 1), np.float32)
        sign[group, :], sign[-1] = -1, 0
        shares = (total[spots] + sign * self.access[:, spots]).clip(0.1, 10)
        for _ in range(4):
            shares *= shares
        shares += (len(group) + sign) * self.backhaul[spots]
        return shares.min(axis=1, initial=1e16).astype(float)

    def _moves(self, served_by: Indices, groups: list[Group]) -> list[tuple[float, Indices]]:
        """The best few moves, each with the share by which it changes the cost, and its groups.

        A last UAV with no user gets one first. Users change places only if no handover helps.
        """
        users = np.arange(len(served_by))
        costs = np.array([self.costs(group) for group in groups])
        now, change = costs[:, -1], costs[:, :-1] - costs[:, -1:]
        may_leave = (served_by >= 0) & (np.array([*map(len, groups)])[served_by] > 1)
        handovers = np.where(may_leave, change + change[served_by, users], np.inf)
        handovers[served_by, users] = np.inf
        if not groups[-1]:
            return [(-1, np.where(users == handovers[-1].argmin(), len(groups) - 1, served_by))]
        swaps = np.zeros((len(users), len(users)))
        if may_swap := len(users) <= CROWD and handovers.min() > -_WORTH_A_MOVE * now.sum():
            for user in users[served_by >= 0]:
                others = tuple(other for other in groups[served_by[user]] if other != user)
                swaps[user] = self.costs(others)[:-1] - now[served_by[user]]
        swaps = np.where(may_swap & (served_by[:, None] < served_by), swaps + swaps.T, np.inf)

        changes, moves = np.vstack([swaps, handovers]), []
        worst_kept = min(np.sort(changes, None)[:_RUNNERS_UP][-1], 1e15)
        for row, user in np.argwhere(changes <= worst_kept):
            moved = served_by.copy()
            if row < len(users):
                moved[[row, user]] = served_by[[user, row]]
            else:
                moved[user] = row - len(users)
            moves.append((changes[row, user] / now.sum(), moved))
        return sorted(moves, key=lambda move: move[0])
