"""The covariance of estimates, from their information and their scores."""

from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array


class PseudoInverse(NamedTuple):
    """The Moore-Penrose inverse of an information matrix, as ``root @ root.T``.

    The columns of ``null_space`` are the directions in which the likelihood is flat. A function
    whose gradient has a part along them is not identified.
    """

    root: Array
    null_space: Array

    @classmethod
    def of(cls, information: Array, floor: float) -> "PseudoInverse":
        """Eigenvalues up to ``floor`` count as zero, so scale the matrix first."""
        values, vectors = np.linalg.eigh(information)
        identified = values > floor
        return cls(vectors[:, identified] / np.sqrt(values[identified]), vectors[:, ~identified])

    @property
    def matrix(self) -> Array:
        return self.root @ self.root.T


def sandwich(inverse_information: Array, score_covariance: Array) -> Array:
    """The Huber-White covariance, which holds when the model is wrong (White, 1982)."""
    return np.asarray(inverse_information @ score_covariance @ inverse_information)
