"""The drops that a sweep has finished, in SQLite, so that a kill loses none and repeats none."""

import json
import os
import sqlite3
from pathlib import Path
from typing import Any

VERSION = 1

Rows = list[dict[str, Any]]


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str] | None, cases: Rows):
        self.path = path
        if path is not None:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
        try:
            self.database = sqlite3.connect(path or ":memory:", isolation_level=None)
            version, stored = self._settings(json.dumps(cases))
        except sqlite3.DatabaseError as error:
            raise ValueError(f"{path} is not a checkpoint ({error}): name another file.") from None
        if version != VERSION:
            raise self._refusal(f"has format version {version}, and this uavlib reads {VERSION}")
        if stored != json.dumps(cases):
            raise self._refusal("holds a sweep with different cases")

    def _settings(self, cases: str) -> tuple[int, str]:
        execute = self.database.execute
        execute("BEGIN IMMEDIATE")
        if not execute("SELECT name FROM sqlite_master").fetchall():
            execute("CREATE TABLE sweep (version, cases)")
            execute("CREATE TABLE drops (case_index, seed, rows, PRIMARY KEY (case_index, seed))")
            execute("INSERT INTO sweep VALUES (?, ?)", (VERSION, cases))
        execute("COMMIT")
        return execute("SELECT version, cases FROM sweep").fetchone()

    def drops(self) -> dict[tuple[int, int], Rows]:
        found = self.database.execute("SELECT * FROM drops")
        return {(index, seed): json.loads(rows) for index, seed, rows in found}

    def add(self, index: int, seed: int, rows: Rows) -> None:
        record = index, seed, json.dumps(rows)
        self.database.execute("INSERT OR IGNORE INTO drops VALUES (?, ?, ?)", record)

    def confirm(self, stored: Rows, recomputed: Rows) -> None:
        """Refuse to go on if the code no longer gives what it stored."""
        for old, new in zip(stored, recomputed, strict=True):
            if abs(old["rate_mbps"] - new["rate_mbps"]) > 0.01:
                raise self._refusal(f"was made by code that gave other rates for {old['scheme']!r}")

    def close(self) -> None:
        self.database.close()

    def _refusal(self, reason: str) -> ValueError:
        self.close()
        return ValueError(
            f"The checkpoint {self.path} {reason}, and the results must not be mixed. "
            "It is untouched: name another file, or delete it to start again."
        )
