"""Results on disk: compressed JSON, a list for each column, with a format version."""

import json
import os
import sqlite3
from pathlib import Path

import pandas as pd

from .._files import stores
from . import _checkpoint

VERSION = 1

COLUMNS = {
    "users": "int64",
    "density": "float64",
    "bs_power_dbm": "float64",
    "uav_power_dbm": "float64",
    "seed": "int64",
    "scheme": "object",
    "rate_mbps": "float64",
    "altitude_m": "int64",
    "clear": "bool",
    "converged": "boolean",
    "rounds": "Int64",
    "upper": "object",
    "lower": "object",
    "last_inner": "object",
}

BOOK_RESULTS = Path(__file__).with_name("results.json.xz")
TIMINGS = Path(__file__).with_name("timings.json")


def save(results: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write the table that `run` returned. An older file is replaced only by a whole new one."""
    if set(results.columns) != set(COLUMNS):
        odd = sorted(set(results.columns) ^ set(COLUMNS))
        raise ValueError(f"results differs from a table of `run` in the columns {odd}: use to_csv.")
    columns = results.astype(object).where(results.notna(), None).to_dict("list")
    stores.save(Path(path), {"version": VERSION, "columns": columns})


def load(path: str | os.PathLike[str] | None = None) -> pd.DataFrame:
    """Read what `save` wrote, or the drops that a checkpoint of `run` holds so far.

    With no path, the book's own sweep: `paper_cases`, 500 drops each.
    """
    path = Path(path or BOOK_RESULTS)
    try:
        if _checkpoint.is_checkpoint(path):
            version, rows = _checkpoint.read(path)
            newest, table = _checkpoint.VERSION, pd.DataFrame(rows, columns=list(COLUMNS))
        else:
            stored = stores.load(path)
            version, newest = stored["version"], VERSION
            table = pd.DataFrame(stored["columns"] if version == VERSION else None)
        if version in range(1, newest + 1):
            return table.astype(COLUMNS)
    except (OSError, sqlite3.Error, ValueError, KeyError, TypeError) as error:
        raise ValueError(
            f"{path} cannot be read as results ({error}): give a file from save, or a checkpoint."
        ) from None
    raise ValueError(f"{path} has format version {version}, not {newest}: upgrade uavlib.")


def timings() -> pd.DataFrame:
    """What `make bench` measured: a row for each task and size, with a peer's time beside it.

    `seconds` and `peer_seconds` are means of processor time over the same scenes. The latter
    is NaN if there is no peer or it timed out. `release_seconds` is the time that release 0.1.0
    took in the same run, or 0.2.0 for a fleet. ``attrs["machine"]`` names the hardware.
    """
    stored = json.loads(TIMINGS.read_text(encoding="utf-8"))
    table = pd.DataFrame(stored["rows"])
    table.attrs["machine"] = stored["machine"]
    return table
