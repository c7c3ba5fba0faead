"""Mixtures saved by the first release, and files that do not hold together."""

import json

import numpy as np
import pytest

import stvlab as sl
from tests.saved.editing import reopened, with_each_array_edited, with_manifest
from tests.saved.samples import FOLDER

EXPERTS = FOLDER / "v1" / "mixture-experts.stvlab"


def assert_close(found, expected, rtol=1e-6):
    np.testing.assert_allclose(np.array(found, float), np.array(expected, float), rtol, 1e-9)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("v1/mixture-*.stvlab")), ids=lambda p: p.stem)
def test_a_released_fit_gives_what_it_gave(path):
    expected = json.loads(path.with_suffix(".json").read_text())
    opened = sl.load(path).with_errors("empirical")
    for fit in (opened, reopened(opened)):
        assert fit.criteria == pytest.approx(expected["criteria"])
        assert (fit.start, list(fit.blocs.names)) == (expected["start"], expected["names"])
        assert_close(fit.starts["loglik"], expected["starts"])
        assert_close(fit.trace.iloc[-3:], expected["trace"])
        assert_close(fit.intervals(), expected["intervals"])
        assert_close(fit.standard_errors._flattened(), expected["errors"])
        assert fit.simulate(8, seed=1).rankings.tolist() == expected["simulated"]
    # Where EM stops, within its tolerance, can turn on a machine's rounding.
    np.testing.assert_allclose(fit.bootstrap(2, seed=1).draws, expected["bootstrap"], 0.02, 0.02)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"components": 3', '"components": 2', "shape"),
        ('"noise": false', '"noise": true', "names"),
        ('"damping": "free"', '"damping": "none"', "damping"),
        ("40 * age", "41 * age", "other fields give"),
        ("40 * age", "age + I(9)**I(9)**I(9)", "not allowed"),
        ('"loglik": -', '"loglik": -1', "loglik"),
        ('"start": ', '"start": 7', "start"),
    ],
)
def test_an_edited_field_is_named(old, new, message):
    with pytest.raises(sl.InputError, match=message):
        sl.load(with_manifest(EXPERTS, old, new))


def test_no_array_can_be_changed_unnoticed():
    content = (FOLDER / "v1" / "mixture-benter.stvlab").read_bytes()
    for _, file in with_each_array_edited(content, lambda array: array * 2):
        with pytest.raises(sl.InputError):
            sl.load(file)
