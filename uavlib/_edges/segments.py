"""What `clearance` and `diffraction` share: links and walls as rows, and the ways between them.

A segment is a row of shape (2, 3). A wall is the segment along its top.
"""

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from .._shadows.prisms import Prisms, of_buildings
from ..scene import Scene

Indices = NDArray[np.intp]


def standing(scene: Scene) -> Prisms:
    """The buildings that rise above the ground."""
    return of_buildings(tuple(building for building in scene.buildings if building.height > 0))


def corner_edges(walls: Array) -> Array:
    """The upright edge at which each wall begins."""
    return np.stack([walls[:, 0] * (1, 1, 0), walls[:, 0]], axis=1)


def dot(first: Array, second: Array) -> Array:
    return np.einsum("...k,...k->...", first, second)


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def at(segments: Array, share: Array) -> Array:
    """The point that lies this share of the way along each segment."""
    return segments[:, 0] + share[:, None] * (segments[:, 1] - segments[:, 0])


def ratio(top: Array, bottom: Array) -> Array:
    """top / bottom, and 0 where the bottom is 0."""
    return np.divide(top, bottom, out=np.zeros(np.shape(top)), where=bottom != 0)


def project(points: Array, segments: Array) -> Array:
    """The share of the way along each segment's endless line that is nearest to each point."""
    span = segments[:, 1] - segments[:, 0]
    return ratio(dot(points - segments[:, 0], span), dot(span, span))


def detour(links: Array, points: Array) -> Array:
    """Metres by which each link grows if it is bent to pass through a point."""
    start, end = links[:, 0], links[:, 1]
    return np.maximum(length(points - start) + length(end - points) - length(end - start), 0)


def least_detour(links: Array, edges: Array) -> Array:
    """The same for the best point of each edge.

    Fold the link's ends about the edge into one plane, and the best way is a straight line.
    """
    first, last = (project(links[:, end], edges) for end in (0, 1))
    near, far = length(links[:, 0] - at(edges, first)), length(links[:, 1] - at(edges, last))
    share = first + (last - first) * ratio(near, near + far)
    return detour(links, at(edges, np.clip(share, 0, 1)))
