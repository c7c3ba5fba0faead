"""Telling candidates from other columns of numbers, when no label says which is which.

A ballot's ranks run 1, 2, 3 with no number twice. Taking a candidate's column away opens gaps in
those runs, and taking away an age, a code or an id removes numbers that never fitted.
"""

from typing import NamedTuple

import numpy as np

from stvlab.ballots.layouts import labels
from stvlab.ballots.layouts.columns import Column
from stvlab.ballots.layouts.numbered import ranks_of
from stvlab.ballots.layouts.questions import separator
from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.tables import AmbiguityError

_SAMPLE_CELLS = 200_000
_SAMPLE_ROWS = 4000
_ENOUGH_ROWS = 20
_MIN_ROWS = 2


class Sorted(NamedTuple):
    """The candidates' columns, and the share of ballots that have one clear first choice."""

    columns: list[Column]
    fit: float
    doubt: AmbiguityError | None = None


def candidate_columns(columns: list[Column], unranked: list[str] | None) -> Sorted:
    numeric = [column for column in columns if not _is_prose(column, unranked)]
    if not any(column.is_numeric for column in numeric):
        return Sorted([], 0)
    height = len(numeric[0].inverse)
    size = min(height, _SAMPLE_ROWS, _SAMPLE_CELLS // len(numeric) + 1)
    rows = np.linspace(0, height - 1, size).astype(np.intp)
    ranks = np.column_stack([ranks_of(c, unranked)[c.inverse[rows]] for c in numeric])
    ranks[np.isinf(ranks)] = np.nan
    ranks[ranks == _filler(ranks)] = np.nan
    named = np.array([labels.names_a_covariate(column.label) for column in numeric])
    kept = np.array([not _is_out_of_range(values, len(numeric)) for values in ranks.T])
    ranks[ranks == 0] = np.nan

    before = _misfits(ranks[:, kept])
    running = np.array([column.is_running and height > 2 for column in numeric])
    # In a file of one or two rows, only its place marks a column as an id.
    suspects = _suspects(ranks, kept, named, running | _may_number_the_rows(numeric))
    kept[suspects] = False
    after = _misfits(ranks[:, kept])
    is_clear = size >= _ENOUGH_ROWS and after <= 0.25 * before and kept.sum() > 1
    doubtful = [
        n
        for n in suspects
        if not (named[n] and (after == 0 or size >= _ENOUGH_ROWS or len(suspects) == 1))
        and not running[n]
        and not (is_clear and len(numeric[n].values) > 1)
    ]
    doubt = None
    if doubtful:
        without = _named(numeric, kept)
        kept[doubtful] = True
        if after <= 0.5 * before and len(without) > 1:
            doubt = _doubt([numeric[n] for n in doubtful], without, _named(numeric, kept))
    if doubt is None and size >= _MIN_ROWS and (idle := _never_needed(ranks, kept)).any():
        odd, without = [numeric[n] for n in np.flatnonzero(idle)], _named(numeric, kept & ~idle)
        if len(without) > 1:
            doubt = _doubt(odd, without, _named(numeric, kept))
    chosen = _named(numeric, kept)
    if chosen and _misfits(ranks[:, kept]) > 0.2 * size:
        # Text amid the candidates may be the missing ranks, so it must be explained, not skipped.
        chosen = [
            column
            for column in columns
            if column in chosen
            or (
                column not in numeric
                and chosen[0].place < column.place < chosen[-1].place
                and not separator(column)
            )
        ]
    firsts = (ranks[:, kept] == 1).sum(axis=1)[~np.isnan(ranks[:, kept]).all(axis=1)]
    return Sorted(chosen, float(np.mean(firsts == 1)) if len(firsts) else 0, doubt)


def fills_the_gaps(column: Column, candidates: list[Column]) -> bool:
    """Whether a column that is labelled as something else has the very ranks the others lack."""
    if not column.is_numeric or len(column.values) > len(candidates) + 2:
        return False
    ranks = np.column_stack(
        [c.numbers[c.inverse[: _ENOUGH_ROWS * 10]] for c in [column, *candidates]]
    )
    gains = _gains(ranks)[:, 0]
    return bool(gains.max() <= 0 and gains.min() < 0)


def _may_number_the_rows(numeric: list[Column]) -> Array:
    first = numeric[0]
    counts_up = first.is_running or (len(first.inverse) == 1 and first.numbers[0] == 1)
    return (np.arange(len(numeric)) == 0) & counts_up


def _is_prose(column: Column, unranked: list[str] | None) -> bool:
    if not column.is_text:
        return False
    if len(column.values) > 100:
        return True
    # A column of "x" for unranked may hold only a few ranks, and is a candidate's all the same.
    ranks = ranks_of(column, unranked)
    words = column.values[np.isinf(ranks)]
    if len(words) == 0:
        return False
    return len(words) > 1 or not np.isfinite(ranks).any() or labels.names_a_covariate(column.label)


def _named(numeric: list[Column], kept: Array) -> list[Column]:
    """The kept columns. An empty one is a candidate with no votes, if it adjoins the others."""
    chosen = {c.place: c for c, keep in zip(numeric, kept, strict=True) if keep and not c.is_empty}
    empty = [c for c in numeric if c.is_empty and c.label and not labels.names_a_covariate(c.label)]
    for column in [*empty, *reversed(empty)]:
        if column.place - 1 in chosen or column.place + 1 in chosen:
            chosen[column.place] = column
    return [chosen[place] for place in sorted(chosen)]


def _is_out_of_range(values: Array, most: int) -> bool:
    values = values[~np.isnan(values)]
    odd = values[(values > most) | (values < 0) | (values != values.round())]
    return 2 * len(odd) > len(values) and len(np.unique(odd)) > 1


def _filler(ranks: Array) -> float:
    """The number, such as 7 or 99, that several columns seem to use for "not ranked"."""
    beyond = (ranks > _runs(ranks)[1][:, None] + 1) | (ranks < 0)
    values, times = np.unique(ranks[beyond], return_counts=True)
    if len(values) == 0:
        return np.nan
    value = values[times.argmax()]
    users = ((ranks == value) & beyond).any(axis=0)
    is_extreme = value < 0 or np.mean(np.nanmax(ranks[:, users], axis=0) == value) > 0.5
    is_seldom_a_rank = 3 * times.max() > 2 * (ranks == value).sum()
    return float(value) if users.sum() > 1 and is_extreme and is_seldom_a_rank else np.nan


def _runs(ranks: Array) -> tuple[Array, Array]:
    """For each cell, how often its row has that rank; for each row, how far 1, 2, 3 runs."""
    height, width = ranks.shape
    places = np.where((ranks >= 1) & (ranks <= width) & (ranks == ranks.round()), ranks, 0)
    cells = np.arange(height)[:, None] * (width + 2) + places.astype(np.intp)
    times = np.bincount(cells.ravel(), minlength=height * (width + 2))
    lengths = (times.reshape(height, width + 2)[:, 1:] == 0).argmax(axis=1)
    return np.where(places > 0, times[cells], 0), lengths


def _misfits(ranks: Array) -> int:
    return int((~np.isnan(ranks)).sum() - _runs(ranks)[1].sum())


def _gains(ranks: Array) -> Array:
    """How many fewer misfits each row would have without each cell."""
    times, lengths = _runs(ranks)
    is_link = (times == 1) & (ranks <= lengths[:, None])
    return np.where(np.isnan(ranks), 0, np.where(is_link, ranks - lengths[:, None], 1))


def _never_needed(ranks: Array, kept: Array) -> Array:
    """The columns that everyone fills, that sometimes clash, and whose loss would leave no gap."""
    gains = np.zeros(ranks.shape)
    gains[:, kept] = _gains(ranks[:, kept])
    is_full = ~np.isnan(ranks).any(axis=0)
    return np.asarray(
        is_full & (ranks > 1).any(axis=0) & (gains.min(axis=0) >= 0) & (gains.max(axis=0) > 0)
    )


def _suspects(ranks: Array, kept: Array, named: Array, running: Array) -> list[int]:
    """The columns that fit worst, taken away one at a time while that helps."""
    filled = (~np.isnan(ranks)).sum(axis=0)
    needed = np.where(named, np.maximum(1, 0.3 * filled), np.maximum(3, 0.5 * filled))
    needed[running] = 1
    active = np.flatnonzero(kept)
    suspects: list[int] = []
    while len(active) > 1 and len(suspects) < 200:
        gains = _gains(ranks[:, active]).sum(axis=0)
        merit = np.where(gains >= needed[active], gains + 0.5 * (named | running)[active], 0)
        if not merit.any():
            break
        suspects.append(int(active[merit.argmax()]))
        active = np.delete(active, merit.argmax())
    # An early suspect may have clashed only with a later one.
    for column in suspects[:-1]:
        if _gains(ranks[:, [column, *active]])[:, 0].sum() <= 0:
            suspects.remove(column)
            active = np.append(active, column)
    return suspects


def _doubt(odd: list[Column], without: list[Column], every: list[Column]) -> AmbiguityError:
    names = listed(column.name for column in odd)
    return AmbiguityError(
        f"{odd[0].body.name}: the numbers under {names} clash with the other ranks, so it is "
        "unclear whether they are a candidate's. List the candidates' columns in candidates=, or "
        "the other columns in covariates=.",
        "candidates",
        {
            f"Not candidates: {names}": [column.name for column in without],
            f"Candidates too: {names}": [column.name for column in every],
        },
    )
