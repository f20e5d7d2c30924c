"""What checkers share: to make a case, to read an answer, and to say what is wrong with it."""

import reprlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array
from ..channel import Radio

Answer = Callable[..., Any]
Checker = Callable[[Answer, np.random.Generator], None]


class Mistake(Exception):
    """The answer is wrong. The message tells the student how."""


class Unattempted(Exception):
    """The function is still as the book left it."""


def numbers(result: Any, shape: tuple[int, ...] = (), what: str = "the answer") -> Array:
    """A result as finite numbers of this shape, where -1 stands for any length."""
    wanted = "one number" if shape == () else f"shape {shape}".replace("-1", "any")
    if type(result).__module__.startswith("cvxpy."):
        raise Mistake(f"That is a CVXPY object. Call `.solve()`, and give a `.value` for {what}.")
    try:
        if result is None:  # NumPy would call it NaN
            raise TypeError
        array = np.asarray(result, dtype=float)
    except (TypeError, ValueError):
        raise Mistake(f"Expected {wanted} for {what}, but got {reprlib.repr(result)}.") from None
    lengths = zip(shape, array.shape, strict=True)
    if array.ndim != len(shape) or any(n not in (-1, m) for n, m in lengths):
        raise Mistake(f"Expected {wanted} for {what}, but got shape {array.shape}.")
    if not np.isfinite(array).all():
        raise Mistake(f"There is a NaN or an infinity in {what}.")
    return array


def known_slip(found: ArrayLike, slips: Mapping[str, ArrayLike], rtol: float = 1e-3) -> str:
    """The advice for the first wrong result that `found` matches, or "" if it matches none."""
    return next((why for why, slip in slips.items() if np.allclose(found, slip, rtol, 0)), "")


def parts(result: Any, *names: str) -> tuple[Any, ...]:
    """A result that should be a tuple of the things named."""
    if not isinstance(result, tuple | list) or len(result) != len(names):
        raise Mistake(f"Return {len(names)} things, ({', '.join(names)}).")
    return tuple(result)


def directions(rng: np.random.Generator, count: int) -> Array:
    """Random unit vectors, one a row."""
    vectors = rng.normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def unusual_radio(rng: np.random.Generator) -> Radio:
    """A radio that catches an answer with Table I's constants written in."""
    return Radio(
        noise_dbm_per_hz=rng.uniform(-170, -165),
        los_exponent=rng.uniform(2.1, 2.5),
        los_gain_db=rng.uniform(-45, -38),
        nlos_exponent=rng.uniform(2.7, 3.1),
        nlos_gain_db=rng.uniform(-55, -48),
    )
