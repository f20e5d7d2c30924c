"""Checkers for "Does it survive real radio?"."""

import numpy as np

from ...diffraction import fresnel_radius
from .._marking import Answer, Mistake, known_slip, numbers


def edge_clearance(answer: Answer, rng: np.random.Generator) -> None:
    for heading, side in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        # On steep links with wide zones, no two slips look alike.
        wavelength, angle = rng.uniform(0.15, 0.3), np.radians(rng.uniform(51, 55))
        along = np.array([heading * np.cos(angle), np.sin(angle)])
        below = np.array([heading * np.sin(angle), -np.cos(angle)])
        span, gap = rng.uniform(200, 300), side * rng.uniform(0.5, 1.2)
        near = span * rng.uniform(0.28, 0.32)
        user = np.array([rng.uniform(210, 230), 1.5])
        uav, edge = user + span * along, user + near * along + gap * below
        radius = float(fresnel_radius(wavelength, near, span - near))
        right = gap / radius
        got = float(numbers(answer(user, uav, edge, wavelength), (), "the clearance"))
        # Two per cent admits the detour, the radius formula, and distances taken to the edge.
        if np.isclose(got, right, rtol=0.02):
            continue
        cosine = np.cos(angle)
        where = "" if heading > 0 else ", even with the UAV left of the user, as here"
        slips = {
            f"The sign is wrong: it is positive if the link passes above the edge{where}.": -right,
            "That is in metres: divide by the zone's radius there.": gap,
            "That is the vertical gap. Measure at right angles to the link.": right / cosine,
            "Measure d1 and d2 along the link, not along the ground.": right / cosine**0.5,
            "Measure the gap across the link and the distances along it.": right / cosine**1.5,
            "That is √2 too large: one radius is a detour of half a wavelength.": right * 2**0.5,
            "That is √2 too small: one radius is a detour of half a wavelength.": right / 2**0.5,
            "That is the ν of the handbooks, which is -√2 times the clearance.": -right * 2**0.5,
            "The zone is narrower than √(w d1): use both distances.": gap
            / (wavelength * near) ** 0.5,
        }
        raise Mistake(
            f"The link passes {abs(gap):.2f} m {'above' if side > 0 else 'below'} the edge, where "
            f"the zone's radius is {radius:.2f} m. That is {right:.3f} radii, but you gave "
            f"{got:.3f}. {known_slip(got, slips, rtol=0.02)}"
        )


def ground_gain_db(answer: Answer, rng: np.random.Generator) -> None:
    tried = 0
    while tried < 5:
        height, altitude = rng.uniform(1, 2), rng.uniform(60, 200)
        run, wavelength, reflection = rng.uniform((50, 0.05, -0.6), (300, 0.3, -0.3))
        direct, bounced = np.hypot(run, altitude - height), np.hypot(run, altitude + height)
        turns, size = (bounced - direct) / wavelength, reflection * direct / bounced
        echo, half_turned = size * np.exp(2j * np.pi * turns), size * np.exp(1j * np.pi * turns)
        right = _db(1 + echo)
        slips = {
            "That is a loss: give the gain, which is positive if the echo helps.": -right,
            "Power is the square of the amplitude: use 20 log10.": right / 2,
            "That is a plain ratio: give decibels.": abs(1 + echo) ** 2,
            "That is a ratio of amplitudes: give decibels.": abs(1 + echo),
            "Add the waves, each with its phase, and not their powers.": _db(np.hypot(1, size)),
            "`reflection` carries its own sign: add the echo, and do not subtract.": _db(1 - echo),
            "One wavelength of detour turns the phase by 2π, not π.": _db(1 + half_turned),
            "The echo is late: turn its phase by the detour.": _db(1 + size),
            "Keep the whole complex sum, not only its real part.": _db(1 + echo.real),
        }
        if np.diff(np.sort([right, *slips.values()])).min() < 0.2:
            continue  # such a case cannot tell one mistake from another
        tried += 1
        got = float(numbers(answer(height, altitude, run, wavelength, reflection), (), "the gain"))
        if abs(got - right) < 0.02:
            continue
        why = next((why for why, slip in slips.items() if abs(got - slip) < 0.02), "")
        if abs(got - _db(1 + echo * bounced / direct)) < 0.02:
            why = "The echo travels farther, so it is also weaker by the ratio of the lengths."
        raise Mistake(
            f"The echo's path is {bounced - direct:.3f} m longer, or {turns:.2f} wavelengths, for "
            f"a gain of {right:.2f} dB, but you gave {got:.2f}. {why}"
        )


def _db(amplitude: complex) -> float:
    return float(20 * np.log10(abs(amplitude)))
