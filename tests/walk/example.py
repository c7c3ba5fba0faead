"""Walks that between them suit every kind of chart."""

import stvlab as sl


def plotted():
    *_, walk = sl.Walker().steps(sl.datasets.load("simulated-class"), sweeps=80)
    return [walk]
