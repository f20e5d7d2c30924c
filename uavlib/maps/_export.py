"""Write a placement as GeoJSON, for QGIS or any web map."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from .._checks import Array
from ..channel import Radio, rate_mbps, snr_per_watt
from ..placement import Placement, distances, evaluate
from ..scene import Scene
from ._district import District
from ._files import FilePath

_FORMAT, _VERSION = "uavlib-placement", 1


def write_placement(
    path: FilePath,
    district: District,
    scene: Scene,
    placement: Placement,
    radio: Radio | None = None,
) -> Path:
    """Save the UAV, the terminals and the links, with their powers and rates, as GeoJSON.

    Give the `scene` and `radio` that `placement` was made for. The third coordinate is metres
    above the ground. An earlier placement at `path` is replaced, but no other file is.
    """
    radio = Radio() if radio is None else radio
    given = (district, District), (scene, Scene), (placement, Placement), (radio, Radio)
    for value, kind in given:
        if not isinstance(value, kind):
            raise ValueError(
                f"Got a {type(value).__name__} in place of a {kind.__name__}: "
                "call write_placement(path, district, scene, placement, radio)."
            )
    again = evaluate(scene, radio, placement.position)
    same_users = len(again.user_powers_w) == len(placement.user_powers_w)
    if not same_users or not np.isclose(again.rate_mbps, placement.rate_mbps):
        raise ValueError(
            f"The placement gives {placement.rate_mbps:g} Mbit/s, but {again.rate_mbps:g} with "
            "this scene and radio: pass the ones that it was made for."
        )
    document = {
        "type": "FeatureCollection",
        "format": _FORMAT,
        "format_version": _VERSION,
        "features": _features(district, scene, placement, radio),
    }
    return _replace(Path(path).expanduser(), json.dumps(document, indent=1, allow_nan=False))


def _features(district: District, scene: Scene, result: Placement, radio: Radio) -> list[Any]:
    def place(point: Array) -> list[float]:
        lon, lat = district.to_lonlat(*point[:2])
        return [round(lon, 10), round(lat, 10), float(point[2])]  # the optimum grazes roofs

    def feature(shape: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
        geometry = {"type": shape, "coordinates": coordinates}
        return {"type": "Feature", "properties": properties, "geometry": geometry}

    lengths = distances(scene, result.position)
    powers = np.r_[result.bs_power_w, result.user_powers_w]
    snr = powers * snr_per_watt(radio, lengths, result.line_of_sight)
    rates = rate_mbps(radio.bandwidths_mhz(len(scene.users)), snr)
    uav = place(result.position)
    features = [
        feature(
            "Point",
            uav,
            role="uav",
            name="UAV",
            altitude_m=uav[2],
            power_w=float(powers[1:].sum()),
            rate_mbps=float(result.rate_mbps),
            method=result.method,
        )
    ]
    for k, end in enumerate(map(place, scene.terminals)):
        role, name = ("user", f"user {k}") if k else ("base_station", "base station")
        features += [
            feature("Point", end, role=role, name=name, altitude_m=end[2]),
            feature(
                "LineString",
                [uav, end] if k else [end, uav],
                role="link",
                name=f"UAV to {name}" if k else f"{name} to UAV",
                length_m=float(lengths[k]),
                line_of_sight=bool(result.line_of_sight[k]),
                power_w=float(powers[k]),
                rate_mbps=float(rates[k]),
            ),
        ]
    return features


def _replace(path: Path, text: str) -> Path:
    """Write beside the target and then rename, so that a failure leaves the old file whole."""
    draft = path.parent / f".{path.name}.{os.getpid()}.tmp"
    try:
        if path.exists():
            with path.open("rb") as old:
                start = old.read(200)
            if start and _FORMAT.encode() not in start:
                raise ValueError(f"{path} exists and is not a placement: choose another name.")
        try:
            draft.write_text(text + "\n", encoding="utf-8")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ValueError(
            f"Cannot write {path} ({error.strerror}): name a file in a folder you can write to."
        ) from None
    return path
