from dataclasses import replace

import pandas as pd
import pytest

import stvlab as sl
from stvlab.mixture import Blocs
from tests.mixture import twins
from tests.mixture.twins import TWO_BLOCS

THREE = Blocs([[6, 3, 1], [1, 2, 7]], [0.6, 0.4])
FIRSTS = TWO_BLOCS.simulate(500, length=1)


def noted(model, ballots, reason, **options):
    with pytest.warns(sl.ConvergenceWarning) as caught:
        fit = model.fit(ballots, **{"starts": 3} | options)
    assert any("Not identified" in str(w.message) and reason in str(w.message) for w in caught)
    assert "Not identified" in repr(fit)
    assert "reached this optimum" not in repr(fit)
    return fit


@pytest.mark.parametrize("options", [{}, {"prior": 0.5}, {"noise": True}])
def test_first_preferences_alone_cannot_show_blocs(options):
    noted(sl.Mixture(3, **options), FIRSTS, "first preferences alone can determine at most 4")


def test_estimates_along_a_ridge_have_no_errors():
    errors = noted(sl.Mixture(2), FIRSTS, "").standard_errors
    assert errors.weights.isna().all()
    assert errors.support.isna().all(axis=None)


def test_too_few_candidates_or_ranks_for_the_blocs():
    noted(sl.Mixture(3), THREE.simulate(2_000), "at most 5 parameters")
    noted(sl.Mixture(5), TWO_BLOCS.simulate(2_000, length=2), "at most 2 of 5", max_iterations=3)
    noted(sl.Mixture(3, unranked="absent"), twins.judged(TWO_BLOCS, 300, [2]), "at most 10 param")


@pytest.mark.parametrize("prior", [0, 0.5])
def test_later_choices_that_the_model_takes_as_random_add_nothing(prior):
    noted(sl.Mixture(2, damping=[1, 0, 0, 0], prior=prior), TWO_BLOCS.simulate(500), "")


def test_a_handful_of_longer_ballots_is_not_enough():
    noted(sl.Mixture(3), FIRSTS.with_ballots([["A", "B"], ["A", "C"]], [5, 5]), "")


def test_blocs_that_coincide():
    same = Blocs([TWO_BLOCS.support[0]] * 2)
    noted(sl.Mixture(2), TWO_BLOCS.simulate(300), "same support", initial=same, starts=1)


def test_a_gate_of_two_groups_cannot_place_two_blocs_on_first_preferences():
    ballots = replace(FIRSTS, covariates=pd.DataFrame({"x": [0, 1] * 250}))
    noted(sl.Mixture(2, gating="x"), ballots, "at most 8 parameters")


def test_what_is_identified_is_left_alone(fit, experts):
    assert not fit.notes and not experts.notes
    assert not sl.Mixture(1, damping="free").fit(FIRSTS).notes
    assert not sl.Mixture(2).fit(TWO_BLOCS.simulate(2_000, length=2), starts=3).notes
