"""The checkers of "The Lagrangian loop" pass right answers and explain wrong ones."""

from functools import partial

import numpy as np
import pytest

import uavlib as uv
from uavlib.exercises import check

pytestmark = pytest.mark.parametrize("seed", range(3))


def best_switches(slack, constant, slip=None):
    order = np.argsort(slack if slip == "deepest face" else -slack)
    share = -slack[order[0]] / constant
    share = {"binary": 0, "unclipped": share}.get(slip, max(0, share))
    switches = np.ones(len(slack))
    if slip == "spread":
        switches -= share / (len(slack) - 1)
    elif slip != "sum":
        switches[order[1]] -= share
    switches[order[0]] = share
    return switches


def update_multipliers(multipliers, switches, upper, lower, mu, slip=None):
    violation = (switches * (1 - switches)).sum(axis=1)
    if not violation.any() and slip != "unguarded":
        return multipliers
    size = np.linalg.norm(violation) if slip == "norm" else violation @ violation
    gap = {"no lower": upper, "sign": lower - upper}.get(slip, upper - lower)
    rise = (1 if slip == "no mu" else mu) * gap / size * violation
    raised = multipliers + (rise.sum() if slip == "one price" else rise)
    return raised if slip == "unclipped" else np.maximum(0, raised)


def outer_loop(scene, radio, slip=None):
    result = uv.place(
        scene, radio, method="lr", outer_iterations=1 if slip == "restart only" else 10
    )
    return {
        "start": result.rounds[0].inner.path[0],
        "one round": result.rounds[0].inner.path[-1],
        "no restart": result.rounds[-1].inner.path[-1],
        "idle restart": result.path[0 if result.restarted else -1],
        "underground": -result.position,
    }.get(slip, result.position)


@pytest.mark.parametrize("answer", [best_switches, update_multipliers, outer_loop])
def test_a_right_answer_passes(answer, seed):
    verdict = check(answer.__name__, answer, seed)
    assert verdict, verdict


def test_a_better_method_passes_too(seed):
    assert check("outer_loop", lambda scene, radio: uv.place(scene, radio).position, seed)


@pytest.mark.parametrize(
    ("answer", "slip", "explanation"),
    [
        (best_switches, "binary", "breaks (9)"),
        (best_switches, "sum", "breaks (11)"),
        (best_switches, "unclipped", "breaks (14)"),
        (best_switches, "deepest face", "largest slack"),
        (best_switches, "spread", "exactly 1"),
        (update_multipliers, "unguarded", "divides by zero"),
        (update_multipliers, "norm", "squared violations"),
        (update_multipliers, "no lower", "q_U - q_L"),
        (update_multipliers, "sign", "dearer"),
        (update_multipliers, "no mu", "μ is missing"),
        (update_multipliers, "one price", "no violation"),
        (update_multipliers, "unclipped", "at 0"),
        (outer_loop, "underground", "outside the flight region"),
        (outer_loop, "start", "starts an inner loop"),
        (outer_loop, "one round", "go round again"),
        (outer_loop, "restart only", "last resort"),
        (outer_loop, "no restart", "small gap is not enough"),
        (outer_loop, "idle restart", "switches fixed"),
    ],
)
def test_a_wrong_answer_is_explained(answer, slip, explanation, seed):
    verdict = check(answer.__name__, partial(answer, slip=slip), seed)
    assert not verdict and explanation in verdict.message
