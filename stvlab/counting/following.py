"""One ranking traced through a finished count, without adding it to the count."""

from collections.abc import Callable, Container, Iterator, Sequence

from stvlab.core.arrays import Array
from stvlab.counting.record import Record
from stvlab.counting.words import Words

NOBODY = -1

# The share of a vote that each candidate (or NOBODY) holds at one stage.
Shares = dict[int, float]
Step = tuple[Shares, str]  # with what happened
Follower = Callable[[Sequence[Record], Sequence[int]], Iterator[Step]]
# The same for a paper that was in the count, given its place in `mixing.paper_rows` as well.
Locator = Callable[[Sequence[Record], Sequence[int], int], Iterator[Shares]]


def next_choice(ranking: Sequence[int], continuing: Array, leaving: Container[int] = ()) -> int:
    """The best choice who can receive papers."""
    return next((c for c in ranking if continuing[c] and c not in leaving), NOBODY)


def first_step(words: Words, ranking: Sequence[int]) -> Step:
    return {ranking[0]: 1.0}, f"Your vote counts for your first choice, {words.name(ranking[0])}."


def goes(words: Words, taker: int) -> str:
    if taker == NOBODY:
        return "becomes non-transferable, as you ranked nobody who is still in the race"
    return f"moves to {words.name(taker)}, your next choice still in the race"
