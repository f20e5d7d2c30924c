"""Time each method beside a peer, on the same scenes in one run."""

import argparse
import json
import os
import pickle
import platform
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import uavlib as uv
from uavlib.experiments._timings import TIMINGS, VERSION

from . import peers
from .stopwatch import Solver, peak_megabytes, time_each

USERS = (1, 8, 32, 320)
DISTRICTS = Path(__file__).parents[2] / "shared" / "districts"

# task: our method, the peer's name, the peer
RACES: dict[str, tuple[str, str, Solver]] = {
    "exact": ("exact", "SCIP", partial(peers.scip_big_m, nested=False)),
    "exact, peer fully pruned": ("exact", "SCIP, nested shadows pruned", peers.scip_big_m),
    "lr": ("lr", "plain CVXPY", peers.plain_cvxpy),
    "3d-es": ("3d-es", "full scan", peers.scan_lattice),
}


def measure(
    task: str, method: str, scenes: list[uv.Scene], timeout: float, peer: tuple[str, Solver] | None
) -> dict[str, Any]:
    stored = [pickle.dumps(scene) for scene in scenes]
    solver = partial(uv.place, method=method)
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
    return {k: float(f"{v:.5g}") if isinstance(v, float) else v for k, v in row.items()}


def rows(drops: int, timeout: float) -> Iterator[dict[str, Any]]:
    for task, (method, name, peer) in RACES.items():
        for users in USERS:
            scenes = [uv.manhattan(users, seed) for seed in range(drops)]
            yield measure(task, method, scenes, timeout, (name, peer))
    for users, blocks in ((8, 16), (8, 50), (80, 5), (3200, 5)):
        scenes = [uv.manhattan(users, seed, blocks=blocks) for seed in range(drops)]
        yield measure("exact, scaling", "exact", scenes, timeout, None)
    for path in sorted(DISTRICTS.glob("*.geojson")):
        district = uv.read_buildings(path)
        for method in uv.METHODS:
            users, tries = (32, drops) if method == "exact" else (8, 1)
            scenes = [district.scene(district.random_users(users, seed)) for seed in range(tries)]
            yield measure(f"{path.stem}: {method}", method, scenes, timeout, None)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    return f"{processor}, one core, Python {platform.python_version()}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--drops", type=int, default=10, help="scenes for each row (10)")
    parser.add_argument("--timeout", type=float, default=30, help="seconds a peer may take (30)")
    parser.add_argument("--save", action="store_true", help="replace the timings in the book")
    arguments = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the workers

    measured = []
    for row in rows(arguments.drops, arguments.timeout):
        print(f"{row['task']}, K = {row['users']}: {row['seconds']:.3g} s", flush=True)
        measured.append(row)
    print(f"\n{machine()}\n{pd.DataFrame(measured).to_string(index=False, na_rep='-')}")
    if arguments.save:
        lines = ",\n".join(json.dumps(row) for row in measured)
        head = f'"version": {VERSION}, "machine": {json.dumps(machine())}'
        TIMINGS.write_text(f'{{{head}, "rows": [\n{lines}\n]}}\n', encoding="utf-8")


if __name__ == "__main__":
    main()
