"""The geometry behind `diffraction`: the detour that the buildings ask of each link.

Buildings that touch form one block, so that no signal slips through a party wall. A blocked
link can bend over a block, or round it to the left or right. In a deep shadow the power that
takes each way falls as 1/δ, and the powers add, so the block as a whole asks for the detour
1 / (1/δ_over + 1/δ_left + 1/δ_right). The same sum gives the true detour to a slanting edge.
"""

from functools import lru_cache

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .._checks import Array
from .._shadows.prisms import Prisms
from . import segments
from .segments import Indices, at, detour, dot, length, ratio

_TOUCHING = 1e-3  # metres between footprints
_SEAM = 1e-4  # in the square root of a detour: walls that meet may part by this in rounding


class WallIndex:
    """The walls of some buildings, indexed by where they stand and sorted by block."""

    def __init__(self, prisms: Prisms):
        self.heights, self.footprints = prisms.heights, prisms.tree
        block = np.repeat(_blocks(self.footprints), prisms.wall_counts)
        order = np.argsort(block, kind="stable")
        self.walls, self.block = prisms.roof_edges[order], block[order]
        self.plan = shapely.STRtree(shapely.linestrings(self.walls[..., :2]))

    def signed_detours(self, links: Array, most: float) -> Array:
        """For a clear link, the least detour to an edge, if it is under `most` metres.
        For a blocked link, minus the detour round its worst block."""
        link, wall = self._nearby(links, most)
        paired, walls = links[link], self.walls[wall]
        detours = np.full(len(links), np.inf)
        for edges in (walls, segments.corner_edges(walls)):
            np.minimum.at(detours, link, segments.least_detour(paired, edges))

        over = _over(paired, walls)
        hit = over > 0
        pairs, pair = np.unique([link[hit], self.block[wall[hit]]], axis=1, return_inverse=True)
        highest = np.zeros(pairs.shape[1])
        np.maximum.at(highest, pair, over[hit])
        left, right = self._round(links[pairs[0]], pairs[1])
        with np.errstate(divide="ignore"):
            np.minimum.at(detours, pairs[0], -1 / (1 / highest + 1 / left + 1 / right))
        detours[self._indoors(links[:, 1])] = -np.inf
        return detours

    def _nearby(self, links: Array, most: float) -> tuple[Indices, Indices]:
        """Pairs of a link and a wall, among them all that block it or ask for under `most`."""
        if np.isinf(most):
            link, wall = np.indices((len(links), len(self.walls))).reshape(2, -1)
            return link, wall
        # The points within that detour fill an ellipsoid, of this radius at its waist.
        reach = np.sqrt(most * (2 * length(links[:, 1] - links[:, 0]) + most)) / 2
        ceiling = self.heights.max(initial=0) + reach
        low = _part_under(links, ceiling[:, None] - links[..., 2])[..., :2]
        boxes = np.hstack([low.min(axis=1) - reach[:, None], low.max(axis=1) + reach[:, None]])
        link, wall = self.plan.query(shapely.box(*boxes.T))
        # A long link's box is mostly far from it: drop the walls that lie wholly to one side.
        run = (links[:, 1] - links[:, 0])[:, :2]
        normal = run[:, ::-1] / np.maximum(length(run), 1e-300)[:, None] * (-1, 1)
        (nx, ny), offset = normal.T, dot(normal, links[:, 0, :2])
        nx, ny, offset, reach = nx[link], ny[link], offset[link], reach[link]
        ends = self.walls.transpose(1, 2, 0)
        first, last = (x[wall] * nx + y[wall] * ny - offset for x, y, _ in ends)
        near = (np.minimum(first, last) <= reach) & (np.maximum(first, last) >= -reach)
        return link[near], wall[near]

    def _round(self, links: Array, blocks: Indices) -> tuple[Array, Array]:
        """The detour by which each link gets round its block on the left, and on the right."""
        first, last = (np.searchsorted(self.block, blocks, side) for side in ("left", "right"))
        link = np.repeat(np.arange(len(links)), last - first)
        wall = np.arange(len(link)) + np.repeat(last - np.cumsum(last - first), last - first)
        bends, in_the_way = _bends_stopped(links[link], self.walls[wall])
        link, bends = link[in_the_way], bends[in_the_way]
        left, right = (_first_gap(link, side * bends, len(links)) for side in (1, -1))
        return left**2, right**2

    def _indoors(self, points: Array) -> Indices:
        low = np.flatnonzero(points[:, 2] < self.heights.max(initial=0))
        point, building = self.footprints.query(shapely.points(points[low, :2]), "within")
        return low[point[points[low[point], 2] < self.heights[building]]]


index_of = lru_cache(maxsize=2)(WallIndex)  # a search asks about one map again and again


def _blocks(footprints: shapely.STRtree) -> Indices:
    """For each building, the number of its block."""
    count = len(footprints)
    one, other = footprints.query(footprints.geometries, "dwithin", _TOUCHING)
    return connected_components(coo_array((np.ones(len(one)), (one, other)), (count, count)))[1]


def _seen_along(links: Array, walls: Array) -> Array:
    """Each wall's ends as (share of the way along the link, metres to its left), from above."""
    run = (links[:, 1] - links[:, 0])[:, None, :2]
    ends = (walls - links[:, :1])[..., :2]
    along = ratio(dot(ends, run), dot(run, run))
    return np.stack([along, ratio(dot(ends, run[..., ::-1] * (-1, 1)), length(run))], axis=2)


def _crossing(seen: Array) -> tuple[Array, np.ndarray]:
    """Where along the link's line each wall crosses it, and whether it does."""
    left = seen[..., 1]
    along = at(seen, ratio(left[:, 0], left[:, 0] - left[:, 1]))[:, 0]
    return along, (left[:, 0] * left[:, 1] <= 0) & (left[:, 0] != left[:, 1])


def _over(links: Array, walls: Array) -> Array:
    """The detour straight up and over each wall, or 0 if the link does not pierce it."""
    along, crosses = _crossing(_seen_along(links, walls))
    point = at(links, along)
    pierces = crosses & (along > 0) & (along < 1) & (point[:, 2] < walls[:, 0, 2])
    point[:, 2] = walls[:, 0, 2]
    return np.where(pierces, detour(links, point), 0)


def _bends_stopped(links: Array, walls: Array) -> tuple[Array, np.ndarray]:
    """The range of sideways bends that each wall stops, and whether it stops any.

    A bend is the square root of its detour, positive to the left.
    """
    seen = _seen_along(links, walls)
    rise = links[:, 1:, 2] - links[:, :1, 2]
    above_link = walls[..., 2] - links[:, :1, 2] - seen[..., 0] * rise
    seen = _part_under(seen, above_link)
    along, crosses = _crossing(seen)
    beyond_an_end = crosses & ((along < 0) | (along > 1))

    span = length(links[:, 1] - links[:, 0])[:, None]
    ahead, left = seen[..., 0] * span, seen[..., 1]
    detours = np.maximum(np.hypot(ahead, left) + np.hypot(span - ahead, left) - span, 0)
    return np.sign(left) * np.sqrt(detours), (above_link > 0).any(axis=1) & ~beyond_an_end


def _part_under(segments: Array, room: Array) -> Array:
    """The part of each segment where `room`, given at its two ends, is positive."""
    zero = at(segments, np.clip(ratio(room[:, 0], room[:, 0] - room[:, 1]), 0, 1))
    return np.where(room[..., None] > 0, segments, zero[:, None])


def _first_gap(link: Indices, ranges: Array, count: int) -> Array:
    """For each link, the least number from 0 up that none of its ranges covers."""
    low, high = ranges.min(axis=1), ranges.max(axis=1)
    reached = np.zeros(count)
    while (extends := (low <= reached[link] + _SEAM) & (high > reached[link])).any():
        np.maximum.at(reached, link[extends], high[extends])
        ahead = high > reached[link]
        link, low, high = link[ahead], low[ahead], high[ahead]
    return reached
