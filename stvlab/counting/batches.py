"""Piles for the rules in which papers move in batches, all of one value (Gregory's method)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.markup import short_decimal
from stvlab.counting.following import NOBODY, Step, first_step, goes, next_choice
from stvlab.counting.ledger import Ledger, heap_sums, heaps
from stvlab.counting.record import CONTINUING, Record
from stvlab.counting.words import Words


class Batch(NamedTuple):
    """Papers that came to one candidate in one transfer."""

    transfer: int
    rows: Array
    value: Fraction  # of one paper, in units
    votes: int  # what they added to the candidate's total


class Transfer(NamedTuple):
    """What `follow` needs to know of one transfer. A stage's record lists them as its detail."""

    number: int
    value: Fraction  # at which the papers moved
    continuing: Array
    last: bool  # of its exclusion
    source: int | None  # if a surplus came from one transfer's transferable papers alone


class Batches:
    """Each candidate's batches, oldest first."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self._counts = ledger, ledger.contest.ballots.counts
        self.whole = Fraction(ledger.words.scale)
        self.piles: list[list[Batch]] = [[] for _ in range(ledger.nobody)]
        self._number, self._value = 0, self.whole
        self._transfers: list[Transfer] = []
        self.first_preferences = self._deal(np.arange(len(self._counts), dtype=np.int32))[:-1]

    def papers(self, batches: Iterable[Batch]) -> int:
        return sum(int(self._counts.take(batch.rows).sum()) for batch in batches)

    def transferable(self, batches: Sequence[Batch]) -> int:
        rows = _rows(batches)
        order, sizes = self.ledger.sort(rows)
        return int(self._counts.take(rows.take(order[: len(rows) - sizes[-1]])).sum())

    def values(self, givers: Iterable[int]) -> list[Fraction]:
        """The values of the papers that these hold, highest first; one value if they hold none."""
        held = {batch.value for giver in givers for batch in self.piles[giver]}
        return sorted(held or [self.whole], reverse=True)

    def worth(self, giver: int, value: Fraction) -> list[Batch]:
        return [batch for batch in self.piles[giver] if batch.value == value]

    def begin(self, value: Fraction, *, last: bool = False, source: int | None = None) -> None:
        """Start a transfer: until the next, `deal` moves papers at this value."""
        self._number, self._value = self._number + 1, value
        continuing = self.ledger.status == CONTINUING
        self._transfers.append(Transfer(self._number, value, continuing, last, source))

    def deal(self, batches: Sequence[Batch]) -> Array:
        """File papers under their next choices. Returns each one's gain, rounded down."""
        return self._deal(_rows(batches))

    def _deal(self, rows: Array) -> Array:
        order, sizes = self.ledger.sort(rows)
        rows, value = rows.take(order), self._value
        amounts = heap_sums(self._counts.take(rows), sizes) * value.numerator // value.denominator
        for taker, heap in heaps(rows, sizes):
            self.piles[taker].append(Batch(self._number, heap, value, int(amounts[taker])))
        return amounts

    def close(self) -> Record:
        transfers, self._transfers = tuple(self._transfers), []
        return self.ledger.close(detail=transfers)


def _rows(batches: Iterable[Batch]) -> Array:
    return np.concatenate([np.empty(0, np.int32), *(batch.rows for batch in batches)])


def spelt(words: Words, value: Fraction) -> str:
    """A paper's value, to six decimals at most."""
    return short_decimal(f"{float(value / words.scale):.6f}")


def follow(records: Sequence[Record], ranking: Sequence[int]) -> Iterator[Step]:
    """The paper moves with its batch, and winners keep whatever value it loses."""
    words = records[0].words
    holder, value, arrived = ranking[0], Fraction(words.scale), 0
    kept: dict[int, Fraction] = defaultdict(Fraction)
    yield first_step(words, ranking)
    for record in records[1:]:
        event = ""
        if holder in record.givers:
            event, transfer = _fate(record, words.name(holder), ranking, value, arrived)
            if transfer:
                new = value if record.action == "exclusion" else transfer.value
                if new > value:
                    # Still one vote in all: the rise comes out of what earlier winners kept.
                    shrink = (words.scale - new) / (words.scale - value)
                    kept.update({winner: part * shrink for winner, part in kept.items()})
                kept[holder] += max(value - new, Fraction())
                holder, value = next_choice(ranking, transfer.continuing), new
                arrived = transfer.number if transfer.value == value else -1
                event += f" Your paper, worth {spelt(words, value)}, {goes(words, holder)}."
        held = {**kept, holder: value}
        yield {c: float(part / words.scale) for c, part in held.items() if part}, event


def _fate(
    record: Record, name: str, ranking: Sequence[int], value: Fraction, arrived: int
) -> tuple[str, Transfer | None]:
    """Why a giver's paper moves or stays in this stage, and the transfer that takes it."""
    words = record.words
    if record.action == "exclusion":
        for transfer in record.detail:
            if transfer.value <= value or transfer.last:
                return f"{name} is excluded.", transfer
        return f"{name} is excluded, but papers worth {spelt(words, value)} do not move yet.", None
    [transfer] = record.detail
    if transfer.source not in (None, arrived):
        return f"Only the last batch is examined, so your paper stays with {name}.", None
    if transfer.source is not None and next_choice(ranking, transfer.continuing) == NOBODY:
        return f"You ranked nobody who is still in the race, so your paper stays with {name}.", None
    if transfer.value > value:
        return f"All of {name}'s papers get one new value, which is more than yours had.", transfer
    return f"{name} keeps {spelt(words, value - transfer.value)} of your vote.", transfer
