"""The four schemes that the paper compares itself with (Section VI-A)."""

from dataclasses import replace

from . import _checks, _lattice
from ._edges.nearness import last_resort
from ._shadows.growing import Allowances
from ._shadows.source import ShadowSource
from .blockage import lowest_clear_altitude
from .channel import Radio
from .placement import NoLineOfSight, Placement, evaluate
from .sca import Settings, inner_loop
from .scene import Scene

__all__ = ["center", "free", "search_2d", "search_3d"]


def search_3d(scene: Scene, radio: Radio, *, spacing: float = 5) -> Placement:
    """3D-ES: the best point of a lattice under the true channel, blocked or not.

    The lattice runs from the floor to the ceiling, or without end, `spacing` metres apart.
    """
    position = _lattice.best_point(scene, radio, spacing)
    return evaluate(scene, radio, position, "3d-es")


def search_2d(
    scene: Scene, radio: Radio, *, altitude: float | None = None, spacing: float = 5
) -> Placement:
    """2D-ES: the same search at one `altitude`, by default the allowed one nearest 100 m."""
    position = _lattice.best_point(_at_altitude(scene, altitude), radio, spacing)
    return evaluate(scene, radio, position, "2d-es")


def center(
    scene: Scene, radio: Radio, *, margin: float = 0, height_error: float = 0, standoff: float = 0
) -> Placement:
    """CENTER: over the middle of the area, as low as sees every terminal.

    For the three allowances, see `place`.
    """
    allowances = Allowances(margin, height_error, standoff)
    [altitude] = lowest_clear_altitude(scene, scene.center, **vars(allowances))
    if altitude > scene.bounds[1][2]:
        raise NoLineOfSight(
            f"Over the centre, every terminal is in view only from {altitude:.1f} m, above the "
            f"ceiling of {scene.max_altitude:g} m. Raise max_altitude, use method='exact', "
            f"{last_resort(scene)}"
        )
    placement = evaluate(scene, radio, [*scene.center, altitude], "center")
    return replace(placement, **ShadowSource(scene, scene.min_altitude, allowances).kept)


def free(
    scene: Scene, radio: Radio, *, altitude: float | None = None, full_power: bool = False
) -> Placement:
    """FREE: the inner loop at one `altitude`, blind to the buildings, then scored among them.

    `full_power` is not in the paper: see `sca.Settings`.
    """
    layer = _at_altitude(scene, altitude)
    start = [*scene.center, layer.min_altitude]
    flight = inner_loop(layer, radio, start, Settings(full_power=full_power))
    if flight.stopped_by == "solver failure":
        raise RuntimeError("The solver failed on problem (27), so FREE has no answer to give.")
    return evaluate(scene, radio, flight.path[-1], "free")


def _at_altitude(scene: Scene, altitude: float | None) -> Scene:
    floor, ceiling = (float(corner[2]) for corner in scene.bounds)
    if altitude is None:
        altitude = min(max(100, floor), ceiling)
    altitude = _checks.number("altitude", altitude, at_least=floor, at_most=ceiling)
    return scene.replace(min_altitude=altitude, max_altitude=altitude)
