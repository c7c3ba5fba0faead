"""The reading rules, which turn marks into valid ballots and account for the rest."""

from collections import Counter
from typing import Any

import numpy as np

from stvlab.ballots.checks import check_candidate_count, check_total
from stvlab.ballots.marks import Block, Marks, places_within
from stvlab.ballots.names import is_write_in
from stvlab.ballots.report import GAP_RULES, OVERVOTE_RULES, Report
from stvlab.core.arguments import listed, one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables.frames import distinct_names
from stvlab.tables.limits import check_shape

_SKIPS_THAT_END = {"close": np.inf, "stop": 1, "two": 2}
# Past both of these, the padding in `Ballots.rankings` costs more than the papers' order is worth.
_MAX_PADDED_CELLS, _MAX_CELLS_PER_MARK = 2**24, 50


def validated(marks: Marks, gaps: str, overvotes: str) -> dict[str, Any]:
    """Apply the reading rules, and return the fields of `Ballots`."""
    one_of("rule for gaps", gaps, GAP_RULES)
    one_of("rule for overvotes", overvotes, OVERVOTE_RULES)
    check_candidate_count(len(marks.candidates), marks.source)
    check_total(marks.counts.sum(dtype=float), marks.source)
    standing = np.ones(len(marks.candidates), bool)
    standing[list(marks.withdrawn)] = False
    needed = standing & np.array([not is_write_in(name) for name in marks.candidates], bool)
    numbers = (np.cumsum(standing) - 1).astype(np.int16)
    lengths, chosen = np.zeros(len(marks.counts), np.int64), []
    causes: dict[str, Any] = Counter()
    for block in marks.entries.blocks():
        rows = slice(block.start, block.start + block.height)
        counts = marks.counts[rows]
        if marks.ties_last and (shared := block.shared).any():
            tied = shared & block.last_of_all(needed)
            causes["tied_last"] += int(counts[block.any(tied)].sum())
            block = block.only(~tied)
        kept, found = _counted(block, standing, gaps, overvotes)
        kept = kept.only(counts[kept.rows] > 0)
        lengths[rows] = np.bincount(kept.rows, minlength=block.height)
        chosen.append(numbers[kept.candidates])
        for cause, papers in found.items():
            causes[cause] += int(counts[papers].sum())

    names = distinct_names(marks.candidates)
    notes = _notes(marks, names, causes.pop("tied_last", 0))
    withdrawn = tuple(names[number] for number in np.flatnonzero(~standing))
    fields: dict[str, Any] = dict(causes) | {
        "withdrawn": withdrawn,
        "overvotes": overvotes,
        "weights": marks.weights,
    }
    valid = lengths > 0
    if not valid.any():
        sentences = Report(tuple(notes), marks.format, gaps, **fields).sentences
        why = " ".join(sentences) or "At least one must rank a candidate."
        raise InputError(f"{marks.source} has no valid ballots. {why}")
    flat, lengths, counts = np.concatenate(chosen), lengths[valid], marks.counts[valid]
    ordered, covariates = not marks.grouped and bool(counts.max() == 1), marks.covariates
    cells = len(lengths) * lengths.max()
    if covariates is None and cells > max(_MAX_PADDED_CELLS, _MAX_CELLS_PER_MARK * len(flat)):
        flat, lengths, counts = _merged(flat, lengths, counts)
        ordered = ordered and bool(counts.max() == 1)
        notes.append(
            f"One ballot ranks {lengths.max():,} candidates, far more than most. To save memory, "
            "equal ballots were merged, so the order of the papers is lost."
        )
    check_shape(marks.source, len(lengths), int(lengths.max()))
    remaining = np.flatnonzero(standing).tolist()
    return {
        "candidates": tuple(names[number] for number in remaining),
        "rankings": padded(flat, lengths),
        "counts": counts,
        "parties": tuple(marks.parties[number] for number in remaining) if marks.parties else None,
        "seats": marks.seats,
        "covariates": None if covariates is None else covariates[valid].reset_index(drop=True),
        "ordered": ordered,
        "title": marks.title,
        "report": Report(tuple(notes), marks.format, gaps, **fields),
        "rules": marks.rules,
    }


def padded(candidates: Array, lengths: Array) -> Array:
    """Rankings that lie end to end, as a read-only table padded with -1."""
    rankings = np.full((len(lengths), lengths.max(initial=1)), -1, np.int16)
    rows = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    rankings[rows, places_within(lengths)] = candidates
    rankings.flags.writeable = False
    return rankings


def _counted(
    block: Block, standing: Array, gaps: str, overvotes: str
) -> tuple[Block, dict[str, Array]]:
    """The marks that count, and which ballots fall under each cause in the report."""
    skipped, shared = block.skipped, block.shared
    at_gap = skipped >= _SKIPS_THAT_END[gaps]
    defect = at_gap | shared if overvotes == "stop" else at_gap
    earlier: Array = np.cumsum(defect) - defect
    reached: Array = earlier == np.maximum.accumulate(np.where(block.opens_ballot, earlier, 0))
    cut_at_gap, cut_at_shared = block.any(reached & at_gap), block.any(reached & defect & ~at_gap)
    passed_over = block.any(reached & shared & ~defect)
    named = block.only(reached & ~defect & ~shared)
    repeated = named.repeated
    kept = named.only(~repeated & standing[named.candidates])
    marked, names_anyone, valid = (part.any(part.rows >= 0) for part in (block, named, kept))
    return kept, {
        "blank": ~marked,
        "shared_first": ~names_anyone & (cut_at_shared | passed_over),
        "no_first": ~names_anyone & cut_at_gap & ~passed_over,
        "only_withdrawn": names_anyone & ~valid,
        "cut_at_shared": valid & cut_at_shared,
        "cut_at_gap": valid & cut_at_gap,
        "gaps_closed": valid & block.any(reached & (skipped > 0) & ~at_gap),
        "repeats": valid & named.any(repeated),
        "overvotes_skipped": valid & passed_over,
    }


def _notes(marks: Marks, names: list[str], tied_last: int) -> list[str]:
    notes = list(marks.notes)
    if tied_last:
        notes.append(f"Ballots whose tie for last place was read as not ranked: {tied_last:,}.")
    if renamed := [new for old, new in zip(marks.candidates, names, strict=True) if old != new]:
        notes.append(f"Candidates with the same name were numbered, as in {renamed[0]!r}.")
    if unused := int((marks.counts == 0).sum()):
        notes.append(f"Rows with a count of 0 were skipped: {unused:,}.")
    if pooled := [name for name in names if is_write_in(name)]:
        notes.append(f"Pooled write-ins, which cannot win a count: {listed(pooled)}.")
    return notes


def _merged(flat: Array, lengths: Array, counts: Array) -> tuple[Array, Array, Array]:
    data, ends = flat.tobytes(), (np.cumsum(lengths) * flat.itemsize).tolist()
    tally: Counter[bytes] = Counter()
    for start, end, count in zip([0, *ends], ends, counts.tolist(), strict=False):
        tally[data[start:end]] += count
    lengths = np.array([len(ranking) // flat.itemsize for ranking in tally])
    return np.frombuffer(b"".join(tally), flat.dtype), lengths, np.array(list(tally.values()))
