"""Monte Carlo sweeps over random cities (Section VI-B), and the book's stored results."""

from ._paper import paper_cases
from ._storage import load, save
from ._sweep import Case, run, summarize
from ._timings import timings

__all__ = ["Case", "load", "paper_cases", "run", "save", "summarize", "timings"]
