"""Errors and intervals, including where the data leave an estimate unbounded."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.inference.covariance import PseudoInverse, sandwich
from stvlab.inference.intervals import normal_quantile
from stvlab.tactical.likelihood import prior_gradient
from stvlab.tactical.maximising import maximise
from stvlab.tactical.problem import Problem

# Information for each voter, in whitened coordinates, below which the likelihood is flat.
_FLAT = 1e-7
_NO_SHARE = 1e-6
_LOG_ODDS_RANGE = (-20.0, 20.0)
_BISECTIONS = 18


class Covariance(NamedTuple):
    """The covariance of the point, over the directions that are identified."""

    matrix: Array
    unbounded: Array  # by parameter: whether the likelihood is flat in a direction that moves it

    @classmethod
    def at(cls, problem: Problem, point: Array) -> "Covariance":
        here, weights = problem.at(point), problem.likelihood.weights
        inverse = PseudoInverse.of(here.information, _FLAT * weights.sum())
        matrix = inverse.matrix
        if problem.model.errors == "robust":
            scores = np.zeros((problem.occasions.voter.max() + 1, len(point)))
            np.add.at(scores, problem.occasions.voter, weights[:, None] * here.scores)
            matrix = sandwich(matrix, scores.T @ scores)
        directions = problem.basis / np.linalg.norm(problem.basis, axis=1, keepdims=True)
        return cls(matrix, np.linalg.norm(directions @ inverse.null_space, axis=1) > 1e-3)


def share_cells(problem: Problem) -> list[tuple[int, int]]:
    """Each ballot and type that has a share, in the order of a fit's ``shares``."""
    return [(int(ballot), int(kind)) for ballot, kind in np.argwhere(problem.on_ballot)]


def ballot_weights(problem: Problem, ballot: int, weights: Array | None = None) -> Array:
    weights = problem.likelihood.weights if weights is None else weights
    own = np.where(problem.occasions.ballot == ballot, weights, 0)
    return np.asarray(own / (own.sum() or 1))


def mean_shares(problem: Problem, priors: Array, weights: Array | None = None) -> Array:
    cells = share_cells(problem)
    return np.array([ballot_weights(problem, b, weights) @ priors[:, kind] for b, kind in cells])


def vanished(problem: Problem, point: Array) -> Array:
    """By type: whether its share has gone to zero."""
    weights = problem.likelihood.weights
    return np.asarray(weights @ problem.likelihood.priors(point) < _NO_SHARE * weights.sum())


def describe_unbounded(problem: Problem, point: Array, unbounded: Array) -> list[str]:
    gone, notes = vanished(problem, point), []
    for kind, name in enumerate(problem.types):
        terms = problem.index.get_level_values("term")[unbounded & (problem.part == kind)]
        if gone[kind]:
            notes.append(
                f"The votes give no sign of the type {name!r}: its share is estimated as zero, "
                "so the mixing has no finite estimate. The share's interval still holds."
            )
        if kind == 0 and len(terms):
            notes.append(
                f"There is no finite estimate for {listed(terms)}: some votes are predicted "
                "perfectly (separation), or the data are too few. Leave out or merge the term "
                "responsible; its printed value only shows where the search stopped."
            )
        elif len(terms) and not gone[kind] and not gone[0]:
            notes.append(
                f"There is no finite estimate for {listed(terms)} in the mixing of {name!r}: the "
                "votes fit best if some voters never, or always, are of that type (separation), "
                "or they cannot tell. Use a simpler mixing formula."
            )
    return notes


def share_bounds(
    problem: Problem, point: Array, covariance: Covariance, level: float, profile: bool
) -> Array:
    """``(shares, 2)`` by the delta method, widened by a profile where the mixing is unbounded."""
    likelihood, z = problem.likelihood, normal_quantile(level)
    priors, mixing = likelihood.priors(point), problem.part > 0
    matrix = covariance.matrix[np.ix_(mixing, mixing)]
    cells, shares = share_cells(problem), mean_shares(problem, priors)
    bounds = np.empty((len(cells), 2))
    for row, (ballot, kind) in enumerate(cells):
        gradients = prior_gradient(likelihood.covariates, likelihood.type_index, priors, kind)
        gradient = ballot_weights(problem, ballot) @ gradients
        bounds[row] = shares[row] + z * np.sqrt(gradient @ matrix @ gradient) * np.array([-1, 1])
    for kind in np.unique(problem.part[covariance.unbounded & mixing]) if profile else ():
        ends = _profile_ends(problem, point, kind, z)
        moved = np.array([problem.on_ballot[b, kind] and h in (0, kind) for b, h in cells])
        reached = np.column_stack([bounds, *(mean_shares(problem, end) for end in ends)])[moved]
        bounds[moved] = np.column_stack([reached.min(axis=1), reached.max(axis=1)])
    return np.clip(bounds, 0, 1).round(8)


def _profile_ends(problem: Problem, point: Array, kind: int, z: float) -> list[Array]:
    """The priors at both ends of the likelihood interval for a share that is equal for all."""
    full = problem.likelihood
    others = full.type_index != kind
    covariates = np.column_stack([full.covariates[:, others], np.ones(len(full.chosen))])
    flat = replace(full, covariates=covariates, type_index=np.append(full.type_index[others], kind))
    top, _ = maximise(flat, np.append(point[problem.part != kind], 0.0))
    free = np.arange(flat.size) < flat.size - 1
    ends = []
    for outside in _LOG_ODDS_RANGE:
        inside, reached = float(np.clip(top.point[-1], *_LOG_ODDS_RANGE)), top.point
        for _ in range(_BISECTIONS):
            middle = (inside + outside) / 2
            best, _ = maximise(flat, np.append(reached[:-1], middle), free=free)
            if 2 * (top.objective - best.objective) <= z**2:
                inside, reached = middle, best.point
            else:
                outside = middle
        ends.append(flat.priors(reached))
    return ends


def resampled(problem: Problem, point: Array, seed: np.random.SeedSequence) -> tuple[Array, bool]:
    """The estimates and shares from one resampling of the voters, and whether they converged."""
    rng, voter = np.random.default_rng(seed), problem.occasions.voter
    weights, counts = problem.likelihood.weights, problem.occasions.voter_weights
    # Under sampling weights a row is one respondent; otherwise it stands for that many voters.
    sizes = np.ones(len(counts)) if problem.model.errors == "robust" else counts
    drawn = rng.multinomial(max(1, round(sizes.sum())), sizes / sizes.sum())
    weights = weights * np.divide(drawn, sizes, out=np.zeros(len(sizes)), where=sizes > 0)[voter]
    likelihood = replace(problem.likelihood, weights=weights)
    # From an estimate that has run off to infinity, there would be no slope to return by.
    start = np.where((problem.part > 0) & (np.abs(point).max() > 8), 0.0, point)
    best, converged = maximise(likelihood, start)
    shares = mean_shares(problem, likelihood.priors(best.point), weights)
    return np.append(problem.basis @ best.point, shares), converged
