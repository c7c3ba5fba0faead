"""Ballots as they were marked, and the rules that turn marks into rankings."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stvlab.ballots.checks import MAX_BALLOTS, check_candidate_count, check_total
from stvlab.ballots.report import Report
from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables.frames import distinct_names
from stvlab.tables.limits import check_shape

SKIPPED, SHARED = -1, -2
GAP_RULES = ("close", "stop", "two")
OVERVOTE_RULES = ("stop", "skip")

_BLOCK_CELLS = 2**20


@dataclass(frozen=True)
class Marks:
    """What every reader gives. ``places`` has a candidate, SKIPPED or SHARED at each rank."""

    source: str
    format: str
    candidates: Sequence[str]
    places: Array
    counts: Array
    parties: Sequence[str] | None = None
    seats: int | None = None
    covariates: pd.DataFrame | None = None
    withdrawn: Sequence[int] = ()
    grouped: bool = False
    title: str = ""
    credit: str = ""
    notes: Sequence[str] = ()


class Rows:
    """Collects ballots of uneven length, and stops as soon as they pass a limit."""

    def __init__(self, source: str) -> None:
        self._source, self._total = source, 0
        self._marks, self._lengths, self._counts = array("h"), array("i"), array("i")

    def add(self, marks: Sequence[int], count: int, line: int) -> None:
        self._total += count
        if self._total > MAX_BALLOTS:
            check_total(self._total, f"{self._source}, line {line}")
        self._marks.extend(marks)
        self._lengths.append(len(marks))
        self._counts.append(count)

    def arrays(self) -> tuple[Array, Array]:
        lengths = np.asarray(self._lengths)
        width = int(lengths.max(initial=1))
        check_shape(self._source, len(lengths), width)
        places = np.full((len(lengths), width), SKIPPED, np.int16)
        places[np.arange(width) < lengths[:, None]] = self._marks
        return places, np.asarray(self._counts, np.int64)


def one_mark(candidates: Sequence[int]) -> int:
    """The mark for a rank that was given to these candidates."""
    return SHARED if len(set(candidates)) > 1 else candidates[0] if candidates else SKIPPED


def closed_up(places: Array, kept: Array) -> Array:
    """The kept entries of each row, moved to its start and padded with -1."""
    lengths = kept.sum(axis=1)
    rankings = np.full((len(places), lengths.max(initial=1)), -1, np.int16)
    rankings[np.arange(rankings.shape[1]) < lengths[:, None]] = places[kept]
    return rankings


def settle(marks: Marks, gaps: str, overvotes: str = "stop") -> dict[str, Any]:
    """Apply the reading rules, and return the fields of `Ballots`."""
    one_of("rule for gaps", gaps, GAP_RULES)
    check_candidate_count(len(marks.candidates), marks.source)
    check_total(marks.counts.sum(dtype=float), marks.source)
    # The two extra entries are where SKIPPED and SHARED index.
    standing = np.array([True] * len(marks.candidates) + [False, False])
    standing[list(marks.withdrawn)] = False
    kept = np.zeros(marks.places.shape, bool)
    causes: dict[str, Any] = {}
    step = max(1, _BLOCK_CELLS // marks.places.shape[1])
    for start in range(0, len(kept), step):
        block = slice(start, start + step)
        kept[block], found = _judge(marks.places[block], standing, gaps, overvotes)
        for cause, rows in found.items():
            causes[cause] = causes.get(cause, 0) + int(marks.counts[block][rows].sum())

    names, notes = distinct_names(marks.candidates), list(marks.notes)
    if renamed := [new for old, new in zip(marks.candidates, names, strict=True) if old != new]:
        notes.append(f"Candidates with the same name were numbered, as in {renamed[0]!r}.")
    if unused := int((marks.counts == 0).sum()):
        notes.append(f"Rows with a count of 0 were skipped: {unused:,}.")
    withdrawn = tuple(names[number] for number in sorted(set(marks.withdrawn)))
    report = Report(
        tuple(notes), marks.format, gaps, withdrawn=withdrawn, overvotes=overvotes, **causes
    )
    valid = kept.any(axis=1) & (marks.counts > 0)
    if not valid.any():
        why = " ".join(report.sentences) or "At least one must rank a candidate."
        raise InputError(f"{marks.source} has no valid ballots. {why}")
    rankings = closed_up(marks.places[valid], kept[valid])
    if withdrawn:
        rankings = np.where(standing, np.cumsum(standing) - 1, -1).astype(np.int16)[rankings]
    remaining = np.flatnonzero(standing).tolist()
    covariates = marks.covariates
    return {
        "candidates": tuple(names[number] for number in remaining),
        "rankings": rankings,
        "counts": marks.counts[valid],
        "parties": tuple(marks.parties[number] for number in remaining) if marks.parties else None,
        "seats": marks.seats,
        "covariates": None if covariates is None else covariates[valid].reset_index(drop=True),
        "ordered": not marks.grouped and bool(marks.counts[valid].max() == 1),
        "title": marks.title,
        "credit": marks.credit,
        "report": report,
    }


def _judge(
    places: Array, standing: Array, gaps: str, overvotes: str
) -> tuple[Array, dict[str, Array]]:
    """Which marks count, and which rows fall under each cause in the report."""
    marked = places != SKIPPED
    gap = ~marked & np.logical_or.accumulate(marked[:, ::-1], axis=1)[:, ::-1]
    defect = (places == SHARED) & (overvotes == "stop")
    if gaps != "close":
        defect |= gap if gaps == "stop" else gap & np.roll(gap, -1, axis=1)
    reached = ~np.logical_or.accumulate(defect, axis=1)
    cut = ~reached[:, -1]
    at_shared = cut & (places[np.arange(len(places)), defect.argmax(axis=1)] == SHARED)
    named = reached & (places >= 0)
    repeated = _repeated(places) & named
    kept = named & ~repeated & standing[places]
    valid, names_anyone = kept.any(axis=1), named.any(axis=1)
    return kept, {
        "blank": ~marked.any(axis=1),
        "shared_first": ~names_anyone & (at_shared | (~cut & marked.any(axis=1))),
        "no_first": ~names_anyone & cut & ~at_shared,
        "only_withdrawn": names_anyone & ~valid,
        "cut_at_shared": valid & at_shared,
        "cut_at_gap": valid & cut & ~at_shared,
        "gaps_closed": valid & (gap & reached).any(axis=1),
        "overvotes_skipped": valid & ((places == SHARED) & reached).any(axis=1),
        "repeats": valid & repeated.any(axis=1),
    }


def _repeated(places: Array) -> Array:
    """True where a candidate has already appeared in the row."""
    ordered = np.sort(places, axis=1)
    again = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)
    rows = np.flatnonzero(again.any(axis=1))
    repeated = np.zeros(places.shape, bool)
    repeated[rows[:, None], np.argsort(places[rows], axis=1, kind="stable")[:, 1:]] = again[rows]
    return repeated
