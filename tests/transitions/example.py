"""The small fit that the contract of all models is checked on."""

import stvlab as sl
from stvlab.transitions import KnownReturns
from tests.transitions.cases import election


def example():
    returns = election(60, concentration=60, effect=0.5)
    return sl.Transitions(covariates="urban"), returns, {"starts": 2}


def plotted():
    returns = election(concentration=60)
    truth = sl.Transitions("robust").fit(returns).flows
    return [sl.Transitions("multinomial").fit(KnownReturns(returns, truth), starts=1)]
