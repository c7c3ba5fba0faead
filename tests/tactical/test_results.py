from dataclasses import replace

import numpy as np
import pytest
from bokeh.models import ColumnDataSource, Title
from scipy.stats import chi2, entropy

import stvlab as sl
from stvlab.tactical import divergences, likelihood_ratio_test, one_voter
from tests.environment import AWKWARD_NAMES
from tests.tactical.surveys import MODEL, as_choices, survey, survey_frame, two_ballots

PLAIN, CONSTANT = sl.Tactical("x + z"), replace(MODEL, mixing=None)
PLOTS = ["coefficients", "trace", "share", "posterior", "sincere"]


@pytest.fixture(scope="module")
def choices():
    return survey(4000)


@pytest.fixture(scope="module")
def fit(choices):
    return MODEL.fit(choices)


@pytest.fixture(scope="module")
def plain(choices):
    return PLAIN.fit(choices)


def test_sincere_votes_match_the_true_favourites(choices, fit):
    favourite = choices.by_voter("favourite")
    np.testing.assert_allclose(fit.sincere_votes.sum(axis="columns"), 1)
    assert fit.switched == pytest.approx((favourite != choices.votes).mean(), abs=0.02)
    assert fit.switched < fit.shares["tactical"] * 0.7
    chances = fit.sincere_votes.to_numpy()
    truth = favourite.to_numpy(str)[:, None] == np.array(choices.alternatives)
    for low in (0.1, 0.4, 0.7):
        band = (chances > low) & (chances <= low + 0.3)
        assert truth[band].mean() == pytest.approx(chances[band].mean(), abs=0.04)
    counts = choices.votes.value_counts().reindex(choices.alternatives)
    np.testing.assert_allclose(fit.switches.sum(), counts)
    np.testing.assert_allclose(fit.counterfactual.actual, counts / 4000)
    np.testing.assert_allclose(fit.counterfactual.sincere, chances.mean(axis=0))


def test_predictions_use_the_fitted_coding(choices):
    fit = sl.Tactical("scale(x) + z + party", MODEL.types, mixing="center(gap)").fit(choices)
    few = as_choices(choices.frame[choices.frame.id.isin([100, 102])])
    np.testing.assert_allclose(fit.predict(few), fit.predict().loc[[100, 102], list("ABCD")])
    mixed = sum(fit.predict(type=t).mul(fit.prior[t], axis="index") for t in fit.shares.index)
    np.testing.assert_allclose(fit.predict(), mixed)
    assert fit.predict().loc[100, "E"] == 0


def test_the_curve_is_the_mixing_logit(fit):
    curve = fit.share_curve("gap")
    design = np.column_stack([np.ones(len(curve)), curve.index])
    logit = design @ fit.mixing.loc["tactical"]
    error = np.sqrt(np.diag(design @ fit.covariance.iloc[2:, 2:].to_numpy() @ design.T))
    expected = 1 / (1 + np.exp(-logit[:, None] - np.outer(error, [0, -1.959964, 1.959964])))
    np.testing.assert_allclose(curve, expected, rtol=1e-6)
    assert (fit.share_curve("gap", level=0.5).high < curve.high).all()
    with pytest.raises(sl.InputError, match="not numeric"):
        fit.share_curve("favourite")


def test_posteriors_are_calibrated_against_the_true_types(fit):
    table = fit.by_posterior("is_tactical")
    truly = (table[True] / table.sum(axis="columns")).to_numpy()
    assert truly[0] == 0
    np.testing.assert_allclose(truly[2:], [0.3, 0.5, 0.7, 0.9], atol=0.08)
    groups = fit.posterior_by("gap", bins=4)
    assert groups.voters.tolist() == [1000] * 4
    assert groups.posterior.is_monotonic_increasing
    assert fit.posterior_by("gap", "sincere", bins=4).posterior.tolist() == pytest.approx(
        (1 - groups.posterior).tolist()
    )


def test_simulated_votes_follow_the_fit(fit):
    again = fit.simulate(seed=1)
    assert again.votes.equals(fit.simulate(seed=1).votes)
    assert not again.votes.equals(fit.simulate(seed=2).votes)
    cast = again.frame.query("voted")
    assert cast.viable[cast.true_type == "tactical"].all()
    assert (cast.party == cast.true_preference)[cast.true_type == "sincere"].all()
    assert (np.abs(MODEL.fit(again).estimates - fit.estimates) < 3 * fit.standard_errors).all()


def test_likelihood_ratios(choices, fit, plain):
    constant = CONSTANT.fit(choices)
    slope = likelihood_ratio_test(fit, constant)
    assert slope.statistic == pytest.approx(2 * (fit.loglik - constant.loglik))
    assert slope.p_value == pytest.approx(chi2.sf(slope.statistic, 1), abs=0)
    added = likelihood_ratio_test(plain, constant)
    assert added.p_value == pytest.approx(chi2.sf(added.statistic, 1) / 2, abs=0)
    assert "only a guide" in repr(likelihood_ratio_test(plain, fit))
    for other, message in (
        (sl.Tactical("x + z", {"tactical": "small"}).fit(choices), "Neither model contains"),
        (sl.Tactical("x + party").fit(choices), "Neither model contains"),
        (PLAIN.fit(choices.with_chosen("favourite")), "different votes"),
        (PLAIN.fit(survey(50)), "different voters"),
        (PLAIN, "not models"),
    ):
        with pytest.raises(sl.InputError, match=message):
            likelihood_ratio_test(other, fit)


@pytest.mark.slow
def test_the_simulated_p_value_agrees_with_the_halved_chi_square():
    fits = [model.fit(survey(200, intercept=-50)) for model in (PLAIN, CONSTANT)]
    simulated = likelihood_ratio_test(*fits, replicates=199).p_value
    assert simulated == pytest.approx(likelihood_ratio_test(*fits).p_value, abs=0.04)
    fits = [model.fit(survey(200, intercept=0)) for model in (PLAIN, CONSTANT)]
    assert likelihood_ratio_test(*fits, replicates=19).p_value == 1 / 20


def test_the_mixture_is_nearer_to_the_true_preferences(choices, fit, plain):
    preferences = PLAIN.fit(choices.with_chosen("favourite"))
    table = divergences({"plain": plain, "mixture": fit, "preferences": preferences})
    p, q = (each.predict(type="sincere").to_numpy() for each in (plain, fit))
    assert table.loc["plain", "mixture"] == pytest.approx(
        sum(entropy(p.T, q.T) + entropy(q.T, p.T))
    )
    assert table.loc["mixture", "preferences"] < table.loc["plain", "preferences"] / 10
    deviances = [each.sincere_deviance("favourite") for each in (preferences, fit, plain)]
    assert deviances == sorted(deviances)
    assert deviances[0] == pytest.approx(-2 * preferences.loglik)


def test_compare_prefers_the_true_model(choices):
    assert sl.compare([PLAIN, CONSTANT, MODEL], choices).best().model == MODEL


def test_a_fit_survives_saving_and_names_stay_text(tmp_path):
    names = dict(zip("ABCDE", AWKWARD_NAMES, strict=True))
    frame = survey_frame().assign(party=lambda f: f.party.map(names))
    choices = as_choices(frame.rename(columns={"x": AWKWARD_NAMES[0]}), title=AWKWARD_NAMES[0])
    fit = sl.Tactical(f"`{AWKWARD_NAMES[0]}` + z", {"$$x$$": "viable"}, mixing="gap").fit(choices)
    opened = sl.load(fit.save(tmp_path / "fit.stvlab"))
    assert opened.model == fit.model
    assert repr(opened) == repr(fit)
    assert opened.posterior.equals(fit.posterior)
    assert "<img" not in fit._repr_html_() + choices._repr_html_()
    for kind in PLOTS:
        titles = opened.plot(kind).figure.select({"type": Title})
        assert all("$$" not in title.text for title in titles)


@pytest.mark.parametrize("kind", PLOTS)
@pytest.mark.slow
def test_plots_draw_a_plain_logit_and_two_ballots(plain, kind):
    for fit in (plain, MODEL.fit(two_ballots(200))):
        sources = fit.plot(kind).figure.select({"type": ColumnDataSource})
        assert any(len(values) for source in sources for values in source.data.values())


def test_one_voter_by_hand():
    feelings, race = {"A": 2, "B": 6, "C": 9}, {"A": 45, "B": 40, "C": 15}
    a, b, c = np.exp(0.6076 * np.array([2, 6, 9]))
    odds = np.exp(-3.058 + 7.787 * 0.25) * (a + b + c) / (a + b)
    posterior = one_voter(feelings, race, "B").types.posterior["tactical"]
    assert posterior == pytest.approx(odds / (1 + odds))
    assert one_voter(feelings, race, "C").types.posterior["tactical"] == 0
    assert one_voter(feelings, race, "B", party_id="C").types.posterior["tactical"] > posterior
    with pytest.raises(sl.InputError, match="from 0 to 10"):
        one_voter(feelings | {"A": 11}, race, "B")
