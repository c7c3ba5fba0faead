"""Compiles this package's kernels."""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.inference.quasi_newton import Slope, climb
from stvlab.inference.simulation import draw_rankings


def warm_up() -> None:
    draw_rankings(np.zeros((1, 2)), np.zeros(1), np.ones(1), np.random.default_rng(0))
    list(climb(_parabola, np.ones(1), np.copy, 1e-3))


def _parabola(point: Array) -> Slope:
    return Slope(-float(point @ point), point / 2, -2 * point, np.full(1, 0.25))
