"""Ranked ballots: the type, its readers and writers, and summaries."""

from stvlab.ballots.ballots import Ballots

__all__ = ["Ballots"]
