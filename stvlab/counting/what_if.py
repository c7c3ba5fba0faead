"""Two counts side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import whole_number
from stvlab.core.errors import InputError
from stvlab.core.results import Result, Summary
from stvlab.counting.journey import checked_ranking
from stvlab.counting.words import joined

if TYPE_CHECKING:
    from stvlab.counting.result import Count
    from stvlab.plots.canvas import Plot


@dataclass(frozen=True, eq=False, repr=False)
class WhatIf(Result):
    """A count, and the same count with something changed. `Count.what_if` makes one."""

    before: "Count"
    after: "Count"

    @property
    def seated(self) -> tuple[str, ...]:
        """Those who win only after the change."""
        return tuple(name for name in self.after.elected if name not in self.before.elected)

    @property
    def unseated(self) -> tuple[str, ...]:
        """Those who win only before it."""
        return tuple(name for name in self.before.elected if name not in self.after.elected)

    @property
    def verdict(self) -> str:
        changes = [
            f"{joined(names)} {f'{verb}s a seat' if len(names) == 1 else f'{verb} seats'}."
            for names, verb in ((self.seated, "gain"), (self.unseated, "lose"))
            if names
        ]
        return " ".join(changes) or "The same candidates win."

    @property
    def table(self) -> pd.DataFrame:
        """Each candidate's outcome in both counts."""
        outcomes = {"before": self.before.outcomes, "after": self.after.outcomes}
        return pd.concat(outcomes, axis=1, sort=False).fillna("not standing")

    def plot(self) -> "Plot":
        from stvlab.counting.charts import plot_what_if

        return plot_what_if(self)

    def _summary(self) -> Summary:
        lines = [
            f"{when}: {count.label}, {count.ballots.total:,} ballots."
            for when, count in (("Before", self.before), ("After", self.after))
        ]
        return Summary(f"What if? {self.verdict}", lines, {"Outcomes": self.table})


def changed_ballots(
    ballots: Ballots, withdraw: str | Sequence[str], add: Mapping[tuple[str, ...], int] | None
) -> Ballots:
    """Papers are added first, so that they too may rank a candidate who withdraws."""
    if not isinstance(add, Mapping | None):
        raise InputError('add must map rankings to numbers of papers, as in {("A", "B"): 500}.')
    block = {
        ranking: papers
        for ranking, papers in (add or {}).items()
        if whole_number("The number of papers to add", papers, least=0)
    }
    if block:
        ballots = ballots.with_ballots(list(map(checked_ranking, block)), list(block.values()))
    names = [withdraw] if isinstance(withdraw, str) else list(withdraw)
    return ballots.without(names) if names else ballots
