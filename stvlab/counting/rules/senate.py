"""The Australian Senate since 2016: Commonwealth Electoral Act 1918, section 273.

This is the unweighted inclusive Gregory method, as the Electoral Commission counts it by computer:
totals are whole votes, values are exact fractions, and candidates go out one at a time.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.markup import plural
from stvlab.counting import narration
from stvlab.counting.batches import Batches, follow, spelt
from stvlab.counting.ledger import Ledger
from stvlab.counting.record import Record
from stvlab.counting.rulebook import Rules
from stvlab.counting.words import Reason, Words


def _next_surplus(ledger: Ledger) -> int:
    """In order of election, and the larger first within a count."""
    waiting = ledger.with_surplus()
    ages = np.array([ledger.elected_at[candidate] for candidate in waiting])
    oldest = waiting[ages == ages.min()]
    if len(oldest) < len(waiting):
        ledger.because(_why_older_surplus, oldest, int(ages.min()))
    return ledger.largest_surplus(oldest, latest=True)


def _move_surplus(batches: Batches) -> None:
    ledger = batches.ledger
    giver = _next_surplus(ledger)
    ledger.begin("surplus", [giver])
    total, pile = int(ledger.votes[giver]), batches.piles[giver]
    surplus, papers = total - ledger.quota, batches.papers(pile)
    batches.begin(Fraction(surplus, papers))
    amounts = batches.deal(pile)
    lost = surplus - int(amounts.sum())
    ledger.move(giver, amounts, lost)
    ledger.say(_surplus, giver, total, ledger.quota, papers, narration.Moved.of(amounts, lost))
    ledger.because(_why_every_paper, giver, len(batches.values([giver])) > 1)


def _exclusion(batches: Batches) -> Iterator[bool]:
    """Exclude the lowest. Each value among their papers takes a count; see `_counts`."""
    ledger, before = batches.ledger, batches.ledger.history[-1]
    write_ins = ledger.write_ins_to_exclude()
    giver = int(write_ins[0]) if len(write_ins) else ledger.lowest(latest=True)
    ledger.exclude([giver])
    values = batches.values([giver])
    if len(ledger.continuing()) == ledger.vacancies or not batches.piles[giver]:
        nothing = narration.Moved([], 0, 0)
        ledger.say(narration.exclusion, np.array([giver]), before, nothing)
        if not batches.piles[giver]:
            batches.begin(batches.whole, last=True)
        yield False
        return
    for place, value in enumerate(values):
        ledger.begin("exclusion", [giver])
        batch = batches.worth(giver, value)
        batches.begin(value, last=value == values[-1])
        amounts = batches.deal(batch)
        lost = sum(part.votes for part in batch) - int(amounts.sum())
        ledger.move(giver, amounts, lost)
        facts = giver, before, place, batches.papers(batch), value
        ledger.say(_batch_moves, *facts, narration.Moved.of(amounts, lost))
        if len(values) > 1:
            ledger.because(_why_several_counts, giver, place, len(values))
        yield value != values[-1]


def _elect_leader_of_two(ledger: Ledger) -> None:
    """Subsection (17), once no votes are waiting to move."""
    standing, votes = ledger.continuing(), ledger.votes.copy()
    if (len(standing), ledger.vacancies) == (2, 1) and np.ptp(votes[standing]):
        ledger.elect(standing[1:])
        ledger.say(narration.take_last_seats, standing[1:], votes)
        ledger.because(_why_the_leader, standing, votes)


def _counts(batches: Batches) -> Iterator[bool]:
    """Make each count in turn, and then yield whether the giver has papers left to move."""
    ledger = batches.ledger
    ledger.start(batches.first_preferences)
    yield False
    while True:
        if ledger.surplus() and not len(ledger.write_ins()):
            _move_surplus(batches)
            yield False
        else:
            yield from _exclusion(batches)


def run(ledger: Ledger) -> Iterator[Record]:
    batches = Batches(ledger)
    for midway in _counts(batches):
        ledger.elect_on_quota()
        ledger.elect_if_no_rivals()
        if not midway and not ledger.surplus():
            _elect_leader_of_two(ledger)
        yield batches.close()
        if ledger.finished:
            return


def _surplus(
    words: Words, giver: int, total: int, quota: int, papers: int, moved: narration.Moved
) -> str:
    surplus = total - quota
    return (
        f"{narration.surplus_sum(words, giver, total, quota)} All of their "
        f"{plural(papers, 'paper')} move on, at {surplus:,} ÷ {papers:,} = "
        f"{spelt(words, Fraction(surplus, papers))} each: {narration.destinations(words, moved)}."
    )


def _batch_moves(
    words: Words,
    giver: int,
    before: Array,
    place: int,
    papers: int,
    value: Fraction,
    moved: narration.Moved,
) -> str:
    opening = f"{words.standings([giver], before)} is excluded."
    if place:
        opening = f"The exclusion of {words.name(giver)} goes on."
    opening += f" Their {plural(papers, 'paper')} of value {spelt(words, value)}"
    opening += " passes on" if papers == 1 else " pass on"
    if moved == ([], 0, 0):
        return f"{opening} less than a whole vote to anyone, so no total changes."
    return f"{opening} {words.counted(moved.total)}: {narration.destinations(words, moved)}."


def _why_older_surplus(words: Words, oldest: Array, number: int) -> Reason:
    return Reason(
        "Whose turn is it?",
        f"Surpluses move in order of election, and {words.names(oldest)} came first, at count "
        f"{number}.",
    )


def _why_every_paper(words: Words, giver: int, unequal: bool) -> Reason:
    value = ", whatever it was worth before" if unequal else ""
    return Reason(
        "Why does every paper move?",
        f"Each paper that {words.name(giver)} holds gets an equal share of the surplus{value}. "
        "What each candidate receives is rounded down to whole votes.",
    )


def _why_several_counts(words: Words, giver: int, place: int, values: int) -> Reason:
    return Reason(
        "Why does one exclusion take several counts?",
        f"{words.name(giver)} held papers of {values} different values. Each value has a count of "
        f"its own, highest first, and this is number {place + 1}. Any new surplus waits until the "
        "last.",
    )


def _why_the_leader(words: Words, standing: Array, votes: Array) -> Reason:
    return Reason(
        "Why elected without a quota?",
        f"Two candidates are left for the last seat, so it goes to the higher: "
        f"{words.standings(standing[1:], votes)} leads {words.standings(standing[:1], votes)}.",
    )


RULES = Rules(
    "Australian Senate",
    "The Australian Senate: all of a winner's papers move on at one value, in whole votes.",
    run,
    follow,
    reading={"gaps": "stop", "overvotes": "stop"},
    stage_word="count",
)
