"""What every model promises. A new model's folder is found, and held to all of it."""

import dataclasses
import inspect
import re
from contextlib import suppress
from itertools import islice

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.core.archive import to_bytes
from stvlab.core.markup import readable_number
from stvlab.core.source import literal
from stvlab.inference.likelihood_fit import LikelihoodFit
from stvlab.inference.posterior_fit import PosteriorFit
from stvlab.inference.report import plots_of
from stvlab.plots.kinds import kinds_of
from tests.examples import MODELS, example, example_fit
from tests.inference.reports import remade, words_of
from tests.saved.editing import SPOILERS, reopened, with_each_array_edited

pytestmark = pytest.mark.parametrize("model_class", MODELS, ids=lambda cls: cls.__name__)


def options_for(method, options):
    return {
        name: value
        for name, value in options.items()
        if name in inspect.signature(method).parameters
    }


def numbers_in(step):
    """Every public number and array of a step."""
    values = [getattr(step, name, None) for name in ("loglik", "support", "positions")]
    return np.concatenate([np.ravel(value) for value in values if value is not None])


def test_all_but_the_data_is_given_by_keyword(model_class):
    for method in (model_class.fit, model_class.steps):
        _, _, *options = inspect.signature(method).parameters.values()
        assert all(option.kind == option.KEYWORD_ONLY for option in options)
        assert {option.name: option.default for option in options}["seed"] == 0


def test_a_model_is_a_frozen_value_that_writes_itself_as_python(model_class):
    model = example(model_class)[0]
    again = eval(literal(model), {"sl": sl})
    assert (again, hash(again), again.label) == (model, hash(model), model.label)
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(model, dataclasses.fields(model)[0].name, None)


def test_wrong_data_or_a_wrong_seed_is_refused_before_any_step(model_class):
    model, data, _ = example(model_class)
    for method in (model.fit, model.steps):
        with pytest.raises(sl.InputError):
            method([1, 2, 3])
        with pytest.raises(sl.InputError, match="seed"):
            method(data, seed=-1)


def test_steps_are_numbered_from_the_start_and_depend_on_the_seed_alone(model_class):
    model, data, options = example(model_class)
    options = options_for(model.steps, options)
    if "start" in inspect.signature(model.steps).parameters:
        options["start"] = 3  # a model's first starts may be the same for every seed
    first, same, other = (
        list(islice(model.steps(data, **options | {"seed": seed}), 3)) for seed in (1, 1, 2)
    )
    assert [step.number for step in first] == [0, 1, 2]
    np.testing.assert_array_equal(numbers_in(first[-1]), numbers_in(same[-1]))
    assert not np.array_equal(numbers_in(first[-1]), numbers_in(other[-1]))


@pytest.mark.slow
def test_the_last_step_gives_a_fit(model_class):
    model, data, options = example(model_class)
    *_, last = model.steps(data, **options_for(model.steps, options))
    assert type(last.to_fit()) is type(example_fit(model_class))


def test_a_fit_reports_in_the_common_way(model_class):
    fit, (model, data, _) = example_fit(model_class), example(model_class)
    assert isinstance(fit, LikelihoodFit) != isinstance(fit, PosteriorFit)
    assert (fit.model, fit._data is data, fit.converged) == (model, True, True)
    assert all(isinstance(note, str) for note in fit.notes)
    assert {"loglik", "parameters"} <= set(fit.criteria)
    wide, narrow = fit.intervals().dropna(), fit.intervals(0.5).dropna()
    assert list(wide) == ["estimate", "low", "high"]
    assert (wide["high"] - wide["low"]).sum() > (narrow["high"] - narrow["low"]).sum() > 0
    assert type(fit.simulate(seed=1)) is type(data)
    assert repr(fit)


def test_starts_or_chains_are_kept_in_the_common_way(model_class):
    fit = example_fit(model_class)
    if isinstance(fit, PosteriorFit):
        assert list(fit.diagnostics) == ["r_hat", "ess"]
        assert fit.to_arviz().posterior.sizes["chain"] == len(fit.run.chains)
        return
    assert fit.criteria["aic"] == fit.aic == -2 * fit.loglik + 2 * fit.parameters
    assert (fit.trace.index.name, fit.trace.iloc[-1]) == ("iteration", pytest.approx(fit.loglik))
    assert fit.optima["starts"].sum() == len(fit.starts) > 1
    assert fit.optimum(1).loglik == pytest.approx(fit.loglik, abs=1e-3)
    for start, loglik in fit.starts["loglik"].items():
        assert fit.from_start(start).loglik == pytest.approx(loglik)
    ours, bootstrap = fit.intervals(), fit.bootstrap(replicates=3, seed=1, progress=False)
    np.testing.assert_array_equal(
        bootstrap.intervals().loc[ours.index, "estimate"], ours["estimate"]
    )
    assert type(bootstrap.standard_errors) is type(fit.standard_errors)


def test_plots_are_chosen_by_kind(model_class):
    fit = example_fit(model_class)
    assert "trace" in kinds_of(fit)
    assert fit.plot().figure is not None
    with pytest.raises(sl.InputError, match=r"Unknown kind of plot 'trase'\. Did you mean 'trace'"):
        fit.plot("trase")


@pytest.mark.slow
def test_the_report_is_whole_and_its_code_remakes_the_fit(model_class, tmp_path):
    fit, (model, data, _) = example_fit(model_class), example(model_class)
    page = fit.to_html(tmp_path / "report.html")
    assert page == (tmp_path / "report.html").read_text("utf-8")
    assert not re.search(r"<(script|link|iframe)|(src|href)=\"(?!#|data:)", page)
    assert page.count("<svg") == page.count("<figcaption>") == len(plots_of(fit)) > 1
    words = words_of(page)
    assert model._in_words()
    assert all(paragraph in words for paragraph in model._in_words())
    assert re.search(r'class="reference">[^<]*\(\d{4}\)', page)
    assert all(readable_number(high) in words for high in fit.intervals()["high"].dropna())
    again = remade(page, **{fit._data_name: data})
    pd.testing.assert_frame_equal(again.intervals(), fit.intervals())


def test_a_saved_fit_comes_back_the_same(model_class):
    fit = example_fit(model_class)
    again = reopened(fit)
    assert (repr(again), again.criteria) == (repr(fit), pytest.approx(fit.criteria))
    pd.testing.assert_frame_equal(again.intervals(), fit.intervals(), atol=1e-6)


EDITS = SPOILERS | {"doubled": lambda array: array * 2}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::stvlab.ConvergenceWarning")  # an edited state may not mix
@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_an_edited_file_is_refused_or_still_gives_the_same_estimates(model_class, edit):
    fit = example_fit(model_class)
    refused = 0
    for name, file in with_each_array_edited(to_bytes(fit), edit):
        refused += 1
        with suppress(sl.InputError):
            opened = sl.load(file)
            refused -= 1
            assert opened.criteria == pytest.approx(fit.criteria), name
            if isinstance(opened, PosteriorFit):
                opened.extend(2, progress=False)
    assert refused
