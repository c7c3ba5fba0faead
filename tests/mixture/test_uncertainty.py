from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.inference.optimisation import OptimisationRun
from stvlab.mixture import Blocs, MixtureFit, information
from stvlab.mixture.problem import Estimate
from tests.mixture import twins
from tests.mixture.twins import TWO_BLOCS

REPLICATES = 200


def coverage(truth, refit):
    """For each parameter with an error, how often its 90% interval holds the true value."""
    hits = []
    for seed in range(REPLICATES):
        _, low, high = refit(seed).intervals(0.9).to_numpy().T
        hits.append(np.where(np.isnan(low), np.nan, (low <= truth) & (truth <= high)))
    return pd.DataFrame(hits).mean().dropna()


def assert_nominal(rates):
    # Three and a half binomial standard errors for each, and much less for their mean.
    assert (rates - 0.9).abs().max() < 3.5 * np.sqrt(0.9 * 0.1 / REPLICATES)
    assert rates.mean() == pytest.approx(0.9, abs=0.025)


@pytest.mark.slow
def test_intervals_cover_weights_support_and_damping():
    model, truth = sl.Mixture(2, damping="free"), np.concatenate(twins.arrays(TWO_BLOCS), axis=None)
    rates = coverage(
        truth, lambda s: model.fit(TWO_BLOCS.simulate(2_000, seed=s), initial=TWO_BLOCS)
    )
    assert len(rates) == 2 + 10 + 3
    assert_nominal(rates)


@pytest.mark.slow
def test_intervals_cover_the_gate(poll):
    blocs, coefficients = Blocs(TWO_BLOCS.support, [0.7, 0.3]), np.array([[0, 0], [-1.5, 2.0]])
    run = OptimisationRun(Estimate(blocs, coefficients), 0.0, 0.0, np.zeros(1), converged=True)
    truth = MixtureFit(sl.Mixture(2, gating="age"), poll, 0, (run,), 0)
    values = np.concatenate(
        [truth.predict().mean(), blocs.support, blocs.damping, coefficients], axis=None
    )

    def refit(seed):
        return truth.model.fit(truth.simulate(seed=seed), initial=blocs)

    rates = coverage(values, refit)
    assert len(rates) == 2 + 10 + 2
    assert_nominal(rates)


def test_first_preferences_alone_have_the_multinomial_errors():
    fit = sl.Mixture().fit(sl.Ballots.from_rankings([["A"], ["B"], ["C"]], [500, 300, 200]))
    shares = np.array([0.5, 0.3, 0.2])
    expected = np.sqrt(shares * (1 - shares) / 1_000)
    np.testing.assert_allclose(fit.standard_errors.support.iloc[0], expected)


@pytest.mark.parametrize("unranked", ["below", "absent"])
@pytest.mark.slow
def test_each_kind_of_errors_matches_differences_in_other_coordinates(unranked):
    """With a gate, noise, damping and sampling weights all at once."""
    truth = Blocs(
        [[12, 5, 2, 1], [1, 2, 5, 12], [1] * 4], [3, 2, 2], [1, 0.7], names=["1", "2", "Noise"]
    )
    kinds = twins.judged(truth, 4_000, [3, 4], seed=2)
    if unranked == "below":
        kinds = truth.simulate(4_000)
    rows, counts = np.unique(
        np.column_stack([kinds.rankings, np.arange(4_000) % 2]), axis=0, return_counts=True
    )
    side = rows[:, -1]
    ballots = sl.Ballots(
        truth.candidates, rows[:, :-1], counts, covariates=pd.DataFrame({"x": side})
    )
    weights = np.where(rows[:, 1] == 0, 1.0, 1.2) + 0.5 * side
    model = sl.Mixture(3, noise=True, gating="x", damping=[1, None, 0.7], unranked=unranked)
    fit = model.fit(ballots, weights=weights, initial=truth, tolerance=1e-10)
    blocs = fit.support.index != "Noise"

    def free(source):
        support, gate = source.support[blocs].iloc[:, :3], source.coefficients[1:]
        return np.concatenate([support, gate, source.damping[2]], axis=None)

    def logliks(x):
        support = np.full((3, 4), 0.25)
        support[blocs] = np.column_stack([x[:6].reshape(2, 3), 1 - x[:6].reshape(2, 3).sum(axis=1)])
        odds = np.exp(np.column_stack([side**0, side]) @ np.r_[0, 0, x[6:10]].reshape(3, 2).T)
        shares, damping = odds / odds.sum(axis=1, keepdims=True), [1, x[10], 0.7]
        joint = twins.log_joint(ballots, shares, support, damping, unranked == "absent")
        return np.logaddexp.reduce(joint, axis=1)

    h, at, w = 1e-5, free(fit), fit.sampling_weights.to_numpy()
    steps = h * np.eye(11)
    scores = np.array([logliks(at + a) - logliks(at - a) for a in steps]) / (2 * h)
    # A second difference along a + b, less those along a and along b, leaves twice the cross term.
    middle, along = logliks(at), np.zeros((11, 11))
    for i, j in zip(*np.triu_indices(11), strict=True):
        step = 3 * (steps[i] + steps[j])
        along[i, j] = along[j, i] = (
            counts * w @ (logliks(at + step) + logliks(at - step) - 2 * middle)
        )
    bread = np.linalg.inv(((np.diag(along)[:, None] + np.diag(along)) / 4 - along) / (18 * h * h))
    expected = {
        "robust": bread @ (scores * counts * w**2 @ scores.T) @ bread,
        "information": bread,
        "empirical": np.linalg.inv(scores * counts * w @ scores.T),
    }
    for kind, covariance in expected.items():
        found = free(fit.with_errors(kind).standard_errors)
        np.testing.assert_allclose(found, np.sqrt(np.diag(covariance)), rtol=5e-3, err_msg=kind)


@pytest.mark.slow
def test_only_the_sandwich_follows_the_bootstrap_on_real_ballots(dublin_north):
    fit = sl.Mixture(3).fit(dublin_north, starts=2)
    bootstrap = fit.bootstrap(60).standard_errors.support
    assert np.median(bootstrap / fit.standard_errors.support) == pytest.approx(1, abs=0.1)
    assert np.median(bootstrap / fit.with_errors("empirical").standard_errors.support) > 1.4


def test_on_a_few_ballots_the_errors_are_never_below_the_models_own():
    fit = sl.Mixture(2, prior=0.5).fit(TWO_BLOCS.simulate(30, length=5), starts=2)
    by_model = fit.with_errors("information").standard_errors
    assert (fit.standard_errors.support >= by_model.support).all(axis=None)
    assert "few ballots" in fit.standard_errors.method


def test_a_priors_errors_are_those_of_its_pseudo_counts():
    fit = sl.Mixture(prior=2).fit(sl.Ballots.from_rankings([["A"], ["B"], ["C"]], [8, 4, 2]))
    shares = np.array([10, 6, 4]) / 20
    for kind in ("robust", "information", "empirical"):
        errors = fit.with_errors(kind).standard_errors.support.iloc[0]
        np.testing.assert_allclose(errors, np.sqrt(shares * (1 - shares) / 20), 1e-6)


def test_what_is_fixed_on_a_bound_or_tied_has_no_error():
    rising = Blocs([0.5, 0.25, 0.15, 0.07, 0.03], damping=[1, 0.3, 0.8, 0.2]).simulate(
        2_000, length=5
    )
    tied = sl.Mixture(damping="monotone").fit(rising)
    assert tied.standard_errors.damping.isna().tolist() == [True, True, True, False]
    sharper = sl.Ballots.from_rankings([list("ABC"), list("BAC"), list("CAB")], [5, 4, 3])
    at_one = sl.Mixture(damping="free").fit(sharper)
    assert at_one.damping[2] == 1
    assert at_one.intervals().loc["damping", "low"].isna().all()
    noisy = sl.Mixture(2, noise=True).fit(rising, starts=1).standard_errors
    assert noisy.support.loc["Noise"].isna().all()
    assert noisy.support.loc["Bloc 1"].notna().all()


@pytest.mark.parametrize("kind", ["robust", "information", "empirical"])
def test_blocks_are_near_the_full_errors_when_blocs_are_distinct(monkeypatch, kind):
    truth = Blocs([[1] * 10 + [0.01] * 10, [0.01] * 10 + [1] * 10], [0.6, 0.4], [1, 0.8])
    model = sl.Mixture(2, damping="free", errors=kind)
    fit = model.fit(truth.simulate(3_000, length=5), initial=truth)
    full = fit.standard_errors._flattened()
    monkeypatch.setattr(information, "MAX_IN_FULL", 10)
    large = replace(fit)
    assert "in blocks" in large.standard_errors.method
    assert "in full" in fit.standard_errors.method
    ratios = pd.Series(large.standard_errors._flattened() / full, large.intervals().index).dropna()
    assert len(ratios) == np.isfinite(full).sum()
    assert ratios.max() < (1.1 if kind == "robust" else 1.001)  # only an inverse must shrink
    assert ratios["weight"].min() > 0.95
    assert ratios["support"].median() > 0.7


@pytest.mark.slow
def test_the_bootstrap_agrees_with_the_information(fit):
    bootstrap = fit.bootstrap(200)
    ours, theirs = bootstrap.intervals(), fit.intervals()
    assert ours.index.equals(theirs.index)
    ratios = bootstrap.standard_errors._flattened() / fit.standard_errors._flattened()
    assert pd.Series(ratios).dropna().between(0.8, 1.25).all()
    assert ((ours["low"] <= ours["estimate"]) & (ours["estimate"] <= ours["high"])).all()
    np.testing.assert_allclose(bootstrap.standard_errors.support, fit.standard_errors.support, 0.25)
    assert fit.bootstrap(3).draws.equals(bootstrap.draws[:3])
    assert not fit.bootstrap(3, seed=1).draws.equals(bootstrap.draws[:3])


def test_the_bootstrap_covers_a_gate_and_noise(poll):
    fit = sl.Mixture(2, noise=True, gating="age").fit(poll, starts=1)
    errors = fit.bootstrap(40).standard_errors
    assert errors.support.loc["Noise"].isna().all()
    np.testing.assert_allclose(errors.coefficients, fit.standard_errors.coefficients, 0.4)


def test_wrong_levels_and_replicates_are_named(fit):
    with pytest.raises(sl.InputError, match="level"):
        fit.intervals(95)
    with pytest.raises(sl.InputError, match="replicates"):
        fit.bootstrap(1)
