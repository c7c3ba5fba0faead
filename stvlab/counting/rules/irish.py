"""The Dáil rules: Electoral Act 1992, sections 118-124, as amended in 2001.

Papers move whole, so which of them move depends on their order.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array, frozen
from stvlab.core.markup import plural, short_decimal
from stvlab.counting import narration
from stvlab.counting.following import NOBODY, Shares, Step, first_step, goes, next_choice
from stvlab.counting.ledger import Ledger, droop_quota, heaps
from stvlab.counting.mixing import paper_rows
from stvlab.counting.narration import Moved, destinations, is_are, pooled, surplus_sum
from stvlab.counting.record import CONTINUING, Record
from stvlab.counting.rulebook import Rules
from stvlab.counting.words import Reason, Words, joined


class Parcel(NamedTuple):
    """The whole papers examined for a surplus. Arrays end with the non-transferable papers."""

    arrived: int  # the count at which the elected candidate received them
    sizes: Array  # by next continuing choice
    moved: Array
    taken: Array  # the numbers of the papers that moved, or were set aside


class Table:
    """The candidates' piles of papers. A paper is known by its number in the original mix."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        contest = ledger.contest
        ballots = contest.ballots
        self._rows = paper_rows(contest)  # section 114(3)
        # A candidate saves their expenses when four times their votes exceed this.
        self.full_quota = droop_quota(ballots.total, contest.constituency_seats)
        self._piles: list[list[tuple[int, Array]]] = [[] for _ in ballots.candidates]
        ledger.start(self._deal(np.arange(ballots.total, dtype=np.int32))[:-1])

    def _deal(self, papers: Array) -> Array:
        order, sizes = self.ledger.sort(self._rows.take(papers))
        for taker, heap in heaps(papers.take(order), sizes):
            self._piles[taker].append((self.ledger.number, heap))
        return sizes

    def saves_expenses(self, votes: Array | int) -> Array:
        return np.asarray(4 * votes > self.full_quota)

    def exclude_lowest(self) -> None:
        """Section 122: the lowest candidate, or the largest group that must go together."""
        ledger = self.ledger
        if len(write_ins := ledger.write_ins_to_exclude()):
            self._exclude(write_ins)
            return
        standing, before, surplus = ledger.continuing(), ledger.history[-1], ledger.surplus()
        votes = before[standing]
        reach = np.cumsum(votes) + surplus  # the most that each could collect from below
        sizes = np.arange(2, len(standing) - ledger.vacancies + 1)
        hopeless = sizes[reach[sizes - 1] < votes[sizes]]
        could_save = ~self.saves_expenses(votes) & self.saves_expenses(reach)
        allowed = hopeless
        if not self.saves_expenses(votes[1]):
            allowed = hopeless[np.cumsum(could_save)[hopeless - 1] == 0]
        if len(allowed):
            size = allowed[-1]
            group = standing[:size]
            ledger.because(narration.why_together, group, int(standing[size]), before, surplus)
        else:
            group = np.array([ledger.lowest(latest=False)])
        if len(hopeless) and hopeless[-1] > len(group):
            first = could_save.argmax()
            facts = standing[: hopeless[-1]], int(standing[first]), int(reach[first])
            ledger.because(why_not_together, *facts, self.full_quota)
        self._exclude(group)

    def _exclude(self, group: Array) -> None:
        ledger, before = self.ledger, self.ledger.history[-1]
        ledger.exclude(group)
        moved = np.zeros(ledger.nobody + 1, np.int64)
        for giver in ledger.givers:
            pile, self._piles[giver] = self._piles[giver], []
            if pile:
                amounts = self._deal(np.concatenate([papers for _, papers in pile]))
                ledger.move(giver, amounts)
                moved += amounts
        ledger.say(narration.exclusion, group, before, Moved.of(moved))

    def move_surplus(self, giver: int) -> Parcel:
        """Section 121(2)-(7): share the surplus by the last parcel, and move its top papers."""
        ledger = self.ledger
        ledger.begin("surplus", [giver])
        surplus = int(ledger.votes[giver]) - ledger.quota
        pile, self._piles[giver] = self._piles[giver], []
        arrived = pile[-1][0]
        papers = np.sort(np.concatenate([heap for number, heap in pile if number == arrived]))
        order, sizes = ledger.sort(self._rows.take(papers))
        ledger.because(why_these_papers, giver, len(papers), arrived)
        moved = self._apportion(surplus, sizes)
        papers = papers.take(order)
        taken = [papers[len(papers) - moved[-1] :]]
        for taker, heap in heaps(papers, sizes):
            if moved[taker]:
                taken.append(heap[-moved[taker] :])
                self._piles[taker].append((ledger.number, taken[-1]))
        ledger.move(giver, moved)
        parcel = Parcel(arrived, frozen(sizes), frozen(moved), frozen(np.concatenate(taken)))
        ledger.say(surplus_moves, giver, ledger.quota, parcel)
        return parcel

    def _apportion(self, surplus: int, sizes: Array) -> Array:
        wanted = sizes[:-1]
        transferable = int(wanted.sum())
        if transferable <= surplus:
            return np.append(wanted, surplus - transferable)
        moved, remainders = np.divmod(wanted * surplus, transferable)
        spare = surplus - int(moved.sum())
        if spare:
            claims = remainders * (transferable + 1) + wanted  # equal remainders: the larger heap
            cut = np.sort(claims)[-spare]
            lucky = np.flatnonzero(claims > cut).tolist()
            tied = np.flatnonzero(claims == cut)
            while len(lucky) < spare < len(lucky) + len(tied):
                lucky.append(self.ledger.break_tie(tied, "remainder", latest=False))
                tied = tied[tied != lucky[-1]]
            lucky += tied[: spare - len(lucky)].tolist()
            moved[lucky] += 1
            self.ledger.because(why_rounded, lucky, remainders, transferable)
        return np.append(moved, 0)


def _surplus_must_move(table: Table) -> bool:
    """Section 121(8): a surplus waits unless it could matter."""
    ledger = table.ledger
    surplus, standing, votes = ledger.surplus(), ledger.continuing(), ledger.history[-1]
    if surplus == 0:
        return False
    lowest, second, highest = (int(standing[place]) for place in (0, 1, -1))
    facts = ledger.with_surplus(), votes, ledger.quota
    if votes[highest] + surplus >= ledger.quota:
        ledger.because(why_now_to_elect, *facts, highest)
    elif votes[lowest] + surplus >= votes[second]:
        ledger.because(why_now_to_overtake, *facts, lowest, second)
    elif table.saves_expenses(votes[lowest] + surplus) and not table.saves_expenses(votes[lowest]):
        ledger.because(why_now_for_expenses, *facts, lowest, table.full_quota)
    else:
        ledger.because(why_surplus_waits, *facts, (lowest, second, highest))
        return False
    return True


def _next_surplus(ledger: Ledger) -> int:
    """Section 121(9)-(11): the largest, then the oldest."""
    waiting = ledger.with_surplus()
    largest = waiting[ledger.votes[waiting] == ledger.votes[waiting].max()]
    if len(largest) == 1:
        return ledger.largest_surplus(latest=False)
    ages = np.array([ledger.elected_at[candidate] for candidate in largest])
    oldest = largest[ages == ages.min()]
    if len(oldest) < len(largest):
        ledger.because(why_older_surplus, largest, oldest, int(ages.min()))
    return ledger.break_tie(oldest, "surplus", latest=False)


def _fill_last_seats(table: Table) -> None:
    """Section 124: stop as soon as no transfer could change the winners, or anyone's expenses."""
    ledger = table.ledger
    ledger.elect_if_no_rivals()
    if ledger.finished or len(ledger.write_ins()):
        return
    standing, surplus, vacancies = ledger.continuing(), ledger.surplus(), ledger.vacancies
    votes = ledger.votes.copy()
    losers, winners = standing[:-vacancies], standing[-vacancies:]
    if (len(losers) > 1 and vacancies > 1) or votes[losers].sum() + surplus >= votes[winners[0]]:
        return
    short = losers[~table.saves_expenses(votes[losers])]
    if len(short) and table.saves_expenses(int(votes[short].sum()) + surplus):
        ledger.because(why_count_goes_on, winners[::-1], int(short[-1]), table.full_quota)
        return
    ledger.elect(winners)
    ledger.say(narration.take_last_seats, winners[::-1], votes)
    ledger.because(why_unbeatable, winners[::-1], losers[::-1], votes, surplus)


def run(ledger: Ledger) -> Iterator[Record]:
    table = Table(ledger)
    parcel = None
    while True:
        ledger.elect_on_quota()
        _fill_last_seats(table)
        yield ledger.close(detail=parcel)
        if ledger.finished:
            return
        if not len(ledger.write_ins()) and _surplus_must_move(table):
            parcel = table.move_surplus(_next_surplus(ledger))
        else:
            parcel = None
            table.exclude_lowest()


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
    yield first_step(words, ranking)
    for before, record in pairwise(records):
        taker, parcel = (
            next_choice(ranking, before.status == CONTINUING, record.givers),
            record.detail,
        )
        moved, events = 0.0, []
        for (holder, arrived), chance in list(places.items()):
            if holder not in record.givers:
                continue
            name = words.name(holder)
            paper = "your paper" if chance == 1 else "your paper, if it is there,"
            if parcel is None:
                rate, event = 1.0, f"{name} is excluded, so {paper} {goes(words, taker)}."
            elif arrived != parcel.arrived:
                rate = 0.0
                event = f"Only the last parcel is examined, so {paper} stays with {name}."
            elif rate := _chance_of_moving(parcel, taker):
                event = (
                    f"{name}'s surplus is made of whole papers. The chance is {rate:.1%} that "
                    f"{paper} is one of them and {goes(words, taker)}."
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


def real_paper(records: Sequence[Record], ranking: Sequence[int], paper: int) -> Iterator[Shares]:
    """Where one of the count's own papers lay, which is no matter of chance."""
    holder = ranking[0]
    yield {holder: 1.0}
    for before, record in pairwise(records):
        if holder in record.givers and (record.detail is None or paper in record.detail.taken):
            holder = next_choice(ranking, before.status == CONTINUING, record.givers)
        yield {holder: 1.0}


def _expenses_line(full_quota: int) -> str:
    quarter = short_decimal(f"{full_quota / 4:,.2f}")
    return f"a quarter of the quota ({quarter}), which earns back election expenses"


def surplus_moves(words: Words, giver: int, quota: int, parcel: Parcel) -> str:
    size, transferable = int(parcel.moved.sum()), int(parcel.sizes[:-1].sum())
    if transferable > size:
        share = f"so {size:,} ÷ {transferable:,} = {size / transferable:.1%} of those move"
    else:
        share = "so all of those move" if transferable else "so the surplus is set aside"
    return (
        f"{surplus_sum(words, giver, quota + size, quota)} Of the "
        f"{plural(int(parcel.sizes.sum()), 'paper')} examined, {transferable:,} can go further, "
        f"{share}: {destinations(words, Moved.of(parcel.moved))}."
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
    words: Words, holders: Array, votes: Array, quota: int, places: tuple[int, int, int]
) -> Reason:
    lowest, second, highest = places
    return Reason(
        narration.surplus_waits(words, holders),
        f"{narration.waiting_surpluses(words, holders, votes, quota)} could elect nobody, as "
        f"{words.name(highest)} is {quota - votes[highest]:,} short of the quota. Nor could that "
        f"save {words.name(lowest)}, who is {votes[second] - votes[lowest]:,} behind "
        f"{words.name(second)}, or change whether they earn back their expenses.",
    )


def _why_now(words: Words, holders: Array, votes: Array, quota: int, effect: str) -> Reason:
    in_turn = " They move one at a time." if len(holders) > 1 else ""
    return Reason(
        "Why does the surplus move now?",
        f"{narration.waiting_surpluses(words, holders, votes, quota)} could {effect}.{in_turn}",
    )


def why_now_to_elect(
    words: Words, holders: Array, votes: Array, quota: int, highest: int
) -> Reason:
    effect = f"elect {words.name(highest)}, who is {quota - votes[highest]:,} short of the quota"
    return _why_now(words, holders, votes, quota, effect)


def why_now_to_overtake(
    words: Words, holders: Array, votes: Array, quota: int, lowest: int, second: int
) -> Reason:
    gap = int(votes[second] - votes[lowest])
    place = f"only {gap:,} behind" if gap else "level with"
    effect = f"change who is last: {words.name(lowest)} is {place} {words.name(second)}"
    return _why_now(words, holders, votes, quota, effect)


def why_now_for_expenses(
    words: Words, holders: Array, votes: Array, quota: int, lowest: int, full_quota: int
) -> Reason:
    effect = f"lift {words.standings([lowest], votes)} above {_expenses_line(full_quota)}"
    return _why_now(words, holders, votes, quota, effect)


def why_older_surplus(words: Words, equal: Array, oldest: Array, number: int) -> Reason:
    return Reason(
        "Why this surplus first?",
        f"{words.names(equal)} have equal surpluses, so the older goes first: "
        f"{words.names(oldest)} {'was' if len(oldest) == 1 else 'were'} elected at count {number}.",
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
        f"{pooled(words, losers, votes, waiting)}, fewer than "
        f"{words.standings(winners[-1:], votes)}.",
    )


def why_count_goes_on(words: Words, winners: Array, hopeful: int, full_quota: int) -> Reason:
    return Reason(
        "Why does the count go on?",
        f"{words.names(winners)} {is_are(winners)} now certain to win, but a transfer could still "
        f"lift {words.name(hopeful)} above {_expenses_line(full_quota)}.",
    )


RULES = Rules(
    "Irish",
    "The Dáil: whole papers move, from the top of the last parcel.",
    run,
    whole_paper,
    locate=real_paper,
    reading={"gaps": "stop", "overvotes": "stop"},
    stage_word="count",
    order_matters=True,
    by_elections=True,
    assumed=True,
)
