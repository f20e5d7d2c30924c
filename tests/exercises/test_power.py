"""The checkers of "Sharing the power" explain plausible mistakes."""

import numpy as np
import pytest

from uavlib.exercises import check
from uavlib.power import best_powers_w, best_rate_mbps, hop_rates_mbps

each_seed = pytest.mark.parametrize("seed", range(5))


def shares(weights, budget):
    return budget * weights / weights.sum()


def powers_for(rate, radio, eta, streams=None):
    users = len(eta) - 1
    load = rate * np.append(streams or users, np.ones(users))
    return (2 ** (load / radio.bandwidths_mhz(users)) - 1) / eta


def full_power(radio, eta):
    return np.append(radio.bs_power_w, shares(1 / eta[1:], radio.uav_power_w))


def always_backhaul(radio, eta):
    return powers_for(hop_rates_mbps(radio, eta)[0], radio, eta)


def always_access(radio, eta):
    return powers_for(hop_rates_mbps(radio, eta)[1], radio, eta)


def one_stream(radio, eta):
    return powers_for(best_rate_mbps(radio, eta), radio, eta, streams=1)


def no_exponents(radio, eta):
    return (eta * full_power(radio, eta)).min() / eta


@each_seed
def test_right_answers_pass(seed):
    assert check("share_power", lambda eta, budget: list(shares(1 / eta, budget)), seed)
    assert check("best_powers", best_powers_w, seed)
    assert check("best_powers", lambda r, eta: powers_for(best_rate_mbps(r, eta), r, eta), seed)


@each_seed
@pytest.mark.parametrize(
    ("answer", "explanation"),
    [
        (lambda eta, budget: shares(eta**0, budget), "Equal powers"),
        (lambda eta, budget: shares(eta, budget), "the reverse"),
        (lambda eta, budget: shares(eta**-0.5, budget), "could still help"),
        (lambda eta, budget: shares(1 / eta, 1), "add up to 1 W"),
        (lambda eta, budget: budget / eta, "Scale them"),
        (lambda eta, budget: budget * (eta == eta.min()), "must be positive"),
    ],
)
def test_share_power_mistakes(answer, explanation, seed):
    verdict = check("share_power", answer, seed)
    assert not verdict and explanation in verdict.message


@each_seed
@pytest.mark.parametrize(
    ("answer", "explanation"),
    [
        (full_power, "wastes power"),
        (always_backhaul, "right while the backhaul is the bottleneck"),
        (always_access, "right while the access links are the bottleneck"),
        (always_access, "The base station spends"),
        (one_stream, "one user's data"),
        (no_exponents, "wrong for other bandwidths"),
        (lambda radio, eta: best_powers_w(radio, eta) / 2, "is possible"),
        (lambda radio, eta: best_powers_w(radio, eta)[1:], "backhaul first"),
    ],
)
def test_best_powers_mistakes(answer, explanation, seed):
    verdict = check("best_powers", answer, seed)
    assert not verdict and explanation in verdict.message
