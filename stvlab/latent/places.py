"""Where ballots put their voters, once the candidates are fixed."""

from collections.abc import Sequence

import numpy as np

from stvlab.core.arrays import Array
from stvlab.latent.grid import FINE, normal_grid
from stvlab.latent.kernels import derivatives

# The most that one Newton step may change a utility, on average over the candidates.
_TRUST_RADIUS = 1.5
_MAX_NEWTON_STEPS = 40
_ROWS_AT_ONCE = 4096


def parts(rows: int) -> list[slice]:
    """Slices small enough that the derivatives of one stay in the cache."""
    return [slice(first, first + _ROWS_AT_ONCE) for first in range(0, rows, _ROWS_AT_ONCE)]


def find_modes(
    coefficients: Array, choices: Array, precision: float, tolerance: float
) -> tuple[Array, Array, Array]:
    """Modes ``(D, rows)``, with the covariances ``(D, D, rows)`` and `derivatives` near them."""
    slopes, dimensions = coefficients[:, 1:], coefficients.shape[1] - 1
    second_moments = slopes.T @ slopes / len(slopes)
    modes, last = np.zeros((dimensions, len(choices))), np.zeros((dimensions, len(choices)))
    radius = np.full(len(choices), _TRUST_RADIUS)
    for _ in range(_MAX_NEWTON_STEPS):
        found = derivatives(coefficients, modes, choices)
        prior = precision * np.eye(dimensions)[..., None]
        covariance = _inverses(prior - np.einsum("jd,ejr->der", slopes, found[1:]))
        gradient = np.einsum("jd,jr->dr", slopes, found[0]) - precision * modes
        step = np.einsum("der,er->dr", covariance, gradient)
        change = np.sqrt(np.abs(np.einsum("dr,dr->r", step, second_moments @ step)))
        # Newton's method can swing to and fro for ever, so trust it less after each turn back.
        radius *= np.where(np.einsum("dr,dr->r", step, last) < 0, 0.5, 1)
        last = step / np.maximum(1, change / radius)
        modes += last
        if change.max() < tolerance:
            break
    return modes, covariance, found


def likeliest_places(coefficients: Array, choices: Array, prior_sd: float) -> Array:
    """``(rows, D)``."""
    found = [
        find_modes(coefficients, choices[part], prior_sd**-2, 1e-4) for part in parts(len(choices))
    ]
    return np.concatenate([modes.T for modes, _, _ in found])


def ballot_posterior(
    coefficients: Array, ranking: Sequence[int], prior_sd: float
) -> tuple[Array, Array]:
    """The mean and covariance of one voter's place, by quadrature around its mode."""
    dimensions, choices = coefficients.shape[1] - 1, list(ranking[: len(coefficients) - 1])
    if not choices:
        return np.zeros(dimensions), prior_sd**2 * np.eye(dimensions)
    mode, covariance, _ = find_modes(
        coefficients, np.array([choices], np.uint16), prior_sd**-2, 1e-4
    )
    nodes, weights = normal_grid(dimensions, FINE[dimensions])
    # Wider than the curvature at the mode suggests, as a short ballot leaves a long tail.
    places = mode.T + 1.3 * nodes @ np.linalg.cholesky(covariance[..., 0]).T
    log_weights = (
        np.log(weights) + ((nodes**2).sum(axis=1) - (places**2).sum(axis=1) / prior_sd**2) / 2
    )
    support = coefficients[:, 0] + places @ coefficients[:, 1:].T
    for choice in choices:
        log_weights += support[:, choice] - np.logaddexp.reduce(support, axis=1)
        support[:, choice] = -np.inf
    weights = np.exp(log_weights - log_weights.max())
    covariance = np.cov(places.T, aweights=weights, bias=True).reshape(dimensions, dimensions)
    return np.average(places, axis=0, weights=weights), covariance


def _inverses(matrices: Array) -> Array:
    """Gauss-Jordan on positive definite ``(D, D, rows)``. LAPACK's call for each is far slower."""
    result = matrices.copy()
    for d in range(len(result)):
        pivot, column = result[d, d].copy(), result[:, d].copy()
        column[d], result[:, d], result[d, d] = 0, 0, 1
        result[d] /= pivot
        result -= column[:, None] * result[d]
    return result
