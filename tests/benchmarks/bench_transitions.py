from functools import partial

import numpy as np

import stvlab as sl
from stvlab.core.jobs import Cancellation
from tests.benchmarks.measuring import best_seconds, within
from tests.transitions.cases import election


def run():
    def fitting(returns):
        fit = partial(sl.Transitions("dirichlet").fit, returns, progress=False)
        return partial(Cancellation(quiet=True).run, fit)

    seats = sl.datasets.load("uk-1974")
    yield within("Dirichlet transitions, 244 seats, 16 starts", best_seconds(fitting(seats)), 1)
    taken = best_seconds(fitting(sl.datasets.load("uk-2017-2019")), 2)
    yield within("Dirichlet transitions, 650 seats by 7 parties, 16 starts", taken, 10)
    truth = 0.75 * np.eye(7) + 0.25 * np.random.default_rng(0).dirichlet(np.ones(7), 7)
    dense = election(650, truth=truth, concentration=50, names=list("ABCDEFG"))
    yield within("The same, simulated with all 7 standing", best_seconds(fitting(dense), 2), 10)
