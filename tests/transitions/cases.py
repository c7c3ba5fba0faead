"""Small simulated elections with a known truth."""

import numpy as np
import pandas as pd

import stvlab as sl
from stvlab.transitions.simulation import draw_tables

TRUTH = np.array([[0.8, 0.05, 0.15], [0.1, 0.7, 0.2], [0.15, 0.1, 0.75]])
PARTIES = ["A", "B", "Non-voters"]


def election(
    units=80, *, truth=TRUTH, concentration=np.inf, effect=0.0, absent=False, seed=0, names=PARTIES
):
    """``effect`` tilts the first party's move to the second; ``absent`` withdraws the second."""
    rng = np.random.default_rng(seed)
    rows, columns = truth.shape
    before = rng.multinomial(rng.integers(4000, 9000, units), rng.dirichlet([2] * rows, units))
    urban = rng.standard_normal(units)
    rates = np.tile(truth, (units, 1, 1))
    rates[:, 0, 1] *= np.exp(effect * urban)
    rates[::4, :, 1] *= not absent
    rates /= rates.sum(axis=2, keepdims=True)
    correlations = np.ones(rows) / (1 + np.asarray(concentration))
    after = draw_tables(before, rates, correlations, rng).sum(axis=1)
    index = [f"Unit {number}" for number in range(units)]
    return sl.Returns(
        pd.DataFrame(before, index, names[:rows]),
        pd.DataFrame(after, index, names[:columns]),
        covariates=pd.DataFrame({"urban": urban}, index),
    )
