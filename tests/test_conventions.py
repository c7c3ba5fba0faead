"""The core calls of the API, each as a user first writes it, and what the models have in common."""

import inspect

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
import stvlab_widgets as sw

pytestmark = pytest.mark.filterwarnings("ignore::stvlab.ConvergenceWarning")
MODELS = [sl.Mixture, sl.GradeOfMembership, sl.LatentSpace, sl.Transitions, sl.Tactical]


@pytest.fixture(scope="module")
def ballots():
    return sl.datasets.load("simulated-poll").sample(40)


@pytest.fixture(scope="module")
def returns():
    towns, _ = sl.transitions.simulate_fallacy()
    before, after = towns.before[:20], towns.after[:20]
    return sl.Returns(before, after)


@pytest.fixture(scope="module")
def choices():
    frame = sl.datasets.load("simulated-survey").frame
    return sl.Choices(frame, voter="id", alternative="party", chosen="voted")


def test_reading_and_counting(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "dublin-north-2002" in sl.datasets.catalogue().index
    ballots = sl.datasets.load("dublin-north-2002")
    assert (ballots.seats, len(ballots.parties), ballots.covariates) == (4, 12, None)
    result = sl.count(ballots, seats=4, rules="irish", seed=0)
    assert (len(result.elected), result.quota) == (4, 8_789)
    assert list(result.totals.columns) == list(range(1, len(result.stages) + 1))
    assert (result.totals.sum() + result.non_transferable == ballots.total).all()

    ballots = sl.Ballots.from_rankings(
        [["A", "B"], ["B"]], counts=[3, 2], candidates=["A", "B", "C"]
    )
    ballots.write("ward.blt")
    ballots = sl.read_ballots("ward.blt")
    assert ballots.candidates == ("A", "B", "C")
    assert (ballots.first_preferences.tolist(), ballots.report.dropped) == ([3, 2, 0], 0)
    frame = pd.DataFrame({"A": [1, 2], "B": [2, 1], "age": [30, 60]})
    assert sl.Ballots.from_frame(frame, covariates=["age"]).covariates["age"].tolist() == [30, 60]


def test_mixtures(ballots):
    model = sl.Mixture(4, damping="free", noise=False, gating="age + gov_sat")
    fit = model.fit(ballots, starts=10, seed=0)
    assert fit.support.shape == (4, 5)
    assert fit.weights.is_monotonic_decreasing
    assert list(fit.damping.index) == [1, 2, 3, 4]
    assert fit.converged
    assert fit.bic > -2 * fit.loglik == -2 * fit.trace.iloc[-1]
    steps = model.steps(ballots, seed=0)
    assert next(steps).loglik < next(steps).loglik
    assert len(sl.compare([sl.Mixture(k) for k in range(1, 9)], ballots).fits) == 8


def test_sampled_models(ballots):
    blend = sl.GradeOfMembership(4).fit(ballots, seed=0)
    assert (blend.support.shape, blend.memberships.shape) == ((4, 5), (40, 4))
    space = sl.LatentSpace(2, valence=True).fit(ballots, seed=0)
    assert (space.positions.shape, space.voters.shape) == ((5, 2), (40, 2))
    assert (len(space.valence), space.variance_explained.sum()) == (5, pytest.approx(1))
    for fit in (blend, space):
        assert list(fit.diagnostics) == ["r_hat", "ess"]
        assert list(fit.intervals()) == ["estimate", "low", "high"]


def test_transitions_and_tactical_voting(returns, choices):
    fit = sl.Transitions("dirichlet").fit(returns)
    assert (fit.matrix.shape, len(fit.concentration)) == ((2, 3), 2)
    assert fit.chi_square > 0 > fit.loglik
    fit = sl.Tactical("party_id + feeling", types={"tactical": "viable"}, mixing="gap").fit(choices)
    assert list(fit.coefficients.index) == ["party_id", "feeling"]
    assert list(fit.shares.index) == list(fit.posterior) == ["sincere", "tactical"]
    assert fit.mixing.loc["tactical", "gap"] > 0


def test_each_lab_opens_on_its_data(ballots, returns, choices):
    labs = [
        sw.CountLab,
        sw.MixtureLab,
        sw.MembershipLab,
        sw.MapLab,
        sw.TransitionLab,
        sw.TacticalLab,
    ]
    for kind, data in zip(labs, [*[ballots] * 4, returns, choices], strict=True):
        lab = kind(data)
        assert "sl." in lab.code()
        lab.close()
    sw.Workbench().close()


def test_likelihood_fits_are_alike(ballots, returns, choices):
    for model, data in [
        (sl.Mixture(1), ballots),
        (sl.Transitions("multinomial"), returns),
        (sl.Tactical("feeling"), choices),
    ]:
        fit = model.fit(data, starts=1, tolerance=1e-6, max_iterations=100, seed=0, progress=False)
        assert fit.criteria["aic"] == fit.aic == -2 * fit.loglik + 2 * fit.parameters
        assert (fit.trace.index.name, fit.trace.iloc[-1]) == ("iteration", fit.loglik)
        assert fit.notes == ()
        ours, bootstrap = fit.intervals(), fit.bootstrap(replicates=3, seed=1, progress=False)
        resampled = bootstrap.intervals().loc[ours.index]
        assert list(ours) == list(resampled) == ["estimate", "low", "high"]
        np.testing.assert_array_equal(resampled["estimate"], ours["estimate"])
        assert type(bootstrap.standard_errors) is type(fit.standard_errors)
        assert len(bootstrap.draws) == 3


@pytest.mark.parametrize("model", MODELS)
def test_all_but_the_data_is_given_by_keyword(model):
    for method in (model.fit, model.steps):
        _, _, *options = inspect.signature(method).parameters.values()
        assert all(option.kind == option.KEYWORD_ONLY for option in options)
        assert {option.name: option.default for option in options}["seed"] == 0
