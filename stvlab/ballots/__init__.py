"""Ranked ballots: the type, its readers and writers, and summaries."""

from stvlab.ballots.ballots import Ballots
from stvlab.ballots.reading import read_ballots
from stvlab.ballots.report import Report
from stvlab.tables import AmbiguityError

__all__ = ["AmbiguityError", "Ballots", "Report", "read_ballots"]
TOP_LEVEL = ("Ballots", "read_ballots")
