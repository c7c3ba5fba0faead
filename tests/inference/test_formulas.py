import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.inference.formulas import Design, quoted
from tests.environment import AWKWARD_NAMES

FRAME = pd.DataFrame({"age": [1.0, 2, 4, 8], "area": list("bacb"), "owns": [True, False] * 2})


def test_numbers_categories_and_flags_are_coded():
    design = Design("log(age) + area + owns", FRAME)
    assert design.columns == ("Intercept", "log(age)", "area[T.b]", "area[T.c]", "owns")
    assert design.terms == {"log(age)": (1,), "area": (2, 3), "owns": (4,)}
    np.testing.assert_allclose(design.matrix[2], [1, np.log(4), 0, 1, 1])


def test_new_rows_are_coded_like_the_first():
    design = Design("scale(age) + area", FRAME, intercept=False)
    assert "Intercept" not in design.columns
    np.testing.assert_allclose(design.apply(FRAME.iloc[[2]]), design.matrix[[2]])
    with pytest.raises(sl.InputError, match="does not fit the data"):
        design.apply(FRAME.assign(area="z"))


@pytest.mark.parametrize("name", [*AWKWARD_NAMES, "__import__('os').getcwd()", "a + b", "class"])
def test_any_column_name_is_only_a_name(name):
    design = Design(quoted(name), pd.DataFrame({name: [1.0, 2.0]}))
    assert design.matrix[:, 1].tolist() == [1, 2]
    assert list(design.terms) == [quoted(name)]


@pytest.mark.parametrize(
    "formula",
    [
        "open('x', 'w')",
        "{age.to_csv('x')}",
        "I([n for n in age])",
        "I(lambda: 1)",
        "I(9**9**9)",
        "I(age + I(9)**I(9)**I(9))",
        "I(age + (abs(9) << abs(10**9)))",
        "poly(age, 999999999)",
        "poly(age, I(9))",
        "I(I('ab') * age)",
    ],
)
def test_code_in_a_formula_is_refused(formula, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(sl.InputError, match="not allowed"):
        Design(formula, FRAME)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("agee", "Did you mean 'age'"),
        ("owns ~ age", "terms only"),
        ("age +", "Cannot read"),
        ("log(age - 1)", "infinite or undefined"),
        ("gone", "missing in 1 of 4 rows, first in row 2"),
        ("age + I(2 * age)", "collinear with 'Intercept', 'age'"),
    ],
)
def test_mistakes_are_named(formula, message):
    with pytest.raises(sl.InputError, match=message):
        Design(formula, FRAME.assign(gone=[1, None, 2, 3])).require_independent()


@pytest.mark.parametrize(
    "formula",
    ["(age + area + owns)**40", "(age)^99999999999", "*".join(f"I(age + {n})" for n in range(40))],
)
def test_a_formula_that_would_expand_for_ever_is_refused(formula):
    with pytest.raises(sl.InputError, match="could expand"):
        Design(formula, FRAME)


def test_crossed_identifiers_are_refused_before_they_are_coded():
    frame = pd.DataFrame({name: [f"{name}{n}" for n in range(500)] for name in "abc"})
    with pytest.raises(sl.InputError, match="125,000,001 columns"):
        Design("a:b:c", frame)


def test_ordinary_crossings_and_powers_are_kept():
    design = Design("(age + owns)**2 + poly(age, 2) + I(2**age) + I(area == 'b')", FRAME)
    assert design.matrix.shape == (4, 8)
