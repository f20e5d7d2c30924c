"""Fast path: `Polyhedron.top` for many shadows over many columns.

Why it is right. No face of a shadow looks downward, so each is a lid whose height is linear in
(x, y), and the lowest lid is the top. An upright face is no exception once it is tilted by a
hair: it is then far overhead on its inner side, and far underground on its outer side. So one
matrix product gives every height, and it is taken in pieces that fit the processor's cache.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .. import _limits
from .._checks import Array

_HAIR = 1e-18


def highest(batches: Iterable[Any], xy: Array, terminals: int, margin: float) -> Array:
    """The highest top among these `Shadows`, grown by `margin`, shape (terminals, columns)."""
    tops, columns = np.full((terminals, len(xy)), -np.inf), np.ascontiguousarray(xy.T)
    at_once = 1 + _limits.TOPS_IN_CACHE // max(len(xy), 1)
    for batch in batches:
        rise = np.maximum(batch.normals[..., 2], _HAIR)
        slopes, levels = -batch.normals[..., :2] / rise[..., None], (batch.offsets + margin) / rise
        for piece in _pieces_of_one_terminal(batch.terminal, at_once):
            lids = slopes[piece].reshape(-1, 2) @ columns + levels[piece].reshape(-1, 1)
            lowest_lids = lids.reshape(len(lids) // 4, 4, len(xy)).min(axis=1)
            top = tops[batch.terminal[piece.start]]
            np.maximum(top, lowest_lids.max(axis=0), out=top)
    return tops


def _pieces_of_one_terminal(terminal: np.ndarray, size: int) -> Iterator[slice]:
    changes = np.flatnonzero(np.diff(terminal, prepend=-1, append=-1)).tolist()
    for first, last in zip(changes[:-1], changes[1:], strict=True):
        for start in range(first, last, size):
            yield slice(start, min(start + size, last))
