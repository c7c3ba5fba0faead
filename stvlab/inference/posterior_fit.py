"""What every fit by Markov chain Monte Carlo reports in the same way."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self

import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.core.jobs import Progress
from stvlab.core.markup import plural
from stvlab.inference import chains
from stvlab.inference.diagnostics import (
    chain_readout,
    chains_agree,
    deviance_criteria,
    diagnose,
    disagreement_note,
    posterior_intervals,
)
from stvlab.inference.model import Fit, warned

# With fewer, the prior does much to shape a fit.
FEW_BALLOTS = 100


def weights_notes(data: object) -> tuple[str, ...]:
    """A note if these are ballots with sampling weights, which no sampled model uses."""
    if not isinstance(data, Ballots) or data.report is None or data.report.weights is None:
        return ()
    return (
        f"These ballots have sampling weights in {data.report.weights!r}, which this model "
        "ignores: it describes the sample, not the population. sl.Mixture uses them.",
    )


def data_cautions(ballots: Ballots) -> tuple[str, ...]:
    """What a lab should say of these ballots, however well its chains do."""
    few = f"With only {plural(ballots.total, 'ballot')}, the result depends on the prior. Vary it."
    return (few,) * (ballots.total < FEW_BALLOTS) + weights_notes(ballots)


class PosteriorFit(Fit):
    """Base of fits that keep their chains' draws, and the states from which to carry on.

    A subclass gives the private members below, ``acceptance``, ``standard_errors`` and
    ``to_arviz``.
    """

    run: chains.Run

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """Rank-normalised split R-hat and bulk ESS of each quantity (Vehtari et al., 2021)."""
        return diagnose(*self._monitored())

    @property
    def converged(self) -> bool:
        """Whether every R-hat is under 1.05."""
        return chains_agree(self.diagnostics)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the estimates, in sentences. Empty if there is nothing."""
        ignored = weights_notes(self._data)
        if self.converged:
            return ignored
        return (f"{disagreement_note(self.diagnostics)} {self._advice()}".strip(), *ignored)

    @cached_property
    def criteria(self) -> dict[str, float]:
        """DIC and Pritchard's criterion. Each voter's own values count as parameters."""
        return deviance_criteria(*self._deviances())

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Give each parameter's posterior mean and central credible interval.

        Parameters
        ----------
        level : float, default 0.95
            The posterior probability that each interval holds.

        Returns
        -------
        pandas.DataFrame
            A row for each parameter, with the columns ``estimate``, ``low`` and ``high``.

        Raises
        ------
        InputError
            If ``level`` is not between 0 and 1.
        """
        draws, index = self._parameter_draws()
        return posterior_intervals(draws, level, index)

    def extend(self, draws: int, *, progress: Progress = True) -> Self:
        """Carry the chains on, giving just what a longer run would have given.

        Parameters
        ----------
        draws : int
            How many more to draw from each chain.
        progress : bool or callable, default True
            Whether to show a bar, or a function to call with ``(done, total)``.

        Returns
        -------
        fit
            A new fit with the old draws and the new. This one is unchanged.

        Raises
        ------
        InputError
            If ``draws`` is not a whole number above zero.
        """
        run = chains.extend(self._sampler, self.run, draws, progress)
        return warned(replace(self, run=run))  # type: ignore[type-var]

    def _chains_line(self, acceptance: float) -> str:
        """The line of a summary that says how much was drawn, and how well."""
        made = f"{plural(len(self.run.chains), 'chain')} of {self.run.length:,} draws"
        return f"{made}: {chain_readout(self.diagnostics, acceptance)}."

    @property
    def _sampler(self) -> chains.Sampler:
        raise NotImplementedError

    def _monitored(self) -> tuple[Array, Sequence[str]]:
        """``(chains, draws, quantities)`` of what no symmetry can change, and their names."""
        raise NotImplementedError

    def _parameter_draws(self) -> tuple[Array, pd.Index]:
        """``(draws of all chains, ...)``, and a label for each parameter when flattened."""
        raise NotImplementedError

    def _deviances(self) -> tuple[Array, float]:
        """Draws of the deviance, and the deviance at the posterior mean."""
        raise NotImplementedError

    def _advice(self) -> str:
        """What else to try when the chains disagree."""
        return ""
