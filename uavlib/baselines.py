"""The four schemes that the paper compares itself with (Section VI-A)."""

import numpy as np

from . import _checks, _lattice
from ._checks import Array
from .blockage import cast_shadows, lowest_clear_altitude
from .channel import Radio, snr_per_watt
from .placement import NoLineOfSight, Placement, distances, evaluate
from .power import best_rate_mbps
from .pruning import reaching_flight_region
from .sca import Settings, inner_loop
from .scene import Scene

__all__ = ["center", "free", "search_2d", "search_3d"]


def search_3d(scene: Scene, radio: Radio, *, spacing: float = 5) -> Placement:
    """3D-ES: the best point of a lattice under the true channel, blocked or not.

    The lattice runs from the floor to the ceiling, or without end. Few of its points need
    trying: above the terminals, climbing only pays where it brings one more into view.
    """
    columns = _lattice.columns(scene, spacing)
    terminals, floor = scene.terminals, scene.min_altitude
    top_level = np.floor((scene.bounds[1][2] - floor) / spacing + 1e-9)
    tops = reaching_flight_region(cast_shadows(scene), scene).tops(columns, len(terminals))
    clear_from = np.maximum(np.floor((tops - floor) / spacing) + 1, 0)  # a level for each link

    def points(column: np.ndarray, level: Array) -> Array:
        return np.column_stack([columns[column], floor + spacing * level])

    def rates(column: np.ndarray, level: Array) -> Array:
        ranges = distances(scene, points(column, level))
        clear = level[:, None] >= clear_from[column]
        return best_rate_mbps(radio, snr_per_watt(radio, ranges, clear))

    # First, the lowest point of each column that sees all it ever can.
    every = np.arange(len(columns))
    levels = np.where(clear_from <= top_level, clear_from, 0).max(axis=1)
    best = rates(every, levels)

    # A link so long that, blocked, it alone would lose to the best so far has to be clear.
    nearest = np.column_stack([columns, np.full(len(columns), floor)])[:, None] - terminals
    nearest[..., 2] = np.maximum(nearest[..., 2], 0)
    blocked = snr_per_watt(radio, np.sqrt(np.einsum("ijk,ijk->ij", nearest, nearest)), False)
    hopeless = blocked < _least_eta(radio, len(scene.users), best.max())
    lowest = np.where(hopeless, clear_from, 0).max(axis=1)

    among_terminals = np.arange(max(np.ceil((terminals[:, 2].max() - floor) / spacing), 0) + 1)
    for level in [*clear_from.T, *(np.full(len(columns), level) for level in among_terminals)]:
        trial = every[(lowest <= level) & (level <= top_level) & (level != levels)]
        tried = rates(trial, level[trial])
        better = trial[tried > best[trial]]
        best[trial], levels[better] = np.maximum(tried, best[trial]), level[better]
    winner = np.array([best.argmax()])
    return evaluate(
        scene, radio, np.minimum(points(winner, levels[winner]), scene.bounds[1]), "3d-es"
    )


def _least_eta(radio: Radio, users: int, rate_mbps: float) -> Array:
    """The η each link needs to carry its load at this rate, given its hop's whole budget."""
    load_mbps = rate_mbps * np.array([users] + [1] * users)
    budgets_w = np.array([radio.bs_power_w] + [radio.uav_power_w] * users)
    return np.expm1(np.log(2) * load_mbps / radio.bandwidths_mhz(users)) / budgets_w


def search_2d(
    scene: Scene, radio: Radio, *, altitude: float | None = None, spacing: float = 5
) -> Placement:
    """2D-ES: the same search at one `altitude`, by default the allowed one nearest 100 m."""
    position = search_3d(_at_altitude(scene, altitude), radio, spacing=spacing).position
    return evaluate(scene, radio, position, "2d-es")


def center(scene: Scene, radio: Radio) -> Placement:
    """CENTER: over the middle of the area, as low as sees every terminal."""
    altitude = lowest_clear_altitude(scene, scene.center)[0]
    if altitude > scene.bounds[1][2]:
        raise NoLineOfSight(
            f"Over the centre, every terminal is in view only from {altitude:.1f} m, above the "
            f"ceiling of {scene.max_altitude:g} m. Raise max_altitude, or use method='exact'."
        )
    return evaluate(scene, radio, [*scene.center, altitude], "center")


def free(
    scene: Scene, radio: Radio, *, altitude: float | None = None, full_power: bool = False
) -> Placement:
    """FREE: the inner loop at one `altitude`, blind to the buildings, then scored among them.

    `full_power` is not in the paper: see `sca.Settings`.
    """
    layer = _at_altitude(scene, altitude)
    flight = inner_loop(
        layer, radio, [*scene.center, layer.min_altitude], Settings(full_power=full_power)
    )
    if flight.stopped_by == "solver failure":
        raise RuntimeError("The solver failed on problem (27), so FREE has no answer to give.")
    return evaluate(scene, radio, flight.path[-1], "free")


def _at_altitude(scene: Scene, altitude: float | None) -> Scene:
    floor, ceiling = (float(corner[2]) for corner in scene.bounds)
    if altitude is None:
        altitude = min(max(100, floor), ceiling)
    altitude = _checks.number("altitude", altitude, at_least=floor, at_most=ceiling)
    return scene.replace(min_altitude=altitude, max_altitude=altitude)
