"""A figure for a static page: every frame drawn now and stored beside the page."""

import itertools
import json
import math
from html import escape
from pathlib import Path

from PIL import Image

from .. import _limits
from ._controls import Choice, Control, Play
from ._frames import Exhibit, describe, digest, pack
from ._markup import inline
from ._plots import Camera, webp
from ._stage import Stage
from ._still import still

URL = "../_frames/"  # chapters, decks and the printed book are all one folder deep


def write(folder: Path, data: bytes, suffix: str) -> str:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / (name := digest(data) + suffix)).write_bytes(data)
    return name


def display_stored(html: str, alt: str) -> None:
    from IPython.display import display

    display({"text/html": html, "text/plain": alt}, raw=True)


def store(exhibit: Exhibit, folder: Path) -> str:
    """Write the frames into `folder`, named by their contents, and return the figure's HTML."""
    sizes = [len(control.values) for control in exhibit.controls.values()]
    cause = f"The controls {list(exhibit.controls)} make {math.prod(sizes)} frames to store"
    _limits.refuse_over(_limits.MOST_FRAMES, math.prod(sizes), cause, "use fewer values")

    grid = list(itertools.product(*map(range, sizes)))
    camera = Camera()
    stages: dict[tuple[int, ...], Stage] = {}
    names: dict[tuple[int, ...], str] = {}
    windows = {}
    for indices in sorted(grid, key=lambda indices: indices != exhibit.start):
        frame = exhibit.frame(indices)
        if isinstance(frame, Stage):
            stages[indices] = frame
            names[indices] = json.dumps(describe(frame, {}))
        else:
            names[indices] = write(folder, webp(camera.picture(frame)), ".webp")
            if len(frame.axes) > 1:
                windows[indices] = camera.windows(frame)
    if 0 < len(stages) < len(grid):
        raise ValueError(
            "draw returns plots at some values and 3-D views at others: pick one kind."
        )
    _refuse_idle_steps(exhibit, names)

    spec: dict[str, object] = {"url": URL}
    if stages:
        packed = pack([stages[indices] for indices in grid])
        key = digest(packed.encode())
        # A script, since a page opened from a file may not fetch data.
        script = write(folder, f'uavlibFrames("{key}", "{packed}");'.encode(), ".js")
        first = stages[exhibit.start]
        # This stands in for the canvas. The page supplies the title and the legend.
        poster = write(folder, webp(camera.picture(still(first, framed=False))), ".webp")
        heading = {k: v for k, v in describe(first, {}).items() if k in ("title", "legend")}
        spec |= {"script": script, "key": key, "heading": heading}
    else:
        spec |= {"pictures": [names[indices] for indices in grid]}
        if len(windows) == len(grid):
            spec |= {"windows": [windows[indices] for indices in grid]}
        poster = names[exhibit.start]
    with Image.open(folder / poster) as picture:
        size = picture.size
    controls = "".join(map(_control, exhibit.controls.values()))
    return (
        f'<figure class="uv-figure" data-figure="{escape(json.dumps(spec))}"><div class="uv-card">'
        + (f'<div class="uv-controls">{controls}</div>' if controls else "")
        + f'<div class="uv-picture"><img src="{URL}{poster}" alt="{escape(exhibit.alt)}" '
        f'width="{size[0]}" height="{size[1]}" loading="lazy"></div></div>'
        f"<figcaption>{inline(exhibit.caption)}</figcaption></figure>"
    )


def _refuse_idle_steps(exhibit: Exhibit, names: dict[tuple[int, ...], str]) -> None:
    """A slider that moves while the picture stays still looks broken."""
    start = exhibit.start
    for axis, control in enumerate(exhibit.controls.values()):
        row = [names[(*start[:axis], i, *start[axis + 1 :])] for i in range(len(control.values))]
        for index in range(1, len(row)):
            if row[index] == row[index - 1]:
                raise ValueError(
                    f"{control.label!r} draws the same picture at {control.texts[index - 1]} and "
                    f"{control.texts[index]}: drop one of them, or show the value in the title."
                )


def _control(control: Control) -> str:
    label, start = escape(control.label), control.start
    if isinstance(control, Choice):
        options = "".join(
            f'<option value="{index}"{" selected" * (index == start)}>{escape(text)}</option>'
            for index, text in enumerate(control.texts)
        )
        field = f'<select aria-label="{label}" autocomplete="off">{options}</select>'
    else:
        play = '<button type="button" class="uv-play" aria-label="Play"></button>'
        field = (
            f'{play if isinstance(control, Play) else ""}<input type="range" aria-label="{label}" '
            f'min="0" max="{len(control.texts) - 1}" value="{start}" autocomplete="off" '
            f'data-texts="{escape(json.dumps(control.texts))}">'
            f'<output style="min-width:{max(map(len, control.texts))}ch">'
            f"{escape(control.texts[start])}</output>"
        )
    return f'<div class="uv-control"><span>{label}</span><div>{field}</div></div>'
