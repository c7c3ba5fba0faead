import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from stvlab.inference.assignment import cheapest_pairs


@pytest.mark.parametrize("shape", [(1, 1), (3, 3), (2, 5), (5, 5), (4, 2), (7, 7), (0, 2)])
def test_the_pairs_are_scipys(shape):
    for costs in np.random.default_rng(0).normal(size=(20, *shape)):
        np.testing.assert_array_equal(cheapest_pairs(costs), linear_sum_assignment(costs))
