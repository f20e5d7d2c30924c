"""The book's pictures: plots, plans and 3-D views, with sliders in Jupyter and on the site."""

from . import colors
from ._controls import Choice, Play, Slider
from ._explore import explore, save, show, use_stills
from ._plan import plan
from ._playground import Playground, playground
from ._plots import axes, method_style
from ._view import View

__all__ = [
    "Choice",
    "Play",
    "Playground",
    "Slider",
    "View",
    "axes",
    "colors",
    "explore",
    "method_style",
    "plan",
    "playground",
    "save",
    "show",
    "use_stills",
]
