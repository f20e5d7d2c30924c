"""What is traced: the drops, the placements in each, and the tables that they fill."""

import hashlib
import json
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks, diffraction
from .._checks import Array
from ..blockage import line_of_sight
from ..channel import Radio, gain, snr_per_watt
from ..methods import METHODS, place
from ..placement import distances
from ..power import best_rate_mbps
from ..scene import Scene, manhattan
from ._mesh import skin
from ._results import Results
from ._tracer import DEPTH, PACKAGES

RADIO = Radio()
DROPS = {"paper": 100, "helsinki": 20}
RAYS = {"paper": 200_000, "helsinki": 500_000}  # from each terminal; real walls are narrower
SETTINGS = {"packages": PACKAGES, "rays": RAYS, "depth": DEPTH}
SCHEMES = [
    *((method, 0.0) for method in METHODS),
    *(("exact", margin) for margin in (0.25, 0.5, 1.0, 2.0, 3.0, 5.0)),
    ("lr", 1.0),
    ("center", 1.0),
]

_RUNNING_CITY = ("paper", 1)
_HAND_HEIGHT = 1.5  # metres: the paper's users, at 0, would lie in the ground
_NO_PATH_DB = 200.0
_PATHS_KEPT = 6  # for each link

Rows = list[dict[str, Any]]
Trace = Callable[..., dict[str, Any]]


def traced_scene(city: str = "paper", seed: int = 1) -> Scene:
    """One of the traced drops, in "paper" or "helsinki": eight users, 1.5 m above the ground."""
    if _checks.choice("city", city, DROPS) == "paper":
        scene = manhattan(8, seed)
    else:
        scene = _helsinki().scene(_helsinki().random_users(8, seed))
    return scene.replace(users=scene.users + (0, 0, _HAND_HEIGHT))


@cache
def _helsinki() -> Any:
    from ..maps import read_buildings

    import pyrosm  # isort: skip  (after maps, which says how to install what is missing)

    window = (24.938, 60.1665, 24.947, 60.171)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of guessed heights
        return read_buildings(pyrosm.get_data("helsinki_pbf"), window=window)


def plan(scene: Scene) -> Array:
    """Where each scheme puts the UAV, to the micrometre."""
    return np.round([place(scene, RADIO, name, margin=m).position for name, m in SCHEMES], 6)


def run(drops: Iterable[tuple[str, int]], trace: Trace, checkpoint: Path) -> Results:
    """Trace each drop, unless the checkpoint holds the answer to the very same question."""
    done = _answers(checkpoint)
    tables: tuple[Rows, Rows, Rows] = [], [], []
    for city, seed in drops:
        scene = traced_scene(city, seed)
        positions = plan(scene)
        wants_paths = (city, seed) == _RUNNING_CITY
        question = [skin(scene).tolist(), scene.terminals.tolist(), positions.tolist(), SETTINGS]
        key = hashlib.sha256(json.dumps([*question, vars(RADIO)]).encode()).hexdigest()
        if key not in done:
            done[key] = trace(scene, RADIO, positions, RAYS[city], paths=wants_paths)
            with checkpoint.open("a") as file:
                file.write("\n" + json.dumps([key, done[key]]))
        for table, rows in zip(tables, _rows(scene, positions, done[key]), strict=True):
            table += [{"city": city, "seed": seed} | row for row in rows]
    rates, links, paths = map(pd.DataFrame, tables)
    return Results(rates, links, paths, SETTINGS)


def _answers(checkpoint: Path) -> dict[str, Any]:
    answers = {}
    for line in checkpoint.read_text().splitlines() if checkpoint.exists() else []:
        with suppress(ValueError):  # blank, or cut short by a kill
            key, answer = json.loads(line)
            answers[key] = answer
    return answers


def _rows(scene: Scene, positions: Array, answer: dict[str, Any]) -> tuple[Rows, Rows, Rows]:
    ranges, clear = distances(scene, positions), line_of_sight(scene, positions)
    free_space = gain(RADIO, ranges)
    losses = {
        "paper": _loss_db(gain(RADIO, ranges, clear) / free_space),
        "diffraction": diffraction.loss_db(scene, RADIO, positions),
        **{name: _loss_db(gains / free_space) for name, gains in answer["gains"].items()},
    }
    eta = snr_per_watt(RADIO, ranges)
    rates = {name: best_rate_mbps(RADIO, eta * 10 ** (-db / 10)) for name, db in losses.items()}
    radii = diffraction.fresnel_clearance(scene, RADIO, positions)

    placements: Rows = []
    links: Rows = []
    paths: Rows = []
    for index, (method, margin) in enumerate(SCHEMES):
        name = {"scheme": f"{method} margin={margin:g}" if margin else method}
        where = dict(zip("xyz", positions[index], strict=True))
        scores = {channel: round(rate[index], 3) for channel, rate in rates.items()}
        placements.append(name | {"method": method, "margin": margin} | where | scores)
        for terminal, start in enumerate(scene.terminals):
            one, link = (index, terminal), name | {"terminal": terminal}
            sight = {"clear": clear[one], "traced_clear": answer["line_of_sight"][index][terminal]}
            lost = {channel: round(db[one], 2) for channel, db in losses.items()}
            links.append(link | sight | {"clearance_fresnel": round(radii[one], 3)} | lost)
            found = [p for p in answer["paths"] if (p["position"], p["terminal"]) == one]
            for path in sorted(found, key=lambda path: -path["gain"])[:_PATHS_KEPT]:
                points = np.round([start, *path["turns"], positions[index]], 2).tolist()
                db = round(float(_loss_db(path["gain"] / free_space[one])), 1)
                paths.append(link | {"points": points, "loss_db": db, "part_of": path["needs"]})
    return placements, links, paths


def _loss_db(share: Array) -> Array:
    return -10 * np.log10(np.maximum(share, 10 ** (-_NO_PATH_DB / 10)))
