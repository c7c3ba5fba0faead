import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.inference.formulas import quoted
from stvlab.mixture import Blocs
from tests.environment import AWKWARD_NAMES
from tests.mixture import twins


def with_columns(ballots, **columns):
    return replace(ballots, covariates=ballots.covariates.assign(**columns))


@pytest.fixture(scope="module")
def segregated():
    """Nobody in the south is from the first bloc."""
    sides = Blocs([[80, 16, 3, 0.8, 0.2], [0.2, 0.8, 3, 16, 80]])
    north, south = (replace(sides, weights=w).simulate(200, length=5) for w in ([1, 1], [0, 1]))
    return sl.Ballots(
        sides.candidates,
        np.vstack([north.rankings, south.rankings]),
        np.ones(400, int),
        covariates=pd.DataFrame({"region": ["north"] * 200 + ["south"] * 200}),
    )


def test_the_likelihood_uses_each_voters_own_weights(experts, poll):
    parameters = experts.predict().to_numpy(), experts.blocs.support, experts.blocs.damping
    assert experts.loglik == pytest.approx(twins.loglik(poll, *parameters))
    np.testing.assert_allclose(experts.responsibilities, twins.responsibilities(poll, *parameters))
    np.testing.assert_allclose(experts.weights, experts.predict().mean())
    assert experts.parameters == 3 * 4 + 4 * 4


def test_the_gate_is_at_a_maximum(experts, poll):
    surprise = experts.responsibilities - experts.predict()
    assert np.abs(poll.covariates["age"] @ surprise).max() < 0.02
    assert (
        np.abs(surprise.groupby(poll.covariates["gov_sat"], observed=True).sum()).max(axis=None)
        < 0.05
    )


@pytest.mark.parametrize("prior", [0, 0.5])
def test_plain_steps_never_fall(poll, prior):
    model = sl.Mixture(3, gating="age * gender", noise=True, damping="free", prior=prior)
    *_, last = model.steps(poll, max_iterations=30)
    assert np.diff(last.to_fit().trace).min() > 0


def test_a_gate_with_no_terms_is_the_plain_mixture(poll):
    plain, gated = (
        sl.Mixture(2, gating=g).fit(poll, starts=2, tolerance=1e-7) for g in (None, "1")
    )
    assert gated.bic == pytest.approx(plain.bic, abs=1e-3)
    np.testing.assert_allclose(gated.standard_errors.weights, plain.standard_errors.weights, 1e-2)
    assert sl.Mixture(1, gating="age").fit(poll).bic == pytest.approx(sl.Mixture().fit(poll).bic)


def test_units_and_names_of_covariates_do_not_matter(poll):
    name = AWKWARD_NAMES[0]
    other = with_columns(poll, **{name: 5e6 + 1e6 * poll.covariates["age"]})
    fit, rescaled = (sl.Mixture(2, gating=g).fit(other, starts=1) for g in ("age", quoted(name)))
    np.testing.assert_allclose(rescaled.predict(), fit.predict(), atol=1e-3)
    ratio = fit.odds_ratios().iloc[1, :2] / rescaled.odds_ratios().iloc[1, :2]
    np.testing.assert_allclose(ratio, 1e6, rtol=1e-2)
    assert "<img" not in rescaled._repr_html_()


def test_counted_rows_weigh_as_repeated_ones(poll):
    counted = poll.with_counts(np.arange(poll.total) % 3)
    rows = np.repeat(np.arange(len(counted.counts)), counted.counts)
    covariates = counted.covariates.iloc[rows].reset_index(drop=True)
    repeated = sl.Ballots(
        poll.candidates, counted.rankings[rows], np.ones(len(rows), int), covariates=covariates
    )
    one, other = (sl.Mixture(2, gating="age").fit(b, starts=1) for b in (counted, repeated))
    pd.testing.assert_frame_equal(one.intervals(), other.intervals())
    assert one.icl == pytest.approx(other.icl)


def test_odds_ratios_are_ratios_of_predicted_odds(experts):
    table = experts.odds_ratios("Bloc 3", level=0.9)
    shares = experts.predict({"age": [0, 1], "gov_sat": "satisfied"})
    odds = shares["Bloc 4"] / shares["Bloc 3"]
    row = table.loc[("Bloc 4", "age")]
    assert row["odds_ratio"] == pytest.approx(odds[1] / odds[0])
    assert np.log(row["high"] / row["low"]) == pytest.approx(
        2 * 1.64485 * row["standard_error"], 1e-5
    )
    reverse = experts.odds_ratios("Bloc 4").loc[("Bloc 3", "age")]
    assert reverse["standard_error"] == pytest.approx(row["standard_error"])
    assert "Bloc 3" not in table.index.get_level_values("bloc")


def test_shares_by_a_covariate_average_over_the_others(experts, poll):
    by_age = experts.shares_by("age")
    youngest = experts.predict(poll.covariates.assign(age=by_age.index[0])).mean()
    np.testing.assert_allclose(by_age.iloc[0], youngest)
    assert list(experts.shares_by("gov_sat").index) == ["no opinion", "satisfied", "dissatisfied"]
    assert list(experts.shares_by("age", [0.5]).index) == [0.5]


@pytest.mark.slow
def test_intervals_of_shares_are_as_wide_as_the_spread_between_polls(experts):
    def fitted(seed):
        fit = experts.model.fit(experts.simulate(8000, seed=seed), initial=experts)
        return fit.matched_to(experts)

    fits, ages = [fitted(seed) for seed in range(20)], [0.1, 0.5]
    table = fits[0].intervals_by("age", ages)
    np.testing.assert_allclose(table["estimate"], fits[0].shares_by("age", ages).stack())
    spread = np.std([fit.shares_by("age", ages).stack() for fit in fits], axis=0, ddof=1)
    ratios = (table["high"] - table["low"]) / (2 * 1.96 * spread)
    assert ratios.between(0.65, 1.5).all()
    assert ratios.mean() == pytest.approx(1, abs=0.2)
    assert (fits[0].intervals_by("age", ages, level=0.5)["low"] > table["low"]).all()


def test_simulated_voters_join_blocs_by_their_covariates(experts, poll):
    assert experts.simulate().covariates.equals(poll.covariates)
    drawn = experts.simulate(20_000)
    young = (drawn.covariates["age"] < 0.2).to_numpy()
    expected = experts.predict(drawn.covariates[young]).mean() @ experts.support
    np.testing.assert_allclose(
        np.bincount(drawn.rankings[young, 0]) / young.sum(), expected, atol=0.015
    )
    assert experts.score(drawn) > experts.blocs.score(drawn)
    assert experts.with_weights([1, 1, 1, 1]).model.gating is None


def test_matching_changes_the_reference_and_not_the_predictions(experts):
    matched = experts.matched_to(Blocs(experts.support[::-1]))
    np.testing.assert_allclose(matched.predict(), experts.predict().iloc[:, ::-1])
    assert not matched.coefficients.iloc[0].any()


def test_elimination_keeps_the_covariates_that_matter(poll):
    model = sl.Mixture(4, gating="area + age + gov_sat")
    told = []
    comparison = model.eliminate(poll, starts=1, progress=lambda *done: told.append(done))
    assert comparison.best().model.gating == "age + gov_sat"
    assert (len(comparison), comparison.fits[-1].model.gating) == (7, None)
    assert told[-1] == (7, 7)


def test_elimination_drops_an_interaction_before_its_parts(poll):
    comparison = sl.Mixture(2, gating="age * gender").eliminate(poll, starts=1)
    assert [fit.model.gating for fit in comparison.fits[1:4]] == ["age + gender", "gender", "age"]


def test_separation_is_named_and_a_prior_cures_it(segregated):
    with pytest.warns(sl.ConvergenceWarning, match=r"Separation: 'region\[T.south\]'"):
        fit = sl.Mixture(2, gating="region").fit(segregated, starts=1)
    assert np.isfinite(fit.coefficients).all(axis=None)
    assert np.isnan(fit.standard_errors.coefficients.iat[1, 1])
    with warnings.catch_warnings(action="error"):
        cured = sl.Mixture(2, gating="region", prior=0.5).fit(segregated, starts=1)
    assert abs(cured.coefficients.iat[1, 1]) < 8
    assert cured.standard_errors.coefficients.iat[1, 1] < 3


def test_mistakes_with_covariates_are_named(poll, experts, fit):
    gaps = with_columns(poll, age=poll.covariates["age"].mask(poll.covariates.index == 4))
    doubled = with_columns(poll, twice=2 * poll.covariates["age"])
    everyone = with_columns(poll, name=[f"voter {row}" for row in range(poll.total)])
    for ask, message in [
        (lambda: sl.Mixture(2, gating="age").fit(gaps), "'age' is missing in 1 of .* row 5"),
        (lambda: sl.Mixture(2, gating="aeg").fit(poll), "Did you mean 'age'"),
        (lambda: sl.Mixture(2, gating="age + twice").fit(doubled), "collinear"),
        (lambda: sl.Mixture(3, gating="name").fit(everyone), "limit"),
        (lambda: sl.Mixture(2, gating="print(age)").fit(poll), "not allowed"),
        (lambda: sl.Mixture(2).eliminate(poll), "gating"),
        (lambda: experts.predict({"age": 0.5}), "gov_sat"),
        (lambda: experts.predict({"age": 0.5, "gov_sat": "furious"}), "furious"),
        (lambda: experts.score(fit.ballots), "needs covariates"),
        (lambda: experts.shares_by("area"), "area"),
        (lambda: fit.coefficients, "no gate"),
        (lambda: fit.odds_ratios(), "no gate"),
    ]:
        with pytest.raises(sl.InputError, match=message):
            ask()
