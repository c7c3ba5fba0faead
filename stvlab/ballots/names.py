"""Candidates' names: pooled write-ins, aliases and look-alikes."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stvlab.ballots.marks import OVERVOTE, Marks
from stvlab.core.arguments import listed
from stvlab.tables.columns import find, look_alikes, words
from stvlab.tables.frames import distinct_names

_WRITE_IN = re.compile(
    r"[(\[]?((undeclared|uncertified|unqualified|unresolved|unassigned|other|all) )?write ?ins?"
    r"( ?(#?\d{1,3}|\(\d{1,3}\)|votes|candidates?|totals?|\(?unresolved\)?))?[)\]]?:?|uwi"
)
_MAX_PAIRS = 200


def is_write_in(name: str) -> bool:
    """Whether a name stands for write-in votes in general, and not for one person."""
    return bool(_WRITE_IN.fullmatch(words(name)))


def with_aliases(marks: Marks, aliases: Mapping[str, str]) -> Marks:
    """Rename candidates, and merge those that then have one name."""
    names = distinct_names(marks.candidates)
    found = {spelling: find(spelling, names) for spelling in aliases}
    # An exact spelling outranks one that only looks the same.
    changes = {found[old]: aliases[old] for old in sorted(aliases, key=names.__contains__)}
    changes.pop(None, None)
    renamed = [changes.get(name, name) for name in names]
    merged = list(
        dict.fromkeys(
            new
            for old, new in zip(names, renamed, strict=True)
            if old == new or new not in names or new in changes
        )
    )
    numbers = [merged.index(name) for name in renamed]
    notes = list(marks.notes)
    if told := [f"{old!r} as {new!r}" for old, new in changes.items() if old != new]:
        notes.append(f"Read by their aliases: {', '.join(told)}.")
    if unused := [spelling for spelling in aliases if found[spelling] is None]:
        notes.append(f"These aliases match no candidate, and had no effect: {listed(unused)}.")
    parties = None
    if marks.parties:
        known = {new: party for new, party in zip(renamed, marks.parties, strict=True) if party}
        known |= {n: p for n, p in zip(names, marks.parties, strict=True) if p and n not in changes}
        parties = [known.get(name, "") for name in merged]
    standing = {number for old, number in enumerate(numbers) if old not in marks.withdrawn}
    table = np.array([*numbers, OVERVOTE], np.int16)
    return replace(
        marks,
        candidates=merged,
        entries=marks.entries._replace(candidates=table[marks.entries.candidates]),
        parties=parties,
        withdrawn=sorted(set(numbers) - standing),
        notes=notes,
    )


def likely_aliases(marks: Marks) -> dict[str, str]:
    """Spellings that may split a candidate's votes, each with the commoner one that it is like."""
    if not marks.typed or not (pairs := look_alikes(marks.candidates)[:_MAX_PAIRS]):
        return {}
    rows, candidates = marks.entries.rows, marks.entries.candidates
    papers = {
        name: rows[candidates == marks.candidates.index(name)]
        for name in {name for pair in pairs for name in pair}
    }
    aliases: dict[str, str] = {}
    for pair in pairs:
        rare, usual = sorted(pair, key=lambda name: (len(papers[name]), len(name), name))
        # Voters who rank both take them for two candidates.
        if len(papers[rare]) and np.isin(papers[rare], papers[usual]).mean() < 0.1:
            aliases[rare] = max(usual, aliases.get(rare, usual), key=lambda n: len(papers[n]))
    for rare, usual in aliases.items():
        while usual in aliases:
            usual = aliases[rare] = aliases[usual]
    return aliases
