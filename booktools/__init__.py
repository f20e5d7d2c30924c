"""Builds the book's site, slides and PDF. See ``python -m booktools --help``."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SITE = ROOT / "_build" / "html"


class BuildError(Exception):
    """A fault in the book, worded for whoever has to mend it."""
