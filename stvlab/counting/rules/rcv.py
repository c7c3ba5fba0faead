"""Ranked-choice voting for one seat in the United States, as in San Francisco's Charter 13.102.

Places differ in how they read a skipped rank or an overvote, so these rules do not say.
"""

from collections.abc import Iterator

import numpy as np

from stvlab.core.arrays import Array
from stvlab.counting import narration
from stvlab.counting.ledger import Ledger, droop_quota
from stvlab.counting.piles import Piles, follow
from stvlab.counting.record import Record
from stvlab.counting.rulebook import Rules
from stvlab.counting.words import Reason, Words


def _losers(ledger: Ledger) -> Array:
    """Write-ins first; then the largest group that cannot catch the next, or else the lowest."""
    standing, votes = ledger.continuing(), ledger.history[-1]
    hopeless = np.flatnonzero(np.cumsum(votes[standing])[:-1] < votes[standing][1:])
    group = standing[: hopeless.max(initial=0) + 1]
    write_ins = ledger.write_ins()
    # Write-ins with no votes need no round of their own if a group is going anyway.
    if len(write_ins) and (len(group) == 1 or votes[write_ins].any()):
        return ledger.write_ins_to_exclude()
    if len(group) == 1:
        return np.array([ledger.lowest(latest=None)])
    ledger.because(narration.why_together, group, int(standing[len(group)]), votes, 0)
    return group


def run(ledger: Ledger) -> Iterator[Record]:
    piles = Piles(ledger)
    ledger.start(piles.first_preferences, _majority)
    while True:
        ledger.elect_on_quota()
        ledger.elect_if_no_rivals()
        yield ledger.close()
        if ledger.finished:
            return
        piles.exclude(_losers(ledger))
        old, active = ledger.quota, int(ledger.votes.sum())
        ledger.quota = droop_quota(active, 1)
        if ledger.quota < old:
            ledger.because(_why_quota_falls, old, active)


def _majority(words: Words, papers: int, seats: int, quota: int) -> str:
    return f"a majority, {narration.droop_sum(words, papers, seats, quota)}"


def _why_quota_falls(words: Words, old: int, active: int) -> Reason:
    return Reason(
        "Why did the quota fall?",
        "It takes a majority of the ballots that still count for somebody. So it goes from "
        f"{old:,} to {narration.droop_sum(words, active, 1, droop_quota(active, 1))}.",
    )


RULES = Rules(
    "US runoff",
    "Ranked-choice voting for one seat in the US: a majority of the ballots still in play wins.",
    run,
    follow,
    stage_word="round",
    one_seat=True,
)
