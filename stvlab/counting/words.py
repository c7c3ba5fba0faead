"""Names and numbers as a count's sentences spell them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from stvlab.core.arrays import Array

_MAX_NAMED = 6


class Reason(NamedTuple):
    """A question that a stage raises, and its answer.

    Attributes
    ----------
    question, answer : str
        Plain text, with the stage's own names and numbers.
    """

    question: str
    answer: str


def joined(parts: Iterable[str], last: str = "and") -> str:
    """``a, b and c``, cutting a long list short."""
    items = list(parts)
    if len(items) > _MAX_NAMED:
        items = [*items[: _MAX_NAMED - 1], f"{len(items) - _MAX_NAMED + 1:,} others"]
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


@dataclass(frozen=True)
class Words:
    """Spells one count's candidates and votes. A vote is ``10 ** decimals`` units."""

    candidates: tuple[str, ...]
    decimals: int
    stage_word: str

    @property
    def scale(self) -> int:
        return int(10**self.decimals)

    def name(self, candidate: int) -> str:
        return self.candidates[candidate]

    def names(self, candidates: Iterable[int]) -> str:
        return joined(self.candidates[candidate] for candidate in candidates)

    def standings(self, candidates: Iterable[int], votes: Array) -> str:
        return joined(f"{self.candidates[c]} ({self.votes(votes[c])})" for c in candidates)

    def exact(self, units: int, grouping: str = "") -> str:
        """Every digit, with no trailing zeros."""
        whole, part = divmod(abs(int(units)), self.scale)
        fraction = f".{part:0{self.decimals}d}".rstrip("0") if part else ""
        return f"{'-' if units < 0 else ''}{whole:{grouping}}{fraction}"

    def _step(self, units: int) -> int:
        """The last digit shown. Finer arithmetic than five decimals is rounded, but never to 0."""
        step = self.scale // (100 if units >= self.scale else 100_000) if self.decimals > 5 else 1
        return step if 2 * units >= step else 1

    def votes(self, units: int) -> str:
        step = self._step(units)
        return self.exact((units + step // 2) // step * step, ",")

    def parts(self, terms: Sequence[int]) -> list[int]:
        """Round the terms of a sum, by largest remainder, so that they add up to it as shown."""
        step = self._step(total := sum(terms))
        parts = [term // step for term in terms]
        spare = (total + step // 2) // step - sum(parts)
        for place in sorted(range(len(terms)), key=lambda i: -(terms[i] % step))[:spare]:
            parts[place] += 1
        return [part * step for part in parts]

    def counted(self, units: int) -> str:
        return f"{self.votes(units)} vote{'' if units == self.scale else 's'}"
