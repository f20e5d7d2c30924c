"""Scenes that several test files use."""

import json
from pathlib import Path

import numpy as np

import uavlib as uv

REFERENCE = json.loads((Path(__file__).parent / "optima.json").read_text())


def from_reference(case):
    buildings = [uv.Building(b["footprint"], b["height"], b["holes"]) for b in case["buildings"]]
    names = ("users", "base_station", "area", "min_altitude", "max_altitude")
    radio = uv.Radio(bs_power_dbm=case["bs_power_dbm"], uav_power_dbm=case["uav_power_dbm"])
    return uv.Scene(buildings, **{name: case[name] for name in names}), radio


def box(xmin, ymin, xmax, ymax, height):
    return uv.Building([(xmin, ymin), (xmax, ymin), (xmax, ymax), (xmin, ymax)], height)


def odd_city(seed, users=4, **changes):
    """Nine star-shaped buildings, some with courtyards, and terminals at all heights."""
    rng = np.random.default_rng(seed)
    buildings = []
    for block in np.ndindex(3, 3):
        corners = rng.integers(5, 10)
        angles = (np.arange(corners) + rng.uniform(0, 0.6, corners)) * 2 * np.pi / corners
        spokes = np.column_stack([np.cos(angles), np.sin(angles)]) * rng.uniform(
            12, 45, (corners, 1)
        )
        middle = 100 * np.array(block) + 50
        holes = [middle + 0.5 * spokes] if rng.random() < 0.4 else []
        buildings.append(uv.Building(middle + spokes, rng.uniform(5, 70), holes))
    terminals = []
    while len(terminals) < users + 1:
        spot = (*rng.uniform(0, 300, 2), rng.choice([0, 1.5, rng.uniform(0, 80)]))
        try:
            uv.Scene(buildings, [spot])
        except ValueError:
            continue
        terminals.append(spot)
    floor = rng.choice([5, 30, 75])
    scene = uv.Scene(buildings, terminals[1:], terminals[0], (0, 0, 300, 300), floor)
    return scene.replace(**changes)


def odd_radio(seed):
    rng = np.random.default_rng(seed)
    return uv.Radio(
        bs_power_dbm=rng.uniform(10, 40),
        uav_power_dbm=rng.uniform(10, 40),
        user_bandwidth_mhz=rng.uniform(2, 10),
        bs_bandwidth_mhz=rng.uniform(10, 40),
        los_exponent=rng.choice([1, 1.5, 2, 2.5, 3, 4]),
    )


def shifted(scene, by):
    move = np.array([*by, 0])
    buildings = [
        uv.Building(b.footprint + by, b.height, [hole + by for hole in b.holes])
        for b in scene.buildings
    ]
    return scene.replace(
        buildings=buildings,
        users=scene.users + move,
        base_station=scene.base_station + move,
        area=np.add(scene.area, [*by, *by]),
    )
