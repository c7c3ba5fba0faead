"""Checking what is to be counted, and running the rules on it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import checked_seed, listed, one_of, whole_number
from stvlab.core.errors import InputError
from stvlab.core.jobs import stop_if_cancelled
from stvlab.counting.ledger import Contest, Ledger
from stvlab.counting.mixing import alphabetical_rows, plainly_sorted
from stvlab.counting.record import Record
from stvlab.counting.rules import ASSUMED, RULES
from stvlab.counting.words import Words

MAX_SEATS = 5_000


def _own_rules(ballots: Ballots, seats: int | None) -> str | None:
    """The ballots' rules, unless they cannot fill the seats that were asked for."""
    if ballots.rules is None:
        return None
    rules = one_of("rules", ballots.rules, RULES)
    return None if RULES[rules].one_seat and seats not in (None, 1) else rules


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
    rules: str | None,
    seed: int,
    lots: Sequence[str],
    mix: bool | None,
    constituency_seats: int | None,
) -> Contest:
    checked_ballots(ballots, "A count")
    known = _own_rules(ballots, seats) if rules is None else one_of("rules", rules, RULES)
    name = known or ASSUMED
    seats, seed = _seats(ballots, seats, name), checked_seed(seed)
    if not isinstance(lots, Iterable) or isinstance(lots, str):
        raise InputError(f"lots must be a list of the names drawn, in order, not {lots!r}.")
    if constituency_seats is None:
        constituency_seats = seats
    elif not RULES[name].by_elections:
        taking = listed(other for other in RULES if RULES[other].by_elections)
        raise InputError(f"constituency_seats is for by-elections under the {taking} rules only.")
    order_matters = RULES[name].order_matters
    is_sorted = order_matters and ballots.ordered and plainly_sorted(ballots.rankings)
    return Contest(
        ballots,
        seats,
        name,
        seed,
        lots=tuple(one_of("candidate", drawn, ballots.candidates) for drawn in lots),
        constituency_seats=whole_number("constituency_seats", constituency_seats, least=seats),
        rules_given=rules is not None,
        assumed=known is None,
        mix=mix,
        mixed=order_matters and (not ballots.ordered or (is_sorted if mix is None else bool(mix))),
        mix_seed=seed,
        sorted_rows=alphabetical_rows(ballots) if is_sorted else None,
    )


def records(contest: Contest) -> Iterator[Record]:
    rules = RULES[contest.rules]
    words = Words(contest.ballots.candidates, rules.decimals, rules.stage_word)
    for record in rules.run(Ledger(contest, words)):
        stop_if_cancelled()
        yield record


def with_lots(contest: Contest, lots: Sequence[str]) -> tuple[Contest, tuple[Record, ...]]:
    """Count a changed contest. Lots that were really drawn stand, if the same ties come up."""
    if lots and set(lots) <= set(contest.ballots.candidates):
        with suppress(InputError):
            supplied = replace(contest, lots=tuple(lots))
            return supplied, tuple(records(supplied))
    contest = replace(contest, lots=())
    return contest, tuple(records(contest))
