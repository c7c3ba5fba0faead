"""Roughly where each ballot puts its voter, and how that place follows the candidates.

The fast sampler proposes from these approximations and then corrects for them, so their quality
bears on its speed alone.
"""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import vector_kernel
from stvlab.latent.electorate import Electorate
from stvlab.latent.places import find_modes, parts
from stvlab.latent.responses import Responses

MODE_TOLERANCE = 0.3  # in utility; the last Newton step leaves far less
# Voters' proposals are Student's t, whose heavy tails leave nobody stranded.
DEGREES_OF_FREEDOM = 12


class LaplaceApproximation:
    """A normal approximation for each distinct ballot, at the candidates ``coefficients``.

    Attributes
    ----------
    frames
        ``(entries, distinct ballots)``: the mode, then the lower Cholesky factor of the covariance,
        row by row.
    """

    def __init__(self, electorate: Electorate, coefficients: Array, precision: float) -> None:
        self.coefficients, self._precision = coefficients, precision
        self._rows = electorate.rows[: electorate.total].astype(np.uint32)
        choices, dimensions = electorate.choices, coefficients.shape[1] - 1
        down, across = np.tril_indices(dimensions)
        self.frames = np.empty((dimensions + len(down), len(choices)))
        responses = np.empty((*coefficients.shape, dimensions, len(choices)), np.float32)
        for part in parts(len(choices)):
            self.frames[:dimensions, part], covariance, responses[..., part] = _approximate(
                coefficients, choices[part], precision
            )
            roots = np.linalg.cholesky(covariance.transpose(2, 0, 1))
            self.frames[dimensions:, part] = roots[:, down, across].T
        self._responses = Responses(responses)
        # Where each voter's centre is, among those of all dimensions and distinct ballots.
        self._cells = self._rows + len(choices) * np.arange(dimensions)[:, None]

    def offsets(self, voters: Array, coefficients: Array) -> None:
        """Nothing of a voter need be worked out before they shift."""

    def shifted(self, voters: Array, before: Array, after: Array, offsets: None = None) -> Array:
        """``voters``, each moved as their centre moves between two sets of coefficients."""
        moved = voters.copy()
        moved[:, : len(self._rows)] += self._responses.moves(after - before).take(self._cells)
        return moved

    def through_shifts(
        self, coefficients: Array, voters: Array, by_voter: Array, offsets: None = None
    ) -> tuple[Array, float]:
        """The gradient in the coefficients that comes through `shifted`, and the voters' log prior.

        ``by_voter`` is the likelihood's gradient, to which the prior's is added.
        """
        real = voters[:, : len(self._rows)]
        pulls = by_voter[:, : len(self._rows)] - self._precision * real
        by_cell = np.bincount(self._cells.ravel(), pulls.ravel(), self._responses.size)
        gradient = self._responses.gradient(by_cell)
        squares = float(np.einsum("dv,dv->", real, real))
        return gradient, -self._precision / 2 * squares

    def propose(
        self, coefficients: Array, voters: Array, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """A draw of Student's t for each voter, and the log density of where they are, less its."""
        frames = self.frames.copy()
        frames[: len(voters)] += self._responses.moves(coefficients - self.coefficients)
        return student_proposals(frames, voters, self._rows, rng, voters.shape[1])


def student_proposals(
    frames: Array, voters: Array, rows: Array, rng: np.random.Generator, draws: int
) -> tuple[Array, Array]:
    """What ``propose`` gives. Of the ``draws``, any for blank voters go unused."""
    old, log_ratio = offsets_in(frames, voters, rows), np.zeros(voters.shape[1])
    new = rng.standard_normal((len(voters), draws))
    new *= np.sqrt(DEGREES_OF_FREEDOM / rng.chisquare(DEGREES_OF_FREEDOM, draws))
    after, before = (
        DEGREES_OF_FREEDOM + np.einsum("dv,dv->v", u, u) for u in (new[:, : len(rows)], old)
    )
    log_ratio[: len(rows)] = (DEGREES_OF_FREEDOM + len(old)) / 2 * np.log(after / before)
    return placed(frames, new, voters, rows), log_ratio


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
def offsets_in(frames: Array, voters: Array, rows: Array) -> Array:
    """Each real voter's ``offset``, where they stand at ``centre + root @ offset``."""
    offsets, entry = np.empty((len(voters), len(rows))), len(voters)
    for d in range(len(voters)):
        for v in range(len(rows)):
            offsets[d, v] = voters[d, v] - frames[d, rows[v]]
        for e in range(d):
            for v in range(len(rows)):
                offsets[d, v] -= frames[entry + e, rows[v]] * offsets[e, v]
        for v in range(len(rows)):
            offsets[d, v] /= frames[entry + d, rows[v]]
        entry += d + 1
    return offsets


@vector_kernel
def placed(frames: Array, offsets: Array, voters: Array, rows: Array) -> Array:
    """The inverse of `offsets_in`. Blank voters stay where ``voters`` has them."""
    places, entry = np.empty(voters.shape), len(voters)
    for d in range(len(voters)):
        for v in range(len(rows)):
            places[d, v] = frames[d, rows[v]]
        for e in range(d + 1):
            for v in range(len(rows)):
                places[d, v] += frames[entry + e, rows[v]] * offsets[e, v]
        for v in range(len(rows), voters.shape[1]):
            places[d, v] = voters[d, v]
        entry += d + 1
    return places
