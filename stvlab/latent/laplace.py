"""Roughly where each ballot puts its voter, and how that place follows the candidates.

The fast sampler proposes from these approximations and then corrects for them, so their quality
bears on its speed alone.
"""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import vector_kernel
from stvlab.latent.electorate import Electorate
from stvlab.latent.places import find_modes, parts

MODE_TOLERANCE = 0.3  # in utility; the last Newton step leaves far less
# Voters' proposals are Student's t, whose heavy tails leave nobody stranded.
DEGREES_OF_FREEDOM = 12
_BLOCK = 512


class LaplaceApproximation:
    """A normal approximation for each distinct ballot, at the candidates ``coefficients``.

    Attributes
    ----------
    centres
        ``(D, voters)``.
    roots, inverse_roots
        ``(D, D, voters)``: the lower Cholesky factor of each covariance, and its inverse.
    """

    def __init__(self, electorate: Electorate, coefficients: Array, precision: float) -> None:
        self.coefficients, self._precision = coefficients, precision
        self._rows = electorate.rows[: electorate.total].astype(np.uint32)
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

    def shifted(self, voters: Array, before: Array, after: Array) -> Array:
        """``voters``, each moved as their centre moves between two sets of coefficients."""
        change = (after - before).ravel().astype(np.float32)
        return _shifted(voters, change, self._responses, self._rows)

    def through_shifts(
        self, coefficients: Array, voters: Array, by_voter: Array
    ) -> tuple[Array, float]:
        """The gradient in the coefficients that comes through `shifted`, and the voters' log prior.

        ``by_voter`` is the likelihood's gradient, to which the prior's is added.
        """
        gradient, squares = _through_shifts(
            voters, by_voter, self._precision, self._responses, self._rows
        )
        return gradient.reshape(coefficients.shape), -self._precision / 2 * squares

    def propose(
        self, coefficients: Array, voters: Array, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """A draw of Student's t for each voter, and the log density of where they are, less its."""
        centres = self.shifted(self.centres, self.coefficients, coefficients)
        normals = rng.standard_normal(voters.shape)
        chi_squares = np.asarray(rng.chisquare(DEGREES_OF_FREEDOM, voters.shape[1]))
        proposed, ratios = _student_proposals(
            voters, centres, self.roots, self.inverse_roots, normals, chi_squares
        )
        return proposed, (DEGREES_OF_FREEDOM + len(voters)) / 2 * np.log(ratios)


def _approximate(
    coefficients: Array, choices: Array, precision: float
) -> tuple[Array, Array, Array]:
    """Each ballot's mode, the covariance there, and the mode's derivatives in ``coefficients``."""
    modes, covariance, found = find_modes(coefficients, choices, precision, MODE_TOLERANCE)
    # The gradient's own derivatives in each intercept and slope; the mode moves to cancel them.
    by_intercept = np.einsum("der,ejr->jdr", covariance, found[1:])
    by_slope = np.einsum("jdr,er->jedr", by_intercept, modes)
    by_slope += np.einsum("der,jr->jedr", covariance, found[0])
    return modes, covariance, np.concatenate([by_intercept[:, None], by_slope], axis=1)


@vector_kernel
def combined(change: Array, responses: Array) -> Array:
    """``change @ responses``. BLAS would start threads of its own, beside the chains'."""
    moves = np.zeros(responses.shape[1], np.float32)
    for p in range(len(change)):
        weight, response = change[p], responses[p]
        for k in range(len(moves)):
            moves[k] += weight * response[k]
    return moves


@vector_kernel
def projected(responses: Array, by_row: Array) -> Array:
    """``responses @ by_row``."""
    gradient = np.empty(len(responses))
    for p in range(len(responses)):
        total, response = np.float32(0), responses[p]
        for k in range(len(by_row)):
            total += response[k] * by_row[k]
        gradient[p] = total
    return gradient


@vector_kernel
def _shifted(voters: Array, change: Array, responses: Array, rows: Array) -> Array:
    moves, result = combined(change, responses), np.empty(voters.shape)
    for d in range(len(voters)):
        own = moves[d * (len(moves) // len(voters)) :]
        for v in range(len(rows)):
            result[d, v] = voters[d, v] + own[rows[v]]
        for v in range(len(rows), voters.shape[1]):
            result[d, v] = voters[d, v]
    return result


@vector_kernel
def _through_shifts(
    voters: Array, by_voter: Array, precision: float, responses: Array, rows: Array
) -> tuple[Array, float]:
    by_row, squares = np.zeros(responses.shape[1], np.float32), 0.0
    for d in range(len(voters)):
        own = by_row[d * (len(by_row) // len(voters)) :]
        for v in range(len(rows)):
            own[rows[v]] += np.float32(by_voter[d, v] - precision * voters[d, v])
        for v in range(len(rows)):
            squares += voters[d, v] ** 2
    return projected(responses, by_row), squares


@vector_kernel
def _student_proposals(
    voters: Array,
    centres: Array,
    roots: Array,
    inverse_roots: Array,
    normals: Array,
    chi_squares: Array,
) -> tuple[Array, Array]:
    """The proposals, and the ratios of ``freedom + squared standard distance``, new over old."""
    dimensions, size = voters.shape
    proposed, ratios = np.empty((dimensions, size)), np.empty(size)
    scale, standard, old = np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK)
    for first in range(0, size, _BLOCK):
        part = slice(first, min(first + _BLOCK, size))
        new, chi_square = ratios[part], chi_squares[part]
        for v in range(len(new)):
            scale[v] = np.sqrt(DEGREES_OF_FREEDOM / chi_square[v])
            new[v] = old[v] = DEGREES_OF_FREEDOM
        for d in range(dimensions):
            place, centre, normal = proposed[d][part], centres[d][part], normals[d][part]
            for v in range(len(new)):
                place[v], standard[v] = centre[v], 0.0
                new[v] += (scale[v] * normal[v]) ** 2
            for e in range(d + 1):
                root, inverse = roots[d, e][part], inverse_roots[d, e][part]
                now, centre, normal = voters[e][part], centres[e][part], normals[e][part]
                for v in range(len(new)):
                    place[v] += root[v] * scale[v] * normal[v]
                for v in range(len(new)):
                    standard[v] += inverse[v] * (now[v] - centre[v])
            for v in range(len(new)):
                old[v] += standard[v] ** 2
        for v in range(len(new)):
            new[v] /= old[v]
    return proposed, ratios
