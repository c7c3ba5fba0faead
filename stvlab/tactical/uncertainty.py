"""Errors and intervals, including where the data leave an estimate unbounded."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.inference.intervals import normal_quantile
from stvlab.tactical.climbing import maximum, settle
from stvlab.tactical.likelihood import prior_slopes
from stvlab.tactical.problem import Problem

# Information for each voter, in whitened coordinates, below which the likelihood is flat.
_FLAT = 1e-7
_NO_SHARE = 1e-6
_LOG_ODDS_RANGE = (-20.0, 20.0)
_BISECTIONS = 18


class Curvature(NamedTuple):
    """The covariance of the point, over the directions in which the likelihood has a peak."""

    covariance: Array
    unbounded: Array  # by parameter: whether the likelihood is flat in a direction that moves it


def curvature(problem: Problem, point: Array, robust: bool) -> Curvature:
    here, weights = problem.at(point), problem.likelihood.weights
    sizes, axes = np.linalg.eigh(here.information)
    peaked = sizes > _FLAT * weights.sum()
    covariance = (axes[:, peaked] / sizes[peaked]) @ axes[:, peaked].T
    if robust:
        by_voter = np.zeros((problem.occasions.voter.max() + 1, len(point)))
        np.add.at(by_voter, problem.occasions.voter, weights[:, None] * here.scores)
        covariance = covariance @ (by_voter.T @ by_voter) @ covariance
    directions = problem.basis / np.linalg.norm(problem.basis, axis=1, keepdims=True)
    return Curvature(covariance, np.linalg.norm(directions @ axes[:, ~peaked], axis=1) > 1e-3)


def share_cells(problem: Problem) -> list[tuple[int, int]]:
    """Each ballot and type that has a share, in the order of a fit's ``shares``."""
    return [(int(ballot), int(kind)) for ballot, kind in np.argwhere(problem.casts)]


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
    problem: Problem, point: Array, shape: Curvature, level: float, profile: bool
) -> Array:
    """``(shares, 2)`` by the delta method, widened by a profile where the mixing is unbounded."""
    likelihood, z = problem.likelihood, normal_quantile(level)
    priors, mixing = likelihood.priors(point), problem.part > 0
    covariance = shape.covariance[np.ix_(mixing, mixing)]
    cells, shares = share_cells(problem), mean_shares(problem, priors)
    bounds = np.empty((len(cells), 2))
    for row, (ballot, kind) in enumerate(cells):
        slopes = prior_slopes(likelihood.covariates, likelihood.owner, priors, kind)
        slope = ballot_weights(problem, ballot) @ slopes
        bounds[row] = shares[row] + z * np.sqrt(slope @ covariance @ slope) * np.array([-1, 1])
    for kind in np.unique(problem.part[shape.unbounded & mixing]) if profile else ():
        ends = _profile_ends(problem, point, kind, z)
        moved = np.array([problem.casts[b, kind] and h in (0, kind) for b, h in cells])
        reached = np.column_stack([bounds, *(mean_shares(problem, end) for end in ends)])[moved]
        bounds[moved] = np.column_stack([reached.min(axis=1), reached.max(axis=1)])
    return np.clip(bounds, 0, 1).round(8)


def _profile_ends(problem: Problem, point: Array, kind: int, z: float) -> list[Array]:
    """The priors at both ends of the likelihood interval for a share that is equal for all."""
    full = problem.likelihood
    others = full.owner != kind
    covariates = np.column_stack([full.covariates[:, others], np.ones(len(full.chosen))])
    flat = replace(full, covariates=covariates, owner=np.append(full.owner[others], kind))
    peak = maximum(flat, np.append(point[problem.part != kind], 0.0))
    free = np.arange(flat.size) < flat.size - 1
    ends = []
    for outside in _LOG_ODDS_RANGE:
        inside, reached = float(np.clip(peak.point[-1], *_LOG_ODDS_RANGE)), peak.point
        for _ in range(_BISECTIONS):
            middle = (inside + outside) / 2
            best = maximum(flat, np.append(reached[:-1], middle), free=free)
            if 2 * (peak.objective - best.objective) <= z**2:
                inside, reached = middle, best.point
            else:
                outside = middle
        ends.append(flat.priors(reached))
    return ends


def resampled(
    problem: Problem, point: Array, robust: bool, seed: np.random.SeedSequence
) -> tuple[Array, bool]:
    """The estimates and shares from one resampling of the voters, and whether they settled."""
    rng, voter = np.random.default_rng(seed), problem.occasions.voter
    weights = problem.likelihood.weights
    counts = np.bincount(voter, weights) / np.bincount(voter)
    # Under sampling weights a row is one respondent; otherwise it stands for that many voters.
    sizes = np.ones(len(counts)) if robust else counts
    drawn = rng.multinomial(max(1, round(sizes.sum())), sizes / sizes.sum())
    weights = weights * np.divide(drawn, sizes, out=np.zeros(len(sizes)), where=sizes > 0)[voter]
    likelihood = problem.reweighted(weights)
    # From an estimate that has run off to infinity, there would be no slope to climb back by.
    start = np.where((problem.part > 0) & (np.abs(point).max() > 8), 0.0, point)
    best, settled = settle(likelihood, start)
    shares = mean_shares(problem, likelihood.priors(best.point), weights)
    return np.append(problem.basis @ best.point, shares), settled
