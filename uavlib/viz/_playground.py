"""A city in which the reader flies the UAV by hand: in Jupyter, on the site and on a slide."""

import json
import os
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Array
from ..channel import Radio
from ..methods import METHODS
from ..placement import Placement, evaluate
from ..scene import Scene
from ._explore import FRAMES_VARIABLE, stills_wanted
from ._markup import check_words, inline
from ._playground_game import Game, script, style
from ._plots import webp
from ._stored import URL, display_stored, write

_CAPTION = "Drag the UAV and set its altitude. The users and the base station can be dragged too."
_ALT = "The city from above, with the UAV, its links, and the shadows at its altitude."


class Playground:
    """What the reader has done in a `playground`, as of their last finished move."""

    def __init__(self, game: Game):
        self._game = game

    @property
    def scene(self) -> Scene:
        """The city on show, with the users and the base station where they were left."""
        return self._game.scene

    @property
    def position(self) -> Array:
        """The UAV's (x, y, z)."""
        return np.array(self._game.round["uav"], dtype=float)

    @property
    def placement(self) -> Placement:
        """The rate, the powers and the clear links at `position`."""
        return evaluate(self.scene, self._game.radio, self.position)

    @property
    def best(self) -> Placement:
        """The same for the reader's best position so far in `scene`."""
        return evaluate(self.scene, self._game.radio, self._game.round["best"])

    def __repr__(self) -> str:
        x, y, z = self.position
        return f"<Playground: the UAV is at ({x:.1f}, {y:.1f}, {z:.1f}) m>"


def playground(
    scene: Scene | Mapping[str, Scene],
    radio: Radio | None = None,
    *,
    start: ArrayLike | Placement | None = None,
    methods: Sequence[str] = ("lr", "exact"),
    caption: str = _CAPTION,
    alt: str = _ALT,
) -> Playground:
    """Show a city in which the reader drags the UAV, the users and the base station.

    Args:
        scene: The city, or a dictionary from names to the cities on offer.
        radio: The radio parameters, by default the paper's Table I.
        start: The UAV's first position, by default over the centre and near 100 m.
        methods: The methods of `place` whose answers a button reveals. Where it is proven
            that no position sees everybody, "3d-es" is added.
        caption: The text under the figure.
        alt: Describes the picture to those who cannot see it.

    Returns:
        A `Playground`, from which later cells can read the scene and the position.
    """
    radio = Radio() if radio is None else _checks.instance("radio", radio, Radio)
    check_words(caption, alt)
    names = methods if isinstance(methods, list | tuple) else [methods]
    rivals = dict.fromkeys(_checks.choice("method", name, METHODS) for name in names)
    game = Game(_cities(scene), radio, start, list(rivals))
    if folder := os.environ.get(FRAMES_VARIABLE):
        display_stored(store(game, Path(folder), caption, alt), alt)
    else:
        if stills_wanted():
            from ._playground_stills import show
        else:
            from ._playground_widget import show
        show(game, caption, alt)
    return Playground(game)


def _cities(scene: Scene | Mapping[str, Scene]) -> dict[str, Scene]:
    cities = scene if isinstance(scene, Mapping) else {"": scene}
    if not cities:
        raise ValueError("scene is an empty dictionary: give a Scene, or {name: Scene, ...}.")
    return {str(name): _checks.instance("scene", city, Scene) for name, city in cities.items()}


def store(game: Game, folder: Path, caption: str, alt: str) -> str:
    """Write the script and the still picture into `folder`, and return the figure's HTML."""
    # The cities travel in the script, since a page opened from a file may not fetch data.
    arguments = f"{json.dumps(game.setup(alt))}, {json.dumps(style())}"
    code = f"(() => {{\n{script()}\nembed(document.currentScript.parentNode, {arguments});\n}})();"
    picture = write(folder, webp(game.picture()), ".webp")
    file = write(folder, code.encode(), ".js")
    return (
        f'<figure class="uv-playground"><img src="{URL}{picture}" '
        f'alt="{escape(alt)}" style="max-width:100%"><figcaption>{inline(caption)}</figcaption>'
        f'<script charset="utf-8" src="{URL}{file}"></script></figure>'
    )
