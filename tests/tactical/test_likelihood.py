"""The kernel against a plain twin, and its derivatives against differences."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stvlab as sl
from stvlab.tactical.problem import Problem
from tests.tactical.surveys import as_choices, survey_frame

MODEL = sl.Tactical("x + z", {"top": "viable", "low": "small"}, mixing={"top": "gap"})


@pytest.fixture(scope="module")
def problem():
    frame = survey_frame(30).assign(w=lambda f: 1 + f.id % 3)
    frame.loc[frame.id == 100, "small"] = False
    return Problem(MODEL, as_choices(frame.sample(frac=1, random_state=0), weight="w"))


def twin(frame, estimates):
    loglik, posterior = 0.0, []
    for _, rows in frame.groupby("id", sort=False):
        pull = np.exp(rows[["x", "z"]].to_numpy() @ estimates[:2])
        sets = np.array([np.ones(len(rows), bool), rows.viable, rows.small])
        odds = np.exp([0, estimates[2] + estimates[3] * rows.gap.iloc[0], estimates[4]])
        odds *= sets.any(axis=1)
        chances = [(pull * s)[rows.voted][0] / (pull @ s or 1) for s in sets]
        joint = odds / odds.sum() * chances
        loglik += rows.w.iloc[0] * np.log(joint.sum())
        posterior.append(joint / joint.sum())
    return loglik, np.array(posterior)


@pytest.mark.parametrize("seed", range(3))
def test_the_kernel_matches_its_twin(problem, seed):
    point = np.random.default_rng(seed).normal(size=5)
    loglik, posterior = twin(problem.choices.frame, problem.basis @ point)
    assert problem.at(point).objective == pytest.approx(loglik, rel=1e-12)
    np.testing.assert_allclose(problem.at(point).posterior, posterior, rtol=1e-10)


@given(st.lists(st.floats(-2, 2), min_size=5, max_size=5), st.booleans())
def test_gradient_and_information_match_differences(problem, point, hold):
    likelihood, point = problem.likelihood, np.array(point)
    fixed_posterior = likelihood.at(point / 2).posterior if hold else None
    here = likelihood.at(point, fixed_posterior)
    for number, step in enumerate(np.eye(5) * 1e-5):
        above, below = (
            likelihood.at(point + step, fixed_posterior),
            likelihood.at(point - step, fixed_posterior),
        )
        slope = (above.objective - below.objective) / 2e-5
        assert here.gradient[number] == pytest.approx(slope, abs=1e-5)
        bend = (below.gradient - above.gradient) / 2e-5
        np.testing.assert_allclose(here.information[number], bend, atol=1e-5)


def test_huge_utilities_stay_finite(problem):
    here = problem.at(np.array([900.0, -900, 800, 0, -800]))
    assert np.isfinite([here.objective, *here.gradient, *here.information.flat]).all()
