"""Runs that stop when they are good enough, as both sampled models make by default."""

from dataclasses import replace

import numpy as np
import pytest

import stvlab as sl
from stvlab.ballots.report import Report
from stvlab.inference import run_length

each_model = pytest.mark.parametrize(
    "model", [sl.LatentSpace(2), sl.GradeOfMembership(3)], ids=["map", "membership"]
)


@pytest.fixture(scope="module")
def thirty():
    return sl.datasets.load("simulated-poll").sample(30)


@pytest.mark.slow
@each_model
def test_a_class_poll_converges(model, shared):
    fit = model.fit(sl.read_ballots(shared / "cases/models/simulated_class_poll.csv"))
    assert fit.converged and fit.diagnostics["ess"].min() > run_length.MIN_ESS


@pytest.mark.slow
@each_model
@pytest.mark.parametrize("size", [20, 50])
def test_a_few_of_a_real_election_converge(model, size, dublin_north):
    fit = model.fit(dublin_north.sample(size, seed=size), seed=size)
    assert fit.converged and fit.diagnostics["ess"].min() > run_length.MIN_ESS


@pytest.mark.slow
@each_model
def test_steps_stop_where_the_fit_does_and_draws_repeat_it(model, thirty, monkeypatch):
    first = model.fit(thirty, chains=2)
    monkeypatch.setattr(run_length, "MIN_ESS", 1.2 * first.diagnostics["ess"].min())
    told = []
    fit = model.fit(thirty, chains=2, progress=lambda done, total: told.append(done))
    assert fit.run.length > first.run.length and told == sorted(told)
    *_, last = model.steps(thirty, chains=2)
    for same in (last.to_fit(), model.fit(thirty, chains=2, draws=fit.run.length)):
        np.testing.assert_array_equal(same.intervals(), fit.intervals())


def test_a_run_that_meets_the_cap_says_so(thirty, monkeypatch):
    monkeypatch.setattr(run_length, "MIN_ESS", 10**6)
    monkeypatch.setattr(run_length, "_CAP_FOR_SMALL", 700)
    with pytest.warns(sl.ConvergenceWarning, match="cap of 700 draws"):
        assert sl.GradeOfMembership(1).fit(thirty, chains=2).run.length == 700


@pytest.mark.slow
def test_sampling_weights_are_said_to_be_ignored(thirty):
    weighted = replace(thirty, report=Report(weights="age"))
    for fit in (sl.GradeOfMembership(1).fit, sl.LatentSpace(1).mode):
        assert not fit(thirty).notes
        with pytest.warns(
            sl.ConvergenceWarning, match="weights in 'age', which this model ignores"
        ):
            assert "ignores" in repr(fit(weighted))
