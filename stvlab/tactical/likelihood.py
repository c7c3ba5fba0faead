"""The mixture's likelihood, on arrays."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jobs import stop_if_cancelled
from stvlab.tactical.kernels import sweep


class Evaluation(NamedTuple):
    point: Array
    objective: float
    gradient: Array
    information: Array
    posterior: Array
    scores: Array


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The arguments of `kernels.sweep` that stay the same throughout a fit. Type 0 is sincere."""

    terms: Array
    offsets: Array
    chosen: Array
    considered: Array
    covariates: Array
    owner: Array
    is_open: Array
    weights: Array

    def __post_init__(self) -> None:
        # numba would compile again for each other layout, and for read-only arrays.
        for name, array in vars(self).items():
            object.__setattr__(self, name, np.require(array, requirements=["C", "W"]))

    @property
    def size(self) -> int:
        return int(self.terms.shape[1] + self.covariates.shape[1])

    def at(self, point: Array, held: Array | None = None) -> Evaluation:
        """Evaluate the likelihood; or, given posteriors to hold, EM's lower bound on it."""
        stop_if_cancelled()
        point = np.array(point, float)
        posterior = np.empty(self.is_open.shape) if held is None else held
        scores = np.empty((len(self.chosen), self.size))
        information = np.empty((self.size, self.size))
        objective = sweep(
            self.terms, self.offsets, self.chosen, self.considered, self.covariates, self.owner,
            self.is_open, self.weights, point, held is not None, posterior, scores, information,
        )  # fmt: skip
        return Evaluation(point, objective, self.weights @ scores, information, posterior, scores)

    def plain(self) -> "Likelihood":
        """The conditional logit in which everyone is sincere."""
        return replace(
            self,
            considered=self.considered[:, :1],
            covariates=self.covariates[:, :0],
            owner=self.owner[:0],
            is_open=self.is_open[:, :1],
        )

    def chances(self, point: Array, kind: int) -> Array:
        """By row: the probability that a voter of one type chooses it."""
        starts, sizes = self.offsets[:-1], np.diff(self.offsets)
        utility = self.terms @ point[: self.terms.shape[1]]
        # An empty consideration set belongs to a type that is closed, so any values will do there.
        among = self.considered[:, kind] | np.repeat(~self.is_open[:, kind], sizes)
        utility = np.where(among, utility, -np.inf)
        odds = np.exp(utility - np.repeat(np.maximum.reduceat(utility, starts), sizes))
        return np.asarray(odds / np.repeat(np.add.reduceat(odds, starts), sizes))

    def priors(self, point: Array) -> Array:
        """``(occasions, types)`` each type's probability before the vote is seen."""
        return type_priors(self.covariates, self.owner, self.is_open, point[self.terms.shape[1] :])


def type_priors(covariates: Array, owner: Array, is_open: Array, coefficients: Array) -> Array:
    by_type = np.equal.outer(owner, range(is_open.shape[1])) * coefficients[:, None]
    logits = np.where(is_open, covariates @ by_type, -np.inf)
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def prior_slopes(covariates: Array, owner: Array, priors: Array, kind: int) -> Array:
    """``(occasions, q)`` how one type's prior moves with each mixing coefficient."""
    return np.asarray(priors[:, [kind]] * ((owner == kind) - priors[:, owner]) * covariates)
