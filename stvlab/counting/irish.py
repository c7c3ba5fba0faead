"""The Dáil rules: Electoral Act 1992, sections 118-124, as amended in 2001.

Papers move whole, so which of them move depends on their order.
"""

from collections.abc import Iterator

import numpy as np

from stvlab.core.arrays import Array, frozen
from stvlab.counting import irish_narration as told
from stvlab.counting import narration
from stvlab.counting.ledger import Ledger, droop_quota, heaps
from stvlab.counting.record import Parcel, Record


class Table:
    """The candidates' piles of papers. A paper is known by its number in the original mix."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        contest = ledger.contest
        ballots = contest.ballots
        self._rows = np.repeat(np.arange(len(ballots.counts), dtype=np.int32), ballots.counts)
        if contest.mixed:
            np.random.default_rng(contest.seed).shuffle(self._rows)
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
            ledger.because(told.why_together, group, int(standing[size]), before, surplus)
        else:
            group = np.array([ledger.lowest(latest=False)])
            ledger.because(narration.why_excluded, int(group[0]), standing[:2].copy(), before)
        if len(hopeless) and hopeless[-1] > len(group):
            first = could_save.argmax()
            facts = standing[: hopeless[-1]], int(standing[first]), int(reach[first])
            ledger.because(told.why_not_together, *facts, self.full_quota)
        ledger.exclude(group)
        moved = np.zeros(ledger.nobody + 1, np.int64)
        for giver in ledger.givers:
            pile, self._piles[giver] = self._piles[giver], []
            if pile:
                amounts = self._deal(np.concatenate([papers for _, papers in pile]))
                ledger.move(giver, amounts)
                moved += amounts
        ledger.say(narration.exclusion, group, before, *narration.main_takers(moved))

    def move_surplus(self, giver: int) -> Parcel:
        """Section 121(2)-(7): share the surplus by the last parcel, and move its top papers."""
        ledger = self.ledger
        ledger.begin_surplus([giver])
        surplus = int(ledger.votes[giver]) - ledger.quota
        pile, self._piles[giver] = self._piles[giver], []
        arrived = pile[-1][0]
        papers = np.sort(np.concatenate([heap for number, heap in pile if number == arrived]))
        order, sizes = ledger.sort(self._rows.take(papers))
        ledger.because(told.why_these_papers, giver, len(papers), arrived)
        moved = self._apportion(surplus, sizes)
        for taker, heap in heaps(papers.take(order), sizes):
            if moved[taker]:
                self._piles[taker].append((ledger.number, heap[-moved[taker] :]))
        ledger.move(giver, moved)
        parcel = Parcel(arrived, frozen(sizes), frozen(moved))
        ledger.say(told.surplus, giver, ledger.quota, parcel)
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
            self.ledger.because(told.why_rounded, lucky, remainders, transferable)
        return np.append(moved, 0)


def _surplus_must_move(table: Table) -> bool:
    """Section 121(8): a surplus waits unless it could matter."""
    ledger = table.ledger
    surplus, standing, votes = ledger.surplus(), ledger.continuing(), ledger.history[-1]
    if surplus == 0:
        return False
    lowest, second, highest = (int(standing[place]) for place in (0, 1, -1))
    if votes[highest] + surplus >= ledger.quota:
        ledger.because(told.why_now_to_elect, surplus, highest, votes, ledger.quota)
    elif votes[lowest] + surplus >= votes[second]:
        ledger.because(told.why_now_to_overtake, surplus, lowest, second, votes)
    elif table.saves_expenses(votes[lowest] + surplus) and not table.saves_expenses(votes[lowest]):
        ledger.because(told.why_now_for_expenses, surplus, lowest, votes, table.full_quota)
    else:
        facts = ledger.with_surplus(), surplus, (lowest, second, highest), votes, ledger.quota
        ledger.because(told.why_surplus_waits, *facts)
        return False
    return True


def _next_surplus(ledger: Ledger) -> int:
    """Section 121(9)-(11): the largest, then the oldest."""
    largest = ledger.largest_surpluses()
    ages = np.array([ledger.elected_at[candidate] for candidate in largest])
    oldest = largest[ages == ages.min()]
    if len(oldest) < len(largest):
        ledger.because(told.why_older_surplus, largest, oldest, int(ages.min()))
    giver = ledger.break_tie(oldest, "surplus", latest=False)
    if len(largest) == 1 < len(waiting := ledger.with_surplus()):
        ledger.because(narration.why_this_surplus, giver, waiting, ledger.votes - ledger.quota)
    return giver


def _fill_last_seats(table: Table) -> None:
    """Section 124: stop as soon as no transfer could change the winners, or anyone's expenses."""
    ledger = table.ledger
    ledger.elect_if_no_rivals()
    if ledger.finished:
        return
    standing, surplus, vacancies = ledger.continuing(), ledger.surplus(), ledger.vacancies
    votes = ledger.votes.copy()
    losers, winners = standing[:-vacancies], standing[-vacancies:]
    if (len(losers) > 1 and vacancies > 1) or votes[losers].sum() + surplus >= votes[winners[0]]:
        return
    short = losers[~table.saves_expenses(votes[losers])]
    if len(short) and table.saves_expenses(int(votes[short].sum()) + surplus):
        ledger.because(told.why_count_goes_on, winners[::-1], int(short[-1]), table.full_quota)
        return
    ledger.elect(winners)
    ledger.say(narration.take_last_seats, winners[::-1])
    ledger.because(told.why_unbeatable, winners[::-1], losers[::-1], votes, surplus)


def run(ledger: Ledger) -> Iterator[Record]:
    table = Table(ledger)
    parcel = None
    while True:
        ledger.elect_on_quota()
        _fill_last_seats(table)
        yield ledger.close(parcel=parcel)
        if ledger.finished:
            return
        if _surplus_must_move(table):
            parcel = table.move_surplus(_next_surplus(ledger))
        else:
            parcel = None
            table.exclude_lowest()
