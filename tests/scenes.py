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
        carrier_ghz=rng.choice([0.9, 2.4, 5, 28]),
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


def terraces(seed, users=3):
    """Rows of houses on one wall line, askew by a hair, with users close to it or in line."""
    rng = np.random.default_rng(seed)
    angle, hair = rng.choice([0, rng.uniform(0, np.pi)]), rng.choice([0, 1e-12, 1e-9, 1e-6, 1e-3])
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    buildings = []
    for front, back in ((-40, -20), (0, 15)):
        ends, height = np.linspace(-60, 60, rng.integers(3, 6)), rng.uniform(10, 120)
        for left, right in zip(ends[:-1], ends[1:], strict=True):
            middle = (left + right) / 2  # a corner in the middle of a straight wall
            ring = [(left, front), (middle, front), (right, front), (right, back), (left, back)]
            ring = (ring + rng.uniform(-hair, hair, (5, 2))) @ turn + 100
            buildings.append(uv.Building(ring, rng.choice([height, height, 0.8 * height])))
    spots = []
    for _ in range(users):
        line, side = [(-40, -1), (-20, 1), (0, -1), (15, 1)][rng.integers(4)]
        beside = rng.uniform(-60, 60), line + side * 10 ** rng.uniform(-1, 1)
        in_line = rng.choice([-1, 1]) * rng.uniform(65, 90), line
        spots.append([*(np.array(beside if rng.random() < 0.7 else in_line) @ turn + 100), 0])
    return uv.Scene(buildings, spots, (0, 0, 25), (0, 0, 200, 200))


def towers(seed):
    """Many-walled towers, one close to the mast. Neighbouring walls' shadows meet along seams."""
    rng = np.random.default_rng(seed)
    buildings = []
    for centre in [(70, 70), (300, 500), (500, 300), (500, 500)]:
        angles = np.linspace(0, 2 * np.pi, 12, endpoint=False) + rng.uniform(0, 0.4, 12)
        ring = rng.uniform(50, 80, (12, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
        buildings.append(uv.Building((centre + ring).round(2), rng.integers(30, 200)))
    users = [(200 * rng.integers(1, 4), rng.uniform(0, 800), 0) for _ in range(3)]
    return uv.Scene(buildings, np.round(users, 2), area=(0, 0, 800, 800))
