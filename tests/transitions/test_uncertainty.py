"""Errors, intervals and forecasts, against repeated simulation."""

import numpy as np
import pytest

import stvlab as sl
from tests.transitions.cases import TRUTH, election

each_kind = pytest.mark.parametrize("kind", ["dirichlet", "robust"])
ON_THE_EDGE = np.array([[0.85, 0, 0.15], [0.005, 0.795, 0.2], [0.15, 0.1, 0.75]])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "concentration"),
    [("least-squares", 50), ("multinomial", np.inf), ("dirichlet", 50), ("robust", 50)],
)
def test_errors_match_the_spread_of_estimates(kind, concentration):
    fits = [
        sl.Transitions(kind).fit(election(concentration=concentration, seed=seed), starts=1)
        for seed in range(40)
    ]
    estimates = np.array([fit.matrix for fit in fits])
    errors = np.mean([fit.standard_errors for fit in fits], axis=0)
    assert (estimates.std(axis=0) / errors).mean() == pytest.approx(1, abs=0.15)
    if kind != "robust":  # whose prior has a bias, which its intervals allow for
        assert (np.abs(estimates.mean(axis=0) - TRUTH) < errors / 2).all()


@pytest.mark.slow
def test_intervals_cover_and_respect_the_boundary():
    covered, zeros = [], 0
    for seed in range(10):
        fit = sl.Transitions().fit(
            election(truth=ON_THE_EDGE, concentration=60, seed=seed), starts=1
        )
        table = fit.intervals()
        assert table.low.min() >= 0 and table.high.max() <= 1
        covered += list((table.low <= ON_THE_EDGE.ravel()) & (ON_THE_EDGE.ravel() <= table.high))
        at_zero = table.estimate == 0
        zeros += at_zero.sum()
        assert (table.high[at_zero] > 0).all()
        assert fit.standard_errors.isna().to_numpy().ravel().tolist() == at_zero.tolist()
    assert zeros and np.mean(covered) >= 0.88
    assert (fit.intervals(0.5).high < table.high).any()


@each_kind
def test_the_bootstrap_agrees_with_the_errors(kind):
    fit = sl.Transitions(kind).fit(election(150, concentration=50), starts=1)
    bootstrap = fit.bootstrap(80)
    assert (bootstrap.standard_errors / fit.standard_errors).stack().between(0.7, 1.4).all()
    table = bootstrap.intervals()
    assert ((table.low < table.estimate) & (table.estimate < table.high)).all()
    assert np.array_equal(fit.bootstrap(2).draws, bootstrap.draws[:2])
    assert not np.array_equal(fit.bootstrap(2, seed=1).draws, bootstrap.draws[:2])


@pytest.mark.slow
@each_kind
def test_forecasts_cover_the_result(kind):
    totals, units = [], []
    for seed in range(15):
        returns = election(100, concentration=40, seed=seed)
        forecast = (
            sl.Transitions(kind).fit(returns.select(returns.units[:25]), starts=1).forecast(returns)
        )
        for table in (forecast.votes, forecast.seats):
            totals += list(table.actual.between(table.low, table.high))
        real = returns.after.iloc[25:].to_numpy().ravel()
        units += list((forecast.units.low <= real) & (real <= forecast.units.high))
    assert np.mean(totals) >= 0.88
    assert np.mean(units) == pytest.approx(0.95, abs=0.025)


def test_a_forecast_narrows_to_the_result():
    returns = election(concentration=40)
    forecasts = [
        sl.Transitions().fit(returns.select(returns.units[:count]), starts=1).forecast(returns)
        for count in (15, 60, 80)
    ]
    widths = [(forecast.shares.high - forecast.shares.low).sum() for forecast in forecasts]
    assert widths[0] > widths[1] > widths[2] == 0
    assert list(forecasts[0].seats.index) == ["A", "B"]
    assert forecasts[0].seats.estimate.sum() == pytest.approx(80)
    assert forecasts[2].seats.declared.equals(forecasts[2].seats.actual)
    assert forecasts[0].plot("shares").figure.renderers


@each_kind
def test_a_live_forecast_needs_only_the_first_election(kind):
    returns = election(concentration=200, effect=0.5)
    fit = sl.Transitions(kind, covariates="urban").fit(returns.select(returns.units[:40]), starts=1)
    live = fit.forecast(returns.before, covariates=returns.covariates, level=0.5)
    rehearsal = fit.forecast(returns)
    assert "actual" not in live.votes
    assert np.allclose(live.votes.estimate, rehearsal.votes.estimate)
    assert (live.votes.high < rehearsal.votes.high).all()
    with pytest.raises(sl.InputError, match="'urban'"):
        fit.forecast(returns.before)
    with pytest.raises(sl.InputError, match="the same parties"):
        fit.forecast(returns.before[["A", "B"]])


@each_kind
def test_a_party_that_no_declared_unit_shows_is_named(kind):
    returns = election()
    before, after = returns.before.copy(), returns.after.copy()
    before.iloc[:40, 1] = after.iloc[:40, 1] = 0
    returns = sl.Returns(before, after)
    fit = sl.Transitions(kind).fit(returns.select(returns.units[:40]), starts=1)
    assert fit.matrix.loc["B"].isna().all()
    assert "No declared unit shows 'B'" in repr(fit.forecast(returns))


def test_a_forecast_from_strongholds_says_that_it_extrapolates():
    returns = sl.datasets.load("simulated-returns")
    share = returns.before.iloc[:, 0] / returns.before.sum(axis=1)
    strongholds, at_random = share.nlargest(25).index, share.sample(25, random_state=0).index
    notes = [
        sl.Transitions("robust").fit(returns.select(units)).forecast(returns).notes
        for units in (strongholds, at_random)
    ]
    assert "unlike the rest" in notes[0][0] and notes[1] == ()
