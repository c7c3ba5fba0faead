import ast
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stvlab as sl
from stvlab.core.source import Code, call, literal

VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(-1e300, 1e300) | st.text("a'\"\\\n é"),
    lambda inner: st.lists(inner) | st.tuples(inner) | st.dictionaries(st.text(), inner),
    max_leaves=6,
)


@given(VALUES)
@pytest.mark.slow
def test_a_literal_reads_back_as_its_value(value):
    assert ast.literal_eval(literal(value)) == value


def test_numpy_values_and_infinity_need_no_import():
    assert eval(literal([np.int64(2), np.array([0.5]), math.inf]), {}) == [2, [0.5], math.inf]


def test_only_code_is_left_unquoted():
    assert call("f", Code("ballots"), "ballots", seed=0) == 'f(ballots, "ballots", seed=0)'


@pytest.mark.parametrize(
    "text",
    [
        "sl.Mixture(1)",
        'sl.Mixture(3, damping=(1.0, None), gating="age")',
        'sl.Tactical("feeling", types={"tactical": "viable"})',
    ],
)
def test_a_model_is_written_without_its_defaults(text):
    assert literal(eval(text, {"sl": sl})) == text
