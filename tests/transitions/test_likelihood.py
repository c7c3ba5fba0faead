"""The kernels against plain NumPy, and derivatives against differences."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

import stvlab as sl
from stvlab.transitions import kernels
from stvlab.transitions.direct import NullSpace
from stvlab.transitions.problem import Problem
from tests.transitions.cases import election


def somewhere(kind):
    returns = election(24, concentration=40, absent=True)
    problem = Problem(sl.Transitions(kind, covariates="urban"), returns)
    parameters = problem.start(3, 0).copy()
    parameters[12:] = np.random.default_rng(0).normal(0, 0.3, 9)
    return problem.likelihood, parameters


def moments(likelihood, parameters):
    """Each unit's kept totals, mean and covariance, written as the study has them."""
    units = likelihood.units
    matrix, correlations, effects = units.split(parameters)
    for before, after, z in zip(units.before, likelihood.after, units.covariates, strict=True):
        rates = matrix * np.exp(z[0] * effects[0]) * (after > 0)
        rates /= rates.sum(axis=1, keepdims=True)
        multiplier = before * (1 + (before - 1) * correlations)
        covariance = np.diag(multiplier @ rates) - rates.T @ np.diag(multiplier) @ rates
        kept = np.flatnonzero(after)[:-1]
        yield after[kept], (before @ rates)[kept], covariance[np.ix_(kept, kept)]


@pytest.mark.parametrize("kind", ["multinomial", "dirichlet", "robust"])
def test_the_likelihood_is_the_normal_density(kind):
    likelihood, parameters = somewhere(kind)
    expected = sum(multivariate_normal.logpdf(*unit) for unit in moments(likelihood, parameters))
    assert likelihood.at(parameters).loglik == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("kind", ["least-squares", "multinomial", "dirichlet", "robust"])
def test_the_gradient_matches_differences(kind):
    likelihood, parameters = somewhere(kind)
    free = likelihood.upper > 0
    differences = [
        (likelihood.at(parameters + h).objective - likelihood.at(parameters - h).objective) / 2e-7
        for h in 1e-7 * np.eye(len(parameters))[free]
    ]
    assert likelihood.at(parameters).gradient[free] == pytest.approx(differences, 1e-5, 1e-3)


def test_the_information_is_that_of_a_normal_model():
    likelihood, parameters = somewhere("dirichlet")
    steps = 1e-6 * np.eye(len(parameters))
    up, down = ([list(moments(likelihood, parameters + s * h)) for h in steps] for s in (1, -1))
    expected = np.diag(likelihood.penalty)
    for k, (_, _, covariance) in enumerate(moments(likelihood, parameters)):
        means, variances = (
            np.array([a[k][part] - b[k][part] for a, b in zip(up, down, strict=True)]) / 2e-6
            for part in (1, 2)
        )
        precision = np.linalg.inv(covariance)
        expected += means @ precision @ means.T
        expected += np.einsum("pab,qba->pq", precision @ variances, precision @ variances) / 2
    assert likelihood.at(parameters).information() == pytest.approx(expected, 1e-4, 1e-4)


def test_scaling_matches_the_plain_procedure():
    likelihood, parameters = somewhere("multinomial")
    before, after = likelihood.units.before, likelihood.after
    rates = likelihood.units.rates(parameters)
    plain = start = before[:, :, None] * rates
    for _ in range(500):
        plain = plain * (after / np.maximum(plain.sum(axis=1), 1e-99))[:, None, :]
        plain = plain * (before / plain.sum(axis=2))[:, :, None]
    tables, divergence = kernels.scale_tables(before, after, rates, np.ones_like(after), 5000)
    assert tables == pytest.approx(plain, abs=1e-4)
    used = start > 0
    assert divergence == pytest.approx(plain[used] @ np.log(plain[used] / start[used]))


@pytest.mark.parametrize("seed", range(5))
def test_a_newton_step_maximises_its_quadratic_within_the_limits(seed):
    space, rng = NullSpace(*somewhere("dirichlet")), np.random.default_rng(seed)
    root, slope = rng.normal(size=(40, len(space.lower))), 10 * rng.normal(size=len(space.lower))
    curvature = root.T @ root
    expected = minimize(
        lambda x: (x @ curvature @ x / 2 - slope @ x, curvature @ x - slope),
        0 * slope,
        jac=True,
        bounds=list(zip(space.lower, space.upper, strict=True)),
        tol=1e-14,
    )
    assert space.newton_step(curvature, slope) == pytest.approx(expected.x, abs=1e-5)
