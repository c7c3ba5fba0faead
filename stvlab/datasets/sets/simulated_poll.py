"""A simulated poll with covariates, shaped like the Irish one of 1997."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.datasets.polls import CATEGORIES, LETTERS, POLL_SIZE, drawn_poll
from stvlab.datasets.registry import SIMULATED, Dataset

# Table 4 of Gormley and Murphy's mixture-of-experts paper: intercept, age, satisfied, dissatisfied.
_GATE = np.array(
    [
        [0.00, 0.00, 0.00, 0.00],
        [0.92, -5.16, 0.13, 1.03],
        [-0.46, -0.05, 1.14, 1.33],
        [0.54, 0.44, -1.05, 1.25],
    ]
)
# Rounded from this package's fit of the same model.
_EXPERTS = np.array(
    [
        [0.10, 0.29, 0.14, 0.16, 0.31],
        [0.12, 0.11, 0.02, 0.74, 0.01],
        [0.18, 0.72, 0.04, 0.05, 0.01],
        [0.51, 0.15, 0.13, 0.16, 0.05],
    ]
)


def load() -> Ballots:
    """Four blocs, joined by age and government satisfaction; the other covariates do nothing."""
    rng = np.random.default_rng(1997)
    covariates = pd.DataFrame({"age": rng.beta(1.1, 2.1, POLL_SIZE).round(2)})
    for name, shares in CATEGORIES.items():
        codes = rng.choice(len(shares), POLL_SIZE, p=list(shares.values()))
        covariates[name] = pd.Categorical.from_codes(codes, list(shares))
    opinion = covariates["gov_sat"].cat.codes
    design = np.column_stack([np.ones(POLL_SIZE), covariates["age"], opinion == 1, opinion == 2])
    blocs = (design @ _GATE.T + rng.gumbel(size=(POLL_SIZE, len(_GATE)))).argmax(axis=1)
    return replace(
        drawn_poll("Simulated poll", LETTERS, _EXPERTS, blocs, rng), covariates=covariates
    )


DATASET = Dataset(SIMULATED, "ballots", "Simulated poll, with covariates", load)
