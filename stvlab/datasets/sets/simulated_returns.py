"""A simulated pair of elections, shaped like those of 1974."""

import numpy as np
import pandas as pd

from stvlab.datasets.registry import SIMULATED, Dataset
from stvlab.datasets.returns import PARTIES, SIMULATED_CONCENTRATION, SIMULATED_MATRIX, partisanship
from stvlab.transitions import Returns
from stvlab.transitions.reading import NON_VOTERS
from stvlab.transitions.simulation import draw_tables

_SIMULATED_SEATS = 244


def load() -> Returns:
    """Seats shaped roughly like those of February 1974, and a second election drawn for each."""
    rng = np.random.default_rng(1974)
    lean, liberal, absent = rng.standard_normal((3, _SIMULATED_SEATS))
    odds = np.exp(
        [0.2 * lean, -0.42 * lean, 0.3 * liberal + 0.15 * lean, 0.2 * absent - 0.1 * lean]
    )
    shares = odds.T * [0.335, 0.25, 0.2, 0.195]
    electors = rng.normal(65_000, 11_000, _SIMULATED_SEATS).astype(int)
    first = rng.multinomial(electors, shares / shares.sum(axis=1, keepdims=True))
    rates = np.tile(SIMULATED_MATRIX, (_SIMULATED_SEATS, 1, 1))
    second = draw_tables(first, rates, 1 / (1 + SIMULATED_CONCENTRATION), rng).sum(axis=1)
    seats = [f"Seat {number}" for number in range(1, _SIMULATED_SEATS + 1)]
    before, after = (
        pd.DataFrame(votes, seats, [*PARTIES.values(), NON_VOTERS]) for votes in (first, second)
    )
    return Returns(before, after, covariates=partisanship(before), title="Simulated elections")


DATASET = Dataset(SIMULATED, "returns", "Simulated pair of elections", load)
