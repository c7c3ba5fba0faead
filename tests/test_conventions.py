"""The core calls of the API, each as a user first writes it."""

import pandas as pd
import pytest

import stvlab as sl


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
    model = sl.Mixture(4, damping="free", noise=False, gating="age + gov_sat", prior=0.5)
    fit = model.fit(ballots, starts=10, seed=0)
    assert fit.support.shape == (4, 5)
    assert fit.weights.is_monotonic_decreasing
    assert list(fit.damping.index) == [1, 2, 3, 4]
    assert fit.converged
    assert fit.bic > -2 * fit.loglik
    steps = model.steps(ballots, seed=0)
    assert next(steps).loglik < next(steps).loglik
    assert len(sl.compare([sl.Mixture(k, prior=0.5) for k in range(1, 4)], ballots).fits) == 3


def test_sampled_models(ballots):
    with pytest.warns(sl.ConvergenceWarning, match="too few draws"):
        blend = sl.GradeOfMembership(4).fit(ballots, draws=4, warmup=4)
        space = sl.LatentSpace(2, valence=True).fit(ballots, draws=4, warmup=4)
    assert (blend.support.shape, blend.memberships.shape) == ((4, 5), (40, 4))
    assert (space.positions.shape, space.voters.shape) == ((5, 2), (40, 2))
    assert (len(space.valence), space.variance_explained.sum()) == (5, pytest.approx(1))
    for fit in (blend, space):
        assert list(fit.diagnostics) == ["r_hat", "ess"]
        assert list(fit.intervals()) == ["estimate", "low", "high"]


def test_transitions_and_tactical_voting(returns, choices):
    with pytest.warns(sl.ConvergenceWarning, match="The totals rule out"):
        fit = sl.Transitions("dirichlet").fit(returns)
    assert (fit.matrix.shape, len(fit.concentration)) == ((2, 3), 2)
    assert fit.chi_square > 0 > fit.loglik
    fit = sl.Tactical("party_id + feeling", types={"tactical": "viable"}, mixing="gap").fit(choices)
    assert list(fit.coefficients.index) == ["party_id", "feeling"]
    assert list(fit.shares.index) == list(fit.posterior) == ["sincere", "tactical"]
    assert fit.mixing.loc["tactical", "gap"] > 0
