"""Comparing fits: likelihood-ratio tests, and Kullback-Leibler divergences of sincere choices."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from stvlab.core.arguments import whole_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress, job_seeds, run_jobs
from stvlab.core.markup import plural
from stvlab.core.results import Result, Summary
from stvlab.inference.bootstrap import MAX_REPLICATES
from stvlab.tactical.fit import TacticalFit
from stvlab.tactical.maximising import INNER_STOPPING, iterate
from stvlab.tactical.simulation import draw_votes


@dataclass(frozen=True, repr=False)
class LikelihoodRatio(Result):
    """The outcome of `stvlab.tactical.likelihood_ratio_test`.

    Attributes
    ----------
    statistic : float
        Twice the gain in log-likelihood.
    degrees_of_freedom : int
        The parameters that the larger model adds.
    p_value : float
        How often chance alone would give as large a gain.
    method : str
        How the p-value was found.
    """

    statistic: float
    degrees_of_freedom: int
    p_value: float
    method: str

    def _summary(self) -> Summary:
        degrees = plural(self.degrees_of_freedom, "degree")
        line = f"Statistic {self.statistic:.2f} on {degrees} of freedom, p = {self.p_value:.3g}."
        return Summary("Likelihood-ratio test", [line, self.method])


def likelihood_ratio_test(
    smaller: TacticalFit,
    larger: TacticalFit,
    *,
    replicates: int | None = None,
    seed: int = 0,
    progress: Progress = True,
) -> LikelihoodRatio:
    """Test a model against one that contains it.

    Parameters
    ----------
    smaller, larger : TacticalFit
        Fits to the same survey, in either order.
    replicates : int, optional
        Find the p-value by simulating this many surveys from the smaller model. Chi-square is only
        a guide when the larger model adds a type, since a share of zero lies on the boundary.
    seed : int, default 0
        The seed of those simulations.
    progress : bool or callable, default True
        Whether to show a bar, or a function to call with ``(done, total)``.

    Returns
    -------
    LikelihoodRatio
        The statistic and its p-value.

    Raises
    ------
    InputError
        If neither model contains the other, the surveys differ, or weights rule the test out.
    """
    _require_same_voters([smaller, larger])
    smaller, larger = sorted((smaller, larger), key=lambda fit: fit.parameters)
    if not np.array_equal(smaller.choices.occasions.chosen, larger.choices.occasions.chosen):
        raise InputError("The two fits explain different votes. Fit both to the same choices.")
    degrees = larger.parameters - smaller.parameters
    if degrees == 0 or not _nested(smaller, larger):
        raise InputError(
            "Neither model contains the other, as when their rules of viability differ, so this "
            "test does not apply. Compare their BIC instead."
        )
    statistic = max(0.0, 2 * (larger.loglik - smaller.loglik))
    weights = larger.choices.occasions.weights
    if larger.model.errors == "robust" and (weights != 1).any():
        raise InputError(
            "A likelihood-ratio test does not hold under sampling weights. "
            "Use the larger fit's intervals() and share_intervals()."
        )
    if replicates is not None:
        if (weights != 1).any():
            raise InputError("replicates needs a row for each voter, with no weights.")
        seeds = job_seeds(seed, whole_number("replicates", replicates, most=MAX_REPLICATES))
        job = partial(_null_statistic, smaller, larger)
        nulls = np.array(run_jobs(job, seeds, progress=progress, label="Simulating"))
        p_value = (1 + int((nulls >= statistic - 1e-6).sum())) / (1 + replicates)
        method = f"From {replicates:,} surveys simulated under the smaller model."
        return LikelihoodRatio(statistic, degrees, p_value, method)

    from scipy.special import chdtrc

    p_value, method = float(chdtrc(degrees, statistic)), "From chi-square."
    if len(larger.model.types) > len(smaller.model.types):
        if degrees == 1:
            p_value = p_value / 2 if statistic > 1e-6 else 1.0
            method = "From chi-square, halved because a share cannot go below zero."
        else:
            method = (
                "From chi-square, which is only a guide here: without the added type, its mixing "
                "has no meaning. Give replicates= to simulate the p-value."
            )
    return LikelihoodRatio(statistic, degrees, p_value, method)


def divergences(fits: Mapping[str, TacticalFit]) -> pd.DataFrame:
    """Give symmetric Kullback-Leibler divergences between fits' predictions of sincere votes.

    Parameters
    ----------
    fits : dict of TacticalFit
        Named fits. They may explain different choices by the same voters, such as their votes and
        their stated preferences.

    Returns
    -------
    pandas.DataFrame
        Fits x fits: KL(p, q) + KL(q, p), added up over the voters.

    Raises
    ------
    InputError
        If the fits have different voters, alternatives or weights.
    """
    if not isinstance(fits, Mapping) or not fits:
        raise InputError("divergences needs named fits, as in {'plain': plain, 'mixture': fit}.")
    _require_same_voters(fits.values())
    problem = next(iter(fits.values())).problem
    weights = problem.likelihood.weights[problem.occasions.occasion]
    predicted = [
        np.maximum(f.problem.likelihood.probabilities(f.point, 0), 1e-300) for f in fits.values()
    ]
    table = [[weights @ ((p - q) * (np.log(p) - np.log(q))) for q in predicted] for p in predicted]
    return pd.DataFrame(table, list(fits), list(fits))


def _require_same_voters(fits: Iterable[TacticalFit]) -> None:
    first, *others = fits
    if not all(isinstance(fit, TacticalFit) for fit in (first, *others)):
        raise InputError("Give fits, such as sl.Tactical('feeling').fit(choices), not models.")
    ours = first.choices.occasions
    for fit in others:
        theirs = fit.choices.occasions
        if not (
            ours.index.equals(theirs.index)
            and ours.alternatives == theirs.alternatives
            and np.array_equal(ours.alternative, theirs.alternative)
            and np.array_equal(first.choices.occasions.weights, fit.choices.occasions.weights)
        ):
            raise InputError(
                "The fits have different voters, alternatives or weights. Fit them to one survey."
            )


def _nested(smaller: TacticalFit, larger: TacticalFit) -> bool:
    small, large = smaller.problem.likelihood, larger.problem.likelihood
    return _spans(large.terms, small.terms) and all(
        any(
            np.array_equal(small.considered[:, kind], large.considered[:, other])
            and _spans(
                large.covariates[:, large.type_index == other],
                small.covariates[:, small.type_index == kind],
            )
            for other in range(1, large.considered.shape[1])
        )
        for kind in range(1, small.considered.shape[1])
    )


def _spans(larger: Array, smaller: Array) -> bool:
    return bool(np.allclose(larger @ np.linalg.lstsq(larger, smaller)[0], smaller, atol=1e-6))


def _null_statistic(
    smaller: TacticalFit, larger: TacticalFit, seed: np.random.SeedSequence
) -> float:
    chosen = draw_votes(
        smaller.problem, smaller.point, np.random.default_rng(seed)
    ).occasions.chosen
    logliks = []
    for fit in (smaller, larger):
        likelihood = replace(fit.problem.likelihood, chosen=chosen)
        *_, last = iterate(likelihood, 2 if fit.model.types else 0, INNER_STOPPING)
        logliks.append(last.objective)
    return max(0.0, 2 * (logliks[1] - logliks[0]))
