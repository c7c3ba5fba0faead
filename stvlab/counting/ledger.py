"""The running state of a count, with the steps that all rules share."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Concatenate, ParamSpec

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arguments import listed
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.counting import narration
from stvlab.counting.kernels import sort_by_choice
from stvlab.counting.record import CONTINUING, ELECTED, EXCLUDED, Draw, Record
from stvlab.counting.words import Reason, Words

Facts = ParamSpec("Facts")


@dataclass(frozen=True, eq=False)
class Contest:
    """What is to be counted, already checked."""

    ballots: Ballots
    seats: int
    rules: str
    seed: int
    lots: tuple[str, ...]
    constituency_seats: int
    rules_given: bool
    assumed: bool  # neither the user nor the ballots named the rules
    mix: bool | None  # as the user asked
    mixed: bool
    mix_seed: int  # the seed, except in trials that vary the order or the lots alone
    sorted_rows: Array | None  # if the papers' own order is no mix, the order to mix them from


@dataclass(frozen=True)
class _Unspoken:
    """A sentence's function and its numbers, waiting for a reader. Unlike a closure, it pickles."""

    tell: Callable[..., object]
    facts: tuple[object, ...]

    def __call__(self, words: Words) -> Any:
        return self.tell(words, *self.facts)


def droop_quota(papers: int, seats: int) -> int:
    return papers // (seats + 1) + 1


class Ledger:
    """Totals and standing so far. A rule changes them, then calls `close` to end the stage."""

    def __init__(self, contest: Contest, words: Words) -> None:
        self.contest, self.words = contest, words
        self.nobody = len(words.candidates)
        self.votes = np.zeros(self.nobody, np.int64)
        self.status = np.full(self.nobody, CONTINUING, np.int8)
        self.quota = droop_quota(contest.ballots.total, contest.seats) * words.scale
        self.non_transferable = self.lost = 0
        self.elected_at: dict[int, int] = {}
        self.history: list[Array] = []
        # The totals that a tie may look back at, and for each candidate those at which they rose.
        self._moments: list[tuple[str, Array]] = []
        self._rises: defaultdict[int, list[int]] = defaultdict(list)
        self._barred = np.zeros(self.nobody, bool)  # pooled write-ins cannot win
        self._barred[contest.ballots.numbers(contest.ballots.write_ins)] = True
        self._barred &= not self._barred.all()
        self._supplied = iter(contest.lots)
        self._open()

    def _open(self) -> None:
        self.action, self.givers = "first preferences", list[int]()
        self._excluded: tuple[int, ...] = ()
        self._flows = [np.empty((0, 3), np.int64)]
        self._draws: list[Draw] = []
        self._sentences: list[_Unspoken] = []
        self._reasons: list[_Unspoken] = []
        self._grounds = 0

    @property
    def number(self) -> int:
        """The stage in hand, from 1."""
        return len(self.history) + 1

    @property
    def vacancies(self) -> int:
        return self.contest.seats - len(self.elected_at)

    @property
    def finished(self) -> bool:
        return self.vacancies == 0 or not len(self.hopefuls())

    def continuing(self) -> Array:
        """The continuing candidates, lowest first."""
        standing = np.flatnonzero(self.status == CONTINUING)
        return standing[np.argsort(self.votes[standing], kind="stable")]

    def hopefuls(self) -> Array:
        """Those of them who can be elected."""
        standing = self.continuing()
        return standing[~self._barred[standing]]

    def write_ins(self) -> Array:
        """The pooled write-ins that are still in the count."""
        return np.flatnonzero(self._barred & (self.status == CONTINUING))

    def write_ins_to_exclude(self) -> Array:
        """The same, with the reason why they go out before any candidate."""
        if len(pooled := self.write_ins()):
            self.because(narration.why_write_ins, pooled)
        return pooled

    def with_surplus(self) -> Array:
        return np.flatnonzero((self.status == ELECTED) & (self.votes > self.quota))

    def surplus(self) -> int:
        """All the surpluses not yet moved."""
        return int((self.votes[self.with_surplus()] - self.quota).sum())

    def say(
        self,
        tell: Callable[Concatenate[Words, Facts], str],
        *facts: Facts.args,
        **_: Facts.kwargs,
    ) -> None:
        """Add a sentence to the stage's account. Arrays in ``facts`` must not change later."""
        self._sentences.append(_Unspoken(tell, facts))

    def say_first(
        self,
        tell: Callable[Concatenate[Words, Facts], str],
        *facts: Facts.args,
        **_: Facts.kwargs,
    ) -> None:
        """Put a sentence before those that the stage has so far."""
        self._sentences.insert(0, _Unspoken(tell, facts))

    def because(
        self,
        tell: Callable[Concatenate[Words, Facts], Reason],
        *facts: Facts.args,
        **_: Facts.kwargs,
    ) -> None:
        """Add a question and its answer, as for `say`."""
        self._reasons.append(_Unspoken(tell, facts))

    def sort(self, rows: Array) -> tuple[Array, Array]:
        """Order ``rows`` of the ballots by next continuing choice; see `sort_by_choice`."""
        return sort_by_choice(self.contest.ballots.rankings, rows, self.status == CONTINUING)

    def move(self, giver: int, amounts: Array, lost: int = 0) -> None:
        """Pass votes from ``giver`` to each candidate and, last, to nobody; rounding loses some."""
        takers = np.flatnonzero(amounts)
        self._flows.append(np.column_stack([np.full(len(takers), giver), takers, amounts[takers]]))
        self.votes += amounts[:-1]
        self.votes[giver] -= amounts.sum() + lost
        self.non_transferable += int(amounts[-1])
        self.lost += lost
        for taker in takers.tolist():
            self._rises[taker].append(len(self._moments))

    def start(
        self,
        first_preferences: Array,
        formula: narration.QuotaSum = narration.droop_sum,
        why: Callable[[Words, int, int, int], Reason] = narration.why_this_quota,
    ) -> None:
        """Book the first preferences, and explain the quota."""
        self.votes += first_preferences
        facts = self.contest.ballots.total, self.contest.seats, self.quota
        self.say(narration.first_stage, formula, *facts)
        self.because(why, *facts)

    def begin(self, action: str, givers: Iterable[int]) -> None:
        """Name the stage's action, "surplus" or "exclusion", and whose votes it moves."""
        self.action, self.givers = action, [int(giver) for giver in givers]
        self._grounds = len(self._reasons)

    def exclude(self, candidates: Iterable[int]) -> None:
        self.begin("exclusion", candidates)
        self._excluded = tuple(self.givers)
        self.status[self.givers] = EXCLUDED

    def elect(self, candidates: Array) -> None:
        """Elect ``candidates``, given lowest first."""
        for candidate in sorted(candidates.tolist(), key=lambda c: (-self.votes[c], c)):
            self.status[candidate] = ELECTED
            self.elected_at[candidate] = self.number

    def elect_on_quota(self) -> bool:
        standing = self.hopefuls()
        reached = standing[self.votes[standing] >= self.quota][-self.vacancies :]
        if len(reached):
            self.elect(reached)
            self.say(narration.reach_quota, reached[::-1], self.votes.copy(), self.quota)
            exact = reached[self.votes[reached] == self.quota]
            if len(exact) and not self.finished:
                self.because(narration.why_no_surplus, exact)
        return len(reached) > 0

    def elect_if_no_rivals(self) -> None:
        """Elect all who continue, if there are seats for them all."""
        standing, vacancies = self.hopefuls(), self.vacancies
        if 0 < len(standing) <= vacancies:
            self.elect(standing)
            self.say(narration.take_last_seats, standing[::-1], self.votes.copy())
            self.because(narration.why_no_rivals, standing[::-1], vacancies)
        if self.vacancies and len(standing) <= vacancies:
            self.say(narration.seats_stay_empty, self.vacancies)

    def lowest(self, *, latest: bool | None) -> int:
        """Pick the candidate to exclude, and say why. ``latest`` is as for `break_tie`."""
        standing, votes = self.continuing(), self.history[-1]
        tied = standing[votes[standing] == votes[standing[0]]]
        loser = self.break_tie(tied, "exclusion", latest=latest)
        self.because(narration.why_excluded, loser, standing[:2].copy(), votes)
        return loser

    def largest_surplus(self, among: Array | None = None, *, latest: bool | None) -> int:
        """Pick the largest of the waiting surpluses, and say why."""
        waiting, votes = self.with_surplus() if among is None else among, self.history[-1]
        largest = waiting[votes[waiting] == votes[waiting].max()]
        if len(largest) == 1 < len(waiting):
            self.because(narration.why_this_surplus, int(largest[0]), waiting, votes - self.quota)
        return self.break_tie(largest, "surplus", latest=latest)

    def break_tie(self, tied: Array, purpose: str, *, latest: bool | None) -> int:
        """Look back, unless ``latest`` is None, and then draw a lot."""
        if len(tied) > 1 and latest is not None:
            tied = self.look_back(tied, purpose, latest=latest)
        return self.draw(tied, purpose)

    def look_back(self, tied: Array, purpose: str, *, latest: bool) -> Array:
        """Narrow a tie by the earliest or latest moment at which the totals differed.

        An exclusion falls on the lower total; anything else goes to the higher.
        """
        # Only a transfer to one of them can start or end a difference.
        rises = sorted({index for c in tied.tolist() for index in self._rises[c]})
        for index in [rise - 1 for rise in reversed(rises)] if latest else [0, *rises]:
            if len(tied) == 1 or index == len(self._moments):
                break
            when, votes = self._moments[index]
            then = votes[tied]
            best = tied[then == (then.min() if purpose == "exclusion" else then.max())]
            if len(best) < len(tied):
                self.because(narration.why_look_back, purpose, tied, best, votes, when, latest)
                tied = best
        return tied

    def mark(self) -> None:
        """Keep the totals as they stand midway through a stage, for ties to look back at."""
        when = f"{self.words.stage_word} {self.number}, part of the way through"
        self._moments.append((when, self.votes.copy()))

    @cached_property
    def _urn(self) -> np.random.Generator:
        # A stream of its own, so that lots do not depend on whether the papers were mixed.
        return np.random.default_rng([self.contest.seed, 1])

    def draw(self, tied: Array, purpose: str) -> int:
        """Draw one of ``tied``: the user's next lot if any is left, or else a seeded one."""
        if len(tied) == 1:
            return int(tied[0])
        tied = frozen(np.sort(tied), np.int16)
        name = next(self._supplied, None)
        drawn = int(self._urn.choice(tied)) if name is None else self.words.candidates.index(name)
        if drawn not in tied:
            raise InputError(
                f"lots names {name!r} for the lot at {self.words.stage_word} {self.number}, which "
                f"is between {listed(map(self.words.name, tied))}. Give one of those, and list "
                "the lots in the order they were drawn."
            )
        self._draws.append(Draw(purpose, tied, drawn, name is not None))
        self.because(narration.why_lot, purpose, tied, drawn, None if name else self.contest.seed)
        return drawn

    def _merged_flows(self) -> Array:
        flows = np.concatenate(self._flows)
        if len(self._flows) <= len(self.givers) + 1:
            return flows
        pairs, inverse = np.unique(flows[:, :2], axis=0, return_inverse=True)
        amounts = np.zeros(len(pairs), np.int64)
        np.add.at(amounts, inverse, flows[:, 2])
        return np.column_stack([pairs, amounts])

    def close(self, detail: object = None, keep: Mapping[int, int] | None = None) -> Record:
        record = Record(
            self.words,
            self.number,
            self.action,
            tuple(self.givers),
            frozen(self.votes),
            frozen(self.status),
            self.quota,
            self.non_transferable,
            self.lost,
            frozen(self._merged_flows()),
            tuple(c for c, number in self.elected_at.items() if number == self.number),
            self._excluded,
            tuple(self._draws),
            tuple(self._sentences),
            tuple(self._reasons),
            self._grounds,
            detail,
            keep,
        )
        self._moments.append((f"{self.words.stage_word} {self.number}", record.votes))
        self.history.append(record.votes)
        self._open()
        return record


def heaps(ordered: Array, sizes: Array) -> Iterator[tuple[int, Array]]:
    """Each candidate's part of a sorted pile, leaving out empty parts and the non-transferable."""
    takers, start = sizes[:-1].nonzero()[0], 0
    for taker, size in zip(takers.tolist(), sizes[takers].tolist(), strict=True):
        # A copy, as a view would keep the whole pile in memory.
        yield taker, ordered[start : start + size].copy()
        start += size


def heap_sums(weights: Array, sizes: Array) -> Array:
    """The weight of each heap of a sorted pile, the non-transferable included."""
    sums, takers = np.zeros_like(sizes), sizes.nonzero()[0]
    sums[takers] = np.add.reduceat(weights, (sizes.cumsum() - sizes)[takers])
    return sums
