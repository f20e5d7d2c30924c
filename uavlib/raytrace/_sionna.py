"""Trace links with Sionna RT. This script runs in Sionna's own environment, without uavlib.

It reads one job a line as JSON, and answers each with one line. See `_tracer.py`.
"""

import json
import sys
from typing import Any

import numpy as np
import sionna.rt as rt

TONES = 33  # at which a link's gain is averaged over its band
ANSWER = "answer: "  # Sionna's own messages share the stream


def trace(job: dict[str, Any]) -> dict[str, Any]:
    scene = rt.load_scene(job["file"], merge_shapes=False)
    scene.frequency = job["carrier_hz"]
    antenna = rt.PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="V")
    scene.tx_array = scene.rx_array = antenna
    # A path is the same both ways. Rays start at the terminals, whose near edges matter most.
    for index, terminal in enumerate(job["terminals"]):
        scene.add(rt.Transmitter(f"terminal-{index}", position=terminal))
    for index, position in enumerate(job["positions"]):
        scene.add(rt.Receiver(f"uav-{index}", position=position))
    paths = rt.PathSolver(deterministic=True)(
        scene,
        max_depth=job["depth"],
        samples_per_src=job["rays"],
        max_num_paths_per_src=100_000,
        diffraction=True,
        refraction=False,
    )

    # Arrays are indexed [position, terminal, path], and some by the bounce before that.
    real, imaginary = (part.numpy()[:, 0, :, 0] for part in paths.a)
    valid, kinds = paths.valid.numpy(), paths.interactions.numpy()
    amplitudes = (real + 1j * imaginary) * valid
    delays = paths.tau.numpy().astype(float)
    reflected = kinds == rt.InteractionType.SPECULAR
    ground = scene.objects["ground"].object_id if "ground" in scene.objects else -1
    off_ground = (reflected & (paths.objects.numpy() == ground)).any(axis=0)
    wanted = {"edges": ~reflected.any(axis=0), "walls": ~off_ground, "ground": valid}

    offsets = np.outer(job["bandwidths_hz"], (np.arange(TONES) + 0.5) / TONES - 0.5)
    phases = np.exp(-2j * np.pi * delays[..., None] * (job["carrier_hz"] + offsets[:, None]))
    gains = {
        name: (np.abs(np.einsum("ptn,ptnf->ptf", amplitudes * kept, phases)) ** 2).mean(axis=2)
        for name, kept in wanted.items()
    }
    straight = (kinds == rt.InteractionType.NONE).all(axis=0)

    found = []
    if job["paths"]:
        vertices = paths.vertices.numpy()
        for position, terminal, path in np.argwhere(amplitudes != 0).tolist():
            one = (position, terminal, path)
            turns = [turn for turn in range(len(kinds)) if kinds[turn][one]]
            found.append(
                {
                    "position": position,
                    "terminal": terminal,
                    "needs": next(name for name, kept in wanted.items() if kept[one]),
                    "gain": float(abs(amplitudes[one]) ** 2),
                    "turns": [vertices[turn][one].tolist() for turn in turns],
                }
            )
    return {
        "gains": {name: gain.tolist() for name, gain in gains.items()},
        "line_of_sight": (straight & valid).any(axis=2).tolist(),
        "paths": found,
    }


if __name__ == "__main__":
    for line in sys.stdin:
        print(ANSWER + json.dumps(trace(json.loads(line))), flush=True)
