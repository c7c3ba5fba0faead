"""Rankings given as Python lists of names."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from stvlab.ballots.checks import check_candidate_count, checked_counts, checked_names
from stvlab.ballots.marks import Mark, Marks, Rows, one_mark
from stvlab.core.arguments import one_of
from stvlab.core.errors import InputError
from stvlab.tables.cells import cell_text

_SOURCE = "rankings"


def name_list(option: str, value: Any) -> list[str]:
    """One name, or several, as a list of text."""
    if isinstance(value, str | int | float):
        return [cell_text(value)]
    if not isinstance(value, Iterable):
        raise InputError(f"{option} must be a list of names, not {value!r}.")
    return [cell_text(item) for item in value]


def list_marks(
    rankings: Iterable[Sequence[Any]],
    counts: Sequence[int] | None,
    candidates: Sequence[str] | None,
) -> Marks:
    given = () if candidates is None else checked_names(name_list("candidates", candidates))
    numbers = {name: number for number, name in enumerate(given)}

    def mark(entry: Any) -> Mark:
        if isinstance(entry, str) and entry in numbers:
            return numbers[entry]
        group = entry if isinstance(entry, list | tuple | set | frozenset) else [entry]
        names = [name for name in map(cell_text, group) if name]
        for name in sorted(set(names) - numbers.keys()):
            if candidates is not None:
                one_of("candidate", name, given)
            numbers[name] = len(numbers)
            check_candidate_count(len(numbers), _SOURCE)
        return one_mark([numbers[name] for name in names])

    rows = Rows(_SOURCE)
    for index, ranking in enumerate(rankings if isinstance(rankings, Iterable) else [rankings]):
        if isinstance(ranking, str | set | Mapping) or not isinstance(ranking, Iterable):
            raise InputError(
                f"Each ranking must be a list of names, best first, as in [['A', 'B'], ['B']]; "
                f"rankings[{index}] is {ranking!r}."
            )
        rows.add([mark(entry) for entry in ranking], 1, index)
    entries, ones = rows.arrays()
    weights = ones if counts is None else np.array(checked_counts(counts, len(ones)))
    grouped = counts is not None
    return Marks(_SOURCE, "", list(numbers), entries, weights, grouped=grouped, ties_last=False)
