"""Checkers for "From distance to data rate"."""

import numpy as np

from ...channel import Radio, dbm_to_watts, gain
from .._marking import Answer, Mistake, known_slip, numbers, unusual_radio


def link_reach(answer: Answer, rng: np.random.Generator) -> None:
    retuned, unusual = Radio(carrier_ghz=rng.choice([0.7, 2.4, 28])), unusual_radio(rng)
    read_radio = "Right for Table I only: read every constant from `radio`. "
    scale_gains = "Right at 5 GHz only: both gains scale by (5 / radio.carrier_ghz)**2. "
    for radio, clear, context in [  # each kind of link, and what it means to fail first on that one
        (Radio(), True, ""),
        (Radio(), False, "Right for a clear link, wrong for a blocked one (NLoS). "),
        *[(unusual, clear, read_radio) for clear in (True, False)],
        *[(retuned, clear, scale_gains) for clear in (True, False)],
    ]:
        # From a tenth of a bit a hertz, where the 1 in Shannon's formula matters, to eight.
        dbm, width = rng.uniform((20, 2), (35, 20), (12, 2)).round(1).T
        rate = (width * np.geomspace(0.1, 8, 12)).round(2)
        cases = np.column_stack([dbm, rate, width]).tolist()
        given = np.array([numbers(answer(radio, *case, clear)) for case in cases])
        snr = 2 ** (rate / width) - 1
        noise_w = dbm_to_watts(radio.noise_dbm_per_hz) * width * 1e6
        spare = dbm_to_watts(dbm) * gain(radio, 1, clear) / (noise_w * snr)
        exponent = radio.los_exponent if clear else radio.nlos_exponent
        reach = spare ** (1 / exponent)
        if np.allclose(given, reach, rtol=1e-3, atol=0):
            continue
        by_exp, as_db = np.expm1(rate / width), 10 ** (snr / 10)  # two wrong SNRs
        factors = {
            "The noise needs the bandwidth in Hz, not MHz.": 1e6,
            "The noise is given for one hertz: multiply by the bandwidth.": width * 1e6,
            "The signal is 30 dB too strong: watts and milliwatts are mixed.": 1e3,
            "The signal is 30 dB too weak: watts and milliwatts are mixed.": 1e-3,
            "Undo the 1 in log2(1 + SNR) too: the SNR is 2**(rate / W) - 1.": snr / (snr + 1),
            "Shannon's logarithm is to base 2: undo it with 2**, not np.exp.": snr / by_exp,
            "2**(rate / W) - 1 is a plain ratio: put it in dB before you subtract it.": snr / as_db,
            "The gain at 1 m is missing.": 1 / gain(radio, 1, clear),
            "The gain at 1 m is already negative in dB: add it.": gain(radio, 1, clear) ** -2,
            "One link has its band to itself, with no factor of one half.": 1 / (snr + 2),
        }
        slips = {why: (spare * factor) ** (1 / exponent) for why, factor in factors.items()}
        slips["That is the distance to the power of the exponent: take the root."] = spare
        slips["That is in kilometres: give metres."] = reach / 1e3
        if why := known_slip(given, slips):
            raise Mistake(why)
        worst = np.abs(given / reach - 1).argmax()
        raise Mistake(
            f"{context}For {rate[worst]:g} Mbit/s in {width[worst]:g} MHz the SNR must be "
            f"{10 * np.log10(snr[worst]):.1f} dB. With {dbm[worst]:g} dBm that holds out to "
            f"{reach[worst]:.4g} m, but you give {given[worst]:.4g}."
        )


def user_rate(answer: Answer, rng: np.random.Generator) -> None:
    results = []
    for case in range(24):
        users = 1 + case // 2
        eta, powers = 10 ** rng.uniform(2, 5, users + 1), rng.uniform(0.05, 1, users + 1)
        widths = np.full(users + 1, rng.uniform(2, 10))
        efficiency = np.log2(1 + eta * powers)
        access = widths[1:] * efficiency[1:]
        # Size the backhaul so that it is the bottleneck in every other case.
        backhaul = access.min() * (rng.uniform(0.5, 0.9) if case % 2 else rng.uniform(1.1, 2))
        widths[0] = users * backhaul / efficiency[0]
        result = numbers(answer(eta, powers, widths))
        as_table_one = widths[1] * efficiency[0]
        results.append((float(result), users, backhaul, as_table_one, access.min(), access.mean()))

    given, counts, backhauls, assumed, slowest, means = np.array(results).T
    rates = np.minimum(backhauls, slowest)
    right, by_backhaul = np.isclose(given, rates, rtol=1e-3, atol=0), backhauls < slowest
    if right.all():
        return
    wrong_backhauls = {
        "The backhaul carries all K users' data: divide its rate by K.": backhauls * counts,
        "There are K + 1 links but only K users to divide by.": backhauls * counts / (counts + 1),
        "The backhaul's bandwidth is bandwidths_mhz[0], not always K times a user's.": assumed,
    }
    slips = {why: np.minimum(wrong, slowest) for why, wrong in wrong_backhauls.items()} | {
        "The slower hop sets the rate, not the faster.": np.maximum(backhauls, slowest),
        "The slowest user sets the rate, not the average user.": np.minimum(backhauls, means),
        "That is the total: give the rate of one user.": rates * counts,
        "That is in bit/s: give the rate in Mbit/s.": rates * 1e6,
        "You used the natural logarithm: bits need np.log2.": rates * np.log(2),
        "You used np.log10 in Shannon's formula: bits need np.log2.": rates * np.log10(2),
        "Our hops use separate bands and run all the time: do not halve the rate.": rates / 2,
    }
    if why := known_slip(given, slips):
        raise Mistake(why)
    if right[by_backhaul].all():
        raise Mistake("Right while the backhaul is the bottleneck, but (7a) must hold too.")
    if right[~by_backhaul].all():
        raise Mistake("Right while an access link is the bottleneck, but (7b) must hold too.")
    first = right.argmin()
    raise Mistake(
        f"With K = {counts[first]:.0f}, a backhaul of {backhauls[first] * counts[first]:.4g} "
        f"Mbit/s and a slowest access link of {slowest[first]:.4g}, each user gets "
        f"{rates[first]:.4g}, but you give {given[first]:.4g}. "
        "A link's rate is its own bandwidth times log2(1 + eta * power)."
    )
