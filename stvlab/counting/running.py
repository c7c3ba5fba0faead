"""Checking what is to be counted, and running the rules on it."""

from collections.abc import Iterable, Iterator, Sequence

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import checked_seed, listed, one_of, whole_number
from stvlab.core.errors import InputError
from stvlab.core.jobs import stop_if_cancelled
from stvlab.counting.ledger import Contest, Ledger
from stvlab.counting.record import Record
from stvlab.counting.rules import ASSUMED, RULES
from stvlab.counting.words import Words

MAX_SEATS = 5_000


def _seats(ballots: Ballots, seats: int | None, rules: str) -> int:
    if seats is None:
        seats = 1 if RULES[rules].one_seat else ballots.seats
    if seats is None:
        raise InputError(
            "These ballots do not say how many seats there are. Give the number, as in seats=3 "
            "(or --seats 3 on the command line)."
        )
    seats = whole_number("seats", seats, most=MAX_SEATS)
    if RULES[rules].one_seat and seats != 1:
        raise InputError(
            f"The {rules!r} rules fill one seat, not {seats}. Leave seats out, or choose rules "
            f"for several seats, such as {ASSUMED!r}."
        )
    return seats


def checked_contest(
    ballots: Ballots,
    seats: int | None,
    rules: str,
    seed: int,
    lots: Sequence[str],
    mix: bool,
    constituency_seats: int | None,
) -> Contest:
    checked_ballots(ballots, "A count")
    seats = _seats(ballots, seats, one_of("rules", rules, RULES))
    if not isinstance(lots, Iterable) or isinstance(lots, str):
        raise InputError(f"lots must be a list of the names drawn, in order, not {lots!r}.")
    if constituency_seats is None:
        constituency_seats = seats
    elif not RULES[rules].by_elections:
        taking = listed(name for name, other in RULES.items() if other.by_elections)
        raise InputError(f"constituency_seats is for by-elections under the {taking} rules only.")
    return Contest(
        ballots,
        seats,
        checked_seed(seed),
        tuple(one_of("candidate", name, ballots.candidates) for name in lots),
        RULES[rules].order_matters and (bool(mix) or not ballots.ordered),
        whole_number("constituency_seats", constituency_seats, least=seats),
    )


def records(contest: Contest, rules: str) -> Iterator[Record]:
    chosen = RULES[rules]
    words = Words(contest.ballots.candidates, chosen.decimals, chosen.stage_word)
    for record in chosen.run(Ledger(contest, words)):
        stop_if_cancelled()
        yield record
