"""One column of a table of ballots, with each distinct cell examined once."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from stvlab.ballots.layouts.labels import rank_value
from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array
from stvlab.tables.cells import Cells, tidy

_GLANCE = 1000


class Column:
    """``values[inverse]`` are the cells of column ``place``, under the header."""

    def __init__(self, body: Cells, place: int, label: str) -> None:
        self.body, self.place, self.label = body, place, label
        self.name = label or f"column {place + 1}"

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
        return np.fromiter(map(rank_value, self.values), float, len(self.values))

    @cached_property
    def _shares(self) -> tuple[int, int]:
        """The rows with numbers and with text. The first values speak for a column of ids."""
        numbers = np.array([rank_value(value) for value in self.values[:_GLANCE]])
        sizes = self.sizes[:_GLANCE]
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
        cells = np.array([value or None for value in self.values], dtype=object)[self.inverse]
        series = pd.Series(cells, self.body.lines, dtype=object, name=self.name)
        series.attrs["delimiter"] = self.body.delimiter
        return series


def pick(columns: Sequence[Column], names: Iterable[str]) -> list[Column]:
    """The columns with these names, in any letter case."""
    known = {column.name.casefold(): column for column in reversed(columns)}
    known |= {column.name: column for column in reversed(columns)}
    return list(
        dict.fromkeys(
            known.get(name)
            or known.get(name.casefold())
            or known[one_of("column", name, (column.name for column in columns))]
            for name in map(tidy, names)
        )
    )
