"""Whatever a file holds, the outcome is ballots or an InputError."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stvlab as sl
from stvlab.ballots import AmbiguityError
from stvlab.ballots.layouts import all_layouts
from stvlab.tables import parse_numbers, read_frame
from tests.ballots.files import papers, read, upload, workbook
from tests.ballots.test_formats import DIALECTS
from tests.ballots.test_layouts import LAYOUTS
from tests.ballots.test_sense import ASKED, READ

pytestmark = pytest.mark.slow

SAMPLES = [text.encode() for text in [*DIALECTS.values(), *LAYOUTS.values()]]
SAMPLES += [case[0].encode() for case in [*READ.values(), *ASKED.values()]]
BOOK = workbook(Votes=[["A", "B"], [1, 2]])
PIECES = [
    *"0123-=>,;:\t\n\"'#[]{}()/ .|²Á", "1e999", "9" * 30, "nan", "-1", "1.5", "count", "id",
    "Rank 1", "overvote", "/*", "Q [A]", "\n0\n", "Total",
]  # fmt: skip
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "gaps": st.just("stop"),
        "format": st.sampled_from(["blt", "preflib", "abif", "csv"]),
        "layout": st.sampled_from(list(all_layouts())),
        "columns": st.sampled_from([{"rank": "A"}, {"ranks": ["A"]}, {"ranking": "A"}]),
        "aliases": st.just({"A": "B"}),
        "sampling_weights": st.just("A"),
        "header": st.booleans(),
        "unranked": st.sampled_from([[], 3, "x"]),
        "weight": st.sampled_from([False, True, "A"]),
        "candidates": st.sampled_from([[], ["A"], ["A", "B", "C"]]),
        "covariates": st.sampled_from([["A"], ["A", "B", "C"]]),
    },
)


@st.composite
def damaged(draw, samples):
    content = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(0, 4))):
        start = draw(st.integers(0, len(content)))
        piece = draw(st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=2))
        content = content[:start] + piece + content[start + draw(st.integers(0, 12)) :]
    return content


def read_or_refuse(content, options):
    """Read as a user would, taking the first choice that each ambiguity offers."""
    for _ in range(4):
        try:
            ballots = read(content, **options)
        except AmbiguityError as error:
            options = options | error.answers[0].options
        except sl.InputError as error:
            assert str(error)
            return
        else:
            assert ballots.first_preferences.sum() == ballots.total > 0
            return


@settings(max_examples=400)
@given(damaged(SAMPLES), st.just({}) | OPTIONS)
def test_damaged_files(content, options):
    read_or_refuse(content, options)


@settings(max_examples=200)
@given(st.lists(st.lists(st.sampled_from(["", "", "A", "B", *PIECES]), max_size=5)), OPTIONS)
def test_tables_of_odd_cells(rows, options):
    content = "\n".join(map(",".join, rows))
    read_or_refuse(content, {})
    read_or_refuse(content, options)
    with suppress(sl.InputError):
        for _, column in read_frame(upload(content)).items():
            assert len(parse_numbers(column, "f")) == len(column)


@given(st.binary() | st.text().map(str.encode) | damaged([BOOK]))
def test_any_bytes(content):
    read_or_refuse(content, {})


@settings(max_examples=150)
@given(
    st.lists(st.lists(st.sampled_from("ABCD"), min_size=1, unique=True), min_size=1, max_size=30),
    st.sampled_from(["candidates", "grid", "ranks", "lists"]),
    st.sampled_from([None, "id", "Who", ""]),
    st.sampled_from(",;\t"),
    st.sampled_from(["", "Our vote\n\n"]),
)
def test_a_whole_file_is_read_rightly_or_asked_about(rankings, layout, ids, delimiter, title):
    if layout == "ranks":
        rows = [[f"Choice {n}" for n in range(1, 5)], *rankings]
    elif layout == "lists":
        rows = [["Ranking"], *(['"' + ";".join(ranking) + ';"'] for ranking in rankings)]
    else:
        rows = [[f"Q [{name}]" if layout == "grid" else name for name in "ABCD"]]
        rows += [[str(r.index(name) + 1) if name in r else "" for name in "ABCD"] for r in rankings]
    if ids is not None:
        rows = [[str(number or ids), *row] for number, row in enumerate(rows)]
    with suppress(AmbiguityError):
        ballots = read(title + "\n".join(map(delimiter.join, rows)))
        assert papers(ballots) == [" ".join(ranking) for ranking in rankings]
