"""The table of how each ballot's approximation moves with the candidates' coefficients."""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import vector_kernel

_LEVELS = np.iinfo(np.int16).max


class Responses:
    """A linear map from a change of the coefficients to ``(entries, distinct ballots)``.

    Reading the table from memory is most of the cost of using it, so it is rounded to 16 bits.
    `moves` and `gradient` use the same rounded table, so a sampler built on them stays exact.
    """

    def __init__(self, table: Array) -> None:
        """``table`` is ``(candidates, 1 + D, entries, distinct ballots)``."""
        self._from, self._to = table.shape[:2], table.shape[2:]
        rows = table.reshape(len(table) * table.shape[1], -1)
        self.size = rows.shape[1]
        self._steps, self._rounded = np.empty(len(rows)), np.empty(rows.shape, np.int16)
        for number, row in enumerate(rows):
            step = self._steps[number] = float(np.abs(row).max()) / _LEVELS or 1.0
            self._rounded[number] = np.rint(row / np.float64(step))

    def moves(self, change: Array) -> Array:
        weights = (change.ravel() * self._steps).astype(np.float32)
        return _combined(weights, self._rounded).reshape(self._to)

    def gradient(self, by_move: Array) -> Array:
        """The gradient in the coefficients, from that in the `moves`."""
        found = _projected(self._rounded, by_move.ravel().astype(np.float32, copy=False))
        return np.asarray((found * self._steps).reshape(self._from))


@vector_kernel
def _combined(weights: Array, rows: Array) -> Array:
    """``weights @ rows``. BLAS would start threads of its own, beside the chains'."""
    moves = np.zeros(rows.shape[1], np.float32)
    for p in range(len(weights)):
        weight, row = weights[p], rows[p]
        for k in range(len(moves)):
            moves[k] += weight * np.float32(row[k])
    return moves


@vector_kernel
def _projected(rows: Array, by_move: Array) -> Array:
    """``rows @ by_move``."""
    gradient = np.empty(len(rows))
    for p in range(len(rows)):
        total, row = np.float32(0), rows[p]
        for k in range(len(by_move)):
            total += np.float32(row[k]) * by_move[k]
        gradient[p] = total
    return gradient
