"""Time each method beside a peer, on the same scenes in one run."""

import argparse
import json
import math
import os
import pickle
import platform
import re
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import uavlib as uv
from uavlib.experiments._storage import TIMINGS

from . import fleet, peers, release
from .stopwatch import Solver, peak_megabytes, time_each

USERS = (1, 8, 32, 320)
DISTRICTS = Path(__file__).parents[2] / "shared" / "districts"

Row = dict[str, Any]

# task: our method, the peer's name, the peer, and the most users at which the peer finishes
RACES: dict[str, tuple[str, str, Solver, int]] = {
    "exact": ("exact", "SCIP", partial(peers.scip_big_m, nested=False), 32),
    "exact, peer fully pruned": ("exact", "SCIP, nested shadows pruned", peers.scip_big_m, 320),
    "lr": ("lr", "plain CVXPY", peers.plain_cvxpy, 32),
    "3d-es": ("3d-es", "full scan", peers.scan_lattice, 8),
}


def measure(
    task: str,
    method: str,
    scenes: list[uv.Scene],
    timeout: float,
    peer: tuple[str, Solver] | None = None,
    against_release: bool = False,
    **options: float,
) -> Row:
    stored = [pickle.dumps(scene) for scene in scenes]
    solver = partial(peers.ours, method=method, **options)
    ours = time_each(solver, stored, 10 * timeout)
    assert ours, f"{method} timed out"
    seconds, rates = np.transpose(ours)
    row = {
        "task": task,
        "users": len(scenes[0].users),
        "buildings": len(scenes[0].buildings),
        "seconds": seconds.mean(),
        "slowest_seconds": seconds.max(),
        "megabytes": peak_megabytes(solver, stored[0]) if method == "exact" else None,
        "rate_mbps": rates.mean(),
        "peer": peer and peer[0],
    }
    if peer and (theirs := time_each(peer[1], stored, timeout)):
        peer_seconds, peer_rates = np.transpose(theirs)
        row["peer_seconds"], row["peer_rate_mbps"] = peer_seconds.mean(), peer_rates.mean()
        row["speedup"] = peer_seconds.sum() / seconds.sum()
        row["median_speedup"] = np.median(peer_seconds / seconds)
    if against_release:
        old_scenes = [pickle.dumps(release.converted(scene, "0.1.0")) for scene in scenes]
        if before := time_each(partial(release.place, method=method), old_scenes, timeout):
            row["release_seconds"] = np.mean([timing.seconds for timing in before])
    return {name: _tidy(value) for name, value in row.items()}


def _tidy(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return None if math.isnan(value) else float(f"{value:.5g}")


def city_rows(drops: int, timeout: float, released: bool) -> Iterator[partial[Row]]:
    for task, (method, name, peer, most_users) in RACES.items():
        for users in USERS:
            scenes = [uv.manhattan(users, seed) for seed in range(drops)]
            rival = (name, peer) if users <= most_users else None
            yield partial(
                measure, task, method, scenes, timeout, rival, released and task == method
            )
    for users, blocks in ((8, 16), (8, 50), (80, 5), (3200, 5)):
        scenes = [uv.manhattan(users, seed, blocks=blocks) for seed in range(drops)]
        yield partial(measure, "exact, scaling", "exact", scenes, timeout, None, released)
    yield partial(measure, "exact, scaling", "exact", [uv.manhattan(2000, blocks=70)], timeout)
    for users in (8, 32):
        scenes = [uv.manhattan(users, seed) for seed in range(drops)]
        yield partial(measure, "exact, 1 m margin", "exact", scenes, timeout, margin=1)


def district_rows(drops: int, timeout: float, released: bool) -> Iterator[partial[Row]]:
    for path in sorted(DISTRICTS.glob("*.geojson")):
        with warnings.catch_warnings(action="ignore"):  # about guessed heights
            district = uv.read_buildings(path)
        crowds = [district.scene(district.random_users(32, seed)) for seed in range(drops)]
        too_low = [scene.replace(max_altitude=60) for scene in crowds]
        yield partial(measure, f"{path.stem}: exact", "exact", crowds, timeout, None, released)
        yield partial(
            measure, f"{path.stem}: exact, 1 m margin", "exact", crowds, timeout, margin=1
        )
        yield partial(
            measure, f"{path.stem}: ceiling too low", "exact", too_low, timeout, None, released
        )
        few = [district.scene(district.random_users(8, 0))]
        for method in uv.METHODS[1:]:
            was_there = released and method in release.package("0.1.0").METHODS
            yield partial(measure, f"{path.stem}: {method}", method, few, timeout, None, was_there)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    return f"{processor}, one core, Python {platform.python_version()}"


def save(measured: list[Row], keep_others: bool) -> None:
    kept = json.loads(TIMINGS.read_text(encoding="utf-8"))["rows"] if keep_others else []
    rows = {(row["task"], row["users"], row["buildings"]): row for row in [*kept, *measured]}
    lines = ",\n".join(json.dumps(row) for row in rows.values())
    head = f'"version": 1, "machine": {json.dumps(machine())}'
    TIMINGS.write_text(f'{{{head}, "rows": [\n{lines}\n]}}\n', encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--drops", type=int, default=10, help="scenes for each row (10)")
    parser.add_argument("--timeout", type=float, default=30, help="seconds a peer may take (30)")
    parser.add_argument("--only", default="", help="a pattern for the tasks to time (all)")
    parser.add_argument("--save", action="store_true", help="replace the timings in the book")
    arguments = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the workers
    released = release.unpack("0.1.0")

    settings = arguments.drops, arguments.timeout, released
    jobs = chain(city_rows(*settings), district_rows(*settings))
    ours = (job() for job in jobs if re.search(arguments.only, job.args[0]))
    measured = []
    for row in chain(ours, fleet.rows() if re.search(arguments.only, "fleet") else []):
        print(f"{row['task']}, K = {row['users']}: {row['seconds']:.3g} s", flush=True)
        measured.append(row)
    print(f"\n{machine()}\n{pd.DataFrame(measured).to_string(index=False, na_rep='-')}")
    if arguments.save:
        save(measured, keep_others=bool(arguments.only))


if __name__ == "__main__":
    main()
