"""Monte Carlo sweeps over random cities (Section VI-B), and the book's stored results."""

from ._paper import paper_cases
from ._storage import load, save, timings
from ._sweep import Case, run, summarize

__all__ = ["Case", "load", "paper_cases", "run", "save", "summarize", "timings"]
