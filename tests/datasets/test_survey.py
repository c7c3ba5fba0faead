import numpy as np
import pytest

import stvlab as sl
from stvlab.datasets.survey import PAPER_MODEL, simulated_survey

PUBLISHED = np.array([2.038, 6.076, 2.304, -1.288, 0.173, 0.670, -3.058, 7.787])


@pytest.fixture(scope="module")
def survey():
    return sl.datasets.load("simulated-survey")


def test_it_is_fixed_and_called_simulated(survey):
    assert survey.frame.equals(simulated_survey().frame)
    assert not survey.votes.equals(simulated_survey(seed=1).votes)
    assert "Simulated" in repr(survey)
    assert len(survey.voters) == 2177
    assert survey.frame[["feeling", "leader"]].abs().max().max() == 0.5
    assert survey.frame.groupby("id").size().nunique() > 1
    assert (survey.frame.groupby("id").viable.sum() == 2).all()


def test_the_short_example_runs(survey):
    choices = sl.Choices(survey.frame, voter="id", alternative="party", chosen="voted")
    fit = sl.Tactical("party_id + feeling", types={"tactical": "viable"}, mixing="gap").fit(choices)
    assert fit.converged
    assert list(fit.coefficients.index) == ["party_id", "feeling"]
    assert list(fit.shares.index) == list(fit.posterior.columns) == ["sincere", "tactical"]


def test_stated_reasons_are_a_noisy_sign_of_the_true_type(survey):
    cast = survey.frame.query("voted")
    says = cast.stated_reason.isin(["Favourite had no chance", "Voted tactically"])
    tactical = cast.true_type == "tactical"
    assert 0.4 < says[tactical].mean() < 0.8
    assert 0 < says[~tactical].mean() < 0.06
    assert cast.viable[tactical].all()
    assert (cast.stated_preference == cast.true_preference.where(says, cast.party)).all()


@pytest.mark.slow
def test_repeated_surveys_recover_the_published_estimates():
    fits = [PAPER_MODEL.fit(simulated_survey(seed=seed), em_steps=1) for seed in range(25)]
    scores = np.array([(fit.estimates - PUBLISHED) / fit.standard_errors for fit in fits])
    assert (np.abs(scores.mean(axis=0)) < 3 / np.sqrt(25)).all()
    assert 0.9 <= (np.abs(scores) < 1.96).mean() <= 0.99
