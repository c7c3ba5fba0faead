"""A row for each preference: who cast it, for whom, and at what rank."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from stvlab.ballots.detection import labels
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.numbered import SCORES_NOTE, checked_ranks, ranks_of, scores_of
from stvlab.ballots.detection.proposals import Decoded, Findings, Layout, Reading, Strength
from stvlab.ballots.detection.roll import Roll, tally
from stvlab.ballots.detection.table import Table
from stvlab.ballots.marks import Entries
from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables.ambiguity import ask
from stvlab.tables.columns import words

# First the labels that leave no doubt, then those that hint.
_VOTER = (
    re.compile(r"(voter|ballot|paper|respondent|response|user|cvr)? ?(id|no\.?|number)?"),
    re.compile(r".*\b(voter|ballot|paper|slip|respon\w+|user|cvr|judge|person|id|no|key)\b.*"),
)
_CANDIDATE = (
    re.compile(r"(candidate|item|option|alternative|choice) ?(name|id)?"),
    re.compile(r".*\b([ck]and\w*|item|op[ct]i[oó]n|alternative|choice|nominee|name)\b.*"),
)
_RANK = (
    re.compile(r"(rank|ranking|preference|position) ?(no\.?|number)?"),
    re.compile(
        r".*\b(ran[kg]\w*|pref\w*|pos|posi[ct]i[oó]n|order|place|platz|priority|choice)\b.*"
        r"|variable|value"  # as pandas and R name the columns of a melted table
    ),
)
_CONTEST = re.compile(r"(contest|race|office|question|election|poll)( (id|name|title|no))?")
_MAX_COLUMNS_TRIED = 12
_MAX_CONTESTS = 200


def _hint(column: Column, patterns: Sequence[re.Pattern[str]]) -> int:
    """2 for a label that names the role, 1 for one that hints at it, and 0 otherwise."""
    label = words(column.label)
    return next((2 - n for n, p in enumerate(patterns) if label and p.fullmatch(label)), 0)


def _joint(columns: Sequence[Column]) -> Array:
    """A number for each combination of these columns' cells, in order of appearance."""
    codes = np.zeros(len(columns[0].inverse), np.int64)
    for column in columns:
        own = column.inverse
        if not "".join(column.values).isascii():
            own = pd.factorize(pd.Series(column.values).str.normalize("NFKC"))[0][own]
        codes = pd.factorize(codes * len(column.values) + own)[0]
    return codes


def _share_in_runs(voter: Sequence[Column], ranks: Array) -> float:
    """The share of marks on ballots that run 1, 2, 3; 0 if few ballots have two marks."""
    ballots, ranks = _joint(voter)[ranks > 0], ranks[ranks > 0]
    n, total, squares = (np.bincount(ballots, weights) for weights in (None, ranks, ranks**2))
    runs = (total == n * (n + 1) / 2) & (squares == n * (n + 1) * (2 * n + 1) / 6)
    return float(n[runs].sum() / len(ranks)) if (ranks > 1).any() and (n[runs] > 1).any() else 0


def _voter(others: list[Column], ranks: Array) -> tuple[list[Column], float]:
    """The fewest columns that tell ballots apart: paper numbers may start again in each batch."""
    tried = sorted(others, key=lambda c: (-_hint(c, _VOTER), c.is_unique))[:_MAX_COLUMNS_TRIED]
    best: list[Column] = []
    share = 0.0
    for size in (1, 2, 3):
        keys = [list(key) for key in combinations(tried, size)]
        if best and (share > 0.5 or size > 2):
            keys = [key for key in keys if set(best) <= set(key)]
        for key in keys:
            if share < 1 and (found := _share_in_runs(key, ranks)) > share:
                best, share = key, found
    # Two slips can add up to one good ballot, so an id that parts only a few is believed.
    for column in tried if best else ():
        ballots, finer = _joint(best).max() + 1, _joint([*best, column]).max() + 1
        if _hint(column, _VOTER) and not column.is_unique and ballots < finer <= 1.15 * ballots:
            best.append(column)
    return sorted(best, key=lambda column: column.place), share


def _differs_within(ballots: Array, columns: Sequence[Column]) -> bool:
    repeats = pd.DataFrame({"ballot": ballots, "name": _joint(columns)}).duplicated().sum()
    return bool(repeats <= 0.2 * (len(ballots) - ballots.max() - 1))


def _ballots_of(table: Table, rank: Column, pool: list[Column]) -> tuple[list[Column], float]:
    """The columns that identify a ballot, and how well they do, with ranks from 1 or from 0."""
    ranks = ranks_of(rank, table.options.unranked)
    ranks = np.minimum(np.nan_to_num(ranks, nan=-1, posinf=-1), 10**6)[rank.inverse]
    pool = [column for column in pool if "" not in column.values or _hint(column, _VOTER)]
    found = [_voter(pool, ranks)]
    if (ranks == 0).sum() >= (ranks == 1).sum() > 0:
        found.append(_voter(pool, ranks + 1))
    return max(found, key=lambda each: each[1])


def _proposed(table: Table, rank: Column) -> list[Reading]:
    voter, candidate, share = table.given("voter"), table.given("candidate"), 1.0
    is_given = bool(voter or candidate or table.given("rank"))
    is_told = is_given or bool(table.options.layout)
    others = [
        column
        for column in table.free
        if column not in (rank, *voter, *candidate)
        and not labels.names_a_weight(column.label)
        and (not column.is_empty or _hint(column, _CANDIDATE) == 2)
    ]
    sure = [column for column in others if _hint(column, _CANDIDATE) == 2]
    if not voter:
        pool = [column for column in others if column not in sure]
        voter, share = _ballots_of(table, rank, pool)
        labelled = sorted((c for c in pool if _hint(c, _VOTER) == 2), key=lambda c: c.is_unique)
        if labelled and (sure or candidate) and (_hint(rank, _RANK) == 2 or is_told):
            voter, share = voter if share >= 0.5 else labelled[:1], 1.0
    if not voter or share < (0.5 if is_told else 0.75):
        return []
    ballots, rest = _joint(voter), [column for column in others if column not in voter]
    if not (options := [candidate] if candidate else _candidate_options(ballots, rest, sure)):
        return []
    [first, *more] = options[0]
    is_labelled = _hint(rank, _RANK) and (_hint(first, _CANDIDATE) or first.is_text)
    is_plain = bool(candidate) or (len(options) == 1 and not more and (is_told or is_labelled))
    # With no label to go by, a few rows can fit by chance, but they seldom lie together too.
    lie_together = (np.diff(ballots) >= 0).all() and (np.bincount(ballots) > 1).sum() > 2
    if is_given or is_labelled:
        strength = Strength.GIVEN if is_given else Strength.SURE
    else:
        strength = Strength.CLEAR if lie_together and share > 0.9 else Strength.FAINT
    doubt = None if is_plain else _which_columns(table, voter, options, rank)
    return _by_contest(table, voter, options[0], rank, strength, doubt)


def _candidate_options(
    ballots: Array, rest: list[Column], sure: list[Column]
) -> list[list[Column]]:
    """The columns that could name the candidates: they recur, but not on one ballot."""
    if sure:
        return [[max(sure, key=lambda column: column.is_text)]]
    recurring = [column for column in rest if not column.is_unique][:_MAX_COLUMNS_TRIED]
    fitting = [column for column in recurring if _differs_within(ballots, [column])]
    if not fitting:
        return [list(p) for p in combinations(recurring, 2) if _differs_within(ballots, p)][:4]
    best = max((_hint(column, _CANDIDATE), column.is_text) for column in fitting)
    return [[c] for c in fitting if (_hint(c, _CANDIDATE), c.is_text) == best]


def _which_columns(
    table: Table, voter: list[Column], options: list[list[Column]], rank: Column
) -> InputError:
    voters = [column.name for column in voter]
    return ask(
        f"{table.name} seems to have a row for each preference, with the ballot in "
        f"{listed(voters)} and the rank in {rank.name!r}. Which columns name the candidate?",
        "columns",
        {
            listed(names := [column.name for column in option]): table.options.columns
            | {"voter": voters, "candidate": names, "rank": rank.name}
            for option in options
        },
    )


def _by_contest(
    table: Table,
    voter: list[Column],
    candidate: list[Column],
    rank: Column,
    strength: Strength,
    doubt: InputError | None,
) -> list[Reading]:
    """A reading for each contest, if a column sets several apart."""
    names = _joint(candidate)

    def parts_contests(column: Column) -> bool:
        if not 1 < len(column.values) <= _MAX_CONTESTS or column in (*candidate, rank):
            return False
        if _CONTEST.fullmatch(words(column.label)):
            return True
        is_apart = _joint([column, *candidate]).max() == names.max() if column in voter else False
        return bool(is_apart and len(voter) > 1 and names.max() + 1 >= 2 * len(column.values))

    contest = next(filter(parts_contests, table.free), None)
    roles = dict.fromkeys(voter, "voter") | dict.fromkeys(candidate, "candidate") | {rank: "rank"}
    evidence = "Rows with the same ballot have ranks that run 1, 2, 3."
    decode = partial(_decode, table, voter, candidate, rank)
    if contest is None:
        return [Reading("long", strength, evidence, roles, partial(decode, None), doubt=doubt)]
    roles = roles | {contest: "contest"}
    return [
        Reading(
            "long", strength, evidence, roles, partial(decode, contest.inverse == n), str(v), doubt
        )
        for n, v in enumerate(contest.values)
    ]


def _decode(
    table: Table,
    voter: list[Column],
    candidate: list[Column],
    rank: Column,
    rows: Array | None,
    found: Findings,
) -> Decoded:
    """A ballot for each voter, in order of first appearance."""
    ballot_of = np.full(len(rank.inverse), -1)
    if rows is not None:
        body = rank.body.take(rows)
        voter, candidate, [rank] = (
            [Column(body, c.place, c.label, c.name) for c in part]
            for part in (voter, candidate, [rank])
        )
    if len(voter) == 1 and "" in voter[0].values:
        place = voter[0].where(list(voter[0].values).index(""))
        raise InputError(f"{place}: the cell is empty. Give every row its voter's id.")
    ballots, names = _joint(voter), candidate[0] if len(candidate) == 1 else _joined(candidate)
    ballot_of[slice(None) if rows is None else rows] = ballots
    # A 0 that comes twice on a ballot is padding. Otherwise a row is there to name somebody.
    zeros = ballots[(names.values == "0")[names.inverse]]
    from_zero = len(zeros) > 0 and len(np.unique(zeros)) >= 0.95 * len(zeros)
    from_zero &= "0" not in (table.options.unranked or ())
    roll = Roll(table.name, tally([names]), table.options, found, from_zero=from_zero)
    if table.options.layout == "scores":
        rank = _ranked(rank, ballots, table, found)
    [places] = checked_ranks(
        [rank], max(len(roll.names), _longest(ballots)), ballots, table.options, found
    )
    marks = roll.entries(names)
    lines = marks.rows
    ranks = places[rank.inverse[lines]]
    made = ballots[lines][ranks >= 0], ranks[ranks >= 0], marks.candidates[ranks >= 0]
    entries = Entries.gather(int(ballots.max()) + 1, [made])
    return Decoded(roll.names, entries, typed=True, ballot_of=ballot_of)


def _ranked(column: Column, ballots: Array, table: Table, found: Findings) -> Column:
    """A column of scores as one of ranks."""
    scores = pd.Series(scores_of(column, table.options)[column.inverse]).groupby(ballots)
    codes = scores.rank(method="dense", ascending=False).fillna(0).to_numpy(np.int32)
    texts = np.array(["", *map(str, range(1, codes.max() + 1))], dtype=object)
    found.notes.append(SCORES_NOTE)
    return Column(replace(column.body, codes=codes[:, None], texts=texts), 0, column.label)


def by_scores(table: Table) -> list[Reading]:
    """A row for each score that a voter gave, if the labels say so."""
    table = replace(table, options=replace(table.options, layout="scores"))
    scores = [c for c in table.free if c.is_numeric and labels.names_scores(c.label)]
    return [
        reading
        for reading in _first(table, table.given("rank") or scores[:3])
        if all(
            not column.is_unique
            and (role != "candidate" or column.is_text or _hint(column, _CANDIDATE))
            for column, role in reading.roles.items()
            if role != "rank"
        )
        and (reading.strength > Strength.FAINT or _hint(reading.columns[0], _VOTER))
    ]


def _longest(ballots: Array) -> int:
    return int(np.bincount(ballots).max())


def _joined(columns: list[Column]) -> Column:
    """One column whose cells join those of several, such as a party's code and a place in it."""
    codes = _joint(columns)
    rows = np.unique(codes, return_index=True)[1]
    texts = [" ".join(c.values[c.inverse[row]] for c in columns).strip() for row in rows]
    body = replace(columns[0].body, codes=codes[:, None], texts=np.array(texts, dtype=object))
    return Column(body, 0, columns[0].label)


def _rank_columns(table: Table, hinted: bool) -> list[Column]:
    """Columns of small numbers in which each rank is no commoner than the one before."""
    found, taken = [], [*table.given("voter"), *table.given("candidate")]
    for column in table.free:
        hint, label = _hint(column, _RANK), column.label
        if bool(hint) != hinted or column in taken or not column.is_numeric:
            continue
        if len(column.values) > 5000 or labels.names_bookkeeping(label):
            continue
        if _hint(column, _VOTER) == 2 or (labels.names_scores(label) and not table.options.layout):
            continue
        ones, twos, threes = (column.sizes[column.numbers == n].sum() for n in (1, 2, 3))
        falls = 0 < twos <= 1.2 * ones and threes <= 1.2 * twos
        if hint == 2 or (falls and not (labels.rank_label(label) or labels.grid_label(label))):
            found.append(column)
    return sorted(found, key=lambda column: -_hint(column, _RANK))


def _first(table: Table, ranks: list[Column]) -> list[Reading]:
    return next(filter(None, (_proposed(table, rank) for rank in ranks)), [])


def _announced(table: Table) -> list[Reading]:
    if table.options.columns.keys() & {"voter", "candidate", "rank"}:
        ranks = table.given("rank") or _rank_columns(table, True) or _rank_columns(table, False)
        if readings := _first(table, ranks[:3]):
            return readings
        raise InputError(f"{table.name}: the other columns are unclear. {LAYOUT.needs}")
    ranks = _rank_columns(table, True)
    readings = _first(table, ranks) if len(ranks) <= 2 else []
    return [r for r in readings if r.strength > Strength.FAINT or table.options.layout]


def _guessed(table: Table) -> list[Reading]:
    is_narrow = len(table.free) <= 6 or table.options.layout
    return _first(table, _rank_columns(table, False)[:3]) if is_narrow and not table.beside else []


LAYOUT = Layout(
    "a row for each preference",
    "Name the voter, candidate and rank columns, as in "
    "columns={'voter': 'Paper', 'candidate': 'Name', 'rank': 'Pref'}.",
    _announced,
    _guessed,
    numbered=True,
)
