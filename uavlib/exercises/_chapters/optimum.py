"""Checkers for "The global optimum"."""

from dataclasses import dataclass

import numpy as np

from ..._checks import Array
from .._marking import Answer, Mistake, known_slip, numbers


def lowest_altitude(answer: Answer, rng: np.random.Generator) -> None:
    for case in range(6):
        # A funnel whose tip is its lowest point, over a floor, and perhaps under a lid.
        side = -1 if case % 3 == 1 else 1
        tip = np.append(side * rng.uniform(50, 300, 2), rng.uniform(80, 300))
        bearings = np.arange(3) * 2 * np.pi / 3 + rng.uniform(0, 1, 3)
        walls = np.column_stack([np.cos(bearings), np.sin(bearings), rng.uniform(0.2, 1, 3)])
        walls /= np.linalg.norm(walls, axis=1, keepdims=True)
        empty = case % 3 == 2
        lid = tip[2] + (-10 if empty else 200)
        normals = np.vstack([walls, (0, 0, 1), (0, 0, -1)])
        offsets = np.append(walls @ tip, (50, -lid))
        found = answer(normals, offsets)
        none = isinstance(found, float) and found == np.inf
        altitude = np.inf if none else float(numbers(found, (), "the altitude"))
        if np.isclose(altitude, np.inf if empty else tip[2], rtol=0, atol=0.1):
            continue
        if empty:
            raise Mistake("That region is empty: ask the solver whether it succeeded.")
        needed, rises = offsets / normals[:, 2], normals[:, 2] > 0
        slips = {
            "That is the highest point: minimise z.": lid,
            "That is the floor, but the other faces count too.": 50,
            "That keeps x and y at 0, but they are unknowns too.": needed[rises].max(),
        }
        why = known_slip(altitude, slips) or (
            "Let x and y be negative: linprog needs bounds=(None, None)."
            if tip[0] < 0
            else "Mind that x and y are unknowns too. Then check the direction of the inequality."
        )
        gave = "called the region empty" if none else f"gave {altitude:.1f} m"
        raise Mistake(f"The least altitude in the region is {tip[2]:.1f} m, but you {gave}. {why}")


@dataclass(frozen=True, eq=False)
class _Box:
    """A region that the student's search can pass around but not compare."""

    low: Array
    high: Array


class _Puzzle:
    """Get as near a target as some boxes allow, and watch how a search goes about it."""

    def __init__(self, rng: np.random.Generator):
        self.root = _Box(np.zeros(3), np.full(3, 100.0))
        self.target = rng.uniform(30, 70, 3)
        centres = self.target + rng.uniform(-18, 18, (12, 3))
        centres[0] = self.target
        halves = rng.uniform(8, 30, (12, 3))
        self.lows, self.highs = centres - halves, centres + halves
        self.record, self.calls = -np.inf, 0

    def value(self, point: Array) -> float:
        return 200 - float(np.linalg.norm(point - self.target))

    def blockers(self, point: Array) -> np.ndarray:
        return np.flatnonzero(((self.lows < point) & (point < self.highs)).all(axis=1))

    def relax(self, box: _Box) -> tuple[Array, float] | None:
        self.calls += 1
        if self.calls > 10_000:
            raise RuntimeError("the search does not end: take each region off the list once")
        if (box.low > box.high).any():
            return None
        point = np.clip(self.target, box.low, box.high)
        return point, self.value(point)

    def branch(self, box: _Box, point: Array) -> list[_Box]:
        blockers = self.blockers(point)
        if len(blockers) == 0:
            self.record = max(self.record, self.value(point))
            return []
        children, low, high = [], box.low, box.high
        near, far = self.lows[blockers[0]], self.highs[blockers[0]]
        for axis in np.eye(3, dtype=bool):
            children += [
                _Box(low, np.where(axis, near, high)),
                _Box(np.where(axis, far, low), high),
            ]
            low = np.where(axis, np.maximum(near, low), low)
            high = np.where(axis, np.minimum(far, high), high)
        return children

    def optimum(self) -> float:
        """By brute force: each coordinate of the best point is the target's or that of a face."""
        levels = np.vstack([self.target, self.lows, self.highs]).clip(0, 100)
        points = np.stack(np.meshgrid(*levels.T, indexing="ij"), axis=-1)
        within = (self.lows < levels[:, None]) & (levels[:, None] < self.highs)  # level, box, axis
        blocked = np.einsum("bx,by,bz->xyz", *within.T)  # within some box along all three axes
        return 200 - np.linalg.norm(points[~blocked] - self.target, axis=1).min()


def search(answer: Answer, rng: np.random.Generator) -> None:
    for _ in range(10):
        puzzle = _Puzzle(rng)
        point = numbers(answer(puzzle.root, puzzle.relax, puzzle.branch), (3,), "the position")
        if len(puzzle.blockers(point)):
            raise Mistake("That position is blocked. One is clear only if `branch` returns [].")
        if (point < 0).any() or (point > 100).any():
            raise Mistake("That position is outside the root region. Return one from `relax`.")
        value, optimum = puzzle.value(point), puzzle.optimum()
        if value < puzzle.record - 1e-9:
            raise Mistake("It met a better clear position than it returned. Keep the highest.")
        if value < optimum - 1e-9:
            raise Mistake(
                f"That position is clear, but scores {value:.2f} where {optimum:.2f} is possible. "
                "Do not stop while a waiting region has a higher bound than your best position."
            )
