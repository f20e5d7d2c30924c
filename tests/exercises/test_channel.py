"""The checkers of "From distance to data rate" pass right answers and explain wrong ones."""

from functools import partial

import numpy as np
import pytest

import uavlib as uv
from uavlib.exercises import check

pytestmark = pytest.mark.parametrize("seed", range(3))


def link_rate(radio, dbm, distance, width, clear, slip=None):
    radio = uv.Radio() if slip == "table I" else radio
    gain_db, exponent = radio.nlos_gain_db, radio.nlos_exponent
    if clear or slip == "always clear":
        gain_db, exponent = radio.los_gain_db, radio.los_exponent
    noise_dbm = radio.noise_dbm_per_hz + 10 * np.log10(width * (1 if slip == "MHz" else 1e6))
    snr_db = dbm + gain_db - 10 * exponent * np.log10(distance) - noise_dbm - 30 * (slip == "watts")
    log = np.log if slip == "natural" else np.log2
    return width * log(1 + 10 ** (snr_db / 10)) * (1e6 if slip == "bits" else 1)


def user_rate(eta, powers, widths, slip=None):
    backhaul, *access = widths * np.log2(1 + eta * powers)
    share = backhaul / {"unshared": 1, "K + 1": len(eta)}.get(slip, len(access))
    slowest = np.mean(access) if slip == "mean" else min(access)
    return {"backhaul only": share, "access only": slowest}.get(slip, min(share, slowest))


@pytest.mark.parametrize("answer", [link_rate, user_rate])
def test_a_right_answer_passes(answer, seed):
    verdict = check(answer.__name__, answer, seed)
    assert verdict, verdict


@pytest.mark.parametrize(
    ("answer", "slip", "explanation"),
    [
        (link_rate, "table I", "Table I only"),
        (link_rate, "always clear", "wrong for a blocked one"),
        (link_rate, "MHz", "in Hz"),
        (link_rate, "watts", "milliwatts"),
        (link_rate, "natural", "natural logarithm"),
        (link_rate, "bits", "in bit/s"),
        (user_rate, "unshared", "divide its rate by K"),
        (user_rate, "K + 1", "only K users"),
        (user_rate, "mean", "slowest user"),
        (user_rate, "backhaul only", "Right while the backhaul"),
        (user_rate, "access only", "Right while an access link"),
    ],
)
def test_a_wrong_answer_is_explained(answer, slip, explanation, seed):
    verdict = check(answer.__name__, partial(answer, slip=slip), seed)
    assert not verdict and explanation in verdict.message
