"""Pieces of random inputs. They are round numbers, so that a learner can type one in again."""

import numpy as np
from numpy.random import Generator

from stvlab.core.arrays import Array


def whole(rng: Generator, low: int, high: int) -> int:
    """From ``low`` to ``high``, both included."""
    return int(rng.integers(low, high + 1))


def number(rng: Generator, low: float, high: float) -> float:
    return round(float(rng.uniform(low, high)), 2)


def numbers(rng: Generator, low: float, high: float, *shape: int) -> Array:
    return rng.uniform(low, high, shape).round(2)


def shares(rng: Generator, size: int) -> Array:
    """Hundredths that add up to 1, none under 0.03."""
    return (3 + rng.multinomial(100 - 3 * size, rng.dirichlet(np.full(size, 2.0)))) / 100


def rows_of_shares(rng: Generator, rows: int, size: int) -> Array:
    return np.array([shares(rng, size) for _ in range(rows)])


def ranked(rng: Generator, candidates: int, longest: int) -> list[int]:
    """A ranking of one candidate or more."""
    return [int(j) for j in rng.permutation(candidates)[: whole(rng, 1, longest)]]
