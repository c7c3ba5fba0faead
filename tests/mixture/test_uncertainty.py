from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.inference.optimisation import OptimisationRun
from stvlab.mixture import Blocs, MixtureFit, uncertainty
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


def test_errors_match_numerical_scores_in_other_coordinates():
    ballots = TWO_BLOCS.simulate(400, length=4)
    fit = sl.Mixture(2, damping=[1, None, 0.6, None]).fit(ballots, initial=TWO_BLOCS)
    distinct = sl.Ballots(ballots.candidates, *ballots.distinct[:2])

    def logliks(x):
        support = np.column_stack([x[1:9].reshape(2, 4), 1 - x[1:9].reshape(2, 4).sum(axis=1)])
        joint = twins.log_joint(distinct, [x[0], 1 - x[0]], support, [1, x[9], 0.6, x[10]])
        return np.logaddexp.reduce(joint, axis=1)

    def free(source):
        return np.r_[
            source.weights.iloc[0], np.ravel(source.support.iloc[:, :4]), source.damping[[2, 4]]
        ]

    scores = (
        np.array([logliks(free(fit) + h) - logliks(free(fit) - h) for h in 1e-6 * np.eye(11)])
        / 2e-6
    )
    expected = np.sqrt(np.diag(np.linalg.inv(scores * distinct.counts @ scores.T)))
    np.testing.assert_allclose(free(fit.standard_errors), expected, rtol=1e-5)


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


def test_blocs_that_the_ballots_cannot_tell_apart_have_no_errors():
    errors = sl.Mixture(2).fit(TWO_BLOCS.simulate(500, length=1), starts=1).standard_errors
    assert errors.weights.isna().all()
    assert errors.support.isna().all(axis=None)


def test_blocks_are_near_the_full_errors_when_blocs_are_distinct(monkeypatch):
    truth = Blocs([[1] * 10 + [0.01] * 10, [0.01] * 10 + [1] * 10], [0.6, 0.4], [1, 0.8])
    fit = sl.Mixture(2, damping="free").fit(truth.simulate(3_000, length=5), initial=truth)
    full = fit.standard_errors._flattened()
    monkeypatch.setattr(uncertainty, "MAX_IN_FULL", 10)
    large = replace(fit)
    assert "in blocks" in large.standard_errors.method
    assert "in full" in fit.standard_errors.method
    ratios = pd.Series(large.standard_errors._flattened() / full, large.intervals().index).dropna()
    assert len(ratios) == np.isfinite(full).sum()
    assert ratios.max() < 1.001
    assert ratios["weight"].min() > 0.95
    assert ratios["support"].median() > 0.7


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
