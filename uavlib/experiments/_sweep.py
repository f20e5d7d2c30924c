"""Run schemes on many random drops, and average what they achieve."""

import ast
import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from typing import Any

import joblib
import pandas as pd
from tqdm import tqdm

from .. import _checks
from ..channel import Radio
from ..lagrangian import LagrangianPlacement
from ..methods import place
from ..scene import manhattan
from ._checkpoint import Checkpoint, Rows
from ._storage import COLUMNS


@dataclass(frozen=True, kw_only=True)
class Case:
    """One point of a sweep: the kind of city and radio, and the schemes to try there.

    A scheme is a method of `place` and then any options, as in ``"2d-es altitude=200"``.
    `traces` keeps the objectives of the scheme "lr", iteration by iteration.
    """

    users: int = 8
    density: float = 0.2
    bs_power_dbm: float = 30
    uav_power_dbm: float = 30
    schemes: Sequence[str] = ("exact", "lr", "3d-es", "2d-es", "center", "free")
    traces: bool = False

    def __post_init__(self) -> None:
        schemes = [self.schemes] if isinstance(self.schemes, str) else self.schemes
        vars(self)["schemes"] = tuple(dict.fromkeys(schemes))
        vars(self)["users"] = _checks.count("users", self.users)
        for name in ("density", "bs_power_dbm", "uav_power_dbm"):
            vars(self)[name] = _checks.number(name, getattr(self, name))
        if not self.schemes:
            raise ValueError("schemes is empty: name at least one method.")


def run(
    cases: Sequence[Case],
    drops: int = 500,
    *,
    first_seed: int = 0,
    workers: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Try each case on `drops` cities, ``manhattan(users, seed, density)`` for seed after seed.

    Args:
        cases: The points of the sweep.
        drops: How many cities each case is tried on.
        first_seed: The seed of the first.
        workers: How many processes to use, -1 for all. None leaves it to joblib, so that
            ``with joblib.parallel_config(backend="dask")`` sends the drops to a cluster.
        checkpoint: A file that keeps each drop as it ends. Run again to resume from it.
        progress: Show a progress bar.

    Returns:
        A row for each case, seed and scheme, with the case's settings, `rate_mbps`, `altitude_m`
        and `clear`. Rows of "lr" add `converged`, the number of `rounds` and, if asked for, the
        traces: `upper` and `lower` for each round, and `last_inner` for each step of the last.
    """
    cases = [cases] if isinstance(cases, Case) else list(dict.fromkeys(cases))
    first_seed = _checks.count("first_seed", first_seed, at_least=0)
    seeds = range(first_seed, first_seed + _checks.count("drops", drops))
    tasks = [(index, seed) for index in range(len(cases)) for seed in seeds]

    with closing(Checkpoint(checkpoint, [asdict(case) for case in cases])) as store:
        done = store.drops()
        if done:
            index, seed = next(iter(done))
            store.confirm(done[index, seed], _drop(index, cases[index], seed)[2])
        waiting = [task for task in tasks if task not in done]
        jobs = (joblib.delayed(_drop)(index, cases[index], seed) for index, seed in waiting)
        finished = joblib.Parallel(workers, return_as="generator_unordered")(jobs)
        start = len(tasks) - len(waiting)
        bar = tqdm(finished, total=len(tasks), initial=start, unit="drop", disable=not progress)
        for index, seed, rows in bar:
            store.add(index, seed, rows)
        done = store.drops()
    table = pd.DataFrame([row for task in tasks for row in done[task]], columns=list(COLUMNS))
    return table.astype(COLUMNS)


def _drop(index: int, case: Case, seed: int) -> tuple[int, int, Rows]:
    scene = manhattan(case.users, seed, case.density)
    radio = Radio(bs_power_dbm=case.bs_power_dbm, uav_power_dbm=case.uav_power_dbm)
    rows = []
    for scheme in case.schemes:
        method, options = _parse(scheme)
        result = place(scene, radio, method, **options)
        row = {name: value for name, value in vars(case).items() if name in COLUMNS}
        row.update(seed=seed, scheme=scheme, clear=bool(result.line_of_sight.all()))
        row.update(rate_mbps=round(result.rate_mbps, 3), altitude_m=round(result.position[2]))
        row.update(converged=None, rounds=None, upper=[], lower=[], last_inner=[])
        if isinstance(result, LagrangianPlacement):
            row.update(converged=result.converged, rounds=len(result.rounds))
            if case.traces and scheme == "lr":
                row.update(_traces(result))
        rows.append(row)
    return index, seed, rows


def _traces(result: LagrangianPlacement) -> dict[str, list[float]]:
    last = result.restart or result.rounds[-1].inner
    return {
        "upper": [round(outer.upper, 2) for outer in result.rounds],
        "lower": [round(outer.lower, 2) for outer in result.rounds],
        "last_inner": [round(iterate.objective, 2) for iterate in last.iterates],
    }


def _parse(scheme: str) -> tuple[str, dict[str, Any]]:
    try:
        method, *words = scheme.split()
        pairs = (word.split("=") for word in words)
        return method, {name: ast.literal_eval(value) for name, value in pairs}
    except (ValueError, SyntaxError):
        raise ValueError(
            f"The scheme {scheme!r} cannot be read: write it like '2d-es altitude=200'."
        ) from None


def summarize(
    results: pd.DataFrame, by: str | Sequence[str], column: str = "rate_mbps"
) -> pd.DataFrame:
    """The `mean` of a column for each scheme and each value of `by`, with its 95 % confidence
    interval (`low` to `high`, by Student's t) and the number of `drops` behind it."""
    from scipy.stats import t

    keys = ["scheme", *([by] if isinstance(by, str) else by)]
    if results.duplicated([*keys, "seed"]).any():
        raise ValueError(
            f"These results vary in more than {by!r}, so a mean would mix different cases: "
            "select rows first, as in results.query('users == 8'), or add to `by`."
        )
    groups = results.groupby(keys, sort=False)[column]
    mean, drops = groups.mean(), groups.count()
    half = t.ppf(0.975, drops - 1) * groups.sem()
    summary = pd.DataFrame({"mean": mean, "low": mean - half, "high": mean + half, "drops": drops})
    return summary.reset_index()
