"""One column of a table of ballots, with each distinct cell examined once."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from stvlab.ballots.detection import labels
from stvlab.core.arrays import Array
from stvlab.tables.cells import Cells, tidy
from stvlab.tables.columns import require

_GLANCE = 1000


class Column:
    """``values[inverse]`` are the cells of column ``place``, under the header."""

    def __init__(self, body: Cells, place: int, label: str, name: str = "") -> None:
        self.body, self.place, self.label = body, place, label
        self.name = name or label or f"column {place + 1}"

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        inverse, codes = pd.factorize(self.body.codes[:, self.place])
        return inverse.astype(np.min_scalar_type(len(codes))), self.body.texts[codes]

    @property
    def inverse(self) -> Array:
        return self._factors[0]

    @property
    def values(self) -> Array:
        return self._factors[1]

    @cached_property
    def sizes(self) -> Array:
        """How many rows hold each value."""
        return np.bincount(self.inverse)

    @cached_property
    def numbers(self) -> Array:
        """Each value as a rank: NaN for a skip, and infinity for text."""
        rest = np.fromiter(map(labels.rank_value, self.values[_GLANCE:]), float)
        return np.concatenate([self._first_numbers, rest])

    @cached_property
    def several(self) -> dict[int, list[int]]:
        """The values that hold several ranks. ``1,2`` does, unless the column has decimals."""
        found = enumerate(map(labels.several_ranks, self.values[:_GLANCE]))
        several = {value: ranks for value, ranks in found if ranks}
        bare = [ranks for n, ranks in several.items() if not re.search("[a-z]", self.values[n])]
        width = self.body.codes.shape[1]
        are_ranks = all(r == sorted(set(r)) and r[0] >= 1 and r[-1] <= width for r in bare)
        are_halves = self.body.delimiter == ";" and all(ranks[1:] == [5] for ranks in bare)
        return {n: r for n, r in several.items() if r not in bare or (are_ranks and not are_halves)}

    @cached_property
    def _first_numbers(self) -> Array:
        numbers = np.fromiter(map(labels.rank_value, self.values[:_GLANCE]), float)
        numbers[list(self.several)] = [min(ranks) for ranks in self.several.values()]
        if np.isfinite(numbers).any():
            words = np.flatnonzero(np.isinf(numbers))
            numbers[[n for n in words if labels.declines(self.values[n])]] = np.nan
        return numbers

    @cached_property
    def _shares(self) -> tuple[int, int]:
        """The rows with numbers and with text. The first values speak for a column of ids."""
        numbers, sizes = self._first_numbers, self.sizes[:_GLANCE]
        return int(sizes[np.isfinite(numbers)].sum()), int(sizes[np.isinf(numbers)].sum())

    @property
    def is_empty(self) -> bool:
        return self._shares == (0, 0)

    @property
    def is_text(self) -> bool:
        return self._shares[1] > self._shares[0]

    @property
    def is_numeric(self) -> bool:
        return not self.is_empty and not self.is_text

    @property
    def is_ticks(self) -> bool:
        """Whether no number in it is above 1."""
        return not (self._first_numbers[np.isfinite(self._first_numbers)] > 1).any()

    @property
    def is_unique(self) -> bool:
        return len(self.values) == len(self.inverse) and "" not in self.values

    @property
    def is_running(self) -> bool:
        """Whether the rows count up in ones."""
        if not (self.is_unique and self.is_numeric and np.isfinite(self.numbers).all()):
            return False
        return len(self.values) > 1 and bool((np.diff(self.numbers) == 1).all())

    def where(self, value: int) -> str:
        """The place at which ``values[value]`` first appears, for a message."""
        return f"{self.body.where(int(np.argmax(self.inverse == value)))}, column {self.name!r}"

    def texts(self) -> pd.Series:
        cells = np.array([str(value) or None for value in self.values], dtype=object)[self.inverse]
        series = pd.Series(cells, self.body.lines, dtype=object, name=self.name)
        series.attrs["delimiter"] = self.body.delimiter
        return series


def pick(columns: Sequence[Column], names: Iterable[str]) -> list[Column]:
    """The columns with these names."""
    known = {column.name: column for column in columns}
    return list(dict.fromkeys(known[require(tidy(name), known)] for name in names))
