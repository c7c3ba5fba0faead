"""The gate of a mixture of experts: a multinomial logit from covariates to bloc weights."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.inference.optimisation import line_search

if TYPE_CHECKING:
    from stvlab.inference.formulas import Design

MAX_COEFFICIENTS = 2_000
_MIN_LOG_SHARE = -35.0
_MAX_STEP = 5.0  # in any voter's log odds


def covariates_of(ballots: Ballots, formula: str) -> pd.DataFrame:
    if ballots.covariates is None:
        raise InputError(
            f"gating={formula!r} needs covariates, and these ballots have none. Name their "
            "columns when reading, as in sl.read_ballots(path, covariates=['age'])."
        )
    return ballots.covariates


def design_of(ballots: Ballots, formula: str) -> "Design":
    from stvlab.inference.formulas import Design

    design = Design(formula, covariates_of(ballots, formula))
    if not design.columns:
        raise InputError(f"The formula {formula!r} has no terms. Leave gating out instead.")
    return design


def log_shares(design: Array, coefficients: Array) -> Array:
    """``(rows, blocs)`` from coefficients of shape ``(blocs, columns)``."""
    # Blocs run down the rows here, as NumPy is slow to reduce along a short last axis.
    scores = coefficients @ design.T
    scores -= scores.max(axis=0)
    scores -= np.log(np.exp(scores).sum(axis=0))
    return scores.T


def shares(design: Array, coefficients: Array) -> Array:
    return np.exp(np.maximum(log_shares(design, coefficients), _MIN_LOG_SHARE))


def logit_information(design: Array, voters: Array, weights: Array) -> Array:
    """The logit's information if blocs were seen, for all but the first bloc, bloc by bloc."""
    columns, rooted = design.shape[1], design.T * np.sqrt(voters)
    stacked = (weights.T[1:, None, :] * rooted).reshape(-1, len(design))
    matrix = -(stacked @ stacked.T)
    for at in range(0, len(matrix), columns):
        matrix[at : at + columns, at : at + columns] += stacked[at : at + columns] @ rooted.T
    return matrix


class Gate:
    """Works on an orthonormal form of the design, so that the units of covariates do not matter."""

    def __init__(self, patterns: Array, voters: Array) -> None:
        weighted = patterns * np.sqrt(voters / voters.sum())[:, None]
        self._to_orthonormal = np.asarray(np.linalg.qr(weighted, mode="r"))
        self._from_orthonormal = np.linalg.inv(self._to_orthonormal)
        self.design = np.asfortranarray(patterns @ self._from_orthonormal)

    def coefficients(self, whitened: Array) -> Array:
        return whitened @ self._from_orthonormal.T

    def whitened(self, coefficients: Array) -> Array:
        return coefficients @ self._to_orthonormal.T

    def step(self, whitened: Array, weights: Array, members: Array) -> Array:
        """One Newton step towards the expected ``members`` of each group, halved until it gains."""
        blocs, columns = whitened.shape
        if blocs == 1:
            return whitened
        voters = members @ np.ones(blocs)
        gradient = (members - voters[:, None] * weights).T[1:] @ self.design
        matrix = logit_information(self.design, voters, weights)
        # Separation makes the matrix singular in the limit.
        matrix.flat[:: len(matrix) + 1] += 1e-12 * voters.sum()
        step = np.zeros_like(whitened)
        step[1:] = np.linalg.solve(matrix, gradient.ravel()).reshape(-1, columns)
        step -= step.mean(axis=0)
        longest = np.abs(step @ self.design.T).max()
        if longest < 0.5:
            # No share's odds change by more than e, so the curvature cannot undo the gain.
            return whitened + step
        step *= min(1.0, _MAX_STEP / longest)
        before = (members * log_shares(self.design, whitened)).sum()
        found = line_search(
            lambda length: whitened + length * step,
            lambda trial, _: (members * log_shares(self.design, trial)).sum() >= before,
        )
        return whitened if found is None else found
