import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import stvlab as sl
from stvlab.inference.optimisation import Stopping
from stvlab.transitions import simulate_fallacy
from stvlab.transitions.problem import Problem
from stvlab.transitions.race import race
from stvlab.transitions.scaling import maximise_by_em
from tests.environment import AWKWARD_NAMES
from tests.transitions.cases import TRUTH, election

KINDS = ["least-squares", "multinomial", "dirichlet", "robust"]
MODELS = [*map(sl.Transitions, KINDS), sl.Transitions("multinomial", method="accelerated-em")]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.label)


@pytest.fixture(scope="module", params=["dirichlet", "robust"])
def varied(request):
    return sl.Transitions(request.param, covariates="urban").fit(
        election(200, concentration=60, effect=0.5), starts=2
    )


@each_model
@pytest.mark.parametrize("absent", [False, True])
def test_shared_rates_are_recovered(model, absent):
    fit = model.fit(election(absent=absent), starts=2)
    assert fit.converged
    assert fit.rates().to_numpy() == pytest.approx(TRUTH, abs=0.006)
    assert fit.p_value > 0.01
    assert (fit.matrix.loc["B", "B"] < 0.62) == absent


def test_only_the_dirichlet_model_fits_rates_that_vary():
    returns = election(1500, concentration=[20, 80, 40])
    comparison = sl.compare(map(sl.Transitions, KINDS), returns, starts=1)
    fit = comparison.best()
    assert fit.model.kind == "dirichlet"
    assert fit.matrix.to_numpy() == pytest.approx(TRUTH, abs=0.012)
    assert fit.concentration.tolist() == pytest.approx([20, 80, 40], rel=0.2)
    assert comparison.fits[1].p_value < 1e-9


@pytest.mark.parametrize("truth", [TRUTH[:2], TRUTH[:, :2] / TRUTH[:, :2].sum(1, keepdims=True)])
def test_the_parties_can_differ_between_elections(truth):
    fit = sl.Transitions().fit(election(truth=truth, names=["A", "B", "C"]), starts=2)
    assert fit.matrix.to_numpy() == pytest.approx(truth, abs=0.01)


def test_a_covariates_effect_is_recovered(varied):
    estimate, error = varied.coefficients.loc[("urban", "A", "B")]
    assert abs(estimate - 0.5) < 2 * error < 0.4
    low, high = (varied.rates({"urban": value}).loc["A"] for value in (0, 1))
    assert np.log(high["B"] / high["A"] * low["A"] / low["B"]) == pytest.approx(estimate)
    assert varied.bic < sl.Transitions().fit(varied.returns, starts=2).bic


@each_model
def test_structural_zeros_hold(model):
    zeroed = sl.Transitions(model.kind, method=model.method, zeros=[("A", "B")])
    returns = election(truth=np.array([[0.85, 0, 0.15], *TRUTH[1:]]))
    fit = zeroed.fit(returns, starts=2)
    assert fit.matrix.loc["A", "B"] == fit.unit_table("Unit 3").loc["A", "B"] == 0
    assert fit.intervals().loc[("A", "B"), "high"] == 0
    assert fit.degrees_of_freedom == model.fit(returns, starts=1).degrees_of_freedom + 1


@pytest.mark.parametrize("kind", KINDS[1:3])
def test_steps_rise_and_end_at_the_fit(kind):
    model, returns = sl.Transitions(kind), election(concentration=30)
    steps = list(model.steps(returns))
    assert [step.number for step in steps] == list(range(len(steps)))
    assert (np.diff([step.loglik for step in steps]) > 0).all()
    fit = model.fit(returns, starts=1)
    assert fit.trace.tolist() == [step.loglik for step in steps]
    assert fit.matrix.equals(steps[-1].matrix)
    assert len(model.fit(returns, starts=1, tolerance=10).trace) < len(steps)
    guesses = [next(model.steps(returns, start=3, seed=seed)).loglik for seed in (0, 0, 1)]
    assert guesses[0] == guesses[1] != guesses[2]


@pytest.mark.parametrize("accelerated", [False, True])
def test_em_never_falls(accelerated):
    problem = Problem(sl.Transitions("multinomial", method="em"), election(absent=True))
    start, stopping = problem.start(1, 0), Stopping(1e-3, 200)
    run = maximise_by_em(problem.likelihood, start, stopping, accelerated=accelerated)
    assert np.diff([iteration.objective for iteration in run]).min() > -1e-7


def test_plain_em_loses_the_race():
    runners = race(election(), (), 400)
    assert runners["direct"].arrival < runners["accelerated-em"].arrival < runners["em"].arrival
    assert runners["em"].destination == pytest.approx(runners["direct"].destination, abs=1e-3)


def test_an_unfinished_fit_warns_and_is_returned():
    with pytest.warns(sl.ConvergenceWarning):
        fit = sl.Transitions("multinomial", method="em").fit(election(), max_iterations=3)
    assert (fit.converged, len(fit.trace)) == (False, 4)


def test_residuals_and_tables_add_up(varied):
    returns, tables = varied.returns, varied.unit_tables
    assert varied.distances.sum() == pytest.approx(varied.chi_square)
    assert np.allclose(varied.fitted + varied.residuals, returns.after)
    totals = returns.after if varied.model.kind == "robust" else varied.fitted
    assert np.allclose(varied.flows.sum(), totals.sum())
    assert np.allclose(tables.groupby("unit", sort=False).sum(), returns.after)
    assert np.allclose(tables.sum(axis=1), returns.scaled.stack())
    table, bounds = varied.unit_table("unit 5"), returns.bounds("Unit 5")
    assert table.div(table.sum(axis=1), axis=0).stack().between(bounds.low, bounds.high).all()


def test_a_row_that_varies_takes_a_units_residual():
    fit = sl.Transitions().fit(election(300, concentration=[10, 1e6, 1e6]), starts=1)
    rates = fit.unit_tables["Non-voters"] / fit.unit_tables.sum(axis=1)
    spread = rates.groupby("from").std()
    assert spread["A"] > 10 * spread["B"]


@each_model
@pytest.mark.slow
def test_an_election_that_changes_nothing(model):
    before = election().before
    fit = model.fit(sl.Returns(before, before), starts=2)
    assert fit.matrix.to_numpy() == pytest.approx(np.eye(3), abs=1e-4)
    assert np.isfinite(fit.loglik)


@pytest.mark.filterwarnings("ignore::stvlab.ConvergenceWarning")
@pytest.mark.slow
@settings(max_examples=30)
@given(
    arrays(int, (2, 14, 3), elements=st.sampled_from([0, 1, 7, 500, 10**7])),
    st.sampled_from(MODELS),
)
def test_any_counts_give_a_sound_fit_or_a_message(votes, model):
    try:
        returns = sl.Returns(*map(pd.DataFrame, votes), unmatched="drop")
        fit = model.fit(returns, starts=2, max_iterations=30)
    except sl.InputError:
        return
    rows = fit.matrix.dropna()
    assert np.isfinite(fit.loglik)
    assert np.allclose(rows.sum(axis=1), 1) and (rows >= 0).all(axis=None)
    assert fit.standard_errors.shape == fit.matrix.shape
    if model.kind == "robust":
        table = fit.intervals()[fit.matrix.notna().to_numpy().ravel()]
        assert ((table.low >= 0) & (table.low <= table.high) & (table.high <= 1 + 1e-9)).all()


def test_the_fallacy_bites_unless_the_cause_is_known():
    def error(link, covariates=None):
        towns, truth = simulate_fallacy(link)
        fit = sl.Transitions("least-squares", covariates=covariates).fit(towns)
        return (fit.matrix - truth).abs().max(axis=None)

    assert error(0.9) > 0.15
    assert max(error(0), error(0.9, "urban")) < 0.02


def test_simulating_follows_the_fit_and_the_seed(varied):
    drawn = varied.simulate(seed=1)
    assert drawn.after.equals(varied.simulate(seed=1).after)
    assert not drawn.after.equals(varied.simulate(seed=2).after)
    assert drawn.after.sum(axis=1).equals(varied.returns.after.sum(axis=1))
    assert np.allclose(varied.model.fit(drawn, starts=1).matrix, varied.matrix, atol=0.04)


def test_a_saved_fit_comes_back(varied, tmp_path):
    loaded = sl.load(varied.save(tmp_path / "fit.stvlab"))
    assert (loaded.model, repr(loaded)) == (varied.model, repr(varied))
    assert loaded.unit_tables.equals(varied.unit_tables)


@pytest.mark.parametrize(
    "kind", ["matrix", "flows", "intervals", "residuals", "trace", "distances"]
)
def test_names_stay_text(kind):
    fit = sl.Transitions().fit(election(names=AWKWARD_NAMES), starts=1)
    assert "<img" not in fit._repr_html_() + fit.returns._repr_html_()
    figure = fit.plot(kind, against="$$x$$_share", party="$$x$$").figure
    assert figure.renderers
    assert "$$" not in figure.title.text + figure.xaxis.axis_label


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "dirichlett"}, "Did you mean 'dirichlet'"),
        ({"method": "em"}, "only the multinomial"),
        ({"zeros": ("A", "B")}, "list of pairs"),
        ({"zeros": [("A", "Z")]}, "second election 'Z'"),
        ({"zeros": [("A", "B"), ("B", "B"), ("Non-voters", "B")]}, "nowhere to come from"),
        ({"zeros": [("A", "A"), ("A", "B"), ("A", "Non-voters")]}, "nowhere to go"),
        ({"covariates": "rural"}, "Unknown column 'rural'"),
        ({"covariates": "urban + I(2 * urban)"}, "collinear"),
    ],
)
def test_a_bad_model_is_explained(options, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Transitions(**options).steps(election())


def test_too_few_units_are_refused():
    with pytest.raises(sl.InputError, match="Too few units: 4 give 8"):
        sl.Transitions().fit(election(4))
