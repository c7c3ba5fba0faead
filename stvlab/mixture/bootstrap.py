"""Refitting a mixture to resampled ballots."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.inference.bootstrap import Resampling
from stvlab.mixture import uncertainty
from stvlab.mixture.blocs import Blocs
from stvlab.mixture.climb import Problem, Stopping
from stvlab.mixture.matching import matching_order

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit

_STOPPING = Stopping(tolerance=1e-4, max_iterations=5_000, accelerate=True)
# A support that starts at zero would stay there, whatever the resample says.
_MIN_STARTING_SUPPORT = 1e-4


def errors_from(fit: "MixtureFit", draws: pd.DataFrame) -> uncertainty.StandardErrors:
    spread = draws.std().to_numpy()
    method = f"The spread of {len(draws):,} bootstrap replicates."
    varying = np.where(spread > 1e-14, spread, np.nan)
    return uncertainty.shaped_errors(fit, varying, method, np.empty(0))


def resampling(fit: "MixtureFit") -> Resampling:
    problem = fit.model._problem(fit.ballots)
    least = _MIN_STARTING_SUPPORT / len(fit.ballots.candidates)
    lifted = replace(fit.blocs, support=np.maximum(fit.blocs.support, least))
    refit = partial(_refit, problem, problem.start_at(lifted, fit._run.coefficients), fit.blocs)
    estimates = pd.Series(uncertainty.flattened(fit._run), uncertainty.parameter_index(fit))
    return Resampling(estimates, refit, partial(errors_from, fit))


def _refit(
    problem: Problem, start: Array, fitted: Blocs, stream: np.random.SeedSequence
) -> tuple[Array, bool]:
    counts = problem.tree.counts
    drawn = np.random.default_rng(stream).multinomial(round(counts.sum()), counts / counts.sum())
    resampled = replace(problem, tree=problem.tree._replace(counts=drawn.astype(float)))
    run = resampled.climb(_STOPPING, start)
    return uncertainty.flattened(run.reordered(*matching_order(run.blocs, fitted))), run.converged
