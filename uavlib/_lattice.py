"""The grid of columns over the area that the searches share."""

import numpy as np

from . import _checks
from ._checks import Array
from .scene import Scene

MOST_LINKS = 20_000_000  # columns times terminals: a 2 km square at 5 m with 120 users


def columns(scene: Scene, spacing: float) -> Array:
    """The (x, y) of each column, counted from the area's lowest corner."""
    spacing = _checks.number("spacing", spacing, above=0)
    low, high = scene.bounds
    counts = np.floor((high - low)[:2] / spacing + 1e-9) + 1
    if counts.prod() * len(scene.terminals) > MOST_LINKS:
        raise ValueError(
            f"A spacing of {spacing:g} m gives {counts.prod():,.0f} lattice columns for each of "
            f"{len(scene.terminals)} terminals, over the limit of {MOST_LINKS:,} in all: "
            "give a wider spacing or a smaller area, or use method='exact'."
        )
    steps = np.indices([int(count) for count in counts]).reshape(2, -1).T
    return np.minimum(low[:2] + spacing * steps, high[:2])
