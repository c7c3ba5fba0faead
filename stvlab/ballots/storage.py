"""How ballots and their report are saved. The fields are listed in docs/file-formats.md."""

from typing import Any

import numpy as np
import pandas as pd

from stvlab.ballots.ballots import Ballots
from stvlab.ballots.checks import MAX_BALLOTS, MAX_CANDIDATES
from stvlab.ballots.report import GAP_RULES, OVERVOTE_RULES, Report
from stvlab.core.records import Fields, Record

_PAPERS = (
    "blank", "shared_first", "no_first", "only_withdrawn", "cut_at_shared", "cut_at_gap",
    "gaps_closed", "repeats", "overvotes_skipped",
)  # fmt: skip
_REPORT = ("notes", "format", "gaps", "overvotes", "withdrawn", "weights", *_PAPERS)
_BALLOTS = (
    "candidates", "rankings", "counts", "parties", "seats", "covariates", "ordered", "title",
    "credit", "report", "rules", "lineup",
)  # fmt: skip


def _texts(fields: Fields, name: str) -> tuple[str, ...]:
    texts = fields[name]
    is_text = isinstance(texts, list | tuple) and all(isinstance(text, str) for text in texts)
    fields.require(is_text, name, "should be a list of text")
    return tuple(texts)


def _read_report(fields: Fields) -> Report:
    papers: dict[str, Any] = {name: fields.whole(name) for name in _PAPERS}
    fields.require(fields.value("gaps", str) in GAP_RULES, "gaps", "is no known rule")
    fields.require(
        fields.value("overvotes", str) in OVERVOTE_RULES, "overvotes", "is no known rule"
    )
    return Report(
        notes=_texts(fields, "notes"),
        format=fields.value("format", str),
        gaps=fields["gaps"],
        overvotes=fields["overvotes"],
        withdrawn=_texts(fields, "withdrawn"),
        weights=fields.value("weights", str, None),
        **papers,
    )


def _read_ballots(fields: Fields) -> Ballots:
    """The constructor checks that the rankings, names and covariates agree with one another."""
    rankings = fields.array("rankings", (None, None), np.int16, low=-1, high=MAX_CANDIDATES)
    return Ballots(
        _texts(fields, "candidates"),
        rankings,
        fields.array("counts", (len(rankings),), np.int64, low=0, high=MAX_BALLOTS),
        parties=None if fields["parties"] is None else _texts(fields, "parties"),
        seats=fields.value("seats", int, None),
        covariates=fields.value("covariates", pd.DataFrame, None),
        ordered=fields.value("ordered", bool),
        title=fields.value("title", str),
        credit=fields.value("credit", str),
        report=fields.value("report", Report),
        rules=fields.value("rules", str, None),
        lineup=fields.get("lineup"),
    )


def _record(kind: str, cls: type, names: tuple[str, ...], read: Any, **since_v1: Any) -> Record:
    return Record(
        kind,
        cls,
        lambda value: {name: getattr(value, name) for name in names},
        read,
        {1: lambda old: since_v1 | {name: old[name] for name in old.names()}},
    )


RECORDS = [
    _record(
        "ballots.report",
        Report,
        _REPORT,
        _read_report,
        overvotes="stop",
        overvotes_skipped=0,
        weights=None,
    ),
    _record("ballots.ballots", Ballots, _BALLOTS, _read_ballots, rules=None),
]
