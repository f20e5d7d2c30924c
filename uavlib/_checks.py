"""Turn what a caller passed into clean numbers, or say what is wrong with it."""

import math
import operator
import reprlib
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Kind = TypeVar("Kind")


def number(
    name: str,
    value: Any,
    at_least: float = -math.inf,
    above: float = -math.inf,
    at_most: float = math.inf,
) -> float:
    try:
        result = float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{name} is {value!r}, which is not a number: give one.") from None
    if not math.isfinite(result):
        raise ValueError(f"{name} is {result}: give a finite number.")
    if result < at_least:
        raise ValueError(f"{name} is {result:g}, which is too small: give {at_least:g} or more.")
    if result <= above:
        raise ValueError(f"{name} is {result:g}, which is too small: give more than {above:g}.")
    if result > at_most:
        raise ValueError(f"{name} is {result:g}, which is too large: give {at_most:g} or less.")
    return result


def instance(name: str, value: Any, kind: type[Kind], mend: str = "") -> Kind:
    if not isinstance(value, kind):
        given = f"{value!r:.60}" if np.isscalar(value) else f"a {type(value).__name__}"
        raise ValueError(f"{name} is {given}: {mend or f'give a {kind.__name__}'}.")
    return value


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} {value!r} is unknown: choose from {', '.join(options)}.")
    return value


def count(name: str, value: Any, at_least: int = 1) -> int:
    try:
        result = operator.index(value)
    except TypeError:
        raise ValueError(f"{name} is {value!r}: give a whole number.") from None
    number(name, result, at_least=at_least)
    return result


def rows(name: str, value: Any, columns: str) -> Array:
    """A read-only copy with a row per point. `columns` reads like "x, y, z"."""
    mend = f"give each as ({columns}), in metres"
    try:
        array = np.array(value, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise ValueError(f"{name} is {reprlib.repr(value)}, not rows of numbers: {mend}.") from None
    width = columns.count(",") + 1
    if array.size == 0:
        array = array.reshape(0, width)
    if array.ndim != 2 or array.shape[1] != width:
        raise ValueError(f"{name} has shape {np.shape(value)}, not {width} numbers a row: {mend}.")
    if not np.isfinite(array).all():
        row = np.flatnonzero(~np.isfinite(array).all(axis=1))[0]
        raise ValueError(
            f"{name} holds {array[row].tolist()} in row {row}: replace NaN and infinity by numbers."
        )
    array.flags.writeable = False
    return array


def row(name: str, value: Any, columns: str) -> Array:
    array = rows(name, value, columns)
    if len(array) != 1:
        raise ValueError(f"{name} has {len(array)} rows: give just one, as ({columns}).")
    return array[0]
