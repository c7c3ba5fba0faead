"""Voters who follow the candidates in spread as well as in place.

A short ballot leaves its voter a wide, lopsided posterior, whose shape changes with the map. Voters
who only shift (`LaplaceApproximation`) then hold the candidates back. Here a voter stands at
``centre + root @ offset``, and keeps the offset while their ballot's centre and root both follow
the candidates. As there, the quality of the approximation bears on speed alone.
"""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import vector_kernel
from stvlab.core.jobs import stop_if_cancelled
from stvlab.latent.electorate import Electorate
from stvlab.latent.grid import normal_grid
from stvlab.latent.kernels import derivatives, evaluate
from stvlab.latent.laplace import MODE_TOLERANCE, offsets_in, placed, student_proposals
from stvlab.latent.places import find_modes
from stvlab.latent.responses import Responses

# Quadrature points along each axis, by the number of dimensions, and how far they are spread.
_POINTS, _WIDENING = {1: 7, 2: 5, 3: 4, 4: 3}, 1.15
_SCORES_AT_ONCE = 300_000
# Keeps a ballot's regression sound where a few of its points have all the weight.
_RIDGE = 1e-3
_MAX_LOG_STRETCH = 3.0


class AffineTransport:
    """Each distinct ballot's *frame*, as a function of the candidates near ``coefficients``.

    A frame is the centre, then the root's lower triangle row by row. It is linear in the
    coefficients, but for the root's diagonal, whose logarithm is. Blank voters stay where they are.
    """

    def __init__(self, electorate: Electorate, coefficients: Array, precision: float) -> None:
        self.coefficients, self._precision = coefficients, precision
        self._rows = electorate.rows[: electorate.total].astype(np.uint32)
        self._counts, choices = electorate.counts.astype(float), electorate.choices
        dimensions = coefficients.shape[1] - 1
        self._diagonal = dimensions + np.flatnonzero(np.equal(*np.tril_indices(dimensions)))
        self._frames = np.empty((self._diagonal[-1] + 1, len(choices)))
        responses = np.empty((*coefficients.shape, *self._frames.shape), np.float32)
        grid = normal_grid(dimensions, _POINTS[dimensions])
        at_once = _SCORES_AT_ONCE // (len(grid[0]) * len(coefficients))
        for first in range(0, len(choices), at_once):
            stop_if_cancelled()
            part = slice(first, first + at_once)
            self._frames[:, part], responses[..., part] = _regress(
                coefficients, choices[part], precision, *grid
            )
        responses[:, :, self._diagonal] /= self._frames[self._diagonal]
        self._responses = Responses(responses)
        self._recent: dict[bytes, tuple[Array, float]] = {}

    def offsets(self, voters: Array, coefficients: Array) -> Array:
        """What each voter keeps. The two methods below need not find it again, if given it."""
        return offsets_in(self.frames(coefficients)[0], voters, self._rows)

    def shifted(
        self, voters: Array, before: Array, after: Array, offsets: Array | None = None
    ) -> Array:
        """``voters``, each keeping their offset between two sets of coefficients."""
        offsets = self.offsets(voters, before) if offsets is None else offsets
        return placed(self.frames(after)[0], offsets, voters, self._rows)

    def through_shifts(
        self, coefficients: Array, voters: Array, by_voter: Array, offsets: Array | None = None
    ) -> tuple[Array, float]:
        """As for `LaplaceApproximation`, with the log Jacobian of `shifted` in both parts."""
        frames, log_jacobian = self.frames(coefficients)
        offsets = self.offsets(voters, coefficients) if offsets is None else offsets
        by_frame, squares = _by_frame(
            frames, offsets, voters, by_voter, self._precision, self._rows
        )
        for entry in self._diagonal:
            by_frame[entry] = by_frame[entry] * frames[entry] + self._counts
        return self._responses.gradient(by_frame), log_jacobian - self._precision / 2 * squares

    def propose(
        self, coefficients: Array, voters: Array, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """A draw of Student's t for each voter, and the log density of where they are, less its."""
        frames = self.frames(coefficients)[0]
        return student_proposals(frames, voters, self._rows, rng, len(self._rows))

    def frames(self, coefficients: Array) -> tuple[Array, float]:
        """``(entries, distinct ballots)``, and the growth in all voters' log volume."""
        change = (coefficients - self.coefficients).astype(np.float32)
        key, recent = change.tobytes(), self._recent
        found = recent.get(key) or self._frames_after(change)
        # A sweep goes to and fro between the chain's own map and the latest proposed.
        self._recent = dict([(k, recent[k]) for k in recent if k != key][-1:]) | {key: found}
        return found

    def _frames_after(self, change: Array) -> tuple[Array, float]:
        moves = self._responses.moves(change).astype(float)
        logs = np.clip(moves[self._diagonal], -_MAX_LOG_STRETCH, _MAX_LOG_STRETCH)
        moves += self._frames
        moves[self._diagonal] = self._frames[self._diagonal] * np.exp(logs)
        return moves, float(np.einsum("dr,r->", logs, self._counts))


def _regress(
    coefficients: Array, choices: Array, precision: float, nodes: Array, node_weights: Array
) -> tuple[Array, Array]:
    """Frames from each posterior's mean and covariance, and their responses to the coefficients.

    Where a voter stands adds noise to the coefficients' score. Moving the frame adds the voter's
    own score, times 1 or an offset. The responses are the least-squares weights with which the
    second cancels the first, over a quadrature of the ballot's posterior.
    """
    rows, (points, dimensions) = len(choices), nodes.shape
    modes, covariance, _ = find_modes(coefficients, choices, precision, MODE_TOLERANCE)
    spread = _WIDENING * np.linalg.cholesky(covariance.transpose(2, 0, 1))
    places = modes.T[:, None] + nodes @ spread.mT  # rows x points x D
    voters, picks = places.reshape(-1, dimensions).T.copy(), choices.repeat(points, axis=0)
    depths = (choices < len(coefficients)).sum(axis=1)
    blocks = picks.reshape(rows, points, -1).mT.copy()
    logs = evaluate(coefficients, voters.reshape(-1, rows, points), blocks, depths, False)[0]
    logs += np.log(node_weights) + ((nodes**2).sum(axis=1) - precision * (places**2).sum(2)) / 2
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))[..., None]
    weights /= weights.sum(axis=1, keepdims=True)

    centres = weights.mT @ places
    deviations = places - centres
    roots = np.linalg.cholesky((weights * deviations).mT @ deviations + _RIDGE * spread @ spread.mT)
    offsets = deviations @ np.linalg.inv(roots).mT
    scores = derivatives(coefficients, voters, picks)[0].T.reshape(rows, points, -1)
    own = scores @ coefficients[:, 1:] - precision * places
    down, across = np.tril_indices(dimensions)
    features = np.concatenate([own, own[..., down] * offsets[..., across]], axis=2)
    features -= weights.mT @ features
    weighted = (weights * features).mT
    gram = weighted @ features
    solved = np.linalg.inv(gram * (1 + _RIDGE * np.eye(gram.shape[1]))) @ weighted
    design = np.concatenate([np.ones((rows, 1, points)), places.mT], axis=1)
    responses = -(design[:, :, None] * solved[:, None]).reshape(rows, -1, points) @ scores
    frames = np.concatenate([centres[:, 0], roots[:, down, across]], axis=1)
    return frames.T, responses.reshape(rows, 1 + dimensions, -1, len(coefficients)).transpose(
        3, 1, 2, 0
    )


@vector_kernel
def _by_frame(
    frames: Array, offsets: Array, voters: Array, by_voter: Array, precision: float, rows: Array
) -> tuple[Array, float]:
    """The log posterior's gradient in each entry of the frames, and the voters' sum of squares."""
    gradient, entry, squares = np.zeros(frames.shape, np.float32), len(voters), 0.0
    for d in range(len(voters)):
        for v in range(len(rows)):
            row, pull = rows[v], by_voter[d, v] - precision * voters[d, v]
            squares += voters[d, v] ** 2
            gradient[d, row] += np.float32(pull)
            for e in range(d + 1):
                gradient[entry + e, row] += np.float32(pull * offsets[e, v])
        entry += d + 1
    return gradient, squares
