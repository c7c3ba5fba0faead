"""The small fit that the contract of all models is checked on."""

import stvlab as sl
from tests.transitions.cases import election


def example():
    returns = election(60, concentration=60, effect=0.5)
    return sl.Transitions(covariates="urban"), returns, {"starts": 2}
