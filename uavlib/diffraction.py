"""A channel whose shadows fade in: each link loses what its worst edge takes from it.

Waves bend round an edge, and what counts is the detour δ that the edge asks of the link, as a
share of the wavelength w. An edge with δ = w/2 is one Fresnel radius from the link, and in
general it is sqrt(2δ/w) radii away. This model is not in the paper.
"""

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _limits
from ._checks import Array
from ._edges import segments
from .channel import Radio
from .scene import Scene

__all__ = ["fresnel_clearance", "fresnel_radius", "knife_edge_loss_db", "loss_db"]

_HARMLESS = 0.56  # Fresnel radii: an edge farther off than this costs nothing


def fresnel_radius(wavelength: ArrayLike, near: ArrayLike, far: ArrayLike) -> Array:
    """The radius of the first Fresnel zone, `near` metres from one end and `far` from the other."""
    return np.sqrt(np.multiply(wavelength, near) * far / np.add(near, far))


def knife_edge_loss_db(clearance: ArrayLike) -> Array:
    """The loss at one sharp edge that a link clears by this many Fresnel radii (or, if the
    number is negative, fails to clear): the approximation J(ν) of ITU-R P.526, with ν = -√2 F.
    """
    nu = -np.sqrt(2) * np.asarray(clearance, dtype=float)
    # arcsinh(x) is log(sqrt(x² + 1) + x), without its rounding at large negative x.
    return np.maximum(6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1), 0)


def fresnel_clearance(scene: Scene, radio: Radio, points: ArrayLike) -> Array:
    """Each link's clearance in Fresnel radii, shape (N, K + 1), base station first.

    A clear link gets its distance from the nearest roof edge or corner. A blocked one gets a
    negative number: how far it would have to bend to pass its worst obstacle.
    """
    return _clearance(scene, radio, points, np.inf)


def loss_db(scene: Scene, radio: Radio, points: ArrayLike) -> Array:
    """What diffraction takes from each link's line-of-sight gain, shape (N, K + 1).

    At a point inside a building, the loss is infinite.
    """
    return knife_edge_loss_db(_clearance(scene, radio, points, _HARMLESS))


def _clearance(scene: Scene, radio: Radio, points: ArrayLike, reach: float) -> Array:
    """Exact up to `reach` radii. Beyond that it may be overstated, which saves most of the work."""
    from ._edges.detours import index_of

    points, terminals = _checks.rows("points", points, "x, y, z"), scene.terminals
    if (lowest := points[:, 2].min(initial=0)) < 0:
        raise ValueError(f"A point has the negative height {lowest:g}: the ground is 0.")
    index = index_of(segments.standing(scene))
    detours = np.empty(len(points) * len(terminals))
    at_once = 1 + _limits.LINK_WALLS_TO_MEASURE // max(len(index.walls), 25)
    for rows in _limits.batches(len(detours), at_once):
        point, terminal = np.divmod(np.arange(*rows.indices(len(detours))), len(terminals))
        links = np.stack([terminals[terminal], points[point]], axis=1)
        detours[rows] = index.signed_detours(links, reach**2 * radio.wavelength / 2)
    radii = np.sign(detours) * np.sqrt(2 * np.abs(detours) / radio.wavelength)
    return radii.reshape(len(points), len(scene.terminals))
