"""The weighted inclusive Gregory method: Scottish Local Government Elections Order 2007, 45-52."""

from collections.abc import Iterator

import numpy as np

from stvlab.core.arrays import Array
from stvlab.counting import narration
from stvlab.counting.following import falling_value
from stvlab.counting.ledger import Ledger, heaps
from stvlab.counting.record import Record
from stvlab.counting.rulebook import Rules
from stvlab.counting.words import Reason, Words


class _Table:
    """Piles of the ballots' rows, and what each row's papers are worth together."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._counts = ledger.contest.ballots.counts
        self._worth = self._counts * ledger.words.scale
        self._piles = [[np.empty(0, np.int32)] for _ in range(ledger.nobody)]
        ledger.start(self._deal(np.arange(len(self._counts), dtype=np.int32))[:-1])

    def _take(self, giver: int) -> Array:
        pile, self._piles[giver] = self._piles[giver], []
        return np.concatenate(pile)

    def _deal(self, rows: Array) -> Array:
        order, sizes = self.ledger.sort(rows)
        rows = rows.take(order)
        for taker, heap in heaps(rows, sizes):
            self._piles[taker].append(heap)
        amounts, takers = np.zeros_like(sizes), sizes.nonzero()[0]
        amounts[takers] = np.add.reduceat(self._worth.take(rows), (sizes.cumsum() - sizes)[takers])
        return amounts

    def move_surplus(self) -> None:
        ledger, before = self.ledger, self.ledger.history[-1]
        largest, waiting = ledger.largest_surpluses(), ledger.with_surplus()
        giver = ledger.break_tie(largest, "surplus", latest=True)
        if len(largest) == 1 < len(waiting):
            ledger.because(narration.why_this_surplus, giver, waiting, before - ledger.quota)
        ledger.begin_surplus([giver])
        total = int(before[giver])
        rows = self._take(giver)
        # 20 million votes times a paper's value is 2 x 10^17 in these units, which fits 64 bits.
        counts = self._counts.take(rows)
        values = self._worth.take(rows) // np.maximum(counts, 1) * (total - ledger.quota) // total
        self._worth[rows] = values * counts
        amounts = self._deal(rows)
        ledger.move(giver, amounts)
        lost = int(ledger.votes[giver]) - ledger.quota
        ledger.votes[giver] -= lost
        ledger.lost += lost
        papers = int(counts.sum())
        ledger.say(_surplus, giver, total, ledger.quota, papers, *narration.main_takers(amounts))
        ledger.because(_why_every_paper, giver, lost)

    def exclude_lowest(self) -> None:
        ledger, before = self.ledger, self.ledger.history[-1]
        giver = ledger.lowest(latest=True)
        ledger.because(narration.why_excluded, giver, ledger.continuing()[:2].copy(), before)
        ledger.exclude([giver])
        amounts = self._deal(self._take(giver))
        ledger.move(giver, amounts)
        ledger.say(narration.exclusion, np.array([giver]), before, *narration.main_takers(amounts))


def _surplus(
    words: Words,
    giver: int,
    total: int,
    quota: int,
    papers: int,
    takers: narration.Takers,
    nowhere: int,
) -> str:
    surplus = total - quota
    return (
        f"{narration.surplus_sum(words, giver, total, quota)} All {papers:,} of the papers move "
        f"on, at {words.votes(surplus)} ÷ {words.votes(total)} = "
        f"{words.votes(surplus * words.scale // total)} of their value: "
        f"{narration.destinations(words, takers, nowhere)}."
    )


def _why_every_paper(words: Words, giver: int, lost: int) -> Reason:
    rounding = f", which loses {words.counted(lost)} here" if lost else ""
    return Reason(
        "Why does every paper move?",
        f"Everyone who helped to elect {words.name(giver)} has the same share of their vote left "
        f"over, so the order of the papers cannot matter. Each new value is cut to five decimal "
        f"places{rounding}.",
    )


def run(ledger: Ledger) -> Iterator[Record]:
    table = _Table(ledger)
    while True:
        ledger.elect_on_quota()
        ledger.elect_if_no_rivals()
        yield ledger.close()
        if ledger.finished:
            return
        if ledger.surplus():
            table.move_surplus()
        else:
            table.exclude_lowest()


RULES = Rules(
    "Scottish",
    "Scottish councils: all of a winner's papers move on, at a lower value.",
    run,
    falling_value,
    reading={"gaps": "stop"},
    decimals=5,
    common=True,
)
