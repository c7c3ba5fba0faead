"""Meek's method, by the Proportional Representation Foundation's reference rule.

A stage is one exclusion, or all the rounds that it takes to shrink the surpluses until somebody
is elected or nothing more will move.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import lean_kernel
from stvlab.core.markup import plural
from stvlab.counting import narration
from stvlab.counting.following import NOBODY, Step, first_step
from stvlab.counting.ledger import Ledger
from stvlab.counting.record import CONTINUING, EXCLUDED, Record
from stvlab.counting.rulebook import Rules
from stvlab.counting.words import Reason, Words, joined

MEEK_UNIT = 1_000_000_000
_SETTLED = 1000  # a total surplus below 0.000001 of a vote


def share_out(rankings: Array, counts: Array, keep: Array) -> Array:
    """Each candidate's votes under Meek's keep factors, then what nobody keeps.

    A weight times a keep factor is at most 10^18, which fits 64 bits.
    """
    votes = np.zeros(len(keep) + 1, np.int64)
    _add_shares(rankings, counts, keep, votes)
    return votes


@lean_kernel
def _add_shares(rankings: Array, counts: Array, keep: Array, votes: Array) -> None:
    for row in range(len(counts)):
        weight = MEEK_UNIT
        for level in range(rankings.shape[1]):
            candidate = rankings[row, level]
            if candidate < 0 or weight == 0:
                break
            kept = (weight * keep[candidate] + MEEK_UNIT - 1) // MEEK_UNIT
            votes[candidate] += kept * counts[row]
            weight -= kept
        votes[len(keep)] += weight * counts[row]


class _Shares:
    """Every candidate's keep factor, and the totals that follow from them."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._rankings, self._counts, _ = ledger.contest.ballots.distinct
        self.keep = np.full(ledger.nobody, MEEK_UNIT, np.int64)
        votes = self._share(self.keep)
        ledger.quota = self._quota(votes)
        ledger.start(votes[:-1], _quota_sum)

    def _share(self, keep: Array) -> Array:
        return share_out(self._rankings, self._counts, keep)

    def _quota(self, votes: Array) -> int:
        return int(votes[:-1].sum()) // (self.ledger.contest.seats + 1) + 1

    def _change(self, giver: int, factor: int) -> Array:
        """Set one keep factor, and book what that moves."""
        ledger = self.ledger
        self.keep[giver] = factor
        votes = self._share(self.keep)
        amounts = votes - np.append(ledger.votes, ledger.non_transferable)
        amounts[giver] = 0
        ledger.move(giver, amounts)
        ledger.quota = self._quota(votes)
        return amounts

    def excess(self, votes: Array, quota: int) -> int:
        elected = list(self.ledger.elected_at)
        return max(int(votes[elected].sum()) - quota * len(elected), 0)

    def factors(self) -> dict[int, int]:
        return {candidate: int(self.keep[candidate]) for candidate in self.ledger.elected_at}

    def shrink_surpluses(self) -> None:
        ledger = self.ledger
        keep, votes, quota = self.keep.copy(), ledger.votes, ledger.quota
        hopeful = ledger.status == CONTINUING
        surplus = self.excess(votes, quota)
        rounds = 0
        while True:
            for winner in ledger.elected_at:
                # In Python's integers: this product can pass 64 bits.
                wanted = -(-int(keep[winner]) * quota // MEEK_UNIT)
                factor = -(-wanted * MEEK_UNIT // max(int(votes[winner]), 1))
                keep[winner] = min(factor, MEEK_UNIT)
            votes = self._share(keep)
            quota, last_surplus = self._quota(votes), surplus
            surplus = self.excess(votes, quota)
            rounds += 1
            if votes[:-1][hopeful].max() >= quota or not _SETTLED <= surplus < last_surplus:
                break
        # Changing the factors one at a time says whose surplus went where.
        ledger.begin("surplus", (c for c in ledger.elected_at if keep[c] != self.keep[c]))
        if not ledger.givers:
            return
        first_quota, elected = ledger.quota, list(ledger.elected_at)
        first_surplus = int(ledger.votes[elected].sum()) - first_quota * len(elected)
        moved = np.sum([self._change(giver, keep[giver]) for giver in ledger.givers], axis=0)
        moved[:-1][~hopeful] = 0
        freed = (first_quota - ledger.quota) * len(elected)
        ledger.say(_surplus, self.factors(), narration.Moved.of(moved), first_surplus, freed)
        ledger.because(_why_keep_factors, rounds)
        self._explain_quota(first_quota)

    def lowest(self) -> Array:
        """The lowest; anyone within the surplus of them counts as tied."""
        ledger, before = self.ledger, self.ledger.history[-1]
        standing = ledger.continuing()
        margin = self.excess(before, ledger.quota)
        loser = ledger.draw(standing[before[standing] <= before[standing[0]] + margin], "exclusion")
        ledger.because(narration.why_excluded, loser, standing[:2].copy(), before)
        return np.array([loser])

    def exclude(self, loser: Array) -> None:
        ledger, first_quota = self.ledger, self.ledger.quota
        ledger.exclude(loser)
        moved = narration.Moved.of(self._change(int(loser[0]), 0))
        ledger.say(narration.exclusion, loser, ledger.history[-1], moved)
        self._explain_quota(first_quota)

    def _explain_quota(self, old: int) -> None:
        ledger = self.ledger
        if old - ledger.quota >= MEEK_UNIT // 100:  # any less would not show in the sentence
            facts = old, ledger.quota, int(ledger.votes.sum()), ledger.contest.seats
            ledger.because(_why_quota_falls, *facts)


def _quota_sum(words: Words, papers: int, seats: int, quota: int) -> str:
    return f"just over {papers:,} ÷ {seats + 1} = {words.votes(quota - 1)}"


def _surplus(
    words: Words, keep: Mapping[int, int], moved: narration.Moved, surplus: int, freed: int
) -> str:
    shares = joined(f"{words.name(c)} {factor / MEEK_UNIT:.2%}" for c, factor in keep.items())
    total = moved.total
    opening = (
        f"The elected now keep only part of each vote that reaches them ({shares}), and so pass on "
        f"{words.counted(total)}: {narration.destinations(words, moved)}."
    )
    surplus, freed, held = words.parts([surplus, freed, total - surplus - freed])
    terms = [(freed, "freed by the falling quota"), (held, "that they still hold above it")]
    if not freed:
        terms = [(held, "that they still hold above the quota")]
    if freed + held == 0:
        return f"{opening} That is the whole surplus that they had."
    changes = [
        f", {'plus' if term > 0 else 'less'} {words.exact(abs(term), ',')} {what}"
        for term, what in terms
        if term
    ]
    return f"{opening} That is their surplus of {words.exact(surplus, ',')}{''.join(changes)}."


def _why_keep_factors(words: Words, rounds: int) -> Reason:
    return Reason(
        "How were those shares found?",
        "Each winner's share, their keep factor, is multiplied by quota ÷ votes and all the "
        "ballots are counted again. That is repeated until somebody new is elected or the surplus "
        f"is gone, which took {plural(rounds, 'round')}. Winners also receive from each other, so "
        "some surplus can be left for a later stage.",
    )


def _why_quota_falls(words: Words, old: int, new: int, active: int, seats: int) -> Reason:
    return Reason(
        "Why did the quota fall?",
        f"Non-transferable votes do not count towards it. Candidates still hold "
        f"{words.counted(active)}, so it goes from {words.votes(old)} to just over "
        f"{words.votes(active)} ÷ {seats + 1} = {words.votes(new - 1)}.",
    )


def run(ledger: Ledger) -> Iterator[Record]:
    shares = _Shares(ledger)
    while True:
        someone_elected = ledger.elect_on_quota()
        ledger.elect_if_no_rivals()
        settled = ledger.action == "surplus" and not someone_elected
        yield ledger.close(keep=shares.factors())
        if ledger.finished:
            return
        if len(write_ins := ledger.write_ins_to_exclude()):
            shares.exclude(write_ins[:1])
        elif not settled and shares.excess(ledger.votes, ledger.quota) >= _SETTLED:
            shares.shrink_surpluses()
        if not ledger.givers:
            shares.exclude(shares.lowest())


def kept_shares(records: Sequence[Record], ranking: Sequence[int]) -> Iterator[Step]:
    """The vote runs down the whole ranking at every stage, and each choice keeps its share."""
    words = records[0].words
    last = {ranking[0]: words.scale}
    yield first_step(words, ranking)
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


RULES = Rules(
    "Meek",
    "Meek's method, for computers: winners keep a share of every vote, and the quota falls.",
    run,
    kept_shares,
    quota_recipe="Divide the papers by one more than the seats, and keep the fraction.",
    decimals=9,
    shares_equal_ranks=True,
    common=True,
)
