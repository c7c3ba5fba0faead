"""Turning a table with a row for each voter into one with a row for each voter and alternative."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.core.markup import plural
from stvlab.tables.columns import key, names_a_summary, where
from stvlab.tables.matching import abbreviates
from stvlab.tactical import tidying
from stvlab.tactical.columns import column_of, flags, label_of

VOTER, ALTERNATIVE, BALLOT, _CHOSEN = "voter", "alternative", "ballot", "chosen"
_SEPARATORS = "_. :-"
_MAX_ABBREVIATED = 60


class Heading(NamedTuple):
    """A column that describes one alternative: ``feeling_Con`` has the prefix ``feeling_``."""

    stem: str
    alternative: str
    prefix: str


def chosen_column(chosen: str | Mapping[str, str]) -> str:
    return _CHOSEN if isinstance(chosen, Mapping) else chosen


def lengthen(
    frame: pd.DataFrame,
    chosen: str | Mapping[str, str],
    voter: str | None,
    alternatives: Sequence[str] | None,
    available: str | Mapping[str, str] | None,
    notes: list[str],
) -> pd.DataFrame:
    """The long table, in which the column `chosen_column` names each voter's choice."""
    votes = dict(chosen) if isinstance(chosen, Mapping) else {"": chosen}
    frame = tidying.without_summaries(frame, [voter or frame.columns[0]], notes)
    frame = tidying.with_non_answers_blank(frame, [voter, *votes.values()], notes)
    for vote in votes.values():
        frame[vote] = tidying.one_spelling(column_of(frame, vote), notes)
    cast = pd.concat([frame[name] for name in votes.values()]).dropna()
    names = [label_of(name) for name in (cast.unique() if alternatives is None else alternatives)]
    candidates = [name for name in frame.columns if name != voter and name not in votes.values()]
    parts = headings(candidates, names, complete=alternatives is None)
    if not parts:
        raise InputError(
            f"No column is named after an alternative, as 'feeling_{(names or ['A'])[0]}' would "
            "be. Rename the columns that describe each one in that way. If the table has a row "
            "for each voter and alternative, name the column of alternatives with alternative=."
        )
    if loose := [f"{c!r} as {p.alternative!r}" for c, p in parts.items() if p.alternative not in c]:
        notes.append(f"Took the column {', '.join(loose[:8])}{' and so on' * (len(loose) > 8)}.")
    names = list(dict.fromkeys(part.alternative for part in parts.values()))
    stems = list(dict.fromkeys(part.stem for part in parts.values()))
    shared = frame[[c for c in frame.columns if c not in parts and c not in votes.values()]]
    added = [ALTERNATIVE, chosen_column(chosen), *stems]
    added += [VOTER] * (voter is None) + [BALLOT] * isinstance(chosen, Mapping)
    if clashes := [n for n in dict.fromkeys(added) if n in shared.columns or added.count(n) > 1]:
        raise InputError(f"Rename the column {listed(clashes)}: the long table needs that name.")
    if voter is None:
        shared = shared.assign(**{VOTER: np.arange(1, len(frame) + 1)})
    elif (repeated := column_of(frame, voter).duplicated().to_numpy()).any():
        row = int(np.argmax(repeated))
        raise InputError(
            f"Voter {str(frame[voter].iloc[row])!r} has a second row ({where(frame, row)}). A wide "
            "table has one for each voter; for a long table, give alternative=."
        )

    blocks, positions, closed = [], [], []
    for ballot, vote in votes.items():
        marker = available.get(ballot) if isinstance(available, Mapping) else available
        offered = np.zeros(len(frame), bool)
        for name in names:
            own = {stem: column for column, (stem, of, _) in parts.items() if of == name}
            block = frame[list(own.values())].set_axis(list(own), axis="columns")
            stands = block.notna().any(axis="columns").to_numpy(copy=True)
            if marker is not None and one_of("column stem", marker, stems) in own:
                stands &= block[marker].notna().to_numpy()
                stands[stands] = flags(frame[stands], own[marker])
            labels = {ALTERNATIVE: name, chosen_column(chosen): frame[vote]}
            labels |= {BALLOT: ballot} if isinstance(chosen, Mapping) else {}
            block = pd.concat([shared, block], axis="columns").assign(**labels)
            blocks.append(block[stands])
            positions.append(np.flatnonzero(stands))
            offered |= stands
            closed += [name] * int((~stands).sum())
        if not offered.any():
            raise InputError("No voter has an alternative available. Fill in their columns.")
        if not offered.all():
            lost = shared[voter or VOTER][~offered]
            notes.append(tidying.left_out(lost, "with no alternative available"))
    if closed:
        options = plural(len(closed), "option")
        notes.append(f"Left out {options} as blank or unavailable: {tidying.tally(closed)}.")
    long = pd.concat([block for block in blocks if len(block)])
    long = long.iloc[np.argsort(np.concatenate(positions), kind="stable")]
    return (long if frame.index.name == "line" else long.reset_index(drop=True)).infer_objects()


def headings(
    columns: Sequence[str], names: Sequence[str], *, complete: bool = True
) -> dict[str, Heading]:
    """The columns named after these alternatives and, if ``complete``, after any nobody chose."""
    parts = _exact(columns, names)
    stems = {part.stem for part in parts.values()}
    taken = {part[:2] for part in parts.values()}
    guesses = [(c, part) for c in columns if c not in parts for part in _loose(c, names)]
    # A guess needs support: a stem that is known already, or that several alternatives share.
    shared = Counter(stem for stem, _ in {part[:2] for _, part in guesses})
    for column, part in sorted(guesses, key=lambda guess: -shared[guess[1].stem]):
        supported = part.stem in stems if stems else shared[part.stem] > 1
        if supported and column not in parts and part[:2] not in taken:
            parts[column] = part
            taken.add(part[:2])
    prefixes = {part.prefix: part.stem for part in parts.values() if part.prefix}
    others = [column for column in columns if column not in parts]
    endings = [[c.removeprefix(p) for c in others if c.startswith(p)] for p in sorted(prefixes)]
    # An alternative that nobody chose is known by having a column for every stem.
    for name in next(iter(endings), []) if complete else []:
        apart = name[:1].isupper() or all(prefix[-1] in _SEPARATORS for prefix in prefixes)
        if apart and all(name in each for each in endings) and not names_a_summary(name):
            parts |= {
                prefix + name: Heading(stem, name, prefix) for prefix, stem in prefixes.items()
            }
    return {column: parts[column] for column in columns if column in parts}


def _exact(columns: Sequence[str], names: Sequence[str]) -> dict[str, Heading]:
    parts = {}
    for column in columns:
        for name in sorted(names, key=len, reverse=True):
            prefix = column.removesuffix(name)
            if prefix != column and len(prefix) > 1 and prefix[-1] in _SEPARATORS:
                parts[column] = Heading(prefix.rstrip(_SEPARATORS), name, prefix)
                break
    return parts


def _loose(column: str, names: Sequence[str]) -> Iterator[Heading]:
    """Each way to read a heading such as ``likeLD``, ``CON_rating`` or ``bushdis``."""
    breaks = {found.end() for found in re.finditer(r"[-_. :]+|[a-z](?=[A-Z])", column)}
    keys = {key(name): name for name in names}
    for cut in range(1, min(len(column), 60)):
        left, right = column[:cut], column[cut:]
        for piece, rest, prefix in ((right, left, left), (left, right, "")):
            piece, stem = piece.strip(_SEPARATORS), rest.strip(_SEPARATORS)
            same = [keys[key(piece)]] if key(piece) in keys else []
            if cut in breaks and not same and len(names) <= _MAX_ABBREVIATED:
                same = [n for n in names if abbreviates(piece, n) or abbreviates(n, piece)]
            if len(same) == 1 and stem and (cut in breaks or (len(piece) > 2 and piece.isalpha())):
                yield Heading(stem, same[0], prefix)
