"""One ranking traced through a finished count, without adding it to the count."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from stvlab.counting.record import CONTINUING, EXCLUDED, Parcel, Record
from stvlab.counting.words import Words, joined

NOBODY = -1

# For each stage: the share of the vote that each candidate (or NOBODY) holds, and what happened.
Step = tuple[dict[int, float], str]
Follower = Callable[[Sequence[Record], Sequence[int]], Iterator[Step]]


def _next_choice(ranking: Sequence[int], before: Record, record: Record) -> int:
    """The best choice who could receive papers during ``record``'s stage."""
    open_to = (c for c in ranking if before.status[c] == CONTINUING and c not in record.givers)
    return next(open_to, NOBODY)


def _first(words: Words, ranking: Sequence[int]) -> Step:
    return {ranking[0]: 1.0}, f"Your vote counts for your first choice, {words.name(ranking[0])}."


def _goes(words: Words, taker: int) -> str:
    if taker == NOBODY:
        return "becomes non-transferable, as you ranked nobody who is still in the race"
    return f"moves to {words.name(taker)}, your next choice still in the race"


def _chance_of_moving(parcel: Parcel, taker: int) -> float:
    if parcel.sizes[taker]:
        return float(parcel.moved[taker] / parcel.sizes[taker])
    # No real paper was marked this way: give the rate at which the others moved.
    transferable = int(parcel.sizes[:-1].sum())
    return 0.0 if taker == NOBODY else min(int(parcel.moved.sum()) / max(transferable, 1), 1.0)


def whole_paper(records: Sequence[Record], ranking: Sequence[int]) -> Iterator[Step]:
    """A paper is always one vote. A share is the chance that the paper lies in that pile."""
    words = records[0].words
    places = {(ranking[0], 1): 1.0}  # by holder and stage of arrival
    yield _first(words, ranking)
    for before, record in pairwise(records):
        taker, parcel = _next_choice(ranking, before, record), record.parcel
        moved, events = 0.0, []
        for (holder, arrived), chance in list(places.items()):
            if holder not in record.givers:
                continue
            name = words.name(holder)
            paper = "your paper" if chance == 1 else "your paper, if it is there,"
            if parcel is None:
                rate, event = 1.0, f"{name} is excluded, so {paper} {_goes(words, taker)}."
            elif arrived != parcel.arrived:
                rate = 0.0
                event = f"Only the last parcel is examined, so {paper} stays with {name}."
            elif rate := _chance_of_moving(parcel, taker):
                event = (
                    f"{name}'s surplus is made of whole papers. The chance is {rate:.1%} that "
                    f"{paper} is one of them and {_goes(words, taker)}."
                )
            else:
                event = f"No paper like yours is part of the surplus, so it stays with {name}."
            places[holder, arrived] -= chance * rate
            moved += chance * rate
            events.append(event)
        places[taker, record.number] = moved
        places = {place: chance for place, chance in places.items() if chance > 0}
        shares: dict[int, float] = defaultdict(float)
        for (holder, _), chance in places.items():
            shares[holder] += chance
        yield dict(shares), " ".join(dict.fromkeys(events))


def falling_value(records: Sequence[Record], ranking: Sequence[int]) -> Iterator[Step]:
    """Each winner keeps part of the paper's value, and the paper goes on with the rest."""
    words = records[0].words
    holder = ranking[0]
    held = {holder: words.scale}
    yield _first(words, ranking)
    for before, record in pairwise(records):
        event = ""
        if holder in record.givers:
            taker, name, value = (
                _next_choice(ranking, before, record),
                words.name(holder),
                held[holder],
            )
            if record.action == "surplus":
                total = int(before.votes[holder])
                value = value * (total - record.quota) // total
                event = f"{name} keeps {words.votes(held[holder] - value)} of your vote. Your paper"
            else:
                event = f"{name} is excluded. Your paper"
            event += f", worth {words.votes(value)}, {_goes(words, taker)}."
            held[holder] -= value
            holder, held[taker] = taker, value
        yield {c: units / words.scale for c, units in held.items() if units}, event


def kept_shares(records: Sequence[Record], ranking: Sequence[int]) -> Iterator[Step]:
    """The vote runs down the whole ranking at every stage, and each choice keeps its share."""
    words = records[0].words
    last = {ranking[0]: words.scale}
    yield _first(words, ranking)
    for record in records[1:]:
        weight, held = words.scale, {}
        for choice in ranking:
            factor = (record.keep or {}).get(choice, words.scale)
            if weight and record.status[choice] != EXCLUDED:
                held[choice] = -(-weight * factor // words.scale)
                weight -= held[choice]
        if weight:
            held[NOBODY] = weight
        parts = joined(
            ("in full" if units == words.scale else words.votes(units))
            + f" for {'nobody' if c == NOBODY else words.name(c)}"
            for c, units in held.items()
        )
        cause = "The elected pass on what they do not need"
        if record.action == "exclusion":
            cause = f"{words.names(record.givers)} is excluded"
        event = "" if held == last else f"{cause}, so your vote now counts {parts}."
        yield {c: units / words.scale for c, units in held.items()}, event
        last = held
