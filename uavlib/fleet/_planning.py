"""`place_fleet`: first the count, which is proven, and then the rate, which is not."""

import time
from contextlib import suppress
from functools import cached_property, partial

import numpy as np
import shapely
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array
from .._convex.region import HORIZON
from .._shadows.finder import ShadowFinder
from .._shadows.growing import Allowances
from .._shadows.source import ShadowSource
from ..channel import Radio
from ..exact import branch_and_bound, no_line_of_sight
from ..placement import NoLineOfSight
from ..scene import Scene
from . import _counting, _grouping, _spots, _visibility
from ._handovers import CROWD
from ._positioning import refine
from ._result import Fleet
from ._sharing import Layout, lay_out

_REFINED_LINKS = 190  # UAVs times users times plans: a small problem can afford many plans


def place_fleet(
    scene: Scene,
    radio: Radio | None = None,
    *,
    uavs: int | None = None,
    margin: float = 0,
    height_error: float = 0,
    standoff: float = 0,
    time_limit: float = 60,
) -> Fleet:
    """Serve the users with several UAVs, each with clear links to its users and the base station.

    The count of UAVs or of users is exact among all positions that keep `blockage.CLEARANCE`
    from the shadows. The rate is the best that a search finds, and is not proven. Where one UAV
    is enough, it hovers where `place` puts it. For the three allowances, see `place`.

    Args:
        scene: The city, its terminals and its ceiling.
        radio: The radio parameters, by default the paper's Table I. Each UAV has the whole of
            `uav_power_dbm`. They share the base station's power and bandwidth.
        uavs: By default, the fewest UAVs that serve everyone who can be served. Given a number,
            the most users that so many can serve; UAVs to spare raise the rate, and never
            lower it. No UAV flies without a user, so they never outnumber the users served.
        time_limit: Seconds after which the proof of the count gives up, as it also does when it
            needs the patches of over 400 users at once. The result then carries its `bound`.

    Raises:
        NoLineOfSight: If no allowed position sees the base station.
    """
    radio = Radio() if radio is None else radio
    _checks.instance("scene", scene, Scene)
    _checks.instance("radio", radio, Radio, "give a Radio, and the fleet's size as in uavs=3")
    uavs = None if uavs is None else _checks.count("uavs", uavs)
    time_limit = _checks.number("time_limit", time_limit, above=0)

    planner = _Planner(scene, radio, Allowances(margin, height_error, standoff))
    if alone := planner.one_for_all():
        layout, bound = alone, 1 if uavs is None else len(scene.users)
    else:
        layout, bound = planner.cover(uavs, time_limit)
    size = min(uavs or len(layout.positions), int(np.sum(layout.served_by >= 0)))
    if size > (1 if alone else 0):
        layout = planner.raise_rate(layout, size)
    return Fleet(
        *layout,
        out_of_reach=planner.out_of_reach,
        asked_for=uavs,
        bound=bound,
        margins=planner.source.margins,
        scene=scene,
        sky_in_view=planner.sky_in_view,
    )


class _Planner:
    """The steps of `place_fleet`, and what they learn of the sky."""

    def __init__(self, scene: Scene, radio: Radio, allowances: Allowances):
        self.scene, self.radio = scene, radio
        self.source = ShadowSource(scene, scene.min_altitude, allowances)
        self.out_of_reach: dict[int, float | None] = {}
        self.sky_in_view: float | None = None
        self.ceiling = HORIZON if scene.max_altitude is None else scene.max_altitude

    @cached_property
    def on_ceiling(self) -> _visibility.Shapes:
        """The base station's patch of the ceiling, and the part of it that sees each user."""
        return _visibility.relay_patches(self.scene, self.source, [self.ceiling])[0]

    @cached_property
    def ceiling_spots(self) -> _spots.SpotTable:
        return _spots.on_level(self.scene, self.on_ceiling[1:], self.ceiling)

    def one_for_all(self) -> Layout | None:
        """The answer of `place`, if there is one."""
        if self.scene.max_altitude is not None and not _visibility.may_meet(self.on_ceiling):
            return None  # which is quicker than the search's own proof
        position = self._position_for(self.scene.users)
        if position is None:
            return None
        return lay_out(self.scene, self.radio, position[None], np.zeros(len(self.scene.users), int))

    def cover(self, uavs: int | None, time_limit: float) -> tuple[Layout, int]:
        """UAVs on the ceiling that serve as many as can be, with as few as can be; and a bound."""
        self._find_out_of_reach()
        patches = self.on_ceiling[1:]
        if self.out_of_reach:
            self.sky_in_view = self.on_ceiling[0].area / shapely.box(*self.scene.area).area
        reached, (spots, sees) = ~shapely.is_empty(patches), self.ceiling_spots
        first, deadline = _spots.SpotTable(spots, sees[:, reached]), time.monotonic() + time_limit
        xy, bound = _counting.best_count(patches[reached], first, uavs, deadline)
        served_by = np.full(len(patches), -1)
        for uav, in_view in enumerate(_visibility.in_view(patches, xy)):
            served_by[in_view] = uav
        # A search that was cut short may leave a UAV with no user.
        busy, served_by[served_by >= 0] = np.unique(served_by[served_by >= 0], return_inverse=True)
        positions = np.column_stack([xy[busy], np.full(len(busy), self.ceiling)])
        return lay_out(self.scene, self.radio, positions, served_by), bound

    def raise_rate(self, layout: Layout, uavs: int) -> Layout:
        """Seek the best groups and positions for `uavs` UAVs that serve as many users.

        Spare UAVs join one by one, each from the best layout so far, so that they cannot hurt.
        """
        # One UAV for all may be far under the ceiling, and one for a few a little above that.
        top = min(1.5 * layout.positions[0, 2], self.ceiling)
        is_crowded = len(self.scene.users) > CROWD and top == self.ceiling
        levels = _spots.levels(self.scene, top, ratio=2.5 if is_crowded else 1.5)
        tables = [self.ceiling_spots] if top == self.ceiling else []
        if lower := levels[len(tables) :]:
            patches = _visibility.relay_patches(self.scene, self.source, lower)[:, 1:]
            tables += map(partial(_spots.on_level, self.scene), patches, lower)
        for size in range(min(max(len(layout.positions), 2), uavs), uavs + 1):
            layout = self._regroup(layout, size, tables)
        return layout

    def _regroup(self, layout: Layout, uavs: int, tables: list[_spots.SpotTable]) -> Layout:
        """The layout's own positions join the table, so no plan returned is worse than it."""
        flying = len(layout.positions)
        own = _spots.SpotTable(layout.positions, layout.served_by == np.arange(flying)[:, None])
        table = _spots.SpotTable(*map(np.concatenate, zip(own, *tables, strict=True)))
        search = _grouping.Search(self.scene, self.radio, table, int(own.sees.sum()))
        is_thorough = uavs <= max(CROWD, flying)  # or else only the groups that change may move
        plans = search.best_plans(layout.served_by, uavs, jump=is_thorough)
        rivals = []  # the table is coarse, so the runners-up may win once they are refined
        for plan in plans[: max(_REFINED_LINKS // len(self.scene.users) // uavs, 1)]:
            rival = lay_out(self.scene, self.radio, table.spots[plan.spots], plan.served_by)
            touched = is_thorough | (plan.served_by != layout.served_by)
            movers = {*plan.served_by[touched], *layout.served_by[touched]} - {-1}
            areas = {uav: self._area_for(plan.served_by == uav) for uav in movers}
            rivals.append(refine(self.scene, self.radio, rival, areas, self.source.allowances))
        return max(rivals, key=lambda rival: rival.rate_mbps)

    def _area_for(self, group: NDArray[np.bool_]) -> Array:
        """Whatever sees these users is under all their patches, so a search may stay there."""
        area = np.array(self.scene.area)
        if self.scene.max_altitude is None:
            return area
        near = np.add(shapely.intersection_all(self.on_ceiling[1:][group]).bounds, (-1, -1, 1, 1))
        return np.r_[np.fmax(area, near)[:2], np.fmin(area, near)[2:]]

    def _position_for(self, users: Array) -> Array | None:
        with suppress(NoLineOfSight):
            scene = self.scene.replace(users=users)
            return branch_and_bound(scene, self.radio, **vars(self.source.allowances)).position
        return None

    def _find_out_of_reach(self) -> None:
        """The exact search has the last word on each terminal whose patch is empty."""
        for terminal in np.flatnonzero(shapely.is_empty(self.on_ceiling)).tolist():
            alone = self.scene.replace(users=self.scene.terminals[terminal])
            above = alone.replace(min_altitude=self.ceiling)
            finder = ShadowFinder(above, self.source.allowances, long_search=True)
            needed = no_line_of_sight(above, finder, node_limit=20_000).lowest_ceiling
            is_close = needed is None or needed < self.ceiling + 0.02
            if is_close and (position := self._position_for(alone.users)) is not None:
                # By a hair, since it accepts half its clearance.
                self.on_ceiling[terminal] = shapely.Point(position[:2]).buffer(1e-6)
            elif terminal > 0:
                self.out_of_reach[terminal - 1] = needed
            else:
                how_far = "" if needed is None else f" to {needed:.2f} m"
                raise NoLineOfSight(
                    f"base_station at {tuple(alone.base_station.tolist())} sees no part of the "
                    f"area under the ceiling of {self.ceiling:g} m, so no UAV could relay "
                    f"anything: move or raise the base station, or raise max_altitude{how_far}.",
                    proven=True,
                    lowest_ceiling=needed,
                )
