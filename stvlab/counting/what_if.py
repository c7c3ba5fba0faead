"""Two counts side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import whole_number
from stvlab.core.errors import InputError
from stvlab.core.results import Result, Summary
from stvlab.counting.journey import checked_ranking
from stvlab.counting.mixing import mixed_in
from stvlab.counting.rules import RULES
from stvlab.counting.words import joined

if TYPE_CHECKING:
    from stvlab.counting.result import Count
    from stvlab.counting.stage import Stage
    from stvlab.plots.canvas import Plot


@dataclass(frozen=True, eq=False, repr=False)
class WhatIf(Result):
    """A count, and the same count with something changed. `Count.what_if` makes one.

    Attributes
    ----------
    before, after : Count
        The two counts.
    """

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
        """Who gains and who loses a seat, in a sentence or two."""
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
        """Chart the two counts side by side.

        Returns
        -------
        Plot
            It shows itself in a notebook, and can be saved.
        """
        from stvlab.plots.kinds import draw

        return draw(self, "outcomes")

    def _summary(self) -> Summary:
        lines = [
            " ".join(
                [f"{when}: {count.label}, {count.ballots.total:,} ballots.", *count.luck_notes]
            )
            for when, count in (("Before", self.before), ("After", self.after))
        ]
        if self.after.assumed:
            lines.append(f"{RULES[self.after.rules].title} rules were assumed.")
        return Summary(f"What if? {self.verdict}", lines, {"Outcomes": self.table})


class TurningPoint(NamedTuple):
    """The stage of each count at which, with the same candidates left, it excludes another."""

    before: "Stage"
    after: "Stage"

    @property
    def told(self) -> str:
        was, now = joined(self.before.excluded), joined(self.after.excluded)
        return f"{self.after.label} excludes {now} in place of {was}, so other papers move."


def turning_point(what_if: WhatIf) -> TurningPoint | None:
    """The last parting of the two orders of exclusion, if the same seats go to others."""
    counts = what_if.before, what_if.after
    if len({(count.seats, count.ballots.candidates) for count in counts}) > 1 or not what_if.seated:
        return None
    before, after = map(_exclusions, counts)
    for gone, stage in reversed(before.items()):
        if gone in after:
            return (
                None
                if set(stage.excluded) & set(after[gone].excluded)
                else TurningPoint(stage, after[gone])
            )
    return None


def _exclusions(count: "Count") -> dict[frozenset[str], "Stage"]:
    """Each stage that excludes anyone, by those who were out already."""
    found, gone = {}, frozenset[str]()
    for stage in count.stages[1:]:
        if stage.excluded:
            found[gone] = stage
            gone |= set(stage.excluded)
    return found


def changed_ballots(
    ballots: Ballots,
    withdraw: str | Sequence[str],
    add: Mapping[tuple[str, ...], int] | None,
    seed: int,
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
        if ballots.ordered:
            ballots = mixed_in(ballots, sum(block.values()), seed)
    names = [withdraw] if isinstance(withdraw, str) else list(withdraw)
    return ballots.without(names) if names else ballots
