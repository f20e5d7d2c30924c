"""Get what is asked for out of a file, however it was saved: a layer, bytes, XML or JSON."""

import bz2
import gzip
import io
import json
import os
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from .. import _limits
from .._files.text import texts

FilePath = str | os.PathLike[str]


@dataclass
class Request:
    """`want` is "build" or "user": the word that marks the right layer among several."""

    want: str
    layer: str | None
    most_bytes: int
    whole: bool = False  # every building is wanted, so that too many can be refused unread
    layer_is_used: bool = False

    def use_layer(self) -> str | None:
        self.layer_is_used = True
        return self.layer

    def choose(self, source: str, names: list[str], fit: list[str]) -> list[str]:
        """The layer asked for, or those with `want` in their name, or the only one that fits."""
        if (layer := self.use_layer()) is not None:
            chosen = [name for name in names if layer in (name, Path(name).stem)]
        else:
            chosen = [n for n in fit if len(fit) == 1 or self.want in Path(n).name.lower()]
        if not chosen:
            cause = "has no one layer to read" if layer is None else f"has no layer {layer!r}"
            raise ValueError(f"{source} {cause}: choose with layer= among {names[:20]}.")
        return chosen

    def doubts(self) -> list[str]:
        ignored = self.layer is not None and not self.layer_is_used
        return [f"It has no layers, so layer={self.layer!r} was ignored: leave it out."] * ignored


def locate(source: FilePath) -> Path:
    path = Path(source).expanduser()
    if not os.path.isfile(path):
        cause = "is a folder" if os.path.isdir(path) else f"is not a file in or from {Path.cwd()}"
        if path.suffix == ".gdb":
            cause = "is a file geodatabase, which must first be converted to a GeoPackage"
        raise ValueError(
            f"{str(source)[:200]!r} {cause}: give the path of a file on this computer."
        )
    return path


def check_size(name: str, size: int, limit: int) -> None:
    mend = "export only the district that you need"
    _limits.refuse_over(limit / 1e6, size / 1e6, f"{name} is too large", mend, " MB")


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, unpacked if it is gzip or bzip2."""
    check_size(path.name, path.stat().st_size, limit)
    try:
        data = path.read_bytes()
        if data.startswith(b"\x1f\x8b") or re.match(rb"BZh\d1AY&SY", data):
            with (bz2 if data.startswith(b"BZh") else gzip).open(path) as packed:
                data = packed.read(limit + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(
            f"{path.name} cannot be read ({error}): copy or export it again."
        ) from None
    check_size(f"{path.name}, unpacked,", len(data), limit)
    if not data.strip():
        raise ValueError(f"{path.name} is empty: export it again.")
    return data


def xml_events(text: str, name: str) -> Iterator[tuple[str, Any]]:
    """The "start" and "end" of each element."""
    try:
        yield from iterparse(io.StringIO(text), events=("start", "end"))
    except DefusedXmlException:
        raise ValueError(
            f"{name} declares XML entities, which are never expanded: delete its <!DOCTYPE>."
        ) from None
    except ParseError as error:
        raise ValueError(f"{name} is not valid XML ({error}): download it again.") from None


def read_json(data: bytes, name: str) -> Any:
    """The JSON value, or a list of them if there is one to a line."""
    problem = "it is nested too deeply"
    for text in texts(data):
        try:
            values = list(_json_values(text))
            return values[0] if len(values) == 1 else values
        except RecursionError:
            break
        except ValueError as error:
            problem = str(error)
    raise ValueError(f"{name} is not valid JSON ({problem}): mend it there, or export it again.")


def _json_values(text: str) -> Iterator[Any]:
    decoder, gap, at = json.JSONDecoder(strict=False), re.compile(r"[^\s\x1e]"), 0
    while start := gap.search(text, at):
        value, at = decoder.raw_decode(text, start.start())
        yield value
