"""What a reader can change in a figure, described apart from how it is shown."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np


class Control:
    def __init__(self, values: Iterable[Any], label: str, unit: str = "", start: Any = None):
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise ValueError(f"values is {values!r}: list the values, as in range(0, 101, 10).")
        self.label = str(label)
        self.values = list(values.values() if isinstance(values, Mapping) else values)
        names = list(values) if isinstance(values, Mapping) else self.values
        if len(names) < 2:
            raise ValueError(f"{label!r} has the values {names}, so no choice: give two or more.")
        gap = "" if unit in ("", "°") else " "
        for digits in (4, 7, 17):
            self.texts = [f"{_text(name, digits)}{gap}{unit}" for name in names]
            if len(set(self.texts)) == len(names):
                break
        else:
            raise ValueError(f"{label!r} repeats a value in {self.texts}: list each once.")
        self.start = 0 if start is None else self._find(start, names)

    def _find(self, start: Any, names: list[Any]) -> int:
        for candidates in (names, self.values):
            for index, value in enumerate(candidates):
                if _same(value, start):
                    return index
        raise ValueError(f"start is {start!r}, not a value of {self.label!r}: pick {self.texts}.")


class Slider(Control):
    """A slider over `values`, which begins at the value `start` (the first by default).

    `values` may also be a dictionary from the text shown to the value passed.
    """


class Play(Control):
    """A `Slider` with a play button, for the steps of an algorithm."""


class Choice(Control):
    """A drop-down list of `values`, given as for a `Slider`."""


def _text(value: Any, digits: int) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        whole = isinstance(value, Integral) or (number.is_integer() and abs(number) < 1e9)
        text = str(int(number)) if whole else f"{round(number, 14) + 0:.{digits}g}"
        return "−" + text[1:] if text.startswith("-") else text
    return str(value)


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, Real) and isinstance(b, Real):
        return bool(np.isclose(float(a), float(b), rtol=1e-9, atol=1e-14))  # for linspace's sake
    # NumPy 2.0 fails if it is asked to compare text with a number.
    return a is b or (isinstance(a, str) == isinstance(b, str) and np.array_equal(a, b))
