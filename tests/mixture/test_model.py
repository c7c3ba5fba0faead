import math
import warnings
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import stvlab as sl
from stvlab.mixture import Blocs, kernels
from stvlab.mixture.problem import Problem, Updater
from tests.mixture import twins
from tests.mixture.twins import TWO_BLOCS


def test_the_truth_is_recovered():
    fit = sl.Mixture(2, damping="free").fit(TWO_BLOCS.simulate(200_000), starts=3)
    np.testing.assert_allclose(fit.weights, TWO_BLOCS.weights, atol=0.01)
    np.testing.assert_allclose(fit.support, TWO_BLOCS.support, atol=0.01)
    np.testing.assert_allclose(fit.damping, TWO_BLOCS.damping, atol=0.03)
    assert fit.converged
    assert fit.loglik == fit.trace.iloc[-1] == fit.starts["loglik"].max()


@given(
    rankings=st.lists(
        st.lists(st.sampled_from("ABCDE"), min_size=1, unique=True), min_size=1, max_size=12
    ),
    model=st.builds(
        sl.Mixture,
        st.integers(1, 5),
        damping=st.sampled_from(["none", "free", "monotone", (1, None, 0, None)]),
        noise=st.booleans(),
        prior=st.sampled_from([0, 0.5]),
        damping_step=st.sampled_from(["newton", "mm"]),
    ),
    accelerate=st.booleans(),
)
@pytest.mark.slow
def test_on_any_few_ballots_the_likelihood_is_finite_and_never_falls(rankings, model, accelerate):
    ballots = sl.Ballots.from_rankings(rankings, candidates=list("ABCDE"))
    *_, last = model.steps(ballots, max_iterations=40, accelerate=accelerate)
    fit = last.to_fit()
    assert np.diff(fit.trace).min() > -1e-9
    assert all(np.isfinite(part).all() for part in twins.arrays(fit.blocs))
    assert fit.score(ballots) == pytest.approx(fit.loglik, abs=1e-8)
    assert not np.isinf(fit.intervals().to_numpy()).any()
    assert math.isfinite(fit.icl)


@pytest.mark.parametrize("damping", ["free", "monotone", (1, 0.3, None, None)])
def test_each_constraint_reaches_what_a_general_optimiser_does(damping):
    truth = Blocs([0.5, 0.25, 0.15, 0.07, 0.03], damping=[1, 0.3, 0.8, 0.5])
    ballots = truth.simulate(1_000, length=5)
    fit = sl.Mixture(damping=damping).fit(ballots, tolerance=1e-7)
    levels = [(0.3, 0.3) if isinstance(damping, tuple) else (0, 1), (0, 1), (0, 1)]
    best = minimize(
        lambda x: -Blocs(np.exp(np.r_[0, x[:4]]), damping=np.r_[1, x[4:]]).score(ballots) / 1e3,
        np.r_[np.zeros(4), 0.3, 0.3, 0.3],
        method="SLSQP",
        bounds=[(-9, 9)] * 4 + levels,
        constraints=[{"type": "ineq", "fun": lambda x: -np.diff(x[4:])}] * (damping == "monotone"),
        tol=1e-12,
    )
    assert fit.loglik == pytest.approx(-best.fun * 1e3, abs=1e-5)
    np.testing.assert_allclose(fit.damping.iloc[1:], best.x[4:], atol=1e-3)


def test_pinning_every_level_at_one_is_plackett_luce(ballots):
    plain, pinned = (sl.Mixture(damping=d).fit(ballots) for d in ("none", [1, 1, 1, 1, 0]))
    assert (pinned.loglik, pinned.parameters) == (pytest.approx(plain.loglik), plain.parameters)


def test_levels_that_no_ballot_reaches_are_not_parameters():
    short = TWO_BLOCS.simulate(500, length=2)
    fit = sl.Mixture(damping="free").fit(short)
    assert fit.parameters == 4 + 1
    assert fit.damping[2] == fit.damping[4] < 1
    assert list(sl.Mixture(damping=[1, 0.5, None, 0.1]).fit(short).damping) == [1, 0.5, 0.5, 0.1]


def test_the_papers_damping_update_gets_there_but_crawls(ballots):
    newton, mm = (
        sl.Mixture(damping="free", damping_step=step).fit(ballots, accelerate=False)
        for step in ("newton", "mm")
    )
    assert mm.loglik == pytest.approx(newton.loglik, abs=1e-3)
    assert len(mm.trace) > 5 * len(newton.trace)


def test_acceleration_saves_updates(ballots):
    model = sl.Mixture(2, damping="free")
    fast, slow = (model.fit(ballots, starts=1, accelerate=on) for on in (True, False))
    assert fast.loglik == pytest.approx(slow.loglik, abs=1e-3)
    assert 3 * len(fast.trace) < len(slow.trace)
    assert len(model.fit(ballots, starts=1, tolerance=1.0).trace) < len(fast.trace)


def test_noise_is_uniform_costs_one_parameter_and_sorts_by_size():
    truth = Blocs([[0.8, 0.1, 0.05, 0.04, 0.01], [1] * 5], [0.3, 0.7])
    fit = sl.Mixture(2, noise=True).fit(truth.simulate(4_000), starts=2)
    assert list(fit.weights.index) == ["Noise", "Bloc 1"]
    np.testing.assert_allclose(fit.support.loc["Noise"], 0.2)
    assert fit.weights["Noise"] == pytest.approx(0.7, abs=0.04)
    assert fit.parameters == 1 + 4


def test_noise_alone_has_nothing_to_estimate():
    fit = sl.Mixture(1, noise=True, damping="free").fit(TWO_BLOCS.simulate(10, length=5))
    assert (fit.loglik, fit.parameters) == (pytest.approx(-10 * math.log(120)), 0)


def test_steps_are_the_starts_of_fit(ballots, fit):
    for start, run in enumerate(fit.runs):
        steps = list(fit.model.steps(ballots, start=start, accelerate=True))
        assert [step.loglik for step in steps] == list(run.trace)
        assert steps[-1].to_fit().support.equals(fit.from_start(start).support)
    assert len({run.trace[0] for run in fit.runs}) == 3
    assert next(fit.model.steps(ballots, seed=1)).loglik != fit.runs[0].trace[0]


def test_snapshots_stay_as_they_were_and_foresee_the_limit(ballots):
    steps = list(sl.Mixture(2, damping="free").steps(ballots))
    assert [step.number for step in steps] == list(range(len(steps)))
    assert [step.converged for step in steps].index(True) == len(steps) - 1
    for step, following in pairwise(steps[:4]):
        assert step.blocs.score(ballots) == pytest.approx(step.loglik)
        np.testing.assert_allclose(step.responsibilities().mean(), following.weights)
        assert len(step.to_fit().trace) == step.number + 1
    with pytest.raises(ValueError, match="read-only"):
        steps[0].support[0, 0] = 1
    middle, end = steps[len(steps) // 2], steps[-1].loglik
    assert abs(middle.limit - end) < (end - middle.loglik) / 5


def test_a_fit_can_start_from_another(ballots, fit):
    again = fit.model.fit(ballots, initial=fit)
    assert len(again.starts) == 1
    assert again.trace[0] == pytest.approx(fit.loglik)
    with_zeros = Blocs([[1, 1, 0, 0, 0], [0, 0, 1, 1, 1]])
    assert fit.model.fit(ballots, initial=with_zeros).loglik == pytest.approx(fit.loglik, abs=1e-3)


def test_running_out_of_iterations_warns_and_returns(ballots):
    with pytest.warns(sl.ConvergenceWarning, match="not converged after 2"):
        fit = sl.Mixture(2).fit(ballots, max_iterations=2)
    assert not fit.converged
    assert "Not converged" in repr(fit)


def test_too_many_blocs_for_a_class_converge_soon_and_say_why_they_are_odd(dublin_north):
    model, few = sl.Mixture(7, damping="free"), dublin_north.sample(200)
    fit = model.fit(few, starts=3)
    assert fit.starts["iterations"].max() < 1_000
    assert fit.support.min(axis=None) > 1e-19
    assert "heading for zero" in repr(fit)
    assert model.fit(few, initial=fit).trace[0] == pytest.approx(fit.loglik, abs=1e-6)
    with pytest.warns(sl.ConvergenceWarning, match="not converged.*heading for zero.*prior=0.5"):
        model.fit(few, starts=1, max_iterations=20)


@pytest.mark.parametrize("damping", ["none", "free"])
def test_a_candidate_whom_nobody_ranks(damping):
    ballots = sl.Ballots.from_rankings([["A", "B"], ["B", "C"], ["C"]], [5, 3, 2], list("ABCZ"))
    with pytest.warns(sl.ConvergenceWarning, match="Nobody ranks 'Z'"):
        fit = sl.Mixture(damping=damping).fit(ballots)
    assert fit.converged
    assert 0 < fit.support.at["Bloc 1", "Z"] < 1e-12
    assert np.isnan(fit.standard_errors.support.at["Bloc 1", "Z"])
    assert "Nobody ranks 'Z'" in repr(fit)


def test_candidates_who_always_trail_are_named():
    rankings = [list("ABCD"), list("BADC")]
    with pytest.warns(sl.ConvergenceWarning, match="No ballot puts 'C', 'D' above"):
        sl.Mixture().fit(sl.Ballots.from_rankings(rankings))
    assert not sl.Mixture().fit(sl.Ballots.from_rankings([*rankings, list("AC")])).notes


def test_a_component_that_empties():
    truth = Blocs([0.9, 0.09, 0.009, 0.001])
    with pytest.warns(sl.ConvergenceWarning) as caught:
        fit = sl.Mixture(2, noise=True).fit(truth.simulate(40, length=4), starts=1)
    assert "less than half a voter: 'Noise'" in str(caught[-1].message)
    assert np.isfinite(fit.loglik)
    assert np.isnan(fit.standard_errors.weights["Noise"])


def test_the_prior_adds_pseudo_counts_of_first_preferences():
    ballots = sl.Ballots.from_rankings([["A"], ["B"]], [5, 2], list("ABZ"))
    with warnings.catch_warnings(action="error"):
        fit = sl.Mixture(prior=1).fit(ballots)
    np.testing.assert_allclose(fit.support.iloc[0], [0.6, 0.3, 0.1])
    assert fit.loglik == pytest.approx(5 * math.log(0.6) + 2 * math.log(0.3))


def test_the_grid_lists_the_papers_four_types():
    grid = sl.Mixture.grid(15)
    assert len({model.label for model in grid}) == len(grid) == 4 * 15 - 1
    chosen = sl.Mixture.grid([2, 5], damping="monotone", noise=True, prior=0.5)
    assert chosen == [sl.Mixture(k, damping="monotone", noise=True, prior=0.5) for k in (2, 5)]


def test_comparison_finds_the_true_model(ballots):
    comparison = sl.compare(sl.Mixture.grid(3, noise=False), ballots, starts=2, folds=2)
    assert comparison.best().model == sl.Mixture(2, damping="free")
    assert (comparison["cv_loglik"] < comparison["loglik"]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"components": 0}, "components must be"),
        ({"components": 2.5}, "components must be"),
        ({"damping": "fre"}, "Did you mean 'free'"),
        ({"damping": 0.5}, "Unknown damping"),
        ({"damping": [0.5, 1, 1, 1]}, "always 1"),
        ({"damping": [1, 2, 1, 1]}, "level 2"),
        ({"damping": [1, math.nan, 1, 1]}, "level 2"),
        ({"damping": [1, 0.5]}, "lists 2 levels"),
        ({"damping": [1] * 6}, "lists 6 levels"),
        ({"noise": "yes"}, "noise must be"),
        ({"prior": -1}, "prior must be"),
        ({"gating": ""}, "formula"),
        ({"gating": "age"}, "needs covariates"),
        ({"damping_step": "fast"}, "damping_step"),
    ],
)
def test_a_wrong_option_is_named(ballots, options, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Mixture(**options).steps(ballots)


@pytest.mark.parametrize(
    "options",
    [{"starts": 0}, {"seed": -1}, {"tolerance": 0}, {"initial": TWO_BLOCS}, {"initial": "best"}],
)
def test_a_wrong_argument_of_fit_is_named(ballots, options):
    with pytest.raises(sl.InputError, match=next(iter(options))):
        sl.Mixture(3).fit(ballots, **options)


def test_data_that_cannot_be_fitted():
    with pytest.raises(sl.InputError, match="needs Ballots"):
        sl.Mixture().fit([["A", "B"]])
    with pytest.raises(sl.InputError, match="two candidates"):
        sl.Mixture().fit(sl.Ballots.from_rankings([["A"]]))


FINISHED = [
    sl.Mixture(4, damping="free"),
    sl.Mixture(4, damping="monotone", noise=True, prior=0.5),
    sl.Mixture(3, damping=[1, 0.9, None, None], gating="age", prior=0.5),
]


@pytest.mark.parametrize("model", FINISHED[::2], ids=str)
def test_the_gradient_of_the_finish_matches_differences(model):
    problem = Problem.of(model, sl.datasets.load("simulated-poll"))
    update, point = Updater(problem), problem.random_start(np.random.SeedSequence(0))
    for _ in range(20):
        point = update(point)[1]
    damping = problem.split(point)[2]
    damping[problem.constraint.free] *= 0.97
    slope = update.slope_at(point)
    nudge = 1e-6 * np.random.default_rng(0).normal(size=len(point)) * (slope.scales > 0)
    # A slope that leads out of bounds is cut short on purpose.
    problem.split(nudge)[2][problem.split(point + slope.scales * slope.gradient)[2] > 1 - 1e-9] = 0
    up, down = (update(problem.nearest(point + sign * nudge))[0] for sign in (1, -1))
    assert slope.gradient @ nudge == pytest.approx((up - down) / 2, rel=1e-4)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::stvlab.ConvergenceWarning")
@pytest.mark.parametrize("size", [30, 1_000])
@pytest.mark.parametrize("model", FINISHED, ids=str)
def test_a_quasi_newton_finish_never_falls_and_ends_as_high(model, size):
    poll = sl.datasets.load("simulated-poll").sample(size)
    plain, finished = (model.fit(poll, starts=4, accelerate=way) for way in (True, "quasi-newton"))
    assert finished.converged
    assert finished.trace.iloc[-1] > plain.trace.iloc[-1] - 1e-3
    assert all((np.diff(run.trace) > -1e-8).all() for run in finished.runs)
    *_, last = model.steps(poll, start=finished.start, accelerate="quasi-newton")
    assert last.loglik == finished.loglik


@pytest.mark.slow
def test_a_large_comparison_saves_e_steps_by_the_finish(dublin_west, monkeypatch):
    passes, e_step = [], kernels.e_step
    monkeypatch.setattr(kernels, "e_step", lambda *given: passes.append(1) or e_step(*given))
    model = sl.Mixture(8)
    [plain] = sl.compare([model], dublin_west, starts=2, accelerate=True).fits
    before = len(passes)
    [finished] = sl.compare([model], dublin_west, starts=2).fits
    assert len(passes) - before < before / 2
    assert finished.loglik == pytest.approx(plain.loglik, abs=0.01)
    assert finished.loglik == model.fit(dublin_west, starts=2, accelerate="quasi-newton").loglik
    with pytest.raises(sl.InputError, match="quasi-newton"):
        model.fit(dublin_west, accelerate="newton")
