"""The luck of the surplus: the same ballots counted in many different orders."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arguments import whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.core.jobs import Progress, replicate_seeds, run_jobs
from stvlab.core.markup import plural, short_decimal, signed
from stvlab.core.results import Result, Summary
from stvlab.counting.ledger import Contest
from stvlab.counting.record import CONTINUING, ELECTED, EXCLUDED, Record
from stvlab.counting.rules import RULES
from stvlab.counting.running import records
from stvlab.counting.stage import candidate_index, in_votes

if TYPE_CHECKING:
    from stvlab.counting.result import Count
    from stvlab.plots.canvas import Plot

Rivals = tuple[int, int] | None
_MAX_REMIXES = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class Luck(Result):
    """How a count varies with the order of its papers. `Count.remix` makes one.

    Attributes
    ----------
    count : Count
        The count that was remixed.
    seeds : ndarray
        Each remix's seed: ``sl.count(..., seed=s, mix=True)`` repeats it.
    """

    count: "Count"
    seeds: Array
    _best: Array
    _won: Array
    _margins: Array

    @property
    def totals(self) -> pd.DataFrame:
        """The highest total that each candidate reached, remixes x candidates."""
        words = self.count.words
        index = pd.Index(self.seeds, name="seed")
        return pd.DataFrame(in_votes(self._best, words), index, candidate_index(words), copy=True)

    @property
    def rivals(self) -> tuple[str, ...]:
        """The winner and the loser of the contest for the last seat; empty if nobody lost.

        The loser is the last to stay in the race. The winner is whoever stood lowest, at that
        point, of those who went on to take a seat.
        """
        return tuple(map(self.count.words.name, _rivals(self.count) or ()))

    @property
    def margin(self) -> float:
        """How far apart the rivals were in the count itself, when both were last in the race."""
        return float(_margin(self.count.records, _rivals(self.count)))

    @property
    def margins(self) -> pd.Series:
        """The `margin` in each remix; below zero where the runner-up led."""
        return pd.Series(self._margins, pd.Index(self.seeds, name="seed"), name="margin", copy=True)

    @property
    def chances(self) -> pd.Series:
        """The share of remixes that each candidate won."""
        return pd.Series(self._won.mean(axis=0), candidate_index(self.count.words), name="chance")

    @property
    def outcomes(self) -> pd.Series:
        """How often each set of winners came up."""
        return winning_sets(self.count.ballots.candidates, self._won)

    @property
    def table(self) -> pd.DataFrame:
        """Each candidate's highest total, its range in the remixes, and their chance of a seat."""
        totals = self.totals
        columns = {
            "count": self.count.totals.max(axis=1),
            "least": totals.min(),
            "most": totals.max(),
        }
        table = pd.DataFrame(columns | {"chance": self.chances})
        return table.sort_values(["chance", "count"], ascending=False)

    @property
    def verdict(self) -> str:
        """How often the winners changed, and how far the last seat's margin moved."""
        count, times = self.count, len(self.seeds)
        if not _can_vary(count):
            cause = (
                "No surplus moved"
                if RULES[count.rules].order_matters
                else "These rules never pick papers from a pile"
            )
            return f"{cause} and no lot was drawn, so every mix gives this very count."
        won = count.records[-1].status == ELECTED
        upsets = int((self._won != won).any(axis=1).sum())
        verdict = f"The winners changed in {f'{upsets:,}' if upsets else 'none'} of {times:,} "
        verdict += "remix." if times == 1 else "remixes."
        if self.rivals:
            lead, least, most = (
                short_decimal(signed(votes, ",.2f"))
                for votes in (self.margin, self._margins.min(), self._margins.max())
            )
            span = least if least == most else f"{least} to {most}"
            verdict += (
                f" {self.rivals[0]} led {self.rivals[1]} by {lead} in this count, and by {span} "
                "in the remixes."
            )
        return verdict

    def plot(self) -> "Plot":
        """Chart the spread of the totals, and of the margin for the last seat.

        Returns
        -------
        Plot
            It shows itself in a notebook, and can be saved.
        """
        from stvlab.plots.kinds import draw

        return draw(self, "luck")

    def _summary(self) -> Summary:
        title = f"The luck of the surplus: {plural(len(self.seeds), 'recount')}"
        return Summary(title, [self.verdict], {"Highest total reached": self.table})


def _can_vary(count: "Count") -> bool:
    return any(
        record.draws or (RULES[count.rules].order_matters and record.action == "surplus")
        for record in count.records
    )


def _rivals(count: "Count") -> Rivals:
    won = count.records[-1].status == ELECTED
    lost = ~won & ~np.isin(count.ballots.candidates, count.ballots.write_ins)
    for record in reversed(count.records):
        losers = np.flatnonzero(lost & (record.status != EXCLUDED))
        winners = [*np.flatnonzero(won & (record.status == CONTINUING)), *record.elected[::-1]]
        if len(losers) and winners:
            weakest = min(winners, key=record.votes.__getitem__)
            return int(weakest), int(losers[record.votes[losers].argmax()])
    return None


def _margin(stages: tuple[Record, ...], rivals: Rivals) -> float:
    if rivals is None:
        return np.nan
    both = next(r for r in reversed(stages) if (r.status[list(rivals)] != EXCLUDED).all())
    return int(both.votes[rivals[0]] - both.votes[rivals[1]]) / both.words.scale


def _measured(stages: tuple[Record, ...], rivals: Rivals) -> tuple[Array, Array, float]:
    best = np.max([record.votes for record in stages], axis=0)
    return best, stages[-1].status == ELECTED, _margin(stages, rivals)


def _one_remix(contest: Contest, rivals: Rivals, seed: int) -> tuple[Array, Array, float]:
    mixed = RULES[contest.rules].order_matters
    contest = replace(contest, seed=seed, mix_seed=seed, lots=(), mixed=mixed)
    return _measured(tuple(records(contest)), rivals)


def remixed(count: "Count", times: int, seed: int, progress: Progress) -> Luck:
    times = whole_number("times", times, most=_MAX_REMIXES)
    seeds = replicate_seeds(seed, times)
    rivals = _rivals(count)
    if _can_vary(count):
        job = partial(_one_remix, count.contest, rivals)
        found = run_jobs(job, seeds, progress=progress, label="Remixing")
    else:
        found = [_measured(count.records, rivals)] * times
    return Luck(count, frozen(seeds), *(frozen(part) for part in zip(*found, strict=True)))


def winning_sets(candidates: Sequence[str], won: Array) -> pd.Series:
    """How often each set of winners came up in ``(elections, candidates)``, commonest first."""
    times = Counter(", ".join(compress(candidates, row)) for row in won)
    return (pd.Series(dict(times.most_common()), name="share") / len(won)).rename_axis("winners")
