"""What the playground's script is told of each city, and what it tells Python in return."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL.Image import Image

from .._checks import Array
from ..blockage import cast_shadows
from ..channel import Radio, dbm_to_watts, gain
from ..methods import place
from ..placement import NoLineOfSight, Placement, evaluate
from ..pruning import reaching_flight_region
from ..scene import Scene
from . import _inputs, colors
from ._markup import asset
from ._plan import plan
from ._plots import Camera

Json = dict[str, Any]

_RIVALS = {
    "lr": ("The paper's method", "●"),
    "exact": ("Proven optimum", "★"),
    "3d-es": ("Best on a 5 m grid", "■"),
}
_MUST_SEE_EVERYBODY = ("exact", "lr", "center")


def script() -> str:
    return "\n".join(asset(f"playground{part}.js") for part in ("-model", "-pictures", ""))


def style() -> str:
    palette = "".join(f"--{name}: {getattr(colors, name)}; " for name in colors.__all__)
    return f".pg {{ {palette}}}\n{asset('playground.css')}"


class Game:
    """The cities, and the `state` of play, which is whatever the script last sent."""

    def __init__(
        self,
        cities: Mapping[str, Scene],
        radio: Radio,
        start: ArrayLike | Placement | None = None,
        methods: Sequence[str] = (),
    ):
        self.names, self.scenes = list(cities), list(cities.values())
        self.radio, self.methods = radio, methods
        self.starts = [_start(scene, start) for scene in self.scenes]
        rounds = [
            {"uav": at, "best": at, "terminals": scene.terminals.tolist(), "revealed": False}
            for scene, at in zip(self.scenes, self.starts, strict=True)
        ]
        self.state: Json = {"city": 0, "picked": None, "rounds": rounds}

    @property
    def round(self) -> Json:
        """The positions in the city that is on show."""
        return self.state["rounds"][self.state["city"]]

    @property
    def scene(self) -> Scene:
        """The city that is on show, with its terminals where the reader has left them."""
        scene, terminals = self.scenes[self.state["city"]], self.round["terminals"]
        if np.array_equal(terminals, scene.terminals):
            return scene
        return scene.replace(base_station=terminals[0], users=terminals[1:])

    def setup(self, alt: str = "") -> Json:
        """All that the script needs to begin."""
        cities = zip(self.names, self.scenes, self.starts, strict=True)
        return {"alt": alt, "cities": [self._describe(*city) for city in cities]}

    def _describe(self, name: str, scene: Scene, start: list[float]) -> Json:
        radio = self.radio
        return {
            "name": name,
            "area": scene.area,
            "floor": scene.min_altitude,
            "start": start,
            "terminals": scene.terminals.tolist(),
            "buildings": [
                {"height": b.height, "rings": [ring.tolist() for ring in (b.footprint, *b.holes)]}
                for b in scene.buildings
                if b.height > 0
            ],
            "radio": {
                "baseWatts": radio.bs_power_w,
                "uavWatts": radio.uav_power_w,
                "noiseWattsPerHz": float(dbm_to_watts(radio.noise_dbm_per_hz)),
                "backhaulMhz": float(radio.bandwidths_mhz(len(scene.users))[0]),
                "userMhz": radio.user_bandwidth_mhz,
                "los": [float(gain(radio, 1, True)), radio.los_exponent],
                "nlos": [float(gain(radio, 1, False)), radio.nlos_exponent],
            },
            "solution": self.solve(scene),
        }

    def solve(self, scene: Scene) -> Json:
        """The scoreboard's rivals, the `target` to be measured by, and a `note` on them."""
        found: dict[str, Placement | None] = dict.fromkeys(self.methods)
        note = ""
        for method in sorted(self.methods, key=lambda method: method != "exact"):
            if note and method in _MUST_SEE_EVERYBODY:
                continue
            try:
                found[method] = place(scene, self.radio, method)
            except NoLineOfSight as error:
                if error.proven:
                    note = _no_optimum(scene, error.lowest_ceiling)
        if note and "3d-es" not in found:
            found["3d-es"] = place(scene, self.radio, "3d-es")
        answers = [answer for answer in found.values() if answer]
        return {
            "terminals": scene.terminals.tolist(),
            "rivals": [_rival(method, answer) for method, answer in found.items()],
            "target": _target(found.get("exact"), answers),
            "note": note,
            "top": _top(scene, [answer.position[2] for answer in answers]),
        }

    def picture(self) -> Image:
        """The game as it stands, for wherever the script cannot run."""
        scene = self.scene
        relay = evaluate(scene, self.radio, self.round["uav"])
        altitude, clear = relay.position[2], relay.line_of_sight
        title = (
            f"At {altitude:.0f} m: {relay.rate_mbps:.3g} Mbit/s each, "
            f"{clear.sum()} of {len(clear)} links clear"
        )
        level = scene.replace(min_altitude=altitude, max_altitude=altitude)
        shadows = reaching_flight_region(cast_shadows(level), level)  # most miss the area
        figure, _ = plan(scene, relay, title=title, shadows=shadows, altitude=altitude)
        return Camera().picture(figure)


def _start(scene: Scene, start: ArrayLike | Placement | None) -> list[float]:
    low, high = scene.bounds
    wanted: Array = np.append(scene.center, 100) if start is None else _inputs.position_of(start)
    allowed = np.clip(wanted, low, high)
    if start is not None and not np.allclose(wanted, allowed, rtol=0, atol=1e-6):
        raise ValueError(
            f"start is {tuple(wanted.tolist())}, where the UAV may not fly: give a position from "
            f"{tuple(low.tolist())} to {tuple(high.tolist())}, or leave it out."
        )
    return allowed.tolist()


def _no_optimum(scene: Scene, lowest_ceiling: float | None) -> str:
    needed = f": that takes {math.ceil(lowest_ceiling):,} m" if lowest_ceiling else ""
    return f"No position under {scene.max_altitude:g} m sees everybody{needed}."


def _rival(method: str, answer: Placement | None) -> Json:
    label, mark = _RIVALS.get(method, (f"The method {method}", method[0].upper()))
    if answer is None:
        return {"label": label, "mark": mark, "text": "none"}
    if not getattr(answer, "proven", True):
        label = "Best found, unproven"
    position = answer.position.tolist()
    return {"label": label, "mark": mark, "rate": answer.rate_mbps, "position": position}


def _target(exact: Placement | None, answers: list[Placement]) -> Json | None:
    if exact and getattr(exact, "proven", False):
        return {"name": "the optimum", "rate": exact.rate_mbps, "seesAll": True}
    if not answers:
        return None
    best = max(answer.rate_mbps for answer in answers)
    return {"name": "the best answer here", "rate": best, "seesAll": False}


def _top(scene: Scene, altitudes: list[float]) -> float:
    """Where the altitude's slider ends: the ceiling, or else well above every answer."""
    if scene.max_altitude is not None:
        return scene.max_altitude
    side = np.ptp(np.reshape(scene.area, (2, 2)), axis=0).max()
    roofs = [building.height for building in scene.buildings]
    needed = max(0.8 * side, 1.5 * max([scene.min_altitude, *altitudes, *roofs]))
    return 100 * math.ceil(needed / 100)
