"""A figure in Jupyter: ipywidgets that call Python for each new frame."""

import asyncio
import traceback
from collections.abc import Callable
from functools import lru_cache
from html import escape
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure
from PIL import Image

from ._controls import Choice, Control, Play
from ._frames import Exhibit, pack
from ._notebook import display_picture, display_widgets, image_tag, with_stand_in
from ._plots import Camera
from ._stage import Stage
from ._still import still

PAUSE = 0.08  # seconds for which the controls must rest before a frame is drawn


def display_exhibit(exhibit: Exhibit, stills: bool) -> None:
    camera = Camera()
    frame_at = lru_cache(maxsize=1)(exhibit.frame)

    def photograph(frame: Figure | Stage) -> Image.Image:
        return camera.picture(still(frame) if isinstance(frame, Stage) else frame)

    first = photograph(frame_at(exhibit.start))
    turns = isinstance(frame_at(exhibit.start), Stage) and not stills
    if not (exhibit.controls or turns):
        return display_picture(first, image_tag(first, exhibit.alt), exhibit.caption, exhibit.alt)

    @lru_cache(maxsize=64)
    def picture_at(indices: tuple[int, ...]) -> str:
        picture = first if indices == exhibit.start else photograph(frame_at(indices))
        return image_tag(picture, exhibit.alt)

    @lru_cache(maxsize=64)
    def scene_at(indices: tuple[int, ...]) -> str:
        frame = frame_at(indices)
        if not isinstance(frame, Stage):
            raise ValueError("draw returns a plot here and a 3-D view elsewhere: pick one kind.")
        return pack([frame])

    def update() -> None:
        indices = tuple(picker.index for picker in pickers)
        try:
            if turns:
                screen.scene = scene_at(indices)
            if not (turns and screen.drawing):
                image.value = picture_at(indices)
            fault.value = ""
        except Exception as error:  # Jupyter would bury it in a log, and the slider seem dead
            fault.value = f"<pre>{escape(''.join(traceback.format_exception_only(error)))}</pre>"

    rows = [_row(control) for control in exhibit.controls.values()]
    pickers = [row.children[-1] for row in rows]
    fault = widgets.HTML().add_class("uv-fault")
    image = widgets.HTML(picture_at(exhibit.start))
    update_soon = _after_a_pause(update)
    for picker in pickers:
        picker.observe(update_soon, "index")
    shown = [image]
    if turns:
        from ._screen import Screen, Viewer

        screen = Screen(scene=scene_at(exhibit.start), alt=exhibit.alt)
        screen.observe(update_soon, "drawing")
        shown = with_stand_in([Viewer.shared(), screen], image)
    setting = " ".join(f"{c.label}: {c.texts[c.start]}." for c in exhibit.controls.values())
    display_widgets([*rows, fault, *shown], first, exhibit.caption, exhibit.alt, setting)


def _after_a_pause(update: Callable[[], None], seconds: float = PAUSE) -> Callable[[Any], None]:
    """An observer that waits for the changes to stop, so that a drag skips to its last value."""
    waiting: asyncio.TimerHandle | None = None

    def observer(_: Any) -> None:
        nonlocal waiting
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:  # outside a kernel, nothing would call back
            return update()
        if waiting:
            waiting.cancel()
        waiting = loop.call_later(seconds, update)

    return observer


def _row(control: Control) -> widgets.HBox:
    """The control's label, perhaps a play button, and last the widget that picks the value."""
    kind = widgets.Dropdown if isinstance(control, Choice) else widgets.SelectionSlider
    picker = kind(options=control.texts, index=control.start, tooltip=control.label)
    picker.layout.flex = "0 1 auto" if isinstance(control, Choice) else "1 1 auto"
    picker.add_class("uv-picker")
    row = [widgets.HTML(escape(control.label), layout={"min_width": "9em"}), picker]
    if isinstance(control, Play):
        row.insert(1, _play_button(picker))
    return widgets.HBox(row)


def _play_button(picker: Any) -> widgets.ToggleButton:
    """The kernel keeps time, since ipywidgets' own Play stops if its output is in two views."""

    def step(_: Any = None) -> None:
        button.icon = "pause" if button.value else "play"
        if button.value:
            picker.index = (picker.index + 1) % len(picker.options)
            button.value = picker.index < len(picker.options) - 1
            step_later(None)

    step_later = _after_a_pause(step, 0.7)
    button = widgets.ToggleButton(icon="play", tooltip="Play", layout={"width": "3em"})
    button.observe(step, "value")
    return button
