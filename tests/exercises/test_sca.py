"""The checkers of "Climbing by tangents" pass right answers and explain wrong ones."""

from functools import partial

import cvxpy as cp
import numpy as np
import pytest

from uavlib.exercises import check

pytestmark = pytest.mark.parametrize("seed", range(4))


def tangent(bandwidth, zeta, alpha, distance, slip=None):
    snr = zeta / distance**alpha
    height = bandwidth * np.log2(1 + snr)
    slope = bandwidth * alpha * snr / (distance * (1 + snr) * np.log(2))
    return {
        None: (height, slope),
        "nats": (height * np.log(2), slope * np.log(2)),
        "intercept": (height + slope * distance, slope),
        "sign": (height, -slope),
        "no ln 2": (height, slope * np.log(2)),
        "no alpha": (height, slope / alpha),
        "squared distance": (height, slope / (2 * distance)),
        "strong signal": (height, slope * (1 + snr) / snr),
        "alpha is 2": (height, slope * 2 / alpha),
        "slope only": slope,
    }[slip]


def convex_step(terminals, position, heights, slopes, radius, normals, offsets, slip=None):
    x, rate = cp.Variable(3), cp.Variable()
    stretch = cp.norm(terminals - x[None, :], axis=1) - np.linalg.norm(terminals - position, axis=1)
    bounds = heights - cp.multiply(slopes, stretch)
    rows = slice(1 if slip == "floor only" else None)
    constraints = [
        rate <= bounds[1:],
        rate * (1 if slip == "no K" else len(terminals) - 1) <= bounds[0],
        cp.norm(x - position, "inf" if slip == "cube" else 2) <= radius,
        normals[rows] @ x >= offsets[rows],
    ]
    cp.Problem(cp.Maximize(rate), constraints).solve(cp.CLARABEL, canon_backend="SCIPY")
    return {"displacement": x.value - position, "stays": position}.get(slip, x.value)


@pytest.mark.parametrize("answer", [tangent, convex_step])
def test_a_right_answer_passes(answer, seed):
    verdict = check(answer.__name__, answer, seed)
    assert verdict, verdict


@pytest.mark.parametrize(
    ("answer", "slip", "explanation"),
    [
        (tangent, "nats", "base 2"),
        (tangent, "intercept", "must touch"),
        (tangent, "sign", "positive"),
        (tangent, "no ln 2", "ln 2"),
        (tangent, "no alpha", "factor α"),
        (tangent, "squared distance", "not its square"),
        (tangent, "strong signal", "weak one"),
        (tangent, "alpha is 2", "other exponents"),
        (tangent, "slope only", "Return 2 things"),
        (convex_step, "no K", "carries KR"),
        (convex_step, "cube", "is a ball"),
        (convex_step, "floor only", "behind the fence"),
        (convex_step, "displacement", "not the displacement"),
        (convex_step, "stays", "Maximise R"),
    ],
)
def test_a_wrong_answer_is_explained(answer, slip, explanation, seed):
    verdict = check(answer.__name__, partial(answer, slip=slip), seed)
    assert not verdict and explanation in verdict.message
