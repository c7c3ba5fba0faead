"""Predictive checks: do elections simulated from a fit look like the real one?"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import one_of, whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.core.jobs import Progress, replicate_seeds, run_jobs
from stvlab.core.results import Result, Summary
from stvlab.inference.bootstrap import MAX_REPLICATES

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot

STATISTICS = {
    "first_preferences": "First preferences",
    "transfers": "First-to-second transfers",
    "pairwise": "Pairwise wins",
}


@dataclass(frozen=True, eq=False, repr=False)
class PredictiveCheck(Result):
    """Shares seen in the ballots, beside the same shares in simulated elections.

    The statistics are "first_preferences"; "transfers", among ballots with a second choice; and
    "pairwise", among ballots that rank at least one of the pair. So none of them judges the model
    on how long ballots are, which it does not try to explain. Where judges saw subsets, a pair
    counts only on ballots that rank both.

    Attributes
    ----------
    candidates : tuple of str
        In the ballots' order.
    observed : dict of numpy.ndarray
        By statistic, the real shares as a flat array. NaN marks a cell that is undefined.
    simulated : dict of numpy.ndarray
        The same with a row for each simulated election.
    """

    candidates: tuple[str, ...]
    observed: Mapping[str, Array]
    simulated: Mapping[str, Array]  # (replicates, cells)

    def table(self, statistic: str = "transfers") -> pd.DataFrame:
        """List each share, with its mean and 95% range in the simulations.

        Parameters
        ----------
        statistic : {"transfers", "first_preferences", "pairwise"}, default "transfers"
            Which shares.

        Returns
        -------
        pandas.DataFrame
            With the columns ``observed``, ``simulated``, ``low`` and ``high``.

        Raises
        ------
        InputError
            If there is no such statistic.
        """
        observed, simulated, known = self._cells(statistic)
        mean, deviation = np.nanmean(simulated, axis=0), np.nanstd(simulated, axis=0, ddof=1)
        # The normal range stays honest with a few dozen replicates, where quantiles run narrow.
        low, high = np.maximum(mean - 1.96 * deviation, 0), np.minimum(mean + 1.96 * deviation, 1)
        columns = {"observed": observed, "simulated": mean, "low": low, "high": high}
        return pd.DataFrame(columns, index=self._index(statistic)[known])

    @property
    def overview(self) -> pd.DataFrame:
        """For each statistic: the mean gap from the model, what chance gives, and a p-value.

        The p-value is the share of elections, the real one included, with a gap at least as large.
        """
        rows = {}
        for statistic in STATISTICS:
            observed, simulated, known = self._cells(statistic)
            if known.any():
                elections = np.vstack([observed, simulated])
                gaps = np.abs(elections - np.nanmean(elections, axis=0))
                gaps = np.nan_to_num(gaps).mean(axis=1)
                rows[statistic] = (gaps[0], gaps[1:].mean(), (gaps >= gaps[0]).mean())
        columns = ["gap", "gap_by_chance", "p_value"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns)

    def plot(self, statistic: str | None = None) -> "Plot":
        """Chart the real shares against the simulated.

        Parameters
        ----------
        statistic : str, optional
            As for `table`. By default, all three.

        Returns
        -------
        Plot
            It shows itself in a notebook.
        """
        from stvlab.plots.kinds import draw

        return draw(self, "check", statistic=statistic)

    def _cells(self, statistic: str) -> tuple[Array, Array, Array]:
        observed = self.observed[one_of("statistic", statistic, STATISTICS)]
        simulated = self.simulated[statistic]
        known = np.isfinite(observed) & (np.isfinite(simulated).sum(axis=0) >= 2)
        return observed[known], simulated[:, known], known

    def _index(self, statistic: str) -> pd.Index:
        if statistic == "first_preferences":
            return pd.Index(self.candidates, name="candidate")
        names = ["first", "second"] if statistic == "transfers" else ["above", "below"]
        return pd.MultiIndex.from_product([self.candidates] * 2, names=names)

    def _summary(self) -> Summary:
        lines = [
            f"The real ballots against {len(self.simulated['pairwise'])} simulated elections.",
            "A gap is the mean distance of the shares from the model's. One well above "
            "gap_by_chance marks something that the model misses.",
        ]
        return Summary("Predictive check", lines, {"By statistic": self.overview})


def predictive_check(
    ballots: Ballots,
    simulate: Callable[..., Ballots],
    replicates: int,
    seed: int,
    progress: Progress,
    *,
    subsets: bool = False,
) -> PredictiveCheck:
    seeds = replicate_seeds(
        seed, whole_number("replicates", replicates, least=2, most=MAX_REPLICATES)
    )
    drawn = run_jobs(
        partial(_simulated_shares, simulate, subsets), seeds, progress=progress, label="Checking"
    )
    simulated = {name: frozen([shares[name] for shares in drawn]) for name in STATISTICS}
    return PredictiveCheck(ballots.candidates, _shares(ballots, subsets), simulated)


def _simulated_shares(
    simulate: Callable[..., Ballots], subsets: bool, seed: int
) -> dict[str, Array]:
    return _shares(simulate(seed=seed), subsets)


def _shares(ballots: Ballots, subsets: bool) -> dict[str, Array]:
    """Each statistic as a flat array, NaN where a cell is undefined or repeats another."""
    size = len(ballots.candidates)
    moves, wins = ballots.transfers.to_numpy(float)[:, :size], ballots.pairwise.to_numpy(float)
    if subsets:
        # All of a's ballots count as wins over b but those on which b came earlier.
        ranked = np.bincount(
            ballots.rankings[ballots.rankings >= 0],
            np.repeat(ballots.counts, ballots.lengths),
            size,
        )
        wins = (ranked[:, None] - wins).T
    with np.errstate(invalid="ignore"):
        transfers, pairwise = moves / moves.sum(axis=1, keepdims=True), wins / (wins + wins.T)
    transfers[np.diag_indices(size)] = pairwise[np.tril_indices(size)] = np.nan
    return {
        "first_preferences": frozen(ballots.first_preferences / ballots.total),
        "transfers": frozen(transfers.ravel()),
        "pairwise": frozen(pairwise.ravel()),
    }
