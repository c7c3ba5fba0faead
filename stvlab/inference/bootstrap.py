"""Errors from refitting resampled data, which hold on a bound and when the model is wrong."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stvlab.core.arguments import whole_number
from stvlab.core.arrays import Array
from stvlab.core.jobs import Progress, job_seeds, run_jobs, warn_of_convergence
from stvlab.core.results import Result, Summary
from stvlab.inference.intervals import interval_table, tails

MAX_REPLICATES = 100_000

# Resamples with the stream it is given, and returns the estimates and whether they converged.
Refit = Callable[[np.random.SeedSequence], tuple[Array, bool]]


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Result):
    """Refits to resampled data. ``draws`` has a row for each, and a column for each parameter."""

    fit: Any
    draws: pd.DataFrame
    _estimates: Array

    @property
    def standard_errors(self) -> Any:
        """The spread of the draws, laid out as the fit's own errors."""
        return self.fit._shaped_errors(self.draws)

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Percentile intervals, laid out as the fit's own."""
        low, high = self.draws.quantile(list(tails(level))).to_numpy()
        return interval_table(self._estimates, low, high, self.draws.columns)

    def _summary(self) -> Summary:
        lines = [f"{len(self.draws):,} resamples of the data, each refitted."]
        tables = {"95% intervals": self.intervals()}
        return Summary(f"Bootstrap of {self.fit.model.label}", lines, tables)


def resample(
    fit: Any, estimates: pd.Series, refit: Refit, replicates: int, seed: int, progress: Progress
) -> Bootstrap:
    streams = job_seeds(seed, whole_number("replicates", replicates, least=2, most=MAX_REPLICATES))
    done = run_jobs(refit, streams, progress=progress, label="Bootstrapping")
    draws, converged = zip(*done, strict=True)
    if not all(converged):
        warn_of_convergence(
            f"{converged.count(False)} of {len(converged)} bootstrap replicates had not converged. "
            "They are kept as they stood."
        )
    table = pd.DataFrame(np.array(draws), columns=estimates.index).rename_axis("replicate")
    return Bootstrap(fit, table, estimates.to_numpy())
