"""Telling candidates from other columns of numbers, when no label says which is which.

A ballot's ranks run 1, 2, 3 with no number twice. Taking a candidate's column away opens gaps in
those runs, and taking away an age, a code or an id removes numbers that never fitted.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stvlab.ballots.detection import labels
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.numbered import ranks_of
from stvlab.ballots.names import is_write_in
from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.tables.ambiguity import AmbiguityError, ask

_SAMPLE_CELLS = 200_000
_SAMPLE_ROWS = 4000
_ENOUGH_ROWS = 20
_MIN_ROWS = 2
_MAX_BLOCK_COLUMNS = 300
_MAX_TRIMMED = 7
_ENOUGH_LINKS = 5  # each rank that follows the one before it has at most an even chance


class Sorted(NamedTuple):
    """The candidates' columns, and the share of ballots that have one clear first choice.

    ``is_clean`` says that without the columns in ``doubt``, the rows would be rankings.
    """

    columns: list[Column]
    fit: float
    doubt: AmbiguityError | None = None
    is_clean: bool = False


class Fit(NamedTuple):
    """How a column sits among others: its marks, those that misfit, and those that fill a gap."""

    marks: int
    clashes: int
    needed: int


def sample(
    columns: Sequence[Column], unranked: list[str] | None, most: int = _SAMPLE_ROWS
) -> Array:
    """Rows from all through these columns, as numbers, with NaN for whatever is not one."""
    height = len(columns[0].inverse)
    size = min(height, most, _SAMPLE_CELLS // len(columns) + 1)
    rows = np.linspace(0, height - 1, size).astype(np.intp)
    ranks = np.column_stack([ranks_of(c, unranked)[c.inverse[rows]] for c in columns])
    return np.where(np.isinf(ranks), np.nan, ranks)


def marks_in(columns: Sequence[Column], unranked: list[str] | None, most: int = 500) -> Array:
    """A `sample` without the zeros and the filler that stand for "not ranked"."""
    ranks = sample(columns, unranked, most)
    return np.where((ranks == 0) | (ranks == _filler(ranks)), np.nan, ranks)


def are_runs(ranks: Array) -> Array:
    """Which rows run 1, 2, 3 with no gap and no number twice. A blank row does."""
    return np.asarray(_runs(ranks)[1] == (~np.isnan(ranks)).sum(axis=1))


def share_of_runs(ranks: Array) -> float:
    marked = ~np.isnan(ranks).all(axis=1)
    return float(are_runs(ranks)[marked].sum() / max(marked.sum(), 1))


def fit_among(column: Column, others: Sequence[Column], unranked: list[str] | None) -> Fit:
    ranks = marks_in([column, *others], unranked)
    ranks = ranks[~np.isnan(ranks[:, 0])]
    own, rest = ranks[:, :1], ranks[:, 1:]
    clashes = (own == rest).any(axis=1) | (_runs(ranks)[0][:, 0] == 0)
    needed = ~clashes & (rest > own).any(axis=1)
    return Fit(len(ranks), int(clashes.sum()), int(needed.sum()))


def in_range(columns: Sequence[Column], unranked: list[str] | None) -> list[Column]:
    """The columns whose numbers could be ranks among so many."""
    numeric = [c for c in columns if c.is_numeric and len(c.values) <= 2 * len(columns) + 20]
    if not numeric:
        return []
    found = zip(numeric, marks_in(numeric, unranked).T, strict=True)
    return [column for column, ranks in found if not _is_out_of_range(ranks, len(columns))]


def blocks(columns: Sequence[Column], unranked: list[str] | None) -> list[list[Column]]:
    """Neighbouring columns that are a ranking by themselves, too often for chance."""
    numeric = [column for column in in_range(columns, unranked) if not column.is_running]
    if not 1 < len(numeric) <= _MAX_BLOCK_COLUMNS:
        return []
    ranks = marks_in(numeric, unranked)
    spans = _spans(ranks)
    if len(spans) < 2:
        spans = _halves(ranks) or spans
    return [
        with_unranked(numeric[start:end], columns)
        for start, end in spans
        if not all(labels.names_a_covariate(column.label) for column in numeric[start:end])
    ]


def indispensable(columns: Sequence[Column], unranked: list[str] | None) -> list[Column]:
    """In the stretch of columns that makes the best rankings, those that often fill a gap."""
    if not 1 < len(columns) <= _MAX_BLOCK_COLUMNS:
        return []
    ranks, width = marks_in(columns, unranked, 200), len(columns)
    is_odd = np.array([labels.names_no_candidate(column.label) for column in columns])
    is_named = is_odd | [labels.names_a_covariate(column.label) for column in columns]
    if not is_odd.any():
        return []

    def links(chosen: Array) -> int:
        return int((ranks[:, chosen][are_runs(ranks[:, chosen])] > 1).sum())

    places, ends = np.arange(width), range(min(width, _MAX_TRIMMED))
    tried = [(places >= a) & (places < width - b) for a in ends for b in ends if a + b < width]
    tried += [~is_named | (places == place) for place in np.flatnonzero(is_odd)]
    best = max(tried, key=links)
    if links(best) < _ENOUGH_LINKS or share_of_runs(ranks[:, best]) < 0.6:
        return []
    inside = [column for column, kept in zip(columns, best, strict=True) if kept]
    fits = {
        column: fit_among(column, [other for other in inside if other is not column], unranked)
        for column in inside
        if labels.names_no_candidate(column.label)
    }
    return [column for column, fit in fits.items() if fit.needed >= max(2, 0.05 * fit.marks)]


def _convinces(ranks: Array) -> bool:
    runs = ranks[are_runs(ranks)]
    is_varied = ((runs == 1).any(axis=0)).sum() > 1
    return bool(is_varied and (runs > 1).sum() >= _ENOUGH_LINKS and share_of_runs(ranks) >= 0.75)


def _spans(ranks: Array) -> list[tuple[int, int]]:
    """Each block grows until a column repeats the numbers that it has."""
    spans, start, width = [], 0, ranks.shape[1]
    while start < width - 1:
        end = start + 1
        while end < width:
            own, block = ranks[:, end], ranks[:, start:end]
            both = ~np.isnan(own) & ~np.isnan(block).all(axis=1)
            if (block == own[:, None]).any(axis=1).sum() > 0.3 * both.sum():
                break
            end += 1
        ends = range(end, max(start + 1, end - 3), -1)
        if best := next((last for last in ends if _convinces(ranks[:, start:last])), 0):
            spans.append((start, best))
        start = best or (start + 1 if end - start < 30 else end)
    return spans


def _halves(ranks: Array) -> list[tuple[int, int]]:
    """Two sets of boxes, of which most voters use one. Those who use both start each at 1."""
    marks, ones = (np.cumsum(cells, axis=1) for cells in (~np.isnan(ranks), ranks == 1))
    spanning = ((marks > 0) & (marks < marks[:, -1:])).sum(axis=0)
    twice = ((ones > 0) & (ones < ones[:, -1:])).sum(axis=0)
    for end in np.flatnonzero((twice > 0) & (twice >= 0.8 * spanning)).tolist():
        if _convinces(ranks[:, : end + 1]) and _convinces(ranks[:, end + 1 :]):
            return [(0, end + 1), (end + 1, ranks.shape[1])]
    return []


def candidate_columns(columns: list[Column], unranked: list[str] | None) -> Sorted:
    numeric = [column for column in columns if not _is_prose(column, unranked)]
    if not any(column.is_numeric for column in numeric):
        return Sorted([], 0)
    ranks = sample(numeric, unranked)
    height, size = len(numeric[0].inverse), len(ranks)
    ranks[ranks == _filler(ranks)] = np.nan
    named = np.array([labels.names_a_covariate(column.label) for column in numeric])
    kept = np.array([not _is_out_of_range(values, len(numeric)) for values in ranks.T])
    ranks[ranks == 0] = np.nan

    ranks[:, kept & ~named] = _without_ties_for_last(ranks[:, kept & ~named])

    before = _misfits(ranks[:, kept])
    running = np.array([column.is_running and height > 2 for column in numeric])
    # In a file of one or two rows, only its place marks a column as an id.
    suspects = _suspects(ranks, kept, named, running | _may_number_the_rows(numeric))
    kept[suspects] = False
    after = _misfits(ranks[:, kept])
    is_clean = bool(after <= 0.3 * (~np.isnan(ranks[:, kept])).sum())
    is_clear = is_clean and size >= _ENOUGH_ROWS and after <= 0.25 * before and kept.sum() > 1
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
    if doubt is None and size >= _MIN_ROWS and (idle := _idle(numeric, ranks, kept)).any():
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
                and not any(";" in value or ">" in value for value in column.values[:5])
            )
        ]
    firsts = (ranks[:, kept] == 1).sum(axis=1)[~np.isnan(ranks[:, kept]).all(axis=1)]
    return Sorted(chosen, float(np.mean(firsts == 1)) if len(firsts) else 0, doubt, is_clean)


def _without_ties_for_last(ranks: Array) -> Array:
    """Where it makes rankings of nearly all rows, the last rank goes if several share it."""
    if ranks.shape[1] < 3:
        return ranks
    is_last = ranks == ranks.max(axis=1, keepdims=True)
    tied = is_last & (is_last.sum(axis=1, keepdims=True) > 1) & (ranks > 1)
    rest = np.where(tied, np.nan, ranks)
    # A constant that always ties with the last candidate is no candidate.
    is_constant = (tied.sum(axis=1) <= 2).all() and tied.all(axis=0).any()
    return rest if tied.any() and not is_constant and share_of_runs(rest) >= 0.8 else ranks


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
    return with_unranked([c for c, keep in zip(numeric, kept, strict=True) if keep], numeric)


def is_unused(column: Column) -> bool:
    return not column.is_text and not np.nan_to_num(column.numbers).any()


def with_unranked(marked: Sequence[Column], columns: Sequence[Column]) -> list[Column]:
    """Add the candidates with no votes: empty columns that adjoin, and are named like the rest."""
    chosen = {column.place: column for column in marked if not is_unused(column)}
    styles = {_style(column.label) for column in chosen.values()}
    inside = range(min(chosen, default=0), max(chosen, default=0))
    empty = [
        column
        for column in columns
        if column.label
        and is_unused(column)
        and not (labels.names_a_covariate(column.label) or labels.names_no_candidate(column.label))
        and (column.place in inside or _style(column.label) in styles or is_write_in(column.label))
    ]
    for column in [*empty, *reversed(empty)]:
        if column.place - 1 in chosen or column.place + 1 in chosen:
            chosen[column.place] = column
    return [chosen[place] for place in sorted(chosen)]


def _style(label: str) -> tuple[bool, bool, bool]:
    return "_" in label, label[:1].islower(), label.endswith(("?", ":"))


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


def _idle(numeric: list[Column], ranks: Array, kept: Array) -> Array:
    """The columns whose loss would leave no gap, and that look like a code or a flag."""
    gains = np.zeros(ranks.shape)
    gains[:, kept] = _gains(ranks[:, kept])
    marks, clashes = (~np.isnan(ranks)).sum(axis=0), (gains > 0).sum(axis=0)
    is_code = (marks == len(ranks)) & (ranks > 1).any(axis=0)
    styles = [_style(column.label) for column in numeric]
    is_odd = np.array([styles.count(style) == 1 for style in styles])
    is_flag = (clashes == marks) & (is_odd | ((marks > 1) & ~(ranks > 1).any(axis=0)))
    is_flag &= [not is_write_in(column.label) for column in numeric]
    idle = (is_code | is_flag) & (gains.min(axis=0) >= 0) & (clashes > 0)
    # In a few rows an age or a year can fit by chance, if it is the only such label.
    traits = kept & (marks == len(ranks)) & [labels.names_a_trait(c.label) for c in numeric]
    named = kept & [labels.names_a_covariate(column.label) for column in numeric]
    return np.asarray(idle | (traits & (len(ranks) < 10) & (named.sum() == 1)))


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
    return ask(
        f"{odd[0].body.name}: the numbers under {names} clash with the other ranks, so it is "
        "unclear whether they are a candidate's.",
        "candidates",
        {
            f"Not candidates: {names}": [column.name for column in without],
            f"Candidates too: {names}": [column.name for column in every],
        },
    )
