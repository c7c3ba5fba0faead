"""Roughly where each ballot puts its voter, and how that place follows the candidates.

The fast sampler proposes from these approximations and then corrects for them, so their quality
bears on its speed alone.
"""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.latent.electorate import Electorate
from stvlab.latent.places import find_modes, parts

_TOLERANCE = 0.3  # in utility; the last Newton step leaves far less


class LaplaceApproximation:
    """A normal approximation for each distinct ballot, at the candidates ``coefficients``.

    Attributes
    ----------
    centres
        ``(D, voters)``.
    roots, inverse_roots
        ``(D, D, voters)``: a square root of each covariance, and its inverse.
    """

    def __init__(self, electorate: Electorate, coefficients: Array, precision: float) -> None:
        self._electorate, self._coefficients = electorate, coefficients
        choices, rows = electorate.choices, electorate.rows
        dimensions = coefficients.shape[1] - 1
        centres = np.empty((dimensions, len(choices)))
        roots = np.empty((len(choices), dimensions, dimensions))
        # Single precision halves the memory traffic, which is most of the cost of using it.
        responses = np.empty((*coefficients.shape, dimensions, len(choices)), np.float32)
        for part in parts(len(choices)):
            centres[:, part], covariance, responses[..., part] = _approximate(
                coefficients, choices[part], precision
            )
            roots[part] = np.linalg.cholesky(covariance.transpose(2, 0, 1))
        self._responses = responses.reshape(coefficients.size, -1)
        self.centres = centres.take(rows, axis=1)
        self.roots = roots.transpose(1, 2, 0).take(rows, axis=2)
        self.inverse_roots = np.linalg.inv(roots).transpose(1, 2, 0).take(rows, axis=2)

    def shifts(self, coefficients: Array) -> Array:
        """``(D, voters)``: how far the centres move with the candidates, to first order."""
        change = (coefficients - self._coefficients).ravel().astype(np.float32)
        moved = np.einsum("p,pk->k", change, self._responses).reshape(len(self.centres), -1)
        shifts = moved.astype(float).take(self._electorate.rows, axis=1)
        shifts[:, self._electorate.total :] = 0
        return shifts

    def through_shifts(self, by_voter: Array) -> Array:
        """A gradient in the voters, carried through `shifts` to one in ``coefficients``."""
        by_row = self._electorate.sum_by_row(by_voter).ravel().astype(np.float32)
        return np.asarray(
            np.einsum("pk,k->p", self._responses, by_row).reshape(self._coefficients.shape)
        )


def _approximate(
    coefficients: Array, choices: Array, precision: float
) -> tuple[Array, Array, Array]:
    """Each ballot's mode, the covariance there, and the mode's derivatives in ``coefficients``."""
    modes, covariance, found = find_modes(coefficients, choices, precision, _TOLERANCE)
    # The gradient's own derivatives in each intercept and slope; the mode moves to cancel them.
    by_intercept = np.einsum("der,ejr->jdr", covariance, found[1:])
    by_slope = np.einsum("jdr,er->jedr", by_intercept, modes)
    by_slope += np.einsum("der,jr->jedr", covariance, found[0])
    return modes, covariance, np.concatenate([by_intercept[:, None], by_slope], axis=1)
