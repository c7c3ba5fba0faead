"""Errors from refitting resampled ballots, which hold on a bound and when the model is wrong."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.arguments import whole_number
from stvlab.arrays import Array
from stvlab.inference.parallel import Progress, job_seeds, run_jobs, warn_of_convergence
from stvlab.mixture import uncertainty
from stvlab.mixture.blocs import Blocs
from stvlab.mixture.climb import Problem, Stopping
from stvlab.mixture.matching import matching_order
from stvlab.results import Result, Summary

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit

_STOPPING = Stopping(tolerance=1e-4, max_iterations=5_000, accelerate=True)
# A support that starts at zero would stay there, whatever the resample says.
_LEAST_STARTING_SUPPORT = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Result):
    """``draws`` has a row for each replicate, with its blocs matched to the fit's."""

    fit: "MixtureFit"
    draws: pd.DataFrame

    @property
    def standard_errors(self) -> uncertainty.StandardErrors:
        spread = self.draws.std().to_numpy()
        method = f"The spread of {len(self.draws):,} bootstrap replicates."
        varying = np.where(spread > 1e-14, spread, np.nan)
        return uncertainty.shaped_errors(self.fit, varying, method, np.empty(0))

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Percentile intervals, laid out as the fit's own."""
        tail = (1 - uncertainty.checked_level(level)) / 2
        low, high = np.quantile(self.draws, [tail, 1 - tail], axis=0)
        estimates, errors = uncertainty.flattened(self.fit._run), self.draws.std().to_numpy()
        columns = {"estimate": estimates, "standard_error": errors, "low": low, "high": high}
        return pd.DataFrame(columns, self.draws.columns)

    def _summary(self) -> Summary:
        lines = [f"{len(self.draws):,} resamples of the ballots, each refitted."]
        return Summary(f"Bootstrap of {self.fit.model.label}", lines, {"95%": self.intervals()})


def bootstrap(fit: "MixtureFit", replicates: int, seed: int, progress: Progress) -> Bootstrap:
    streams = job_seeds(seed, whole_number("replicates", replicates, least=2, most=100_000))
    problem = fit.model._problem(fit.ballots)
    least = _LEAST_STARTING_SUPPORT / len(fit.ballots.candidates)
    lifted = replace(fit.blocs, support=np.maximum(fit.blocs.support, least))
    refit = partial(_refit, problem, problem.start_at(lifted, fit._run.coefficients), fit.blocs)
    draws, converged = zip(
        *run_jobs(refit, streams, progress=progress, label="Bootstrapping"), strict=True
    )
    if not all(converged):
        warn_of_convergence(
            f"{converged.count(False)} of {len(converged)} bootstrap replicates had not converged. "
            "They are kept as they stood."
        )
    table = pd.DataFrame(np.array(draws), columns=uncertainty.parameter_index(fit))
    return Bootstrap(fit, table.rename_axis("replicate"))


def _refit(
    problem: Problem, start: Array, fitted: Blocs, stream: np.random.SeedSequence
) -> tuple[Array, bool]:
    counts = problem.tree.counts
    drawn = np.random.default_rng(stream).multinomial(round(counts.sum()), counts / counts.sum())
    resampled = replace(problem, tree=problem.tree._replace(counts=drawn.astype(float)))
    run = resampled.climb(_STOPPING, start)
    return uncertainty.flattened(run.reordered(*matching_order(run.blocs, fitted))), run.converged
