"""The checkers of "Shadows" pass right answers and explain wrong ones."""

from functools import partial

import numpy as np
import pytest

from uavlib.exercises import check

pytestmark = pytest.mark.parametrize("seed", range(3))


def visible_walls(corners, user, slip=None):
    along = np.roll(corners, -1, axis=0) - corners
    normals = along[:, ::-1] * (1, -1)
    if slip != "anticlockwise only":
        normals *= np.sign((normals * (corners - corners.mean(axis=0))).sum(axis=1))[:, None]
    seen = (normals * (user[:2] - corners)).sum(axis=1) > 0
    return {"hidden": ~seen, "shifted": np.roll(seen, 1)}.get(slip, seen)


def shadow_planes(corners, height, user, slip=None):
    seen = visible_walls(corners, user)
    eye = user * (1, 1, slip != "grounded")
    roof = np.column_stack([corners, np.full(len(corners), height)])
    down, ends = np.array([0, 0, -1]), np.roll(roof, -1, axis=0)
    outline = seen | np.roll(seen, 1) if slip == "shared edge" else seen != np.roll(seen, 1)
    triangles = [(eye, corner, corner + down) for corner in roof[outline]]
    for start, end in zip(roof[seen], ends[seen], strict=True):
        triangles += [] if slip == "no roof" else [(eye, start, end)]
        triangles += [] if slip == "no wall" else [(start, end, end + down)]
    normals = np.array([np.cross(q - p, r - p) for p, q, r in triangles])
    if slip != "unscaled":
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    offsets = (normals * [p for p, _, _ in triangles]).sum(axis=1)
    within = np.append(corners.mean(axis=0), user[2] + 1)
    signs = np.sign(offsets - normals @ within) * (-1 if slip == "inward" else 1)
    return signs[:, None] * normals, signs * offsets


@pytest.mark.parametrize("answer", [visible_walls, shadow_planes])
def test_a_right_answer_passes(answer, seed):
    verdict = check(answer.__name__, answer, seed)
    assert verdict, verdict


@pytest.mark.parametrize(
    ("answer", "slip", "explanation"),
    [
        (visible_walls, "hidden", "hidden walls"),
        (visible_walls, "shifted", "one place out"),
        (visible_walls, "anticlockwise only", "wrong when they run clockwise"),
        (shadow_planes, "unscaled", "length 1"),
        (shadow_planes, "inward", "points into the shadow"),
        (shadow_planes, "shared edge", "two visible walls share"),
        (shadow_planes, "no roof", "above the roof"),
        (shadow_planes, "no wall", "plane of each visible wall"),
        (shadow_planes, "grounded", "user on the ground"),
    ],
)
def test_a_wrong_answer_is_explained(answer, slip, explanation, seed):
    verdict = check(answer.__name__, partial(answer, slip=slip), seed)
    assert not verdict and explanation in verdict.message
