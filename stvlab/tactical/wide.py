"""Turning a table with a row for each voter into one with a row for each voter and alternative."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.tactical.columns import column_of, flags, place
from stvlab.tactical.occasions import label_of

VOTER, ALTERNATIVE, BALLOT, _CHOSEN = "voter", "alternative", "ballot", "chosen"
_SEPARATORS = "_. :-"


def chosen_column(chosen: str | Mapping[str, str]) -> str:
    return _CHOSEN if isinstance(chosen, Mapping) else chosen


def lengthen(
    frame: pd.DataFrame,
    chosen: str | Mapping[str, str],
    voter: str | None,
    alternatives: Sequence[str] | None,
    available: str | Mapping[str, str] | None,
) -> pd.DataFrame:
    """The long table, in which the column `chosen_column` names each voter's choice."""
    votes = dict(chosen) if isinstance(chosen, Mapping) else {"": chosen}
    cast = pd.concat([column_of(frame, name) for name in votes.values()]).dropna()
    names = [label_of(name) for name in (cast.unique() if alternatives is None else alternatives)]
    candidates = [name for name in frame.columns if name != voter and name not in votes.values()]
    parts = _split(candidates, names)
    if alternatives is None:
        parts = _split(candidates, names + _never_chosen(candidates, parts))
    if not parts:
        raise InputError(
            f"No column is named after an alternative, as 'feeling_{(names or ['A'])[0]}' would "
            "be. If the table has a row for each voter and alternative, name the column of "
            "alternatives with alternative=."
        )
    names = list(dict.fromkeys([*(name for _, name in parts.values()), *names]))
    stems = list(dict.fromkeys(stem for stem, _ in parts.values()))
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
            f"Voter {str(frame[voter].iloc[row])!r} has a second row ({place(frame, row)}). A wide "
            "table has one for each voter; for a long table, give alternative=."
        )

    blocks, positions = [], []
    for ballot, vote in votes.items():
        marker = available.get(ballot) if isinstance(available, Mapping) else available
        offered = np.zeros(len(frame), bool)
        for name in names:
            own = {stem: column for column, (stem, owner) in parts.items() if owner == name}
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
        if not offered.all():
            raise InputError(
                f"The voter in {place(frame, int(np.argmin(offered)))} has no alternative "
                "available. Fill in their columns, or leave them out."
            )
    long = pd.concat([block for block in blocks if len(block)])
    long = long.iloc[np.argsort(np.concatenate(positions), kind="stable")]
    return (long if frame.index.name == "line" else long.reset_index(drop=True)).infer_objects()


def _split(columns: Sequence[str], names: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Each column that ends in an alternative's name, as its stem and that name."""
    parts = {}
    for column in columns:
        for name in sorted(names, key=len, reverse=True):
            stem = column.removesuffix(name)
            if stem != column and len(stem) > 1 and stem[-1] in _SEPARATORS:
                parts[column] = (stem.rstrip(_SEPARATORS), name)
                break
    return parts


def _never_chosen(columns: Sequence[str], parts: Mapping[str, tuple[str, str]]) -> list[str]:
    """Alternatives that nobody chose, known by having a column for every stem."""
    prefixes = {column.removesuffix(name) for column, (_, name) in parts.items()}
    others = [column for column in columns if column not in parts]
    endings = [[c.removeprefix(p) for c in others if c.startswith(p)] for p in sorted(prefixes)]
    return [name for name in next(iter(endings), []) if all(name in each for each in endings)]
