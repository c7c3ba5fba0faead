import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.tactical.fit import Path, run_along
from tests.tactical.surveys import MODEL, TRUTH, as_choices, survey, survey_frame, two_ballots

PLAIN = sl.Tactical("x + z")


@pytest.fixture(scope="module")
def choices():
    return survey(1000)


@pytest.fixture(scope="module")
def fit(choices):
    return MODEL.fit(choices)


def test_the_plain_logit_agrees_with_statsmodels():
    frame = survey_frame(120)
    with warnings.catch_warnings(action="ignore"):
        from statsmodels.discrete.conditional_models import ConditionalLogit

        rival = ConditionalLogit(frame.voted.astype(int), frame[["x", "z"]], groups=frame.id)
        theirs = rival.fit(method="newton", disp=False)
    ours = PLAIN.fit(as_choices(frame))
    np.testing.assert_allclose(ours.coefficients, theirs.params, rtol=1e-5)
    np.testing.assert_allclose(ours.standard_errors, theirs.bse, rtol=1e-4)
    assert ours.loglik == pytest.approx(theirs.llf)
    assert ours.shares.to_dict() == {"sincere": pytest.approx(1)}
    assert ours.mixing.empty


def test_steps_climb_from_the_plain_logit_by_em_then_newton(choices, fit):
    steps = list(MODEL.steps(choices))
    assert [step.method for step in steps[:7]] == ["start", *["EM"] * 5, "Newton"]
    assert [step.number for step in steps] == list(range(fit.number + 1))
    assert [step.converged for step in steps] == [False] * fit.number + [True]
    np.testing.assert_allclose(steps[0].coefficients, PLAIN.fit(choices).coefficients)
    assert steps[0].shares["tactical"] == pytest.approx(0.5)
    np.testing.assert_array_equal([step.loglik for step in steps], fit.trace)
    np.testing.assert_allclose(steps[3].posterior, fit.at(3).posterior)
    assert fit.number - fit.em_steps < 10


@pytest.mark.parametrize("em_steps", [0, 1, 12, None])
def test_every_route_rises_to_the_same_peak(choices, fit, em_steps):
    other = MODEL.fit(choices, em_steps=em_steps)
    assert other.em_steps == (other.number if em_steps is None else em_steps)
    assert (np.diff(other.trace) >= 0).all()
    np.testing.assert_allclose(other.estimates, fit.estimates, atol=1e-3)


def test_limits_are_obeyed(choices, fit):
    assert MODEL.fit(choices, tolerance=1).number < fit.number
    for limit in (2, 5, 6):
        with pytest.warns(sl.ConvergenceWarning, match="max_iterations"):
            cut = MODEL.fit(choices, max_iterations=limit)
        assert (cut.number, cut.converged) == (limit, False)


def test_further_starts_follow_the_seed():
    choices = survey(300, intercept=-3, slope=0)

    def best(**options):
        with pytest.warns(sl.ConvergenceWarning):
            return MODEL.fit(choices, max_iterations=1, **options).loglik

    assert best(starts=6) == best(starts=6) > best()
    assert best(starts=6, seed=1) != best(starts=6)


def test_every_start_is_kept_and_can_be_stepped_through(choices):
    fit = MODEL.fit(choices, starts=3, seed=4)
    assert (len(fit.starts), len(fit.optima)) == (3, 1)
    for start in range(3):
        *_, last = MODEL.steps(choices, seed=4, start=start)
        np.testing.assert_array_equal(last.to_fit().trace, fit.from_start(start).trace)
    first = [next(MODEL.steps(choices, seed=s, start=n)).loglik for n in (0, 1) for s in (4, 5)]
    assert first[0] == first[1] != first[2] != first[3]


@pytest.mark.slow
def test_estimates_are_unbiased_and_intervals_cover():
    estimates, covered = [], []
    for seed in range(100):
        fit = MODEL.fit(survey(1000, seed), em_steps=1)
        gap = fit.choices.by_voter("gap")
        truth = np.append(TRUTH, (1 / (1 + np.exp(1.5 - 3 * gap))).mean())
        table = np.vstack([fit.intervals(), fit.share_intervals().loc[["tactical"]]])
        estimates.append(table[:, 0] - truth)
        covered.append((table[:, 1] <= truth) & (truth <= table[:, 2]))
    # Three standard errors of each mean, and of a 95% coverage, over 100 surveys.
    assert (np.abs(np.mean(estimates, axis=0)) < 3 * np.std(estimates, axis=0) / 10).all()
    assert (np.mean(covered, axis=0) >= 0.885).all()
    assert 0.92 <= np.mean(covered) <= 0.98


def test_a_vote_outside_the_set_has_a_posterior_of_exactly_zero(choices, fit):
    viable = choices.frame.query("voted").set_index("id").viable
    assert (fit.posterior.tactical[~viable] == 0).all()
    assert (fit.posterior.tactical[viable] >= fit.prior.tactical[viable]).all()
    np.testing.assert_allclose(fit.posterior.mean(), fit.shares, atol=1e-5)


def test_weights_count_as_repeated_voters():
    frame = survey_frame(300).assign(w=lambda f: f.id % 3)
    repeated = pd.concat([frame[frame.w >= 1], frame[frame.w == 2].assign(id=lambda f: -f.id)])
    weighted, plain = MODEL.fit(as_choices(frame, weight="w")), MODEL.fit(as_choices(repeated))
    np.testing.assert_allclose(weighted.intervals(), plain.intervals(), atol=1e-4)
    np.testing.assert_allclose(weighted.share_intervals(), plain.share_intervals(), atol=1e-5)
    assert weighted.criteria == pytest.approx(plain.criteria)


def test_robust_errors_ignore_the_scale_of_weights(choices, fit):
    robust = replace(MODEL, errors="robust")
    errors = robust.fit(choices).standard_errors
    assert not np.allclose(errors, fit.standard_errors, rtol=1e-3)
    np.testing.assert_allclose(errors, fit.standard_errors, rtol=0.15)
    for scale in (1e-6, 31415.9):
        scaled = as_choices(choices.frame.assign(w=scale), weight="w")
        np.testing.assert_allclose(robust.fit(scaled).standard_errors, errors, rtol=1e-6)
    assert 'errors="robust"' in MODEL.fit(scaled).notes[0]


def test_units_and_row_order_do_not_matter(choices, fit):
    frame = choices.frame.assign(x=lambda f: f.x * 1e7 + 1e9, gap=lambda f: f.gap / 1e3 + 2010)
    other = MODEL.fit(as_choices(frame.sample(frac=1, random_state=0)))
    assert other.converged
    assert other.loglik == pytest.approx(fit.loglik)
    assert other.standard_errors.iloc[0] * 1e7 == pytest.approx(fit.standard_errors.iloc[0], 1e-4)


@pytest.mark.parametrize("errors", ["information", "robust"])
def test_the_bootstrap_agrees_with_the_information(choices, errors):
    fit = replace(MODEL, errors=errors).fit(choices)
    bootstrap = fit.bootstrap(80, seed=1)
    draws = bootstrap.draws
    np.testing.assert_allclose(bootstrap.standard_errors, fit.standard_errors, rtol=0.3)
    width = np.ptp(fit.share_intervals().loc["tactical"])
    assert draws["share", "tactical"].std() == pytest.approx(width / 3.92, rel=0.3)
    assert fit.bootstrap(2, seed=1).draws.equals(draws.iloc[:2])
    assert np.ptp(fit.share_intervals(0.5).loc["tactical"]) < width / 2


def test_three_types_are_recovered():
    top, low = survey_frame(1500, 1, 0, 0), survey_frame(1500, 2, 0, 0)
    low = low.rename(columns={"viable": "small", "small": "viable"}).assign(id=lambda f: -f.id)
    model = sl.Tactical("x + z", {"top": "viable", "low": "small"})
    table = model.fit(as_choices(pd.concat([top, low]))).share_intervals(0.99)
    assert ((table.low < [0.5, 0.25, 0.25]) & (table.high > [0.5, 0.25, 0.25])).all()
    assert (table.high - table.low).max() < 0.12


def test_two_ballots_share_coefficients_but_not_types(tmp_path):
    choices = two_ballots()
    model = sl.Tactical(
        "x + z",
        {"tactical": "viable", "insurer": "viable"},
        mixing={"tactical": "gap"},
        ballots={"tactical": "district", "insurer": "list"},
    )
    fit = model.fit(choices)
    assert (np.abs(fit.estimates - [*TRUTH, 0]) < 3 * fit.standard_errors).all()
    assert fit.shares.groupby("ballot").sum().to_dict() == pytest.approx({"district": 1, "list": 1})
    assert fit.shares["list", "insurer"] == pytest.approx(0.5, abs=0.05)
    assert (fit.posterior.xs("list", level="paper").tactical == 0).all()
    assert np.isnan(fit.mixing.loc["insurer", "gap"])
    assert fit.criteria["bic"] == pytest.approx(-2 * fit.loglik + 5 * np.log(1500))
    assert fit.counterfactual.groupby("ballot").sincere.sum().tolist() == pytest.approx([1, 1])
    assert fit.share_curve("gap", "insurer").estimate.std() < 1e-12
    assert repr(sl.load(fit.save(tmp_path / "two.stvlab"))) == repr(fit)

    # Given the types the ballots are independent, so the likelihood is a product.
    apart = 0.0
    for ballot, own, kept in (
        ("district", MODEL, [0, 1, 2, 3]),
        ("list", replace(MODEL, mixing=None), [0, 1, 4]),
    ):
        alone = own.fit(as_choices(choices.frame[choices.frame.paper == ballot]))
        run = run_along(Path(fit.path[-1:, kept], 0), np.zeros(1), False)
        chances = replace(alone, runs=(run,)).predict().stack()
        apart += np.log(chances[list(alone.choices.votes.items())]).sum()
    assert fit.loglik == pytest.approx(apart)
    assert MODEL.fit(choices).loglik < fit.loglik - 5


def test_no_tactical_voters_gives_a_share_near_zero_and_a_sound_interval():
    vanished = 0
    for seed in range(8):
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            fit = MODEL.fit(survey(500, seed, intercept=-50))
        estimate, low, high = fit.share_intervals().loc["tactical"]
        assert low <= estimate + 1e-8 < 0.03
        assert 0.002 < high - estimate < 0.05
        assert fit.converged == (not warned)
        assert np.isfinite(fit.standard_errors["choice"]).all()
        if estimate < 1e-6:
            vanished += 1
            assert fit.converged
            assert low == 0
            assert "no sign of the type 'tactical'" in repr(fit)
            assert fit.standard_errors["tactical"].isna().all()
            assert fit.loglik == pytest.approx(PLAIN.fit(fit.choices).loglik)
    assert vanished


def test_all_tactical_voters_gives_a_share_of_one():
    fit = replace(MODEL, mixing=None).fit(survey(300, intercept=50))
    estimate, low, high = fit.share_intervals().loc["tactical"]
    assert (estimate, high) == pytest.approx((1, 1))
    assert 0.95 < low < 0.999
    assert "no sign of the type 'sincere'" in fit.notes[0]


@pytest.mark.parametrize("model", [PLAIN, MODEL])
@pytest.mark.parametrize("given_away", [3, 400])
def test_separation_is_named(model, given_away):
    choices = survey().assign(leak=lambda f: f.voted & (f.id < 100 + given_away))
    with pytest.warns(sl.ConvergenceWarning, match="'leak'.*separation"):
        fit = replace(model, formula="x + z + leak").fit(choices)
    assert not fit.converged
    assert np.isnan(fit.standard_errors["choice", "leak"])
    assert np.isfinite(fit.standard_errors["choice", "x"]) == (given_away == 3)


def test_separation_in_the_mixing_is_named(choices):
    wasted = choices.frame.query("voted and not viable").id[:20]
    with pytest.warns(sl.ConvergenceWarning, match="'stubborn' in the mixing of 'tactical'"):
        fit = replace(MODEL, mixing="stubborn").fit(
            choices.assign(stubborn=lambda f: f.id.isin(wasted))
        )
    assert np.isfinite(fit.share_intervals().to_numpy()).all()


def test_a_voter_with_nothing_viable_is_sincere(choices):
    fit = MODEL.fit(choices.assign(viable=lambda f: f.viable & (f.id > 101)))
    assert fit.prior.loc[[100, 101], "sincere"].tolist() == [1, 1]
    assert "no alternative for 2 of the voters" in fit.notes[0]
    assert fit.predict(type="tactical").loc[100].isna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formula": "x + z + I(x - z)"}, "collinear with 'x', 'z'"),
        ({"formula": "x + gap"}, "'gap' is the same for all of a voter's alternatives"),
        ({"formula": "1"}, "has no terms"),
        ({"formula": "xx"}, "Did you mean 'x'"),
        ({"formula": "x + __import__('os')"}, "not allowed"),
        ({"formula": "x + holes"}, "blank for the voter '101'"),
        ({"formula": "x + slip"}, "looks like numbers but is text: row 3 holds 'o.5'"),
        ({"mixing": "x"}, "differs between one voter's rows"),
        ({"mixing": "gap + I(2 * gap)"}, "collinear"),
        ({"mixing": {"tacticl": "gap"}}, "Did you mean 'tactical'"),
        ({"types": {"tactical": "x"}}, "must be true or false"),
        ({"types": {"tactical": "every"}}, "consider the same alternatives"),
        ({"types": {"tactical": "none"}}, "considers no alternative at all"),
        ({"types": {"sincere": "viable"}}, "is taken"),
        ({"types": "viable"}, "must be a dict"),
        ({"types": {}}, "there are none"),
        ({"ballots": {"tactical": "list"}}, "cast only one"),
        ({"errors": "sandwich"}, "Unknown kind of errors"),
    ],
)
def test_a_bad_model_is_explained_before_any_step(options, message):
    choices = as_choices(survey_frame(20), strict=True).assign(
        every=True,
        none=False,
        holes=lambda f: f.x.where(f.id != 101),
        slip=lambda f: f.x.astype(str).where(f.index != 2, "o.5"),
    )
    with pytest.raises(sl.InputError, match=message):
        replace(MODEL, **options).steps(choices)


def test_a_frame_is_not_choices():
    with pytest.raises(sl.InputError, match=r"needs sl\.Choices"):
        MODEL.fit(survey_frame(5))
