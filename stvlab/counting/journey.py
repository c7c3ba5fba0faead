"""Where one ballot's vote went."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.results import Result, Summary
from stvlab.counting.following import NOBODY
from stvlab.counting.rules import RULES
from stvlab.counting.stage import NON_TRANSFERABLE
from stvlab.counting.words import joined

if TYPE_CHECKING:
    from stvlab.counting.result import Count
    from stvlab.plots.canvas import Plot


@dataclass(frozen=True, eq=False, repr=False)
class Journey(Result):
    """One ranking, traced through a count by `Count.follow`.

    Attributes
    ----------
    count : Count
        The count that it was traced through.
    ranking : tuple of str
        The ballot's choices, best first.
    """

    count: "Count"
    ranking: tuple[str, ...]
    _shares: Array
    _events: tuple[str, ...]

    @property
    def shares(self) -> pd.DataFrame:
        """The value that each choice holds at each stage. Every column adds up to one vote.

        The Irish rules move whole papers, so there a fraction is the chance of lying in that pile.
        """
        index = pd.Index([*self.ranking, NON_TRANSFERABLE], name="counts for")
        return pd.DataFrame(self._shares, index, self.count.stage_index, copy=True)

    @property
    def events(self) -> dict[int, str]:
        """What happened to the vote, for each stage at which something did."""
        return {number: event for number, event in enumerate(self._events, start=1) if event}

    @property
    def verdict(self) -> str:
        """Where the vote is when the count ends."""
        parts = []
        for place, share in enumerate(self._shares[:, -1]):
            holder = "nobody"
            if place < len(self.ranking):
                won = self.ranking[place] in self.count.elected
                holder = f"{self.ranking[place]} ({'elected' if won else 'not elected'})"
            if share:
                parts.append(f"{'' if share == 1 else f'{share:.1%} '}for {holder}")
        chances = RULES[self.count.rules].order_matters and len(parts) > 1
        return f"In the end {'the chances are' if chances else 'your vote counts'} {joined(parts)}."

    def plot(self) -> "Plot":
        """Chart the ballot's choices against the stages.

        Returns
        -------
        Plot
            It shows itself in a notebook, and can be saved.
        """
        from stvlab.plots.kinds import draw

        return draw(self, "journey")

    def _summary(self) -> Summary:
        stages = self.count.stages
        lines = [f"{stages[number - 1].label}. {event}" for number, event in self.events.items()]
        title = f"A ballot for {' > '.join(self.ranking)}"
        return Summary(title, [*lines, self.verdict], {"Share of the vote": self.shares})


def checked_ranking(ranking: Sequence[str]) -> tuple[str, ...]:
    """One name is a ranking too, and a repeated name counts once."""
    names = [ranking] if isinstance(ranking, str) else ranking
    if not isinstance(names, Iterable) or not (unique := tuple(dict.fromkeys(names))):
        raise InputError(f"A ranking is a list of at least one name, best first, not {ranking!r}.")
    return unique


def trace(count: "Count", ranking: Sequence[str]) -> Journey:
    names = checked_ranking(ranking)
    choices = count.ballots.numbers(names)
    held, events = zip(*RULES[count.rules].follow(count.records, choices), strict=True)
    shares = np.array([[stage.get(choice, 0.0) for stage in held] for choice in [*choices, NOBODY]])
    return Journey(count, names, frozen(shares), events)
