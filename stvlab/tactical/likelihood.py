"""The mixture's likelihood, on arrays."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jobs import stop_if_cancelled
from stvlab.tactical.kernels import loglik_and_derivatives


class Evaluation(NamedTuple):
    point: Array
    objective: float
    gradient: Array
    information: Array
    posterior: Array
    scores: Array


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The arguments of `kernels.loglik_and_derivatives` that stay the same throughout a fit.

    Type 0 is sincere. A type is ``available`` on an occasion if it considers some alternative.
    """

    terms: Array
    offsets: Array
    chosen: Array
    considered: Array
    covariates: Array
    type_index: Array
    available: Array
    weights: Array

    def __post_init__(self) -> None:
        # numba would compile again for each other layout, and for read-only arrays.
        for name, array in vars(self).items():
            object.__setattr__(self, name, np.require(array, requirements=["C", "W"]))

    @property
    def size(self) -> int:
        return int(self.terms.shape[1] + self.covariates.shape[1])

    def at(self, point: Array, fixed_posterior: Array | None = None) -> Evaluation:
        """Evaluate the likelihood; or, given fixed posteriors, EM's lower bound on it."""
        stop_if_cancelled()
        point = np.array(point, float)
        posterior = np.empty(self.available.shape) if fixed_posterior is None else fixed_posterior
        scores = np.empty((len(self.chosen), self.size))
        information = np.empty((self.size, self.size))
        objective = loglik_and_derivatives(
            self.terms, self.offsets, self.chosen, self.considered, self.covariates,
            self.type_index, self.available, self.weights, point, fixed_posterior is not None,
            posterior, scores, information,
        )  # fmt: skip
        return Evaluation(point, objective, self.weights @ scores, information, posterior, scores)

    def plain(self) -> "Likelihood":
        """The conditional logit in which everyone is sincere."""
        return replace(
            self,
            considered=self.considered[:, :1],
            covariates=self.covariates[:, :0],
            type_index=self.type_index[:0],
            available=self.available[:, :1],
        )

    def probabilities(self, point: Array, kind: int) -> Array:
        """By row: the probability that a voter of one type chooses it."""
        starts, sizes = self.offsets[:-1], np.diff(self.offsets)
        utility = self.terms @ point[: self.terms.shape[1]]
        # An empty consideration set belongs to an unavailable type, so any values will do there.
        among = self.considered[:, kind] | np.repeat(~self.available[:, kind], sizes)
        utility = np.where(among, utility, -np.inf)
        odds = np.exp(utility - np.repeat(np.maximum.reduceat(utility, starts), sizes))
        return np.asarray(odds / np.repeat(np.add.reduceat(odds, starts), sizes))

    def priors(self, point: Array) -> Array:
        """``(occasions, types)`` each type's probability before the vote is seen."""
        return type_priors(
            self.covariates, self.type_index, self.available, point[self.terms.shape[1] :]
        )


def type_priors(
    covariates: Array, type_index: Array, available: Array, coefficients: Array
) -> Array:
    by_type = np.equal.outer(type_index, range(available.shape[1])) * coefficients[:, None]
    logits = np.where(available, covariates @ by_type, -np.inf)
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def prior_gradient(covariates: Array, type_index: Array, priors: Array, kind: int) -> Array:
    """``(occasions, q)`` how one type's prior moves with each mixing coefficient."""
    return np.asarray(
        priors[:, [kind]] * ((type_index == kind) - priors[:, type_index]) * covariates
    )
