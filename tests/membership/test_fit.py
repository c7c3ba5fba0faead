import warnings
from itertools import islice

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.membership import layout
from stvlab.membership.steps import LiveSummary, continued
from stvlab.membership.voter import voter_memberships
from tests.environment import AWKWARD_NAMES
from tests.membership.twins import TRUTH, choice_chances, election, enumerated, simulated

# For runs that are cut short on purpose.
unconverged = pytest.mark.filterwarnings("ignore::stvlab.ConvergenceWarning")

FEW = election(["ABC", "BA", "CDA", "DC", "A"], [4, 2, 3, 3, 1])
QUICK = {"draws": 30, "warmup": 30, "chains": 2, "starts": 1}


@pytest.fixture(scope="module")
def known():
    return simulated(1500)


@pytest.fixture(scope="module")
def fit(known):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return sl.GradeOfMembership(3).fit(known[0], draws=1000, warmup=100, chains=2, starts=2)


@pytest.mark.slow
def test_known_supports_are_recovered(fit):
    assert fit.converged
    assert np.abs(fit.support.to_numpy() - TRUTH).max() < 0.05
    assert np.abs((fit.support - TRUTH) / fit.standard_errors).max(axis=None) < 4
    wide, narrow = fit.intervals(), fit.intervals(0.5)
    assert ((wide["low"] < TRUTH.ravel()) & (TRUTH.ravel() < wide["high"])).sum() >= 15
    assert (wide["low"] < narrow["low"]).all()
    assert list(fit.diagnostics.columns) == ["r_hat", "ess"]


@unconverged
@pytest.mark.slow
def test_the_surrogate_sampler_agrees_with_gibbs(fit):
    model = sl.GradeOfMembership(3, sampler="surrogate")
    other = model.fit(fit.ballots, draws=400, warmup=150, chains=1, starts=1)
    assert np.abs(other.support - fit.support).max(axis=None) < 0.03
    assert other.acceptance.between(0.3, 0.98).all()
    assert (fit.acceptance == 1).all()


def test_memberships_match_enumeration_and_follow_the_truth(fit, known):
    ballots, truth = known
    draws = fit.support_draws()[0, ::10]
    for voter in range(0, 1500, 150):
        exact = enumerated(draws, ballots.rankings[voter], 0.5)[1].mean(axis=0)
        assert fit.memberships.loc[voter].to_numpy() == pytest.approx(exact, abs=0.035)
    assert np.corrcoef(fit.memberships.to_numpy().ravel(), truth.ravel())[0, 1] > 0.6
    assert fit.shares.to_numpy() == pytest.approx(fit.memberships.mean().to_numpy())


@unconverged
def test_grouped_ballots_give_a_row_for_each_voter():
    memberships = sl.GradeOfMembership(2).fit(FEW, **QUICK).memberships
    assert memberships.shape == (13, 2)
    assert len(memberships[:4].drop_duplicates()) == 1
    assert len(memberships.drop_duplicates()) == 5


@pytest.mark.parametrize("prior", [0.05, 0.5, 5.0])
@pytest.mark.parametrize("ranking", ["A", "ACE", "FEDCBA"])
def test_a_typed_ballots_posterior_matches_enumeration(known, ranking, prior):
    ballots = known[0]
    voter = voter_memberships(ballots, TRUTH[None], prior, list(ranking), 4000, 0)
    exact = enumerated(TRUTH, ballots.numbers(ranking), prior)[1]
    assert (np.abs(voter.mean - exact) < 4 * voter.draws.std(axis=0) / np.sqrt(4000)).all()


def test_typed_ballots_are_checked(fit):
    assert fit.memberships_of(["A", "B", "A"]).ranking == ("A", "B")
    assert fit.memberships_of(["E", "F"]).mean.idxmax() == 3
    assert fit.memberships_of([]).mean.to_numpy() == pytest.approx(1 / 3, abs=0.02)
    with pytest.raises(sl.InputError, match="Unknown candidate 'Z'"):
        fit.memberships_of(["Z"])
    with pytest.raises(sl.InputError, match="list of names"):
        fit.memberships_of("AB")
    with pytest.raises(sl.InputError, match="level"):
        fit.memberships_of(["A"]).intervals(95)


@unconverged
@pytest.mark.slow
def test_dublin_west_has_the_known_profiles(dublin_west):
    fit = sl.GradeOfMembership(4).fit(dublin_west, draws=60, warmup=60, chains=1, starts=4)
    for pair in ({"Lenihan": 0.787, "Doherty": 0.211}, {"Higgins": 0.53, "Donald": 0.285}):
        columns = [next(n for n in dublin_west.candidates if part in n) for part in pair]
        profile = fit.support[columns[0]].idxmax()
        assert list(fit.support.loc[profile, columns]) == pytest.approx(
            list(pair.values()), abs=0.006
        )


@unconverged
@pytest.mark.slow
def test_several_starts_find_a_better_mode(dublin_north):
    ballots, model = dublin_north.sample(2000), sl.GradeOfMembership(4)

    def score(starts):
        fit = model.fit(ballots, draws=20, warmup=100, chains=2, starts=starts)
        return min(
            fit._sampler.approximate_loglik(chain.mean(axis=0)) for chain in fit.support_draws()
        )

    assert score(6) > score(1) + 5


def test_labels_switch_on_small_data_and_relabelling_undoes_it():
    ballots = election(["AB", "BA", "CD", "DC"], [2, 1, 2, 1])
    fit = sl.GradeOfMembership(2).fit(ballots, draws=1000, warmup=50, chains=2, starts=1)
    raw, relabelled = fit.support_draws(relabel=False), fit.support_draws()
    assert np.sort(raw, axis=2) == pytest.approx(np.sort(relabelled, axis=2))
    for draws, least, most in ((raw, 0.2, 0.8), (relabelled, 0.95, 1)):
        leans = draws[..., :2].sum(axis=3)
        shares = (leans[..., 0] > leans[..., 1]).mean(axis=1)
        assert least <= shares.min() <= shares.max() <= most
    assert fit.memberships.loc[0, 1] > 0.6 > 0.4 > fit.memberships.loc[5, 1]


@unconverged
def test_each_prior_pulls_its_own_way():
    def fitted(**priors):
        return sl.GradeOfMembership(2, **priors).fit(FEW, **QUICK)

    assert fitted(support_prior=500).support.to_numpy() == pytest.approx(0.25, abs=0.01)
    assert fitted(membership_prior=500).memberships.to_numpy() == pytest.approx(0.5, abs=0.01)
    assert fitted(membership_prior=0.05).memberships.max(axis=None) > 0.85
    assert fitted().support.max(axis=None) > 0.4


@pytest.mark.parametrize("sampler", ["gibbs", "surrogate"])
@unconverged
@pytest.mark.slow
def test_steps_extending_and_saving_all_give_the_one_run(sampler, tmp_path):
    model, options = sl.GradeOfMembership(2, sampler=sampler), QUICK | {"starts": 2}
    whole = model.fit(FEW, **options | {"draws": 45})
    short = sl.load(model.fit(FEW, **options).save(tmp_path / "fit.stv"))
    steps = list(model.steps(FEW, **options | {"draws": 90}))
    assert [step.number for step in steps] == list(range(121))
    assert (steps[75].support == whole.support_draws()[:, -1]).all()
    assert short.model == model
    for same in (short.extend(15), steps[75].to_fit(), list(continued(short, 20))[15].to_fit()):
        assert (same.support_draws() == whole.support_draws()).all()
        pd.testing.assert_frame_equal(same.memberships, whole.memberships)
        assert same.criteria == whole.criteria
    assert not model.fit(FEW, **options, seed=1).support.equals(short.support)
    with pytest.raises(sl.InputError, match="before sweep 31"):
        steps[30].to_fit()


def test_a_step_shows_each_proposal_and_its_fate():
    first, *steps = sl.GradeOfMembership(2, sampler="surrogate").steps(FEW, **QUICK)
    assert first.moves is None
    for step in steps[30:]:
        current, proposed, ratio, accepted = step.moves
        assert (np.where(accepted[..., None], proposed, current) == step.support).all()
        assert accepted[ratio >= 1].all()
        assert (ratio[(proposed < 0).any(axis=2)] == 0).all()
    assert 0 < np.mean([step.moves.accepted for step in steps]) < 1


@pytest.mark.parametrize("relabel", [True, False])
def test_a_watched_step_agrees_with_its_fit(relabel):
    *_, step = sl.GradeOfMembership(3).steps(FEW, **QUICK | {"draws": 40})
    watch, fit = LiveSummary(step, relabel), step.to_fit()
    numbers, values = watch.trace(1, 2)
    assert (values[:, numbers > 30] == fit.support_draws(relabel=relabel)[:, :, 1, 2]).all()
    assert watch.means == pytest.approx(fit.support.to_numpy())
    assert step.memberships.mean(axis=0) == pytest.approx(fit.shares.to_numpy())
    assert watch.diagnostics(complete=True).equals(fit.diagnostics) == relabel


def test_memory_does_not_grow_with_voters_times_draws(fit):
    assert max(values[0, 0].size for values in fit.run.draws.values()) == TRUTH.size


@unconverged
@pytest.mark.slow
def test_criteria_follow_their_definitions_and_reject_too_few_profiles(fit):
    support, memberships = fit.support.to_numpy(), fit.memberships.to_numpy()
    rows = zip(fit.ballots.rankings, memberships, strict=True)
    loglik = sum(np.log(choice_chances(support, r) @ m).sum() for r, m in rows)
    assert fit.criteria["loglik"] == pytest.approx(loglik)
    models = [sl.GradeOfMembership(k) for k in (1, 2, 3)]
    comparison = sl.compare(models, fit.ballots, draws=300, warmup=100, chains=1, starts=1)
    assert comparison["parameters"].iloc[0] == pytest.approx(5, abs=1)
    assert comparison.best("dic").model == comparison.best("pritchard").model == models[2]


def test_simulation_checks_and_recounts(fit):
    drawn = fit.simulate(seed=1)
    assert sorted(drawn.lengths) == sorted(fit.ballots.lengths)
    assert (drawn.rankings == fit.simulate(seed=1).rankings).all()
    assert fit.simulate(50).total == 50
    assert fit.check(20).overview["p_value"].min() > 0.1
    assert fit.recount(5, seats=2).chances.sum() == pytest.approx(2)


def test_export_to_arviz(fit):
    support = fit.to_arviz()["posterior"]["support"]
    assert support.dims == ("chain", "draw", "profile", "candidate")
    assert float(support.sel(profile=2, candidate="C").mean()) == pytest.approx(
        fit.support.loc[2, "C"]
    )


def test_a_short_run_warns_and_is_returned(known):
    with pytest.warns(sl.ConvergenceWarning, match="chains disagree"):
        assert not sl.GradeOfMembership(3).fit(known[0], draws=10, warmup=0, starts=1).converged


@pytest.mark.parametrize("sampler", ["gibbs", "surrogate"])
@pytest.mark.parametrize("prior", [0.05, 1000])
@unconverged
def test_extremes_stay_finite(sampler, prior):
    """Unranked candidates, unanimous voters, and more profiles than the ballots can fill."""
    model = sl.GradeOfMembership(7, sampler=sampler, membership_prior=0.05, support_prior=prior)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        fit = model.fit(election(["ABCDE"], [3], "ABCDEFGH"), **QUICK | {"draws": 200})
    for values in (fit.support, fit.memberships, fit.memberships_of(list("HGFE"), draws=50).draws):
        assert np.sum(values, axis=1).tolist() == pytest.approx([1] * len(values))
    assert np.isfinite(list(fit.criteria.values())).all()
    assert fit.simulate().total == 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.GradeOfMembership(0), "profiles"),
        (lambda: sl.GradeOfMembership(2, sampler="gibs"), "Did you mean 'gibbs'"),
        (lambda: sl.GradeOfMembership(2, support_prior=0.001), "support_prior"),
        (lambda: sl.GradeOfMembership(2, membership_prior="a"), "membership_prior"),
        (lambda: sl.GradeOfMembership(2).fit([["A"]]), "needs Ballots"),
        (lambda: sl.GradeOfMembership(2).fit(FEW, draws=0), "draws"),
        (lambda: sl.GradeOfMembership(2).steps(FEW, starts=0), "starts"),
        (lambda: sl.GradeOfMembership(2).steps(FEW, seed=-1), "seed"),
        (lambda: sl.GradeOfMembership(2).fit(election("ABCA")), "just one name"),
        (lambda: sl.GradeOfMembership(2).fit(election(["AB", "BA"], None, "AB")), "two candidates"),
        (lambda: sl.GradeOfMembership(1).fit(election("A", None, "A")), "one candidate"),
        (
            lambda: sl.GradeOfMembership(2).fit(election(["ABC"], [layout.MAX_CHOICES // 2])),
            "sample",
        ),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(sl.InputError, match=message):
        call()


@unconverged
@pytest.mark.slow
def test_names_stay_text_in_summaries_and_plots():
    ballots, _ = simulated(30, TRUTH[:, :5], names=AWKWARD_NAMES)
    fit = sl.GradeOfMembership(3).fit(ballots, **QUICK)
    voter = fit.memberships_of(AWKWARD_NAMES[:2])
    assert "<img" not in fit._repr_html_() + voter._repr_html_()
    for plot in (fit.plot(), fit.plot("voters"), fit.plot("trace", relabel=False), voter.plot()):
        assert "<img src=x" not in plot.to_html()


def test_steps_are_lazy(dublin_north):
    steps = sl.GradeOfMembership(3).steps(dublin_north, starts=1)
    assert [step.warming_up for step in islice(steps, 2)] == [True, True]
