"""The house style for matplotlib figures, kept out of pyplot's global state."""

import io
from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .. import _checks
from . import colors

DPI = 150

METHOD_STYLES = {
    "lr": (colors.uav, "o", "LR"),
    "3d-es": ("#A50F15", "s", "3D-ES"),
    "2d-es": (colors.clear, "^", "2D-ES"),
    "center": (colors.highlight, "D", "CENTER"),
    "free": ("#56B4E9", "v", "FREE"),
    "exact": (colors.ink, "*", "exact"),
    "statistical": ("#4B0092", ">", "statistical"),
}
_CYCLE = [colors.user, colors.uav, colors.clear, colors.highlight, colors.blocked, "#56B4E9"]

_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 12,
    "text.color": colors.ink,
    "axes.titlesize": 13,
    "axes.titlelocation": "left",
    "axes.titlepad": 8,
    "axes.labelsize": 12.5,
    "axes.labelcolor": colors.ink,
    "axes.edgecolor": colors.muted,
    "axes.facecolor": "white",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": mpl.rcsetup.cycler(color=_CYCLE),
    "grid.color": "#E4E7EC",
    "xtick.color": colors.muted,
    "ytick.color": colors.muted,
    "xtick.labelcolor": colors.ink,
    "ytick.labelcolor": colors.ink,
    "lines.linewidth": 2.2,
    "legend.fontsize": 11.5,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "legend.handlelength": 1.7,
    "figure.facecolor": "white",
}


def house_style() -> AbstractContextManager[None]:
    return mpl.rc_context(_STYLE)


def method_style(method: str) -> dict[str, Any]:
    """The colour, marker and label of a placement method, as keywords for ``ax.plot``."""
    _checks.choice("method", method, METHOD_STYLES)
    return dict(zip(("color", "marker", "label"), METHOD_STYLES[method], strict=True))


def axes(
    xlabel: str | list[str] = "",
    ylabel: str | list[str] = "",
    title: str | list[str] = "",
    *,
    panels: int = 1,
    stacked: bool = False,
    size: tuple[float, float] | None = None,
    **settings: Any,
) -> tuple[Figure, Any]:
    """A figure in the book's style and its axes, or a tuple of axes if there are several `panels`.

    Further keywords, such as ``xlim=(0, 1)``, go to ``Axes.set``. With several panels a list gives
    one value a panel. Labelled artists enter a legend under the figure when it is shown.
    """
    panels = _checks.count("panels", panels)
    if size is None:
        several = (6.6, 1 + 2.2 * panels) if stacked else (2.2 + 3.1 * panels, 4.1)
        size = (6.6, 4.2) if panels == 1 else several
    settings |= {"xlabel": xlabel, "ylabel": ylabel, "title": title}
    own = {k: v for k, v in settings.items() if panels > 1 and isinstance(v, list)}
    for name, values in own.items():
        if len(values) != panels:
            raise ValueError(
                f"{name} is {values}, but a list gives one value a panel and there are {panels}: "
                "mend the list, or share one value by giving a tuple."
            )
    with house_style():
        figure = Figure(figsize=size, layout="constrained")
        grid = figure.subplots(*((panels, 1) if stacked else (1, panels)), squeeze=False)
        for index, ax in enumerate(grid.flat):
            # Scales first, since setting one resets the ticks.
            chosen = settings | {name: values[index] for name, values in own.items()}
            ax.set(**dict(sorted(chosen.items(), key=lambda item: "scale" not in item[0])))
    return figure, grid.item() if panels == 1 else tuple(grid.flat)


def add_legend(figure: Figure) -> None:
    """Gather the labelled artists under the figure, where a legend can hide nothing."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        if ax.get_legend() is None:
            for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
                entries.setdefault(label, handle)
    if not entries or figure.legends:
        return
    if figure.get_layout_engine() is None:
        figure.set_layout_engine("constrained")
    for rows in range(1, len(entries) + 1):
        columns = -(-len(entries) // rows)
        legend = figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)
        if columns == 1 or legend.get_window_extent().width < 0.98 * figure.bbox.width:
            return
        legend.remove()


class Camera:
    """Turns the frames of one figure into pictures, holding the axes where the first had them."""

    def __init__(self) -> None:
        self._layout: tuple[Any, list[Any]] | None = None
        self._boxes: list[Any] = []  # round the latest frame's axes, if already measured

    def picture(self, figure: Figure) -> Image.Image:
        self._boxes = []
        with house_style():
            canvas = FigureCanvasAgg(figure)
            figure.set_dpi(DPI)
            add_legend(figure)
            if engine := figure.get_layout_engine():
                self._arrange(figure, engine)
            canvas.draw()
        size = canvas.get_width_height()
        return Image.frombytes("RGBA", size, canvas.buffer_rgba()).convert("RGB")

    def windows(self, figure: Figure) -> list[list[list[int]]]:
        """Pixel boxes round the latest picture's panels and legend entries: a phone stacks them."""
        words = [text.get_window_extent() for text in figure.texts]
        for legend in figure.legends:
            for text in legend.texts:
                em = DPI / 72 * float(text.get_fontsize())
                words.append(text.get_window_extent().padded(0.15 * em))
                words[-1].x0 -= em * (legend.handlelength + legend.handletextpad)
        groups = self._boxes or _boxes(figure), words
        return [[[round(edge) for edge in box.extents] for box in boxes] for boxes in groups]

    def _arrange(self, figure: Figure, engine: Any) -> None:
        shape = (figure.bbox.bounds, len(figure.axes))
        if self._layout is not None and self._layout[0] == shape:
            for ax, position in zip(figure.axes, self._layout[1], strict=True):
                ax.set_position(position)
                ax.set_in_layout(True)
            if _fits(figure, boxes := _boxes(figure)):
                self._boxes = boxes
                figure.set_layout_engine("none")
                return
        # Twice, for axes of fixed aspect settle only on the second pass.
        engine.execute(figure)
        engine.execute(figure)
        figure.set_layout_engine("none")
        if self._layout is None:
            self._layout = shape, [ax.get_position(original=True) for ax in figure.axes]


def _boxes(figure: Figure) -> list[Any]:
    return [box for ax in figure.axes if (box := ax.get_tightbbox()) is not None]


def _fits(figure: Figure, boxes: list[Any]) -> bool:
    floor = max((legend.get_window_extent().y1 for legend in figure.legends), default=0)
    return all(
        box.x0 >= 0 and box.y0 >= floor and box.x1 <= figure.bbox.x1 and box.y1 <= figure.bbox.y1
        for box in boxes
    )


def webp(picture: Image.Image) -> bytes:
    """A third of the weight of a PNG, which matters with a thousand frames."""
    buffer = io.BytesIO()
    picture.save(buffer, "webp", quality=86, method=2)
    return buffer.getvalue()
