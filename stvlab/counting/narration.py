"""Sentences and reasons that all the rules share. Each takes `Words`, then the stage's numbers."""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.markup import plural
from stvlab.counting.words import Reason, Words, joined

# Candidates and what they received, most first. The candidate None stands for all the others.
Takers = list[tuple[int | None, int]]

_TAKERS_NAMED = 3
_AT_STAKE = {
    "exclusion": ("for last place", "to be excluded"),
    "surplus": ("for the largest surplus", "to have their surplus moved first"),
    "remainder": ("for a vote left over by rounding", "to get that vote"),
}


def main_takers(amounts: Array) -> tuple[Takers, int]:
    """Who gained most from a transfer, and how much of it went to nobody."""
    gains = amounts[:-1]
    order = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
    named = len(order) if len(order) <= _TAKERS_NAMED + 1 else _TAKERS_NAMED
    takers: Takers = [(int(taker), int(gains[taker])) for taker in order[:named]]
    if named < len(order):
        takers.append((None, int(gains[order[named:]].sum())))
    return takers, int(amounts[-1])


def destinations(words: Words, takers: Takers, nowhere: int) -> str:
    parts = [
        f"{words.votes(amount)} to {'others' if taker is None else words.name(taker)}"
        for taker, amount in takers
    ]
    if nowhere > 0:
        parts.append(f"{words.votes(nowhere)} to nobody (non-transferable)")
    return joined(parts) or "nothing of any value"


def is_are(group: Array) -> str:
    return "is" if len(group) == 1 else "are"


def first_stage(words: Words, papers: int, seats: int, quota: int) -> str:
    if quota % words.scale == 0:
        rule = f"⌊{papers:,} ÷ {seats + 1}⌋ + 1 = {words.votes(quota)}"
    else:
        rule = f"just over {papers:,} ÷ {seats + 1} = {words.votes(quota - 1)}"
    return (
        f"Every paper goes to its first choice. With {plural(papers, 'valid paper')} and "
        f"{plural(seats, 'seat')}, the quota that wins a seat is {rule}."
    )


def why_this_quota(words: Words, papers: int, seats: int, quota: int) -> Reason:
    return Reason(
        "Why that quota?",
        f"It is the smallest total that no more than {plural(seats, 'candidate')} can reach. For "
        f"{seats + 1} to do so would take {seats + 1} × {words.exact(quota, ',')} = "
        f"{words.exact((seats + 1) * quota, ',')} votes, and there are only {papers:,}.",
    )


def surplus_sum(words: Words, giver: int, total: int, quota: int) -> str:
    return (
        f"{words.name(giver)} has a surplus of {words.votes(total)} − {words.votes(quota)} = "
        f"{words.votes(total - quota)}."
    )


def exclusion(words: Words, group: Array, before: Array, takers: Takers, nowhere: int) -> str:
    opening = f"{words.standings(group, before)} {is_are(group)} excluded"
    opening += " together." if len(group) > 1 else "."
    moving = int(before[group].sum())
    if moving == 0:
        return f"{opening} There are no votes to pass on."
    moves = "The 1 vote goes" if moving == words.scale else f"The {words.counted(moving)} go"
    return f"{opening} {moves} to the next choices: {destinations(words, takers, nowhere)}."


def reach_quota(words: Words, winners: Array, votes: Array, quota: int) -> str:
    reach = "reaches" if len(winners) == 1 else "reach"
    return (
        f"{words.standings(winners, votes)} {reach} the quota of {words.votes(quota)} and "
        f"{is_are(winners)} elected."
    )


def why_no_surplus(words: Words, winners: Array) -> Reason:
    return Reason(
        "Why is there no surplus?",
        f"{words.names(winners)} {'has' if len(winners) == 1 else 'have'} exactly the quota. Those "
        "votes are used up, so their later choices play no part.",
    )


def take_last_seats(words: Words, winners: Array) -> str:
    return f"{words.names(winners)} {is_are(winners)} elected without reaching the quota."


def seats_stay_empty(words: Words, empty: int) -> str:
    stay = "stays" if empty == 1 else "stay"
    return f"{plural(empty, 'seat')} {stay} empty, as there are too few candidates."


def why_no_rivals(words: Words, winners: Array, vacancies: int) -> Reason:
    return Reason(
        "Why elected without a quota?",
        f"With {plural(len(winners), 'candidate')} left for {plural(vacancies, 'seat')}, there is "
        "nobody to beat.",
    )


def why_excluded(words: Words, loser: int, bottom: Array, votes: Array) -> Reason:
    rival = int(bottom[1] if bottom[0] == loser else bottom[0])
    gap = int(votes[rival] - votes[loser])
    place = f"{words.votes(gap)} behind" if gap > 0 else "level with"
    return Reason(
        f"Why {words.name(loser)}?",
        f"Seats remain and no surplus is due to move, so the lowest candidate goes out. "
        f"{words.name(loser)} had {words.counted(votes[loser])}, {place} {words.name(rival)}.",
    )


def why_this_surplus(words: Words, giver: int, waiting: Array, surpluses: Array) -> Reason:
    others = waiting[waiting != giver]
    return Reason(
        "Why this surplus first?",
        f"The largest goes first: {words.standings([giver], surpluses)} before "
        f"{words.standings(others, surpluses)}.",
    )


def why_look_back(
    words: Words, purpose: str, tied: Array, best: Array, then: Array, number: int, latest: bool
) -> Reason:
    contest, outcome = _AT_STAKE[purpose]
    chosen = f"That picks {words.names(best)} {outcome}."
    if len(best) > 1:
        chosen = f"That leaves {words.names(best)} still tied."
    return Reason(
        "How was the tie broken?",
        f"{words.names(tied)} tied {contest}. The {'latest' if latest else 'earliest'} "
        f"{words.stage_word} at which they differed is {words.stage_word} {number}: "
        f"{words.standings(tied, then)}. {chosen}",
    )


def why_lot(words: Words, purpose: str, tied: Array, drawn: int, seed: int | None) -> Reason:
    contest, outcome = _AT_STAKE[purpose]
    source = "The lot you supplied" if seed is None else f"A lot drawn with seed {seed}"
    return Reason(
        "Why was a lot drawn?",
        f"{words.names(tied)} tied {contest}, and nothing in the rules separates them. "
        f"{source} picked {words.name(drawn)} {outcome}.",
    )
