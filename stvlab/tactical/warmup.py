"""Compile this package's kernels."""

import numpy as np

from stvlab.tactical.likelihood import Likelihood


def warm_up() -> None:
    one_voter = Likelihood(
        terms=np.ones((2, 1)),
        offsets=np.array([0, 2]),
        chosen=np.array([0]),
        considered=np.ones((2, 1), bool),
        covariates=np.empty((1, 0)),
        type_index=np.empty(0, np.int64),
        available=np.ones((1, 1), bool),
        weights=np.ones(1),
    )
    one_voter.at(np.zeros(1))
