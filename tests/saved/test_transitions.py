"""Transition fits of simulated elections that the first release saved, and what it gave."""

import io
import json
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import stvlab as sl
from stvlab.core.archive import to_bytes
from stvlab.transitions import problem
from tests.saved.editing import reopened, with_each_array_edited, with_manifest
from tests.saved.samples import FOLDER

SAMPLES = sorted(FOLDER.glob("v1/transitions-*.stvlab"))
WITH_COVARIATES = FOLDER / "v1" / "transitions-covariates.stvlab"
FIGURES = {
    "intervals": lambda fit: fit.intervals(),
    "trace": lambda fit: fit.trace[-3:],
    "unit_table": lambda fit: fit.unit_table("Unit 5"),
    "bootstrap": lambda fit: fit.bootstrap(2).draws,
    "simulate": lambda fit: fit.simulate(seed=1).after[:3],
    "rates": lambda fit: fit.rates({"urban": 70}),
}


def assert_as_released(fit, path, names=None):
    released = json.loads(path.with_suffix(".json").read_text())
    for name in names or released:
        found = FIGURES[name](fit) if name in FIGURES else getattr(fit, name)
        found = np.asarray(found, float).ravel()
        np.testing.assert_allclose(found, released[name], rtol=1e-6, atol=1e-8, err_msg=name)


@pytest.mark.slow
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_a_released_file_gives_the_released_figures(path):
    assert_as_released(sl.load(path), path)


@pytest.mark.parametrize("version", [1, 2])
def test_a_file_means_the_same_if_the_internal_scaling_changes(version, monkeypatch):
    content = WITH_COVARIATES.read_bytes() if version == 1 else to_bytes(sl.load(WITH_COVARIATES))
    monkeypatch.setattr(problem, "standardisation", lambda x: (x.min(axis=0), np.ptp(x, axis=0)))
    fit = sl.load(io.BytesIO(content))
    assert fit._units.covariates.min() == 0
    assert_as_released(fit, WITH_COVARIATES, ["loglik", "matrix", "rates", "unit_table"])
    assert fit.chi_square == pytest.approx(fit.optima["chi_square"][1])


def test_only_an_unused_covariate_of_a_released_file_can_be_edited():
    content = (FOLDER / "v1" / "transitions-multinomial.stvlab").read_bytes()
    opened = []
    for name, file in with_each_array_edited(content, lambda array: 2 * array):
        with suppress(sl.InputError):
            sl.load(file)
            opened.append(name)
    assert opened == ["arrays/6.npy"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"chosen": ', '"chosen": 1', "chosen should be from 0 to 2"),
        ('"dirichlet"', '"multinomial"', "correlations should be 0"),
        ("log(size)", "sqrt(size)", "but the other fields give"),
        ("log(size)", "I(size + I(9)**I(9)**I(9))", "not allowed"),
    ],
)
def test_a_file_at_odds_with_itself_is_refused(old, new, message):
    with pytest.raises(sl.InputError, match=message):
        sl.load(with_manifest(WITH_COVARIATES, old, new))


def test_effects_are_kept_on_the_covariates_own_scale():
    fit = sl.load(WITH_COVARIATES)
    estimate, term = fit.runs[fit.chosen].estimate, fit.coefficients.loc[("urban", "A", "B")]
    assert estimate.effects[0, 0, 1] - estimate.effects[0, 0, 0] == pytest.approx(term["estimate"])
    assert estimate.reference[0] == pytest.approx(fit.returns.covariates["urban"].mean())
    assert reopened(replace(fit, chosen=2)).chosen == 2
