"""One definition of a figure, shown as live widgets in Jupyter or as stored frames on the site."""

import inspect
import os
from collections.abc import Callable
from copy import copy
from pathlib import Path
from types import FunctionType
from typing import Any

from .. import _checks
from ._controls import Control
from ._frames import Exhibit, drawable
from ._markup import check_words
from ._plots import DPI, add_legend, house_style
from ._stage import Stage
from ._still import still
from ._stored import display_stored, store

FRAMES_VARIABLE = "UAVLIB_FRAMES"  # a build sets it to the folder that is to hold the frames
STILLS_VARIABLE = "UAVLIB_STILLS"


def explore(draw: Callable[..., Any], /, *, caption: str, alt: str, **controls: Control) -> None:
    """Show ``draw(**values)`` under a `Slider`, `Play` or `Choice` for each of its arguments.

    `draw` returns any figure that `show` takes. It sees the notebook's names as they are now,
    whatever later cells assign to them. `alt` describes the picture to those who cannot see it.
    """
    if not callable(draw):
        raise ValueError(f"draw is a {type(draw).__name__}: give a function, or use viz.show.")
    for name, control in controls.items():
        _checks.instance(name, control, Control, "wrap it in viz.Slider, viz.Play or viz.Choice")
    try:
        inspect.signature(draw).bind(**controls)
    except TypeError as error:
        raise ValueError(
            f"The controls {list(controls)} do not fit draw ({error}): give one for each argument."
        ) from None
    check_words(caption, alt)

    exhibit = Exhibit(_with_names_frozen(draw), controls, caption, alt)
    if folder := os.environ.get(FRAMES_VARIABLE):
        display_stored(store(exhibit, Path(folder)), alt)
    else:
        from ._live import display_exhibit

        display_exhibit(exhibit, stills_wanted())


def show(figure: Any, *, caption: str, alt: str) -> None:
    """Show a matplotlib figure, the pair from `axes`, a `View`, or a PyVista mesh or plotter."""
    explore(lambda: figure, caption=caption, alt=alt)


def save(figure: Any, path: str | os.PathLike[str]) -> None:
    """Write any figure that `show` takes to a picture file. It needs no display or driver."""
    figure = drawable(figure)
    figure = still(figure) if isinstance(figure, Stage) else figure
    with house_style():
        add_legend(figure)
        figure.savefig(path, dpi=DPI)


def use_stills(on: bool = True) -> None:
    """From now on, show 3-D views as still pictures, which follow their sliders but do not turn.

    They need neither anywidget nor WebGL. ``UAVLIB_STILLS=1`` in the environment does the same.
    """
    if on not in (True, False):
        raise ValueError(f"on is {on!r}, which is neither yes nor no: give True or False.")
    os.environ[STILLS_VARIABLE] = str(int(on))


def stills_wanted() -> bool:
    return os.environ.get(STILLS_VARIABLE, "").strip().lower() not in ("", "0", "false", "no")


def _with_names_frozen(draw: Callable[..., Any]) -> Callable[..., Any]:
    """A copy of `draw`, and of the functions defined beside it, bound to a copy of their globals.

    Otherwise a slider moved after Run All would draw with the last cell's variables.
    """
    if not isinstance(draw, FunctionType):
        return draw
    live, frozen = draw.__globals__, dict(draw.__globals__)

    def rebind(old: FunctionType) -> FunctionType:
        new = FunctionType(old.__code__, frozen, old.__name__, old.__defaults__, old.__closure__)
        new.__kwdefaults__ = copy(old.__kwdefaults__)
        vars(new).update(vars(old))
        return new

    for name, value in live.items():
        if isinstance(value, FunctionType) and value.__globals__ is live:
            frozen[name] = rebind(value)
    return rebind(draw)
