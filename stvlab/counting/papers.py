"""A count paper by paper."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from stvlab.core.arguments import whole_number
from stvlab.core.markup import plural
from stvlab.core.results import Result, Summary
from stvlab.counting.desk import Desk, desks
from stvlab.counting.following import Shares
from stvlab.counting.mixing import paper_rows
from stvlab.counting.officer import Question, questions
from stvlab.counting.rules import RULES
from stvlab.counting.stage import NON_TRANSFERABLE

if TYPE_CHECKING:
    from stvlab.counting.result import Count
    from stvlab.plots.canvas import Plot

# A class would rather scroll than lose any of its own papers, but a sample may as well fit.
SAMPLE, MAX_PAPERS = 40, 72


@dataclass(frozen=True, eq=False, repr=False)
class PaperCount(Result):
    """Where every paper of a small count lies at each stage. `Count.papers` makes one.

    Attributes
    ----------
    count : Count
        The count of these papers.
    sampled_from : int or None
        The size of the election, if these papers are only a sample of it.
    """

    count: "Count"
    sampled_from: int | None

    @property
    def note(self) -> str:
        """A caution if the papers are a sample, or else nothing."""
        if self.sampled_from is None:
            return ""
        return (
            f"This is a random sample of {self.count.ballots.total} of the {self.sampled_from:,} "
            f"papers (seed {self.count.seed}), counted on its own. Its winners may not be the "
            "real ones."
        )

    @cached_property
    def choices(self) -> tuple[list[int], ...]:
        rows = self.count.ballots.rankings[paper_rows(self.count.contest)]
        return tuple(row[row >= 0].tolist() for row in rows)

    @property
    def rankings(self) -> dict[int, tuple[str, ...]]:
        """Each paper's choices, by its number from 1, in the order of counting."""
        name = self.count.words.name
        return {n: tuple(map(name, ranking)) for n, ranking in enumerate(self.choices, start=1)}

    @cached_property
    def desks(self) -> tuple[Desk, ...]:
        rules, records = RULES[self.count.rules], self.count.records

        def path(paper: int, ranking: list[int]) -> Iterator[Shares]:
            if rules.locate:
                return rules.locate(records, ranking, paper)
            return (shares for shares, _ in rules.follow(records, ranking))

        paths = [path(*each) for each in enumerate(self.choices)]
        return tuple(desks(records, self.choices, paths))

    @property
    def places(self) -> pd.DataFrame:
        """The ``value`` that each ``paper`` has in each ``pile`` after each ``stage``.

        A paper has several rows in a stage once winners have kept parts of its value.
        """
        piles = [*self.count.ballots.candidates, NON_TRANSFERABLE]
        rows = [
            (desk.number, card.paper + 1, piles[card.holder], card.value)
            for desk in self.desks
            for card in sorted(desk.cards, key=lambda card: card.paper)
        ]
        return pd.DataFrame(rows, columns=["stage", "paper", "pile", "value"])

    def questions(self, papers: int | None = 3) -> Iterator[Question]:
        """Ask what a returning officer must decide, in the order of the count.

        First comes the quota. Then, for each stage, who goes out or whose surplus moves, and where
        its papers go.

        Parameters
        ----------
        papers : int or None, default 3
            The most papers to ask about in a stage, as varied as can be. None asks about them all.

        Returns
        -------
        iterator of Question
            The last one asks nothing, and declares the result.

        Raises
        ------
        InputError
            If ``papers`` is not a whole number.
        """
        most = MAX_PAPERS if papers is None else whole_number("papers", papers, least=0)
        return questions(self, most)

    def plot(self, *, stage: int | None = None) -> "Plot":
        """Draw each paper as a card in its pile.

        Parameters
        ----------
        stage : int, optional
            The stage, from 1. By default the last.

        Returns
        -------
        Plot
            It shows itself in a notebook, and can be saved.
        """
        from stvlab.plots.kinds import draw

        return draw(self, "papers", stage=stage)

    def _summary(self) -> Summary:
        piles = self.places.groupby(["paper", "stage"])["pile"].agg(" + ".join).unstack()
        piles.insert(0, "ranking", [" > ".join(names) for names in self.rankings.values()])
        title = f"{plural(len(piles), 'paper')}: {self.count.label}"
        return Summary(title, [self.note] if self.note else [], {"Pile, by stage": piles})
