"""What every fit by maximum likelihood reports in the same way."""

import math
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from stvlab.core.arguments import whole_number
from stvlab.core.jobs import Progress, job_seeds, run_jobs, warn_of_convergence
from stvlab.inference.bootstrap import MAX_REPLICATES, Bootstrap, Resampling
from stvlab.inference.model import Fit
from stvlab.inference.optimisation import OptimisationRun, distinct_optima


class LikelihoodFit(Fit):
    """Base of fits that keep a run for each start, and describe ``runs[chosen]``.

    A subclass gives `parameters`, `_observations`, `_resampling`, ``standard_errors`` and
    ``intervals``.
    """

    runs: tuple[OptimisationRun[Any], ...]
    chosen: int

    _first_start: ClassVar[int] = 0  # the number by which users know runs[0]

    @property
    def loglik(self) -> float:
        """The log-likelihood at the estimates."""
        return self._run.loglik

    @property
    def converged(self) -> bool:
        """Whether the optimiser met its tolerance before it ran out of iterations."""
        return self._run.converged

    @property
    def parameters(self) -> int:
        """The number of free parameters."""
        raise NotImplementedError

    @property
    def bic(self) -> float:
        """-2 loglik + parameters x log(ballots, voters or units). Smaller is better."""
        return -2 * self.loglik + self.parameters * math.log(self._observations)

    @property
    def aic(self) -> float:
        """-2 loglik + 2 x parameters. Smaller is better."""
        return -2 * self.loglik + 2 * self.parameters

    @property
    def criteria(self) -> dict[str, float]:
        """This fit's row in `stvlab.compare`."""
        return {name: getattr(self, name) for name in ("loglik", "parameters", "bic", "aic")}

    @property
    def trace(self) -> pd.Series:
        """The log-likelihood at each iteration, from 0. A mixture's includes any log prior."""
        return pd.Series(self._run.trace, name="loglik", copy=True).rename_axis("iteration")

    @property
    def starts(self) -> pd.DataFrame:
        """Where each start ended: its ``loglik``, its ``iterations`` and whether it converged."""
        rows = [(run.loglik, len(run.trace) - 1, run.converged) for run in self.runs]
        numbers = pd.RangeIndex(self._first_start, self._first_start + len(rows), name="start")
        return pd.DataFrame(rows, numbers, ["loglik", "iterations", "converged"])

    def from_start(self, start: int) -> Self:
        """Give the fit that another start found.

        Parameters
        ----------
        start : int
            A row of `starts`.

        Returns
        -------
        fit
            The same model and data, at that start's estimates.

        Raises
        ------
        InputError
            If there was no such start.
        """
        first = self._first_start
        number = whole_number("start", start, least=first, most=first + len(self.runs) - 1)
        return self._choosing(number - first)

    @property
    def optima(self) -> pd.DataFrame:
        """The distinct optima that the starts reached, highest first. `optimum` opens one."""
        rows = [
            {
                "loglik": self.runs[group[0]].loglik,
                "starts": len(group),
                "first_start": min(group) + self._first_start,
                "converged": self.runs[group[0]].converged,
            }
            for group in self._optima
        ]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="optimum"))

    def optimum(self, number: int) -> Self:
        """Give the fit at another local optimum.

        Parameters
        ----------
        number : int
            A row of `optima`, from 1.

        Returns
        -------
        fit
            The same model and data, at the best of the starts that reached that optimum.

        Raises
        ------
        InputError
            If there is no such optimum.
        """
        optima = self._optima
        return self._choosing(optima[whole_number("optimum", number, most=len(optima)) - 1][0])

    def bootstrap(
        self, replicates: int = 200, *, seed: int = 0, progress: Progress = True
    ) -> Bootstrap:
        """Resample the ballots, units or voters with replacement, and refit each sample.

        Each refit starts from this fit, so it follows this optimum rather than finding another.
        The errors hold on a bound, and when the model is wrong.

        Parameters
        ----------
        replicates : int, default 200
            How many samples to draw.
        seed : int, default 0
            The seed of the resampling.
        progress : bool or callable, default True
            Whether to show a bar, or a function to call with ``(done, total)``.

        Returns
        -------
        Bootstrap
            Its ``standard_errors`` and ``intervals`` are laid out as this fit's own.

        Raises
        ------
        InputError
            If ``replicates`` is under 2.

        References
        ----------
        Efron, B. (1979). Bootstrap methods: another look at the jackknife. *Annals of
        Statistics*, 7, 1-26.
        """
        replicates = whole_number("replicates", replicates, least=2, most=MAX_REPLICATES)
        streams, plan = job_seeds(seed, replicates), self._resampling()
        done = run_jobs(plan.refit, streams, progress=progress, label="Bootstrapping")
        draws, converged = zip(*done, strict=True)
        if not all(converged):
            warn_of_convergence(
                f"{converged.count(False)} of {replicates} bootstrap replicates had not converged. "
                "They are kept as they stood."
            )
        table = pd.DataFrame(np.array(draws), columns=plan.estimates.index)
        return Bootstrap(self, table.rename_axis("replicate"), plan)

    @property
    def _run(self) -> OptimisationRun[Any]:
        return self.runs[self.chosen]

    @property
    def _optima(self) -> list[list[int]]:
        return distinct_optima([run.objective for run in self.runs])

    def _choosing(self, position: int) -> Self:
        return replace(self, chosen=position)  # type: ignore[type-var]

    @property
    def _observations(self) -> float:
        """The sample size in BIC."""
        raise NotImplementedError

    def _resampling(self) -> Resampling:
        raise NotImplementedError
