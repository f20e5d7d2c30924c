"""Tell a map's format from its content, and hand it to the reader for that format."""

import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _files, _limits, _osm
from ._features import Layer, from_frame, from_geojson

_SHAPEFILE, _GEOPACKAGE = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
_ZIPPED_MAPS = (".shp", ".gpkg", ".geojson", ".geojsonl", ".json", ".osm", ".pbf")


def in_memory(source: Any, name: str) -> Layer | None:
    """The features of a GeoDataFrame or a GeoJSON-like object, or None for anything else."""
    if hasattr(source, "crs") and hasattr(source, "geometry"):
        return from_frame(source)
    source = getattr(source, "__geo_interface__", source)
    if isinstance(source, Mapping) and "elements" in source:
        return _osm.from_overpass(dict(source), name)
    return from_geojson(source, name) if isinstance(source, Mapping | list) else None


def read_file(path: Path, layer: str | None) -> Layer:
    data = _files.read_bytes(path, _limits.FILE_BYTES)
    if data.startswith((_SHAPEFILE, _GEOPACKAGE)):
        return _read_with_gdal(path, data, layer)
    if data.startswith(b"PK\x03\x04"):
        return _read_zip(path, layer)
    if data[6:15] == b"OSMHeader":
        return _osm.from_pbf(data, path.name)
    start = _files.first_character(data)
    if start == "<":
        return _osm.from_xml(next(_files.texts(data)), path.name)
    document = _files.read_json(data, path.name) if start in ("{", "[", "/") else None
    if found := in_memory(document, path.name):
        return found
    raise ValueError(
        f"{path.name} starts with {data[:16]!r}, which is no map format that can be read: "
        "give GeoJSON, .osm, .osm.pbf, Overpass JSON, a GeoPackage or a shapefile's .shp."
    )


def _read_with_gdal(path: Path, data: bytes, layer: str | None) -> Layer:
    """GDAL sees only these two formats, since others can tell it to open more files or URLs."""
    import pyogrio

    suffix = ".shp" if data.startswith(_SHAPEFILE) else ".gpkg"
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about broken rings, which the report will list
        copy = Path(folder, "map" + suffix)  # GDAL goes by the extension, so give the right one
        copy.write_bytes(data)
        for other in path.parent.iterdir():
            if other.name == path.name + "-wal":  # edits that QGIS has yet to merge
                ending = ".gpkg-wal"
            elif other.stem == path.stem and other.suffix.lower() in (
                ".shx",
                ".dbf",
                ".prj",
                ".cpg",
            ):
                ending = other.suffix.lower()
            else:
                continue
            _files.check_size(other.name, other.stat().st_size, _limits.FILE_BYTES)
            copy.with_suffix(ending).write_bytes(other.read_bytes())
        for needed in (".shx", ".dbf") if suffix == ".shp" else ():
            if not copy.with_suffix(needed).exists():
                raise ValueError(
                    f"{path.name} has no {path.stem}{needed} beside it: "
                    "keep a shapefile's .shp, .shx, .dbf and .prj together."
                )
        try:
            layers = {name: kind for name, kind in pyogrio.list_layers(copy) if kind}
            chosen = _choose_layer(layers, layer, path.name) if suffix == ".gpkg" else None
            found = from_frame(pyogrio.read_dataframe(copy, layer=chosen, on_invalid="fix"))
        except (RuntimeError, UnicodeDecodeError) as error:
            cause = str(error).replace(str(copy), path.name)
            raise ValueError(f"{path.name} is damaged ({cause}): export it again.") from None
    if len(layers) > 1:
        found.notes.append(f"Read layer={chosen!r} out of {list(layers)}.")
    return found


def _choose_layer(layers: dict[str, str], wanted: str | None, name: str) -> str:
    areas = [n for n, kind in layers.items() if "Point" not in kind and "Line" not in kind]
    likely = [n for n in areas if "build" in n.lower()] or areas
    if wanted in layers:
        return str(wanted)
    if wanted is None and len(likely) == 1:
        return likely[0]
    cause = "has no one layer of buildings" if wanted is None else f"has no layer {wanted!r}"
    raise ValueError(f"{name} {cause}: choose with layer= among {list(layers)}.")


def _read_zip(path: Path, layer: str | None) -> Layer:
    with tempfile.TemporaryDirectory() as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                size = sum(member.file_size for member in archive.infolist())
                _files.check_size(f"{path.name}, unpacked,", size, _limits.FILE_BYTES)
                archive.extractall(folder)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError, EOFError) as error:
            raise ValueError(f"{path.name} cannot be unzipped ({error}): get it again.") from None
        maps = {
            file.name: file
            for file in sorted(Path(folder).rglob("[!.]*"))  # macOS adds hidden twins
            if file.suffix.lower() in _ZIPPED_MAPS
            and file.is_file()
            and not zipfile.is_zipfile(file)
        }
        if len(maps) != 1:
            raise ValueError(
                f"{path.name} holds {len(maps)} maps {list(maps)[:10]}: "
                "unzip it, and give the file with the buildings."
            )
        return read_file(maps.popitem()[1], layer)
