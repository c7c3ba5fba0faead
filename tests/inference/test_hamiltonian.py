from typing import NamedTuple

import numpy as np
import pytest

from stvlab.inference.hamiltonian import averaged_root, leapfrog, metric_root

PRECISION = np.array([[4.0, -3.0], [-3.0, 9.0]])


class Point(NamedTuple):
    coordinates: np.ndarray
    log_density: float
    gradient: np.ndarray


def normal(at):
    return Point(at, -at @ PRECISION @ at / 2, -PRECISION @ at)


@pytest.mark.parametrize("angle", [0.3, 2.1])
def test_on_a_normal_the_leapfrog_is_exact_at_any_angle(angle):
    here = normal(np.array([0.7, -0.2]))
    root = metric_root(normal, here, 1e-3, 1e-9)
    np.testing.assert_allclose(root @ root.T, np.linalg.inv(PRECISION))
    there, log_ratio = leapfrog(normal, here, root, angle, 3, np.random.default_rng(0))
    assert log_ratio == pytest.approx(0, abs=1e-9)
    assert not np.allclose(there.coordinates, here.coordinates)


def test_bouncing_off_zero_keeps_a_truncated_normal():
    rng, root = np.random.default_rng(0), np.linalg.cholesky(np.linalg.inv(PRECISION))
    draws = rng.standard_normal((40_000, 2)) @ root.T
    draws = draws[(draws > 0).all(axis=1)]
    moved = draws[:3000].copy()
    for row, start in enumerate(draws[:3000]):
        there, log_ratio = leapfrog(normal, normal(start), root, 0.8, 2, rng, positive=True)
        if np.log(rng.random()) < log_ratio:
            moved[row] = there.coordinates
    assert moved.min() > 0 and (moved != draws[:3000]).mean() > 0.7
    np.testing.assert_allclose(moved.mean(axis=0), draws.mean(axis=0), rtol=0.05)
    np.testing.assert_allclose(np.cov(moved.T), np.cov(draws.T), atol=0.008)


def test_an_averaged_root_is_that_of_the_mean_hessian():
    one, other = np.random.default_rng(0).normal(size=(2, 4, 4))
    roots = one, other, averaged_root(one, other, 0.25)
    first, second, mean = (np.linalg.inv(root @ root.T) for root in roots)
    np.testing.assert_allclose(mean, 0.75 * first + 0.25 * second)
