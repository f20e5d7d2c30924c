"""Checkers for "A fleet under the ceiling"."""

import time
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...fleet._cover import greedy
from .._marking import Answer, Mistake, numbers

Table = NDArray[np.bool_]


def _rows(result: Any, sees: Table) -> list[int]:
    """The numbers of some rows of the table."""
    values = numbers(list(result) if isinstance(result, set) else result, (-1,), "the rows")
    if len(values) == len(sees) and np.allclose(values * (1 - values), 0, atol=1e-6):
        raise Mistake("That is a flag for each row. Give the rows' numbers, with np.flatnonzero.")
    for value in values[(values != values.round()) | (values < 0) | (values >= len(sees))]:
        raise Mistake(f"There is no row {value:g}: they run from 0 to {len(sees) - 1}.")
    return values.astype(int).tolist()


def useful_cells(answer: Answer, rng: np.random.Generator) -> None:
    for _ in range(8):
        sees = rng.random((9, 6)) < 0.4
        sees[np.arange(9), rng.integers(6, size=9)] = True
        sees = rng.permutation(np.vstack([sees, sees[sees.sum(axis=1).argmax()]]))
        groups, rows = [set(np.flatnonzero(r).tolist()) for r in sees], _rows(answer(sees), sees)
        for row in rows:
            for other in (other for other, group in enumerate(groups) if groups[row] < group):
                raise Mistake(
                    f"You kept row {row}, which sees users {groups[row]}, but row {other} sees "
                    f"{groups[other]}. Compare each row with later ones as well as earlier."
                )
        for first, second in combinations(rows, 2):
            if groups[first] == groups[second]:
                raise Mistake(f"Rows {first} and {second} see the same users: keep just one.")
        kept = [groups[row] for row in rows]
        lost = [g for g in groups if g not in kept and not any(g < other for other in groups)]
        if lost:
            group = min(lost, key=groups.count)
            why = "Another row is equal to it, but one of the two must stay."
            if groups.count(group) == 1:
                why = "A row can be of use without being the fullest."
            raise Mistake(
                f"You dropped row {groups.index(group)}, which sees users {group}, yet no row "
                f"improves on it. {why}"
            )


def most_users(answer: Answer, rng: np.random.Generator) -> None:
    for uavs in (2, 3, 2, 3):
        best = by_greed = 0
        while best == by_greed:  # a table on which greedy is right would let it through
            sees = rng.random((24, 18)) < 0.3
            sees[:, rng.integers(18)] = False  # somebody is out of reach
            choices = np.array(list(combinations(range(len(sees)), uavs)))
            best = sees[choices].any(axis=1).sum(axis=1).max()
            by_greed = sees[greedy(sees, uavs)].any(axis=0).sum()
        _compare(_rows(answer(sees, uavs), sees), sees, uavs, best)
    # The tables grow by degrees, so that trying every choice is stopped before it fills the memory.
    for size in (30, 42, 60, 85, 120, 170):
        sees = rng.random((size, 40)) < 0.15
        sees[rng.choice(size, 4, replace=False)] = rng.permutation(40) % 4 == np.arange(4)[:, None]
        start = time.process_time()
        _compare(_rows(answer(sees, 4), sees), sees, 4, best=40)
        if (took := time.process_time() - start) > 1:
            raise Mistake(
                f"Right so far, but {size} rows took {took:.1f} s, and a city has thousands. If "
                "you try every choice of rows, let an integer program search instead."
            )


def _compare(rows: list[int], sees: Table, uavs: int, best: int) -> None:
    rows = sorted(set(rows))
    served = sees[rows].any(axis=0).sum()
    why = "If you rounded fractional switches, ask the solver for whole ones: `boolean=True`."
    if len(rows) > uavs:
        raise Mistake(f"You chose {len(rows)} rows, but there are only {uavs} UAVs. {why}")
    if len(rows) < uavs:
        why = f"You used only {len(rows)} of them. {why}"
    elif served == sees[greedy(sees, uavs)].any(axis=0).sum():
        why = f"The greedy choice gets as many. It is not always best. {why}"
    if sees[rows].sum() == np.sort(sees.sum(axis=1))[-uavs:].sum():
        why = f"Those are the fullest rows, but a user whom two of them see counts only once. {why}"
    if served < best:
        raise Mistake(f"{uavs} UAVs can serve {best} users, but yours serve {served}. {why}")
