"""Checkers for "Sharing the power"."""

import numpy as np

from .._checks import Array
from ..channel import Radio, rate_mbps, snr_per_watt
from ..power import best_powers_w, hop_rates_mbps
from ._marking import Answer, Mistake, numbers


def _close(found: Array | float, wanted: Array | float) -> bool:
    return bool(np.allclose(found, wanted, rtol=1e-6, atol=0))


def _share_power(answer: Answer, rng: np.random.Generator) -> None:
    for users in (3, 8, 1, *rng.integers(2, 13, 7)):
        eta, budget = 10 ** rng.uniform(0, 4, users), rng.uniform(2, 9)
        powers = numbers(answer(eta, budget), (int(users),), "the powers")
        if (powers <= 0).any():
            raise Mistake("Every power must be positive: a user with none has a rate of zero.")
        if not _close(eta * powers, eta[0] * powers[0]):
            raise Mistake(_why_not_level(eta, powers))
        if not _close(powers.sum(), budget):
            raise Mistake(
                f"The SNRs are level, but the powers add up to {powers.sum():.3g} W "
                f"and the budget is {budget:.3g} W. Scale them to spend just that."
            )


def _why_not_level(eta: Array, powers: Array) -> str:
    if _close(powers, powers[0]):
        return "Equal powers give unequal SNRs. It is eta * power that must be the same for all."
    if powers[eta.argmax()] > powers[eta.argmin()]:
        return "The strongest link gets more power than the weakest. It should be the reverse."
    snr = eta * powers
    return (
        f"The SNRs run from {snr.min():.3g} to {snr.max():.3g}, so the best-served user could "
        "still help the worst. Make eta * power the same for all."
    )


def _best_powers(answer: Answer, rng: np.random.Generator) -> None:
    # Table I's bandwidths come first, so that a fault in the exponents can be told from the rest.
    for usual_bandwidths in (True, False):
        faults = {}
        for bottleneck in (0, 1) * 4:
            radio, eta = _case(rng, bottleneck, usual_bandwidths)
            powers = numbers(answer(radio, eta), eta.shape, "the powers, backhaul first")
            if not _close(powers, best_powers_w(radio, eta)):
                faults[bottleneck] = _fault(radio, eta, powers)
        if not faults:
            continue
        bottleneck, fault = faults.popitem()
        if not usual_bandwidths:
            fault = f"It is right while W_B = K W_U, but wrong for other bandwidths. {fault}"
        elif not faults:
            right = "the backhaul is" if bottleneck else "the access links are"
            fault = f"It is right while {right} the bottleneck, and wrong otherwise. {fault}"
        raise Mistake(fault)


def _case(rng: np.random.Generator, bottleneck: int, usual_bandwidths: bool) -> tuple[Radio, Array]:
    """A radio and links whose slower hop is the backhaul (0) or the access links (1)."""
    while True:
        users = int(rng.integers(2, 10))
        radio = Radio(
            bs_power_dbm=rng.uniform(20, 40),
            uav_power_dbm=rng.uniform(20, 40),
            bs_bandwidth_mhz=None if usual_bandwidths else 5 * users * rng.uniform(0.6, 1.6),
        )
        eta = snr_per_watt(radio, rng.uniform(60, 700, users + 1))
        hops = hop_rates_mbps(radio, eta)
        if hops[bottleneck] < 0.95 * hops[1 - bottleneck]:
            return radio, eta


def _fault(radio: Radio, eta: Array, powers: Array) -> str:
    if (powers <= 0).any():
        return "Every power must be positive."
    spent = {"base station": powers[0], "UAV": powers[1:].sum()}
    for (name, watts), budget in zip(
        spent.items(), (radio.bs_power_w, radio.uav_power_w), strict=True
    ):
        if watts > budget and not _close(watts, budget):
            return (
                f"The {name} spends {watts:.6g} W of a budget of {budget:.6g} W. "
                "The rate is that of the slower hop, (40) or (41), at full power."
            )
    users = len(eta) - 1
    rates = rate_mbps(radio.bandwidths_mhz(users), eta * powers)
    if not _close(rates[1:], rates[1]):
        return _why_not_level(eta[1:], powers[1:])
    if _close(rates[0], rates[1]):
        return f"The backhaul carries one user's data, but must carry that of all {users}."
    backhaul, access, best = rates[0] / users, rates[1], min(hop_rates_mbps(radio, eta))
    if _close(min(backhaul, access), best):
        name = "base station" if backhaul > access else "UAV"
        return f"The rate is the best, but the {name} wastes power: turn the faster hop down."
    return f"Users get {min(backhaul, access):.4f} Mbit/s, where {best:.4f} is possible."


CHECKERS = {"share_power": _share_power, "best_powers": _best_powers}
