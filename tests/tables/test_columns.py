import numpy as np
import pandas as pd
import pytest

from stvlab import InputError
from stvlab.tables import columns


def test_labels_match_whatever_their_case_spacing_accents_or_punctuation():
    assert columns.find("sinn fein", ["Sinn Féin", "Lib-Dem"]) == "Sinn Féin"
    assert columns.find("LibDem", ["Sinn Féin", "Lib-Dem"]) == "Lib-Dem"
    assert columns.find("red", ["RED", "red"]) == "red"
    assert len(set(map(columns.key, ["C", "C++", "C#", "C-", "1.5", "15", "-15"]))) == 7
    assert columns.usual_spellings(["RED", "Red", "Red"]) == {"RED": "Red", "Red": "Red"}
    with pytest.raises(InputError, match="Did you mean 'Blue'"):
        columns.require("Bleu", ["Red", "Blue"])


def test_look_alikes_leave_a_series_alone():
    names = [
        "Ada Moss",
        "Ada Mos",
        "Moss, Ada",
        "Plan A",
        "Plan B",
        "Lot 1",
        "Lot 11",
        "Red",
        "Rod",
    ]
    assert columns.look_alikes(names) == [("Ada Moss", "Ada Mos"), ("Ada Moss", "Moss, Ada")]


def test_a_slip_does_not_make_a_column_text():
    assert columns.is_numeric(pd.Series(["1,200", "3O0", "7", None]))
    cells = pd.Series(["no candidate", "no candidate", "7"])
    assert not columns.is_numeric(cells)
    assert columns.is_numeric(cells, blanks=["No candidate"])


def test_a_covariate_is_typed_by_the_whole_column():
    assert columns.typed(pd.Series(["1", "2"]), "f").dtype == np.int64
    assert columns.typed(pd.Series(["1", "x", "NA"]), "f").isna().tolist() == [False, False, True]
    assert columns.typed(pd.Series(["Yes", "no"]), "f", truth=True).tolist() == [True, False]


def test_summary_rows_are_known_by_label_or_by_sum():
    figures = np.array([[1, 2], [3, 4], [5, 7], [9, 13], [3, 4]])
    found = columns.summary_rows(["North", "Meanwood", "Totnes", "Scotland", "Average"], figures)
    assert found.tolist() == [False, False, False, True, True]
