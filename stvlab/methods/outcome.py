"""What one voting method makes of the ballots, and who comes top of a list of scores."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.core.markup import plural
from stvlab.core.results import Result, Summary
from stvlab.counting.words import joined


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Result):
    """One method's winners, with its working.

    Attributes
    ----------
    title : str
        The method's name.
    rule, short_ballots, ties : str
        In plain words: how it works, and what it does with a short ballot and with a tie.
    scores : pandas.Series
        Each candidate's votes, points or wins. Its ``name`` says which.
    working : pandas.DataFrame
        The figures behind the scores, with a row for each candidate.
    winners : tuple of str
        Best first. It has more names than seats after a tie, and none if there is no Condorcet
        winner.
    verdict : str
        The result in a sentence or two.
    tied : tuple of str
        Those of the winners who have only an equal claim to the last seats.
    cycle : tuple of str
        Under Condorcet's method, candidates of whom each beats the next and the last beats the
        first, if there are any.
    """

    title: str
    rule: str
    short_ballots: str
    ties: str
    scores: pd.Series
    working: pd.DataFrame
    winners: tuple[str, ...]
    verdict: str
    tied: tuple[str, ...] = ()
    cycle: tuple[str, ...] = ()

    def _summary(self) -> Summary:
        lines = [self.verdict, self.rule, self.short_ballots, self.ties]
        return Summary(self.title, lines, {"Working": self.working})


def electable(ballots: Ballots) -> Array:
    """The numbers of all but the pooled write-ins, unless nobody else stood."""
    pooled = np.isin(ballots.candidates, ballots.write_ins)
    return np.flatnonzero(~pooled | pooled.all())


def names(ballots: Ballots, numbers: Iterable[int]) -> tuple[str, ...]:
    return tuple(ballots.candidates[number] for number in numbers)


def by_candidate(ballots: Ballots, values: Array, name: str) -> pd.Series:
    return pd.Series(values, pd.Index(ballots.candidates, name="candidate"), name=name)


def highest(scores: Array, among: Array, places: int) -> tuple[Array, Array]:
    """Those with a claim to the top places, best first, and those of them who tie for the last."""
    ranked = among[np.argsort(-scores[among], kind="stable")]
    edge = scores[ranked[:places][-1]]
    top = ranked[scores[ranked] >= edge]
    return top, top[(scores[top] == edge) & (len(top) > places)]


def spelt(score: float) -> str:
    """A score, which is whole or a half."""
    return f"{score:,.1f}".removesuffix(".0")


def top_verdict(scores: pd.Series, winners: Sequence[str], tied: Sequence[str], seats: int) -> str:
    """Who has the most of whatever ``scores`` is named for."""
    safe, sentences = winners[: len(winners) - len(tied)], []
    if safe:
        who = joined(f"{name} ({spelt(scores[name])})" for name in safe)
        sentences.append(f"{who} {'has' if len(safe) == 1 else 'have'} the most {scores.name}.")
    if tied:
        place = "the seat" if seats == 1 else plural(seats - len(safe), "remaining seat")
        sentences.append(f"{joined(tied)} tie for {place}, on {spelt(scores[tied[0]])} each.")
    return " ".join(sentences)
