"""Sentences and reasons that all the rules share. Each takes `Words`, then the stage's numbers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.markup import plural
from stvlab.counting.words import Reason, Words, joined

# The arithmetic of a quota, from the papers, the seats and the quota.
QuotaSum = Callable[[Words, int, int, int], str]

_TAKERS_NAMED = 3
_AT_STAKE = {
    "exclusion": ("for last place", "to be excluded"),
    "surplus": ("for the largest surplus", "to have their surplus moved first"),
    "remainder": ("for a vote left over by rounding", "to get that vote"),
    "seat": ("for a seat", "to be elected"),
}


class Moved(NamedTuple):
    """Where the votes of a transfer went."""

    takers: list[tuple[int | None, int]]  # most first; None stands for all the others
    nowhere: int
    lost: int  # to rounding, which can also gain

    @classmethod
    def of(cls, amounts: Array, lost: int = 0) -> "Moved":
        gains = amounts[:-1]
        order = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]
        named = len(order) if len(order) <= _TAKERS_NAMED + 1 else _TAKERS_NAMED
        takers: list[tuple[int | None, int]] = [(int(c), int(gains[c])) for c in order[:named]]
        if named < len(order):
            takers.append((None, int(gains[order[named:]].sum())))
        return cls(takers, int(amounts[-1]), lost)

    @property
    def total(self) -> int:
        return sum(amount for _, amount in self.takers) + self.nowhere + self.lost


def destinations(words: Words, moved: Moved) -> str:
    """The parts of a transfer. They add up to ``words.votes(moved.total)``."""
    places = [f"to {'others' if c is None else words.name(c)}" for c, _ in moved.takers]
    places += ["to nobody (non-transferable)", "lost to rounding"]
    amounts = words.parts([*(amount for _, amount in moved.takers), moved.nowhere, moved.lost])
    parts = [f"{words.votes(n)} {place}" for n, place in zip(amounts, places, strict=True) if n > 0]
    gain = f", with {words.votes(-moved.lost)} gained by rounding" if moved.lost < 0 else ""
    return (joined(parts) or "nothing of any value") + gain


def is_are(group: Array) -> str:
    return "is" if len(group) == 1 else "are"


def droop_sum(words: Words, papers: int, seats: int, quota: int) -> str:
    return f"⌊{papers:,} ÷ {seats + 1}⌋ + 1 = {words.votes(quota)}"


def first_stage(words: Words, formula: QuotaSum, papers: int, seats: int, quota: int) -> str:
    return (
        f"Every paper goes to its first choice. With {plural(papers, 'valid paper')} and "
        f"{plural(seats, 'seat')}, the quota that wins a seat is "
        f"{formula(words, papers, seats, quota)}."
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


def waiting_surpluses(words: Words, holders: Array, votes: Array, quota: int) -> str:
    """The subject of a sentence: one surplus, or several and their sum."""
    surpluses = votes - quota
    total = int(surpluses[holders].sum())
    if len(holders) == 1:
        return f"The {words.counted(total)} of surplus"
    holders = holders[np.argsort(-surpluses[holders], kind="stable")]
    return (
        f"The waiting surpluses of {words.names(holders)}, together "
        f"{pooled(words, holders, surpluses, 0)} votes,"
    )


def surplus_waits(words: Words, holders: Array) -> str:
    subject = "does the surplus" if len(holders) == 1 else "do the surpluses"
    return f"Why {subject} of {words.names(holders)} wait?"


def pooled(words: Words, group: Array, votes: Array, waiting: int) -> str:
    """The sum of a group's votes and the waiting surplus, written out where it is short."""
    held = int(votes[group].sum())
    terms = [words.votes(votes[c]) for c in group] if len(group) <= 5 else [words.votes(held)]
    if waiting:
        terms.append(f"{words.votes(waiting)} of surplus")
    return " + ".join(terms) + (f" = {words.votes(held + waiting)}" if len(terms) > 1 else "")


def exclusion(words: Words, group: Array, before: Array, moved: Moved) -> str:
    opening = f"{words.standings(group, before)} {is_are(group)} excluded"
    opening += " together." if len(group) > 1 else "."
    held, moving = int(before[group].sum()), moved.total
    if held == 0:
        return f"{opening} There are no votes to pass on."
    if moving == 0:
        return f"{opening} That settles the last seats, so their votes do not move."
    moves = "The 1 vote goes" if moving == words.scale else f"The {words.counted(moving)} go"
    if moving < held:
        moves = f"The seats are filled once {words.votes(moving)} of their votes go"
    return f"{opening} {moves} to the next choices: {destinations(words, moved)}."


def why_together(words: Words, group: Array, above: int, votes: Array, waiting: int) -> Reason:
    level = votes[group].sum() + waiting == votes[above]
    return Reason(
        f"Why do these {'two' if len(group) == 2 else len(group)} go out together?",
        f"If one of them collected all their votes, that would make "
        f"{pooled(words, group, votes, waiting)}, still {'no more' if level else 'fewer'} than "
        f"{words.standings([above], votes)}. None of them can get ahead, whoever goes first.",
    )


def why_write_ins(words: Words, write_ins: Array) -> Reason:
    return Reason(
        f"Why {words.names(write_ins)}?",
        "Undeclared write-ins are pooled and cannot win, so they go out before any candidate.",
    )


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


def take_last_seats(words: Words, winners: Array, votes: Array) -> str:
    return (
        f"{words.standings(winners, votes)} {is_are(winners)} elected without reaching the quota."
    )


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
    words: Words, purpose: str, tied: Array, best: Array, then: Array, when: str, latest: bool
) -> Reason:
    contest, outcome = _AT_STAKE[purpose]
    chosen = f"That picks {words.names(best)} {outcome}."
    if len(best) > 1:
        chosen = f"That leaves {words.names(best)} still tied."
    return Reason(
        "How was the tie broken?",
        f"{words.names(tied)} tied {contest}. The {'latest' if latest else 'earliest'} "
        f"{words.stage_word} at which they differed is {when}: "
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
