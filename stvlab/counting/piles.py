"""Piles for the rules in which each paper has a value of its own, which can only fall."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.markup import plural
from stvlab.counting import narration
from stvlab.counting.following import Step, first_step, goes, next_choice
from stvlab.counting.ledger import Ledger, heap_sums, heaps
from stvlab.counting.record import CONTINUING, Record
from stvlab.counting.words import Words

# Papers' new values, from their old ones, the surplus, the winner's total and one vote, in units.
Revalue = Callable[[Any, int, int, int], Any]


class Piles:
    """Each candidate's rows of the ballots, and what each row's papers are worth together."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._counts = ledger.contest.ballots.counts
        self._worth = self._counts * ledger.words.scale
        self._piles = [[np.empty(0, np.int32)] for _ in range(ledger.nobody)]
        self.first_preferences = self._deal(np.arange(len(self._counts), dtype=np.int32))[:-1]

    def _take(self, giver: int) -> Array:
        pile, self._piles[giver] = self._piles[giver], []
        return np.concatenate(pile)

    def _deal(self, rows: Array) -> Array:
        order, sizes = self.ledger.sort(rows)
        rows = rows.take(order)
        for taker, heap in heaps(rows, sizes):
            self._piles[taker].append(heap)
        return heap_sums(self._worth.take(rows), sizes)

    def move_surplus(self, giver: int, revalue: Revalue) -> int:
        """Move all of a winner's papers at their new values. Returns what rounding lost."""
        ledger = self.ledger
        total, rows = int(ledger.votes[giver]), self._take(giver)
        surplus, counts = total - ledger.quota, self._counts.take(rows)
        values = self._worth.take(rows) // np.maximum(counts, 1)
        self._worth[rows] = revalue(values, surplus, total, ledger.words.scale) * counts
        amounts = self._deal(rows)
        lost = surplus - int(amounts.sum())
        ledger.move(giver, amounts, lost)
        moved = narration.Moved.of(amounts, lost)
        ledger.say(_surplus, giver, total, ledger.quota, int(counts.sum()), moved)
        return lost

    def exclude(self, group: Array) -> None:
        """Exclude a group, and move their papers at their present values."""
        ledger = self.ledger
        ledger.exclude(group)
        moved = np.zeros(ledger.nobody + 1, np.int64)
        for giver in ledger.givers:
            amounts = self._deal(self._take(giver))
            ledger.move(giver, amounts)
            moved += amounts
        ledger.say(narration.exclusion, group, ledger.history[-1], narration.Moved.of(moved))


def _surplus(
    words: Words, giver: int, total: int, quota: int, papers: int, moved: narration.Moved
) -> str:
    surplus = total - quota
    return (
        f"{narration.surplus_sum(words, giver, total, quota)} All of their "
        f"{plural(papers, 'paper')} move on, at {words.votes(surplus)} ÷ {words.votes(total)} = "
        f"{words.votes(surplus * words.scale // total)} of their value: "
        f"{narration.destinations(words, moved)}."
    )


def follow(
    records: Sequence[Record], ranking: Sequence[int], revalue: Revalue | None = None
) -> Iterator[Step]:
    """Each winner keeps part of the paper's value, and the paper goes on with the rest."""
    words = records[0].words
    holder = ranking[0]
    held = {holder: words.scale}
    yield first_step(words, ranking)
    for before, record in pairwise(records):
        event = ""
        if holder in record.givers:
            name, value, total = words.name(holder), held[holder], int(before.votes[holder])
            if record.action == "exclusion":
                event = f"{name} is excluded."
            elif revalue and total > record.quota:
                value = revalue(value, total - record.quota, total, words.scale)
                event = f"{name} keeps {words.votes(held[holder] - value)} of your vote."
        if event:
            taker = next_choice(ranking, before.status == CONTINUING, record.givers)
            event += f" Your paper, worth {words.votes(value)}, {goes(words, taker)}."
            held[holder] -= value
            holder, held[taker] = taker, value
        yield {c: units / words.scale for c, units in held.items() if units}, event
