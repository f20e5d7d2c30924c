"""How near a point is to the buildings and the ground, and what a printed result says of it."""

import numpy as np

from .._checks import Array
from .._shadows.growing import Terrace
from ..scene import Scene
from .segments import standing

_TOO_NEAR = 5  # metres
_LEVEL_LIMITS = (
    "On a hill, floor and ceiling are level: they count from its top and its foot. That can cost "
    "rate or users, and costs less in a smaller window=."
)


def last_resort(scene: Scene) -> str:
    """The end of any error that says that one UAV cannot see everybody."""
    hill = f" {_LEVEL_LIMITS}" if scene.ground else ""
    return f"or share the users among several UAVs with place_fleet.{hill}"


def to_buildings(scene: Scene, points: Array) -> Array:
    """Each point's distance from the nearest building, in any direction."""
    import shapely

    points, prisms = np.atleast_2d(points), standing(scene)
    beside = shapely.distance(shapely.points(points[:, :2])[:, None], prisms.polygons)
    above = np.maximum(points[:, 2:] - prisms.heights, 0)
    return np.hypot(beside, above).min(axis=1, initial=np.inf)


def remark(scene: Scene | None, uavs: Array, some_unserved: bool = False) -> str:
    if scene is None:
        return ""
    text, uavs = "", np.atleast_2d(uavs)
    if (least := to_buildings(without_ground(scene), uavs).min(initial=np.inf)) < _TOO_NEAR:
        text += f"; {'the' if len(uavs) == 1 else 'a'} UAV is only {least:.3g} m from a building"
    if scene.ground and len(uavs):
        heights = ", ".join(f"{z:.1f}" for z in uavs[:, 2] - scene.ground(uavs[:, :2]))
        text += f"\n z counts from the lowest ground. Above the ground beneath: {heights} m."
    at_a_limit = np.isclose(uavs[:, 2:], np.array(scene.bounds)[:, 2]).any()
    if scene.ground and (some_unserved or at_a_limit):
        text += f"\n {_LEVEL_LIMITS}"
    return text


def without_ground(scene: Scene) -> Scene:
    houses = [building for building in scene.buildings if not isinstance(building, Terrace)]
    return scene.replace(buildings=houses) if scene.ground else scene
