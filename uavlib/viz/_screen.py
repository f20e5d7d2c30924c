"""The widgets that draw a 3-D view in the browser."""

from typing import Any

import anywidget
import traitlets

from ._markup import asset, vtk_script


class Screen(anywidget.AnyWidget):
    """Shows `scene`, a packed frame. The browser sets `drawing` if it can draw one."""

    _esm = asset("widget.js")
    scene = traitlets.Unicode().tag(sync=True)
    alt = traitlets.Unicode().tag(sync=True)
    drawing = traitlets.Bool(False).tag(sync=True)


class Viewer(anywidget.AnyWidget):
    """Shows nothing, and carries the megabyte of script that every `Screen` draws with.

    One serves the whole kernel. No output owns it, so it outlives a cell that is cleared or run
    again, and a reloaded page gets it back with the other widgets.
    """

    _esm = vtk_script() + asset("viewer.js") + "export default { render() {} };"
    _css = asset("figure.css")
    _shared: Any = None

    @classmethod
    def shared(cls) -> "Viewer":
        if cls._shared is None or cls._shared.comm is None:  # as after Widget.close_all()
            cls._shared = cls()
        return cls._shared
