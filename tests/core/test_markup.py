import csv
import io

import pandas as pd

from stvlab.core.markup import csv_bytes, html_table
from stvlab.core.results import Summary
from stvlab.plots.labels import plain, surnames, unique_labels
from tests.environment import AWKWARD_NAMES

TABLE = pd.DataFrame(dict.fromkeys(AWKWARD_NAMES, AWKWARD_NAMES), index=AWKWARD_NAMES)


def test_names_stay_text_in_html():
    name = AWKWARD_NAMES[0]
    for page in (html_table(TABLE.rename_axis(name)), Summary(name, [name], {name: TABLE}).html()):
        assert "<img" not in page and "</script>" not in page
        assert "mathjax_ignore" in page


def test_no_spreadsheet_cell_is_a_formula():
    text = csv_bytes(TABLE.rename_axis("=2").assign(change=-1.5)).decode("utf-8-sig")
    cells = {cell for line in csv.reader(io.StringIO(text)) for cell in line}
    assert {cell for cell in cells if cell[0] in "=@+-"} == {"-1.5"}
    assert "'=1+1" in cells


def test_labels_hold_no_tex_and_stay_distinct():
    assert "$$" not in plain("$$$x$$") and "\\(" not in plain("\\(x\\)")
    assert len(set(unique_labels(["a" * 40 + "1", "a" * 40 + "2"]))) == 2
    assert surnames(['Ripe Pear "Tree Party"', "Fig, Dried", "Sour Plum (Ind)"]) == [
        "Pear",
        "Fig",
        "Plum",
    ]
    assert surnames(["Red Apple", "Green Apple", "Ripe Pear"]) == [
        "Red Apple",
        "Green Apple",
        "Pear",
    ]
