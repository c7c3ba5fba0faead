import csv

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stvlab as sl
from tests.ballots.files import papers, tally
from tests.environment import AWKWARD_NAMES

# Names that a reader could take for something else.
NAMES = [
    *AWKWARD_NAMES,
    "Áine",
    "id",
    "count",
    "Rank 1",
    "7",
    "Team #1",
    "Cole, Jr.",
    "Q [x]",
    "NA",
]
FILES = ["x.blt", "x.soi", "x.csv", "x.tsv"]


@st.composite
def elections(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=6, unique=True))
    rankings = draw(st.lists(st.lists(st.sampled_from(names), min_size=1, unique=True), min_size=1))
    counts = st.lists(st.integers(1, 2000), min_size=len(rankings), max_size=len(rankings))
    return sl.Ballots.from_rankings(rankings, draw(st.none() | counts), names)


@pytest.mark.parametrize("file", FILES)
@given(ballots=elections())
@pytest.mark.slow
def test_round_trip(tmp_path_factory, file, ballots):
    again = sl.read_ballots(ballots.write(tmp_path_factory.getbasetemp() / file))
    assert again.candidates == ballots.candidates
    assert tally(again) == tally(ballots)
    if ballots.ordered and file != "x.soi":
        assert again.ordered
        assert papers(again) == papers(ballots)


@pytest.mark.parametrize("file", FILES[:2])
def test_seats_parties_and_title_are_kept(tmp_path, dublin_north, file):
    ballots = dublin_north.sample(300)
    again = sl.read_ballots(ballots.write(tmp_path / file))
    assert (again.seats, again.parties, again.title) == (4, ballots.parties, ballots.title)


def test_csv_keeps_covariates_and_holds_no_formula(tmp_path):
    covariates = pd.DataFrame({"code": [2, 1], "=note": ["=1+1", "@x"]})
    ballots = sl.Ballots.from_rankings([["=1+1"], ["B", "=1+1"]], covariates=covariates)
    path = ballots.write(tmp_path / "x.txt", format="csv")
    cells = [cell for row in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in row]
    assert not any(cell.startswith(("=", "@")) for cell in cells)
    pd.testing.assert_frame_equal(sl.read_ballots(path).covariates, covariates)


def test_an_unknown_format_writes_nothing(tmp_path, dublin_north):
    with pytest.raises(sl.InputError, match="format="):
        dublin_north.write(tmp_path / "x.xlsx")
    assert not list(tmp_path.iterdir())
