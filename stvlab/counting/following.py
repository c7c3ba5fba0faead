"""One ranking traced through a finished count, without adding it to the count."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from stvlab.counting.record import CONTINUING, Record
from stvlab.counting.words import Words

NOBODY = -1

# For each stage: the share of the vote that each candidate (or NOBODY) holds, and what happened.
Step = tuple[dict[int, float], str]
Follower = Callable[[Sequence[Record], Sequence[int]], Iterator[Step]]


def next_choice(ranking: Sequence[int], before: Record, record: Record) -> int:
    """The best choice who could receive papers during ``record``'s stage."""
    open_to = (c for c in ranking if before.status[c] == CONTINUING and c not in record.givers)
    return next(open_to, NOBODY)


def first_step(words: Words, ranking: Sequence[int]) -> Step:
    return {ranking[0]: 1.0}, f"Your vote counts for your first choice, {words.name(ranking[0])}."


def goes(words: Words, taker: int) -> str:
    if taker == NOBODY:
        return "becomes non-transferable, as you ranked nobody who is still in the race"
    return f"moves to {words.name(taker)}, your next choice still in the race"


def falling_value(records: Sequence[Record], ranking: Sequence[int]) -> Iterator[Step]:
    """Each winner keeps part of the paper's value, and the paper goes on with the rest."""
    words = records[0].words
    holder = ranking[0]
    held = {holder: words.scale}
    yield first_step(words, ranking)
    for before, record in pairwise(records):
        event = ""
        if holder in record.givers:
            taker, name, value = (
                next_choice(ranking, before, record),
                words.name(holder),
                held[holder],
            )
            if record.action == "surplus":
                total = int(before.votes[holder])
                value = value * (total - record.quota) // total
                event = f"{name} keeps {words.votes(held[holder] - value)} of your vote. Your paper"
            else:
                event = f"{name} is excluded. Your paper"
            event += f", worth {words.votes(value)}, {goes(words, taker)}."
            held[holder] -= value
            holder, held[taker] = taker, value
        yield {c: units / words.scale for c, units in held.items() if units}, event
