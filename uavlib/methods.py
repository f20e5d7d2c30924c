"""`place`: the one table from a method's name to its code."""

import inspect
from collections.abc import Callable
from typing import Any

from . import _checks, baselines, statistical
from ._shadows.growing import Allowances
from .channel import Radio
from .exact import branch_and_bound
from .lagrangian import lagrangian_relaxation
from .placement import Placement
from .sca import Settings
from .scene import Scene

__all__ = ["METHODS", "place"]


def _lr(scene: Scene, radio: Radio, **options: Any) -> Placement:
    allowances = {name: options.pop(name) for name in vars(Allowances())}
    return lagrangian_relaxation(scene, radio, Settings(**options), **allowances)


_TABLE: dict[str, Callable[..., Placement]] = {
    "exact": branch_and_bound,
    "lr": _lr,
    "3d-es": baselines.search_3d,
    "2d-es": baselines.search_2d,
    "center": baselines.center,
    "free": baselines.free,
    "statistical": statistical.best_on_average,
}
_PROMISE_CLEAR_LINKS = ("exact", "lr", "center")

METHODS = tuple(_TABLE)
"""The names that `place` accepts."""


def place(
    scene: Scene,
    radio: Radio | None = None,
    method: str = "exact",
    *,
    margin: float = 0,
    height_error: float = 0,
    standoff: float = 0,
    **options: Any,
) -> Placement:
    """Choose where the UAV hovers and how it shares its power.

    Args:
        scene: The city and its terminals.
        radio: The radio parameters, by default the paper's Table I.
        method: "exact" (the certified optimum), "lr" (the paper's Algorithm 2), one of the
            paper's benchmarks ("3d-es", "2d-es", "center" and "free"), or "statistical" (the
            best on average, blind to the map).
        margin: Every link keeps at least this many metres from every building. The buildings
            are grown by it with their edges left sharp, so past an edge a link keeps more. From
            a building that it is close to, a terminal keeps only half its distance from the
            wall, or its height over the roof if that is more: `Placement.margins` tells.
        height_error: Everything still holds if any roofs are up to this many metres higher than
            mapped. A terminal over a roof stands on it, and rises with it.
        standoff: The UAV itself keeps this many metres from every building, or the `margin` if
            that is more. A result within 5 m of a building says so when printed.
        options: `node_limit` for "exact"; any field of `sca.Settings` for "lr"; `spacing` for
            "3d-es" and "2d-es"; `altitude` for "2d-es" and "free"; `full_power` for "free".

    Returns:
        A `Placement`. That of "exact" adds its certificate, and that of "lr" its every step.

    Raises:
        NoLineOfSight: If "exact", "lr" or "center" finds no allowed position that sees every
            terminal. The others may answer with a blocked position, so take no allowances.
    """
    radio = Radio() if radio is None else radio
    _checks.instance("scene", scene, Scene)
    _checks.instance("radio", radio, Radio, "give a Radio, and name a method as in method='lr'")
    _checks.choice("method", method, METHODS)
    _refuse_unknown(method, options)
    allowances = Allowances(margin, height_error, standoff)
    if method in _PROMISE_CLEAR_LINKS:
        options |= vars(allowances)
    elif allowances:
        raise ValueError(
            f"Method {method!r} does not promise clear links, so it cannot allow for "
            f"{allowances}: use one of {', '.join(_PROMISE_CLEAR_LINKS)}."
        )
    return _TABLE[method](scene, radio, **options)


def _refuse_unknown(method: str, options: dict[str, Any]) -> None:
    for name in options:
        parameters = inspect.signature(Settings if method == "lr" else _TABLE[method]).parameters
        known = [name for name, p in parameters.items() if p.kind is p.KEYWORD_ONLY]
        if name not in known:
            offer = ", ".join(known) or "none"
            raise ValueError(f"Method {method!r} has no option {name!r}. It takes: {offer}.")
