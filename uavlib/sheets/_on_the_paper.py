"""Questions on chapters 1 to 5. Each gives None for a draw that would be dull or ambiguous."""

import math

import numpy as np

from ..blockage import lowest_clear_altitude
from ..channel import rate_mbps, snr_per_watt
from ..placement import distances
from ..power import best_powers_w, best_rate_mbps
from ._city import NAMES, USERS, City, Dice, draw_position
from ._question import Question, part


def shadows(city: City, dice: Dice) -> Question | None:
    k, (x, y, z) = dice.whole(1, USERS), draw_position(dice, 200)
    user = city.terminals[k]
    gaps = [max(w - user[0], user[0] - e, s - user[1], user[1] - n) for w, s, e, n, _ in city.boxes]
    gap = min(gaps)
    box, name = city.boxes[gaps.index(gap)], NAMES[gaps.index(gap)]
    share = box.entry(user, (x, y))
    if share is None or not z + 10 < box.height / share < 400:
        return None
    altitude = box.height / share
    nearby = np.add((x, y), [(0, 0), (0.5, 0), (-0.5, 0), (0, 0.5), (0, -0.5)])
    for_all = lowest_clear_altitude(city.scene, nearby)
    if not 1.05 * altitude < for_all[0] < 700 or np.ptp(for_all) > 0.05 * for_all[0]:
        return None
    crossings = [
        (start[2] + (b.height - start[2]) / t, NAMES[m], f"user {j}" if j else "the base station")
        for j, start in enumerate(city.terminals)
        for m, b in enumerate(city.boxes)
        if (t := b.entry(start, (x, y)))
    ]
    highest, culprit, last = max(crossings)
    if not math.isclose(highest, for_all[0], rel_tol=1e-3):  # a link only clips a corner
        return None
    parts = (
        part(
            f"Above what altitude does its link to user {k} clear building {name}?",
            "m",
            altitude,
            f"The wall is met t = {share:.4g} of the way there, so z = {box.height} / t.",
        ),
        part(
            f"It hovers at {z} m, in that shadow. How far is it from the plane of the shadow's "
            "sloping face, measured at right angles to the plane?",
            "m",
            (altitude - z) * gap / math.hypot(gap, box.height),
            f"The face rises {box.height} m in {gap} m, so the vertical gap, {altitude - z:.4g} m, "
            f"is multiplied by {gap} / sqrt({gap}^2 + {box.height}^2).",
        ),
        part(
            f"As it climbs, the last terminal to come into view is {last}. Draw that link on the "
            "plan. Above what altitude does it clear every building that it crosses?",
            "m",
            highest,
            f"Work each crossing as in (a), from the terminal's own height. Building {culprit} "
            "asks for the most.",
        ),
    )
    return Question(
        1,
        "Shadows",
        f"The UAV is somewhere above the point ({x}, {y}).",
        parts,
        f"User {k} walks straight towards ({x}, {y}), and stops half-way to the wall. Show that "
        "the answer to (a) does not quite double, and say by how much it falls short.",
        f"The wall is now met after (t/2) / (1 - t/2) of the way, so the altitude is 2h/t - h = "
        f"{2 * altitude - box.height:.4g} m. It falls short by the roof's height, {box.height} m.",
    )


def rates(city: City, dice: Dice) -> Question | None:
    k, position, dbm = dice.whole(1, USERS), draw_position(dice), dice.whole(14, 24)
    ranges, width = distances(city.scene, position), city.bandwidth_mhz
    clear_eta, blocked_eta = (snr_per_watt(city.radio, ranges, seen)[k] for seen in (True, False))
    clear, blocked = np.array([clear_eta, blocked_eta]) * 10 ** (dbm / 10 - 3)
    if blocked < 0.1 or not city.sees(position, [k]):
        return None
    target = width * dice.whole(4, 9) + dice.whole(1, 2)
    needed = 2 ** (target / width) - 1
    gains = [rate_mbps(2, snr / 2) / rate_mbps(1, snr) for snr in (clear, blocked)]
    parts = (
        part(
            "What is the SNR?",
            "dB",
            10 * math.log10(clear),
            f"d = {ranges[k]:.4g} m, and η = {clear_eta:.0f} per watt.",
            within=0.05,
        ),
        part(
            "A crane now blocks the link. What rate does it carry?",
            "Mbit/s",
            float(rate_mbps(width, blocked)),
            f"On the NLoS channel the SNR is {blocked:.4g}.",
        ),
        part(
            f"The crane has gone. What is the least power that carries {target} Mbit/s?",
            "mW",
            1000 * needed / clear_eta,
            f"It needs an SNR of 2^({target}/{width}) - 1 = {needed:.4g}. Divide by η.",
        ),
    )
    return Question(
        2,
        "From distance to rate",
        f"From {position}, the UAV sends {dbm} dBm to user {k} over a clear link.",
        parts,
        f"The link's bandwidth is doubled, still at {dbm} dBm. Does that multiply its rate by more "
        "when it is clear, or when it is blocked? Why?",
        f"When clear: by {gains[0]:.3g}, against {gains[1]:.3g}. Twice the band halves the SNR. "
        "That costs a strong link one bit of many, but a weak link's bits go nearly as its SNR.",
    )


def powers(city: City, dice: Dice) -> Question | None:
    k, position, radio = dice.whole(1, USERS), draw_position(dice), city.radio
    eta = snr_per_watt(radio, distances(city.scene, position))
    backhaul, access = eta[0] * radio.bs_power_w, radio.uav_power_w / (1 / eta[1:]).sum()
    spare_db = abs(10 * math.log10(backhaul / access))
    if not 1 < spare_db < 8 or not city.sees(position):
        return None
    slow, fast = ("base station", "UAV") if backhaul < access else ("UAV", "base station")
    least, most = sorted([backhaul, access])
    parts = (
        part(
            "What rate does each user get?",
            "Mbit/s",
            float(best_rate_mbps(radio, eta)),
            f"At full power the backhaul's SNR is {backhaul:.1f}, and the users' is {access:.1f}.",
        ),
        part(
            f"What power is sent to user {k}?",
            "mW",
            1000 * best_powers_w(radio, eta)[k],
            f"The smaller SNR, {least:.1f}, over η_{k} = {eta[k]:.0f} per watt.",
        ),
        part(
            "One transmitter runs below its budget. By how much?",
            "dB",
            spare_db,
            f"It is the {fast}, by the ratio of the two SNRs.",
            within=0.05,
        ),
    )
    return Question(
        3,
        "Sharing the power",
        f"The UAV hovers at {position}, where every link is clear, and uses Theorem 2's powers.",
        parts,
        "You may add 10 dB to one of the two budgets. Which do you choose, what rate do you get, "
        "and how much of the gift is wasted?",
        f"The {slow}'s. After {spare_db:.3g} dB the {fast} becomes the bottleneck, so the rate "
        f"stops at {rate_mbps(city.bandwidth_mhz, most):.4g} Mbit/s, and {10 - spare_db:.3g} dB "
        "are wasted.",
    )


def tangents(city: City, dice: Dice) -> Question | None:
    k, start, milliwatts = dice.whole(1, USERS), draw_position(dice), 10 * dice.whole(5, 25)
    x, y, z = (value + dice.whole(-60, 60) for value in start)
    ranges = distances(city.scene, [start, (x, y, z)])
    (old, new), width = ranges[:, k], city.bandwidth_mhz
    low, high = city.scene.bounds
    if abs(new - old) < 30 or (np.clip((x, y, z), low, high) != (x, y, z)).any():
        return None
    snr = snr_per_watt(city.radio, ranges)[:, k] * milliwatts / 1000
    before, after = rate_mbps(width, snr)
    slope = 2 * width * snr[0] / (old * (1 + snr[0]) * math.log(2))
    surrogate = before - slope * (new - old)
    parts = (
        part(
            f"What is B_{k}, the rate lost for each metre of distance, at the start?",
            "kbit/s per m",
            1000 * slope,
            f"By (23), with d = {old:.5g} m and an SNR of {snr[0]:.4g}.",
        ),
        part(
            "What rate does the surrogate (21) give after the move?",
            "Mbit/s",
            surrogate,
            f"A = {before:.6g} Mbit/s, and the new distance is {new:.5g} m.",
            within=0.02,
        ),
        part(
            "By how much does the true rate there exceed the surrogate?",
            "kbit/s",
            1000 * (after - surrogate),
            f"The true rate is {after:.6g} Mbit/s.",
            within=30 * (after - surrogate),
        ),
    )
    return Question(
        4,
        "Tangents",
        f"Ignore the buildings. The UAV holds its power to user {k} at {milliwatts} mW, and moves "
        f"from {start} to {(x, y, z)}.",
        parts,
        "A friend takes the tangent with respect to the square of the distance instead. Is that a "
        "lower bound too? Which of the two is the higher?",
        "Yes: the rate is convex in d^2 as well. For a change e in distance it gives "
        f"A - B e - B e^2 / (2d), so never more than (21): here "
        f"{surrogate - slope * (new - old) ** 2 / (2 * old):.4g} Mbit/s.",
    )


def multipliers(city: City, dice: Dice) -> Question | None:
    depths = [dice.whole(12, 180) for _ in range(4)]
    constant, mu = 50 * dice.whole(20, 40), dice.pick([0.5, 1, 2])
    price, other_price, other = dice.whole(5, 60), dice.whole(5, 60), dice.whole(20, 150) / 1000
    rate = dice.whole(80, 120) * city.bandwidth_mhz / 10
    share = min(depths) / constant
    violation = 2 * share * (1 - share)
    upper = rate - price * violation - other_price * other
    if len(set(depths)) < 4 or not 0.5 * rate < upper < 0.97 * rate:
        return None
    step = mu * upper / (violation**2 + other**2)
    smaller = 2 * (share / 10) * (1 - share / 10)
    parts = (
        part(
            "What is the least violation v_1 that (9), (11) and (14) allow there? Read the > in "
            "(9) as ≥.",
            "",
            violation,
            f"The nearest face's switch is l = {min(depths)}/{constant}, another is 1 - l, and "
            "the rest are 1. So v = 2 l (1 - l).",
        ),
        part(
            "With that violation, what is q_U?",
            "Mbit/s",
            upper,
            "R less each multiplier times its violation, by (16).",
            within=0.02,
        ),
        part(
            f"With μ = {mu:g}, what is λ_1 in the next round?",
            "Mbit/s",
            price + step * violation,
            f"A link is blocked, so q_L = 0, and (29) gives γ = {step:.1f}.",
        ),
    )
    return Question(
        5,
        "Switches and multipliers",
        f"In another city, a round ends with R = {rate:g} Mbit/s and the UAV inside two shadows. "
        f"The four faces of the first have slacks of {', '.join(str(-d) for d in depths)} m, and "
        f"C = {constant} m. The second has a violation of v_2 = {other:g}, and no other shadow has "
        f"any. The multipliers are λ_1 = {price} and λ_2 = {other_price}.",
        parts,
        "To be safe, someone makes C ten times as large. What multiplier would now charge as much "
        "for the first shadow as λ_1 did? Why is it not exactly ten times λ_1?",
        f"The violation falls to {smaller:.3g}, so the multiplier must be "
        f"{price * violation / smaller:.4g}. The switch falls tenfold, but 1 - l grows a little.",
    )
