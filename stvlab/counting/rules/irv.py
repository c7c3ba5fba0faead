"""Instant runoff, as for the President of Ireland: Presidential Elections Act 1993, ss. 50-51."""

from collections.abc import Iterator

from stvlab.counting import narration
from stvlab.counting.ledger import Ledger
from stvlab.counting.record import Record
from stvlab.counting.rulebook import Rules
from stvlab.counting.rules.irish import Table, whole_paper, why_unbeatable


def _elect_on_majority(ledger: Ledger) -> None:
    """Elect a leader who has more than all the other continuing candidates together."""
    standing, votes = ledger.continuing(), ledger.votes.copy()
    leader, rivals = standing[-1:], standing[:-1]
    if votes[leader[0]] > votes[rivals].sum():
        ledger.elect(leader)
        ledger.say(narration.take_last_seats, leader, votes)
        ledger.because(why_unbeatable, leader, rivals[::-1], votes, 0)


def run(ledger: Ledger) -> Iterator[Record]:
    table = Table(ledger)
    while True:
        ledger.elect_on_quota()
        ledger.elect_if_no_rivals()
        if not ledger.finished and not len(ledger.write_ins()):
            _elect_on_majority(ledger)
        yield ledger.close()
        if ledger.finished:
            return
        table.exclude_lowest()


RULES = Rules(
    "Instant runoff",
    "The President of Ireland: one seat, and hopeless candidates go out together.",
    run,
    whole_paper,
    reading={"gaps": "stop", "overvotes": "stop"},
    stage_word="count",
    one_seat=True,
)
