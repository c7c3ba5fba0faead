"""Sentences and reasons for the rules that move whole papers."""

from collections.abc import Sequence

from stvlab.core.arrays import Array
from stvlab.core.markup import plural
from stvlab.counting.narration import destinations, is_are, main_takers, surplus_sum
from stvlab.counting.record import Parcel
from stvlab.counting.words import Reason, Words, joined

_WHY_NOW = "Why does the surplus move now?"


def _expenses_line(full_quota: int) -> str:
    quarter = f"{full_quota / 4:,.2f}".rstrip("0").rstrip(".")
    return f"a quarter of the quota ({quarter}), which earns back election expenses"


def surplus(words: Words, giver: int, quota: int, parcel: Parcel) -> str:
    size, transferable = int(parcel.moved.sum()), int(parcel.sizes[:-1].sum())
    if transferable > size:
        share = f"so {size:,} ÷ {transferable:,} = {size / transferable:.1%} of those move"
    else:
        share = "so all of those move" if transferable else "so the surplus is set aside"
    return (
        f"{surplus_sum(words, giver, quota + size, quota)} Of the "
        f"{plural(int(parcel.sizes.sum()), 'paper')} examined, {transferable:,} can go further, "
        f"{share}: {destinations(words, *main_takers(parcel.moved))}."
    )


def why_these_papers(words: Words, giver: int, papers: int, arrived: int) -> Reason:
    if arrived == 1:
        which = f"{words.name(giver)} holds only first preferences, so all of them are examined."
    else:
        which = (
            f"Only the last parcel that {words.name(giver)} received is examined: the "
            f"{plural(papers, 'paper')} that came at count {arrived}."
        )
    return Reason(
        "Which papers move?",
        f"{which} They are sorted by next choice, and each heap gives papers from its top.",
    )


def why_rounded(words: Words, lucky: Sequence[int], remainders: Array, transferable: int) -> Reason:
    largest = sorted(lucky, key=lambda candidate: -remainders[candidate])
    fractions = joined(f"{words.name(c)} ({remainders[c] / transferable:.3f})" for c in largest)
    return Reason(
        "What happens to fractions of a paper?",
        f"Each share is rounded down, which leaves {plural(len(lucky), 'paper')} over. Those go to "
        f"the largest fractions, and between equal fractions to the larger heap: {fractions}.",
    )


def why_surplus_waits(
    words: Words, holders: Array, size: int, places: tuple[int, int, int], votes: Array, quota: int
) -> Reason:
    lowest, second, highest = places
    return Reason(
        f"Why does the surplus of {words.names(holders)} wait?",
        f"Its {words.counted(size)} could elect nobody, as {words.name(highest)} is "
        f"{quota - votes[highest]:,} short of the quota. Nor could it save {words.name(lowest)}, "
        f"who is {votes[second] - votes[lowest]:,} behind {words.name(second)}, or change whether "
        "they earn back their expenses.",
    )


def why_now_to_elect(words: Words, size: int, highest: int, votes: Array, quota: int) -> Reason:
    return Reason(
        _WHY_NOW,
        f"The {words.counted(size)} of surplus could elect {words.name(highest)}, who is "
        f"{quota - votes[highest]:,} short of the quota.",
    )


def why_now_to_overtake(words: Words, size: int, lowest: int, second: int, votes: Array) -> Reason:
    gap = int(votes[second] - votes[lowest])
    return Reason(
        _WHY_NOW,
        f"The {words.counted(size)} of surplus could change who is last: {words.name(lowest)} is "
        f"{f'only {gap:,} behind' if gap else 'level with'} {words.name(second)}.",
    )


def why_now_for_expenses(
    words: Words, size: int, lowest: int, votes: Array, full_quota: int
) -> Reason:
    return Reason(
        _WHY_NOW,
        f"The {words.counted(size)} of surplus could lift {words.standings([lowest], votes)} above "
        f"{_expenses_line(full_quota)}.",
    )


def why_older_surplus(words: Words, equal: Array, oldest: Array, number: int) -> Reason:
    return Reason(
        "Why this surplus first?",
        f"{words.names(equal)} have equal surpluses, so the older goes first: "
        f"{words.names(oldest)} {'was' if len(oldest) == 1 else 'were'} elected at count {number}.",
    )


def _pooled(group: Array, votes: Array, waiting: int) -> str:
    """The sum of a group's votes and the waiting surplus, written out where it is short."""
    total = int(votes[group].sum()) + waiting
    terms = [f"{votes[c]:,}" for c in group] if len(group) <= 5 else [f"{total - waiting:,}"]
    if waiting:
        terms.append(f"{waiting:,} of surplus")
    return " + ".join(terms) + (f" = {total:,}" if len(terms) > 1 else "")


def why_together(words: Words, group: Array, above: int, votes: Array, waiting: int) -> Reason:
    return Reason(
        f"Why do these {'two' if len(group) == 2 else len(group)} go out together?",
        f"If one of them collected all their votes, that would make "
        f"{_pooled(group, votes, waiting)}, still fewer than {words.standings([above], votes)}. "
        "None of them can survive, whoever goes first.",
    )


def why_not_together(
    words: Words, group: Array, hopeful: int, reach: int, full_quota: int
) -> Reason:
    return Reason(
        f"Why not exclude the lowest {len(group):,} together?",
        f"None of them can win, but {words.name(hopeful)} could still collect up to {reach:,} "
        f"votes and so pass {_expenses_line(full_quota)}.",
    )


def why_unbeatable(
    words: Words, winners: Array, losers: Array, votes: Array, waiting: int
) -> Reason:
    return Reason(
        "Why elected without a quota?",
        f"No transfer could change the result. The most that "
        f"{'any of ' if len(losers) > 1 else ''}{words.names(losers)} could reach is "
        f"{_pooled(losers, votes, waiting)}, fewer than {words.standings(winners[-1:], votes)}.",
    )


def why_count_goes_on(words: Words, winners: Array, hopeful: int, full_quota: int) -> Reason:
    return Reason(
        "Why does the count go on?",
        f"{words.names(winners)} {is_are(winners)} now certain to win, but a transfer could still "
        f"lift {words.name(hopeful)} above {_expenses_line(full_quota)}.",
    )
