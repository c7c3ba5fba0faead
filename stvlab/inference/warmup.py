"""Compiles this package's kernels."""

import numpy as np

from stvlab.inference.simulation import draw_rankings


def warm_up() -> None:
    draw_rankings(np.zeros((1, 2)), np.zeros(1), np.ones(1), np.random.default_rng(0))
