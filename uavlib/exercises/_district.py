"""Checkers for "Your own district"."""

import numpy as np

from ..blockage import line_of_sight, lowest_clear_altitude
from ..scene import Building, manhattan
from ._marking import Answer, Checker, Mistake, known_slip, numbers

_METRES_A_DEGREE = 6_371_000 * np.pi / 180


def _to_metres(answer: Answer, rng: np.random.Generator) -> None:
    # At these latitudes, a cosine taken of degrees looks like no other mistake.
    for latitude in (52, -36, 58, -48):
        lon0, lat0 = rng.uniform(-170, 170), latitude + rng.uniform(-0.3, 0.3)
        east, north = rng.choice([-1, 1], 2) * (rng.uniform(700, 900), rng.uniform(200, 400))
        shrink = np.cos(np.radians(lat0))
        lon, lat = lon0 + east / _METRES_A_DEGREE / shrink, lat0 + north / _METRES_A_DEGREE
        got = numbers(answer(lon, lat, lon0, lat0), (2,), "(east, north)")
        # One per cent admits the sphere, the ellipsoid and a round 111 km a degree.
        if np.allclose(got, (east, north), rtol=0.01):
            continue
        slips = {
            "East and north are swapped.": (north, east),
            "The signs are reversed: subtract the origin from the point.": (-east, -north),
            "The signs are lost: west and south are negative.": (abs(east), abs(north)),
            "North is right, but degrees of longitude shrink away from the equator.": (
                east / shrink,
                north,
            ),
            "np.cos takes radians, not degrees.": (east / shrink * np.cos(lat0), north),
            "Turn the differences from degrees into radians.": (
                np.degrees(east),
                np.degrees(north),
            ),
            "That is kilometres: give metres.": (east / 1000, north / 1000),
        }
        why = known_slip(got, slips, rtol=0.01)
        raise Mistake(
            f"({lon:.4f}, {lat:.4f}) is {east:.0f} m east and {north:.0f} m north of "
            f"({lon0:.4f}, {lat0:.4f}), but you gave ({got[0]:.4g}, {got[1]:.4g}). {why}".strip()
        )


def _survival(answer: Answer, rng: np.random.Generator) -> None:
    telling = 0
    while telling < 3:
        scene = manhattan(4, seed=int(rng.integers(10**6)), density=0.4, blocks=3)
        xy = rng.uniform(0, 300, 2)
        position = np.array([*xy, lowest_clear_altitude(scene, xy)[0] + 0.5])
        errors = rng.uniform(-2.5, 2.5, (15, len(scene.buildings)))
        clear = np.empty((len(errors), len(scene.terminals)), dtype=bool)
        for trial, row in enumerate(errors):
            pairs = zip(scene.buildings, row, strict=True)
            world = [Building(b.footprint, b.height + error) for b, error in pairs]
            clear[trial] = line_of_sight(scene.replace(buildings=world), position)[0]
        right = clear.all(axis=1).mean()
        if right in (0, 1):  # such a case cannot tell one mistake from another
            continue
        telling += 1
        got = float(numbers(answer(scene, position, errors), (), "the fraction"))
        if np.isclose(got, right):
            continue
        slips = {
            "That is the fraction that fail.": 1 - right,
            "That is a count: divide by the number of trials.": right * len(errors),
            "That is a percentage: give a fraction.": right * 100,
            "That is the share of links. A trial survives only if all its links do.": clear.mean(),
            "Hold the UAV still, and give each building its error before you look.": 1,
        }
        why = known_slip(got, slips, rtol=1e-5)
        raise Mistake(
            f"All links stay clear in {right * len(errors):.0f} of {len(errors)} trials, a "
            f"fraction of {right:.3f}, but you gave {got:.3f}. "
            + (why or "Start each trial from the mapped heights, and add one row of errors.")
        )


CHECKERS: dict[str, Checker] = {"to_metres": _to_metres, "survival": _survival}
