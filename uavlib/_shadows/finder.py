"""Fast path: find a shadow that holds a point, without holding every shadow of a city.

Why it is right. The search may split on any shadow that holds its point, and needs to hear that
there is none only when that is true. So we look first among the shadows met before, and turn to
the source only if the point is clear of those. In a small city we simply hold them all, and the
answer is then the deepest shadow of all, as in the plain version.
"""

from collections.abc import Sequence

import numpy as np

from .. import _limits
from .._checks import Array
from ..blockage import CLEARANCE
from ..scene import Scene
from .growing import Allowances
from .polyhedra import Polyhedron, Shadows, joined
from .source import ShadowSource

_NEAR = CLEARANCE / 2  # a point so near a shadow counts as in it


class ShadowFinder:
    """For a `long_search` with few terminals, it is quicker to hold every shadow over the area,
    and to prefer a wide one, which leaves least to try."""

    def __init__(self, scene: Scene, allowances: Allowances, long_search: bool = False):
        self.source = source = ShadowSource(scene, scene.min_altitude, allowances)
        is_few = len(source.terminals) * source.walls <= _limits.WALLS_TO_HOLD
        self.prefers_wide = long_search and is_few
        self.holds_all = source.is_small or self.prefers_wide
        corners = np.reshape(scene.area, (2, 2)) if self.prefers_wide else None
        self._hold(joined(source.shadows(corners) if self.holds_all else []))

    def shadow_at(self, point: Sequence[float]) -> Polyhedron | None:
        shadow = self._deepest_held(point)
        if shadow is None and not self.holds_all:
            batches = self.source.shadows(over=np.array([point[:2]]), lowest=point[2])
            self._hold(joined([self.held, *(self._worst(batch, point) for batch in batches)]))
            shadow = self._deepest_held(point)
        return shadow

    def _hold(self, shadows: Shadows) -> None:
        self.held = shadows
        # NumPy takes a maximum down four long rows far faster than along many short ones.
        self.normals = np.ascontiguousarray(shadows.normals.T).reshape(3, -1)
        self.offsets = np.ascontiguousarray(shadows.offsets.T).ravel()

    def _deepest_held(self, point: Sequence[float]) -> Polyhedron | None:
        if len(self.held) == 0:
            return None
        slack = (np.array(point) @ self.normals - self.offsets).reshape(4, -1)
        outside_by = slack.max(axis=0)
        deepest = outside_by.argmin()
        if self.prefers_wide and len(holding := np.flatnonzero(outside_by < 0)):
            left, right, lid, _ = slack[:, holding]
            deepest = holding[((left + right) * lid).argmax()]
        return self.held[deepest] if outside_by[deepest] <= _NEAR else None

    def _worst(self, shadows: Shadows, point: Sequence[float]) -> Shadows:
        """Of the shadows that hold the point, each terminal's deepest."""
        outside_by: Array = shadows.slack(point).max(axis=1)
        holding = np.flatnonzero(outside_by <= _NEAR)
        holding = holding[outside_by[holding].argsort()]
        return shadows[holding[np.unique(shadows.terminal[holding], return_index=True)[1]]]
