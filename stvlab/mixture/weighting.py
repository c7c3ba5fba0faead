"""Sampling weights, scaled so that they add up to the effective sample size."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError

# A covariate's name, a number for each row, None for the file's own if any, or False for none.
Weights = Any

_KEPT_BITS = 36
_MIN_POPULATION = 100_000


class Weighting(NamedTuple):
    values: Array  # the weight of each ballot of a row
    column: str | None


def weighting_of(ballots: Ballots, weights: Weights) -> Weighting | None:
    columns = [] if checked_ballots(ballots).covariates is None else list(ballots.covariates)  # type: ignore[arg-type]
    if weights is None and ballots.report.weights in columns:
        weights = ballots.report.weights
    if weights is None or weights is False:
        return None
    column = None
    if isinstance(weights, str):
        if ballots.covariates is None:
            raise InputError(
                f"weights={weights!r} names a covariate, and these ballots have none. Name the "
                f"column when reading, as in sl.read_ballots(path, covariates=[{weights!r}])."
            )
        column = one_of("column of weights", weights, columns)
        weights = ballots.covariates[column]
    return Weighting(_kish_scaled(_checked(weights, ballots, column), ballots.counts), column)


def _checked(weights: Weights, ballots: Ballots, column: str | None) -> Array:
    name, rows = "weights" if column is None else f"The weights in {column!r}", len(ballots.counts)
    given = np.asarray(weights, object)
    if given.shape != (rows,):
        raise InputError(
            f"weights must be a covariate's name, or a number for each of the ballots' {rows:,} "
            "rows. Reading drops blank and spoilt ballots, so a file's own column is best named."
        )
    values = pd.to_numeric(pd.Series(given), errors="coerce").to_numpy(float, na_value=np.nan)
    if (wrong := np.flatnonzero(~np.isfinite(values) | (values < 0))).size:
        raise InputError(
            f"{name} must be numbers of zero or more, but row {wrong[0] + 1:,} has "
            f"{given[wrong[0]]!r}. Correct it, or fit with weights=False."
        )
    if not values[ballots.counts > 0].any():
        raise InputError(f"{name} are all zero. Correct them, or fit with weights=False.")
    return values


def _kish_scaled(values: Array, counts: Array) -> Array:
    """Scale so that the sum equals the sum of squares: Kish's effective sample size."""
    # Without its last bits, a ratio is the same in any unit, and so is the whole path of EM.
    fractions, exponents = np.frexp(values / values.max())
    ratios = np.ldexp(np.round(np.ldexp(fractions, _KEPT_BITS)), exponents - _KEPT_BITS)
    return frozen(ratios * ((counts @ ratios) / (counts @ ratios**2)))


def population(ballots: Ballots, voters: Array) -> Ballots:
    """Whole ballots in the proportions of ``voters``, and enough that rounding is of no account."""
    rankings, _, rows = ballots.distinct
    running = np.cumsum(np.bincount(rows, voters))
    ends = np.round(running / running[-1] * max(ballots.total, _MIN_POPULATION)).astype(np.int64)
    counts = np.diff(ends, prepend=0)
    return replace(
        ballots,
        rankings=rankings[counts > 0],
        counts=counts[counts > 0],
        covariates=None,
        ordered=False,
    )
