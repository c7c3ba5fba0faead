"""Portland, Oregon: City Code 2.08.030. RCTab counts several seats in the same way."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from stvlab.counting.ledger import Ledger
from stvlab.counting.piles import Piles, follow
from stvlab.counting.record import Record
from stvlab.counting.rulebook import Rules
from stvlab.counting.words import Reason, Words


def _revalue(values: Any, surplus: int, total: int, one_vote: int) -> Any:
    """The fraction is cut to four decimals, and then so is each value."""
    return values * (surplus * one_vote // total) // one_vote


def _move_surpluses(piles: Piles, winners: tuple[int, ...]) -> None:
    ledger = piles.ledger
    ledger.begin("surplus", winners)
    over = [winner for winner in winners if ledger.votes[winner] > ledger.quota]
    if not over:
        # The official sheet has this round too, so its numbers and ours agree.
        ledger.say(_no_surplus, winners)
        ledger.because(_why_nobody_is_defeated)
        return
    lost = sum(piles.move_surplus(giver, _revalue) for giver in over)
    ledger.because(_why_every_paper, over, lost)


def run(ledger: Ledger) -> Iterator[Record]:
    piles = Piles(ledger)
    ledger.start(piles.first_preferences)
    while True:
        ledger.elect_on_quota()
        ledger.elect_if_no_rivals()
        yield (record := ledger.close())
        if ledger.finished:
            return
        if record.elected:
            _move_surpluses(piles, record.elected)
        elif len(write_ins := ledger.write_ins_to_exclude()):
            piles.exclude(write_ins)
        else:
            piles.exclude(np.array([ledger.lowest(latest=None)]))


def _no_surplus(words: Words, winners: tuple[int, ...]) -> str:
    have = "has" if len(winners) == 1 else "have"
    return f"{words.names(winners)} {have} exactly the quota, so there is no surplus to move."


def _why_nobody_is_defeated(words: Words) -> Reason:
    return Reason(
        "Why is nobody excluded?",
        "The round after an election is kept for the winners' surpluses, even if there are none.",
    )


def _why_every_paper(words: Words, givers: list[int], lost: int) -> Reason:
    rounding = f", which loses {words.counted(lost)} here" if lost else ""
    together = " Winners of one round pass on their surpluses together, and none to each other."
    return Reason(
        "Why does every paper move?",
        f"Everyone who helped to elect {words.names(givers)} has a share of their vote left over. "
        f"The fraction is cut to four decimal places, and then so is each paper's new value"
        f"{rounding}.{together * (len(givers) > 1)}",
    )


RULES = Rules(
    "Portland",
    "Portland, Oregon, and RCTab for several seats: every surplus moves at once, to four decimals.",
    run,
    partial(follow, revalue=_revalue),
    reading={"gaps": "close", "overvotes": "skip"},
    decimals=4,
    stage_word="round",
)
