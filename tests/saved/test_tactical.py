"""Fits of simulated surveys as the first release saved them, beside the figures that it gave."""

import json
from pathlib import Path

import numpy as np
import pytest

import stvlab as sl
from stvlab.core.archive import to_bytes
from tests.saved.editing import reopened, with_manifest

FOLDER = Path(__file__).with_name("v1")


@pytest.mark.parametrize("name", ["plain", "covariates", "em", "unfinished", "two-ballots"])
def test_a_released_fit_gives_its_figures(name):
    old = sl.load(FOLDER / f"tactical-{name}.stvlab")
    fit = reopened(old)
    expected = json.loads((FOLDER / f"tactical-{name}.json").read_text())
    assert repr(fit) == repr(old)
    assert "".join(fit.simulate(seed=1).votes) == expected.pop("simulated")
    draws = fit.bootstrap(2, seed=1, progress=False).draws
    np.testing.assert_allclose(draws, expected.pop("bootstrap"), rtol=1e-6)
    for figure, value in expected.items():
        ours = getattr(fit, figure)
        np.testing.assert_allclose(ours() if callable(ours) else ours, value, 1e-7, err_msg=figure)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"x + z"', '"z + x"', "terms are not those of the formulas"),
        ('"x + z"', '"x + I(z + I(9)**I(9)**I(9))"', "not allowed"),
        ('"weight": null', '"weight": "gap"', "logliks is .* but the other fields give"),
        ('"chosen": 0', '"chosen": 1', "chosen should be from 0 to 0"),
        ('["em_steps", 3]', '["em_steps", 4]', "em_steps should be from 0 to 3"),
        ('"voter": "id"', '"voter": ["id"]', "Unknown column"),
    ],
)
def test_an_edited_field_is_refused(old, new, message):
    content = to_bytes(sl.load(FOLDER / "tactical-unfinished.stvlab"))
    with pytest.raises(sl.InputError, match=message):
        sl.load(with_manifest(content, old, new))
