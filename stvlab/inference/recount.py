"""Simulate and recount: each candidate's chance of a seat under a model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.core.jobs import Progress, replicate_seeds, run_jobs
from stvlab.core.markup import plural
from stvlab.core.results import Result, Summary
from stvlab.counting.luck import winning_sets
from stvlab.inference.bootstrap import MAX_REPLICATES

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot

_UNLIKELY = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Recount(Result):
    """The winners of many simulated elections, beside those of the ballots that were modelled.

    The chances take the model as true. They are no forecast, and with many voters they are close
    to 0 or 1 even where the model is wrong: `notes` says when they are at odds with the count.

    Attributes
    ----------
    ballots : Ballots
        The real ballots or, for a weighted fit, a large electorate in their weighted proportions.
    elected : tuple of str
        Whom they elect.
    won : numpy.ndarray
        ``(elections, candidates)``: who won a seat in each simulated election.
    first_shares : numpy.ndarray
        ``(elections, candidates)``: the shares of first preferences.
    """

    ballots: Ballots
    elected: tuple[str, ...]
    won: Array  # (elections, candidates)
    first_shares: Array  # (elections, candidates)
    _counted_by: str = ""

    @property
    def chances(self) -> pd.Series:
        """The share of the simulated elections in which each candidate won a seat."""
        index = pd.Index(self.ballots.candidates, name="candidate")
        return pd.Series(self.won.mean(axis=0), index=index, name="chance")

    @property
    def table(self) -> pd.DataFrame:
        """Chances with their simulation error, and mean first-preference shares."""
        table = self.chances.to_frame()
        table["error"] = np.sqrt(self.chances * (1 - self.chances) / len(self.won))
        table["first_preferences"] = self.first_shares.mean(axis=0)
        table["really_elected"] = table.index.isin(self.elected)
        return table.sort_values(["chance", "first_preferences"], ascending=False)

    @property
    def outcomes(self) -> pd.Series:
        """How often each set of winners came up."""
        return winning_sets(self.ballots.candidates, self.won)

    @property
    def contradicts(self) -> bool:
        """Whether the model gives some candidate's real result a chance of 5% or less."""
        return bool((self._chances_of_real_results() <= _UNLIKELY + 1e-12).any())

    @property
    def notes(self) -> tuple[str, ...]:
        """Where the chances go against the real count, in sentences. Empty if they agree."""
        against = self.chances[self._chances_of_real_results() < 0.5].sort_values()
        if against.empty:
            return ()
        cases = "; ".join(
            f"{name} {'won' if name in self.elected else 'lost'}, but has a chance of {chance:.0%}"
            for name, chance in against.items()
        )
        if not self.contradicts:
            return (f"The model gives the real result less than an even chance: {cases}.",)
        return (
            f"This contradicts the real count: {cases}. Unless the electorate was changed on "
            "purpose, the model misses something that decided the election, so do not rely on "
            "these chances. Try more blocs or damping, and see fit.check().",
        )

    def _chances_of_real_results(self) -> pd.Series:
        return self.chances.where(self.chances.index.isin(self.elected), 1 - self.chances)

    def plot(self) -> "Plot":
        """Chart each candidate's chance of a seat.

        Returns
        -------
        Plot
            It shows itself in a notebook.
        """
        from stvlab.plots.kinds import draw

        return draw(self, "seats")

    def _summary(self) -> Summary:
        lines = [
            f"{len(self.won):,} simulated elections for {plural(len(self.elected), 'seat')}. "
            f"{self._counted_by}The chances take the model as true.",
            *self.notes,
        ]
        return Summary("Simulate and recount", lines, {"Chance of a seat": self.table})


def simulate_and_recount(
    ballots: Ballots,
    simulate: Callable[..., Ballots],
    *,
    seats: int | None,
    rules: str | None,
    elections: int,
    seed: int,
    progress: Progress,
) -> Recount:
    """``simulate(seed=...)`` draws one electorate with the candidates of ``ballots``."""
    from stvlab.counting import count

    seeds = replicate_seeds(seed, whole_number("elections", elections, most=MAX_REPLICATES))
    real = count(ballots, seats=seats, rules=rules, seed=seed)
    job = partial(_one_election, simulate, real.seats, real.rules)
    won, shares = zip(*run_jobs(job, seeds, progress=progress, label="Recounting"), strict=True)
    counted_by = f"Each is counted by the rules {real.rules!r}"
    counted_by += ", as the ballots do not say which were used. " if real.assumed else ". "
    return Recount(ballots, real.elected, frozen(won), frozen(shares), counted_by)


def _one_election(
    simulate: Callable[..., Ballots], seats: int, rules: str, seed: int
) -> tuple[list[bool], Array]:
    from stvlab.counting import count

    drawn = simulate(seed=seed)
    elected = count(drawn, seats=seats, rules=rules, seed=seed).elected
    shares = drawn.first_preferences.to_numpy() / drawn.total
    return [name in elected for name in drawn.candidates], shares
