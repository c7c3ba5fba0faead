"""How this package's objects are saved."""

from stvlab.ballots.ballots import Ballots
from stvlab.ballots.report import Report
from stvlab.core.records import Record

RECORDS = [
    Record.of_arguments(
        "ballots.report",
        Report,
        "notes",
        "format",
        "gaps",
        "blank",
        "shared_first",
        "no_first",
        "only_withdrawn",
        "cut_at_shared",
        "cut_at_gap",
        "gaps_closed",
        "repeats",
        "withdrawn",
        "overvotes",
        "overvotes_skipped",
        "weights",
    ),
    Record.of_arguments(
        "ballots.ballots",
        Ballots,
        "candidates",
        "rankings",
        "counts",
        "parties",
        "seats",
        "covariates",
        "ordered",
        "title",
        "credit",
        "report",
        "rules",
    ),
]
