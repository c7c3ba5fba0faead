import numpy as np

import stvlab as sl

COVARIATES = ["age", "gov_sat", "gender", "marital_status", "social_class", "area"]


def test_the_irish_poll(shared):
    poll = sl.datasets.load("irish-poll-1997")
    firsts = {"Banotti": 277, "McAleese": 411, "Nally": 89, "Roche": 222, "Scallon": 84}
    assert poll.first_preferences.to_dict() == firsts
    assert poll.lengths.sum() == 5 * 1_083 - (108 + 157 + 112 + 198 + 218)
    assert list(poll.covariates) == COVARIATES
    assert poll.covariates.notna().all(axis=None)
    assert poll.covariates["gov_sat"].cat.categories[0] == "no opinion"
    assert (poll.covariates["age"].min(), poll.covariates["age"].max()) == (0, 1)
    assert "Irish Marketing Surveys" in poll.credit


def test_the_simulated_poll_is_fixed_and_says_what_it_is():
    poll, again = sl.datasets.load("simulated-poll"), sl.datasets.load("simulated-poll")
    assert np.array_equal(poll.rankings, again.rankings)
    assert poll.covariates.equals(again.covariates)
    assert (poll.total, list(poll.covariates)) == (1_083, COVARIATES)
    assert "Simulated" in poll.title


def test_the_simulated_poll_holds_the_papers_young_bloc():
    fit = sl.Mixture(4, gating="age + gov_sat").fit(sl.datasets.load("simulated-poll"), starts=2)
    conservative, young = fit.support["E"].idxmax(), fit.support["D"].idxmax()
    age = fit.odds_ratios(conservative).loc[(young, "age")]
    assert age["low"] < np.exp(-5.16) < age["high"] < 1


def test_the_simulated_campaign_splits_and_one_candidate_fades():
    polls = sl.datasets.load("simulated-campaign")
    first, *_, last = polls.values()
    assert len(polls) == 8
    assert all(poll.title == f"Simulated poll, {date}" for date, poll in polls.items())
    assert (first.candidates, last.candidates) == (tuple("ABDE"), tuple("ABCDE"))
    assert first.first_preferences["D"] / first.total > 3 * last.first_preferences["D"] / last.total
    sizes = [
        sl.compare([sl.Mixture(1), sl.Mixture(3)], poll, starts=1).best().model.components
        for poll in (first, last)
    ]
    assert sizes == [1, 3]
