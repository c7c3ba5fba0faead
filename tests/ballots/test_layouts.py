"""Ballots in CSV files, workbooks and DataFrames."""

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.ballots import AmbiguityError
from tests.ballots.files import papers, read, tally, workbook
from tests.environment import AWKWARD_NAMES

EXPECTED = ["A B C", "B A", "C", "A C"]
PLAIN = "A,B,C\n1,2,3\n2,1,\n,,1\n1,,2\n"
LAYOUTS = {
    "candidates": PLAIN,
    "spellings": "A,B,C\n1st, 2.0 ,Third\n2ND,1st choice,NA\n-,undervote,1E+00\n１,0,2nd.\n",
    "zeros": "A,B,C\n1,2,3\n2,1,0\n0,0,1\n1,0,2\n",
    "named id": "Ballot ID,A,B,C\n1,1,2,3\n2,2,1,\n3,,,1\n4,1,,2\n",
    "unnamed id": ",A,B,C\n0,1,2,3\n1,2,1,\n2,,,1\n3,1,,2\n",
    "unknown id": "Who,A,B,C\n1,1,2,3\n2,2,1,\n3,,,1\n4,1,,2\n",
    "last id": "A,B,C,Slip\n1,2,3,907\n2,1,,15\n,,1,33\n1,,2,2\n",
    "covariates": "sex,age,A,B,C,town\n1,30,1,2,3,X\n2,41,2,1,,Y\n1,2,,,1,X\n2,60,1,,2,X\n",
    "totals": PLAIN.replace("\n", "\nx,").replace("A", "name,A")[:-2] + "Total,4,3,6\n",
    "spaces": "A B C\n1 2 3\n2 1 NA\nNA NA 1\n1 NA 2\n",
    "grid": "Timestamp,Age,Q [A],Q [B],Q [C]\nt,1,1,2,3\nt,2,2,1,\nt,1,,,1\nt,3,1,,2\n",
    "qualtrics": 'Q1_1,Q1_2,Q1_3\nQ - A,Q - B,Q - C\n"{""ImportId"":1}",x,y\n' + PLAIN[6:],
    "ranks": "Rank 1,Rank 2,Rank 3\nA,B,C\nB, a ,\nC,undervote,skipped\nA,C,overvote\n",
    "ranks reversed": "Third choice,2nd choice,1st Choice\nC,B,A\n,A,B\n,,C\n,C,A\n",
    "ranks in a grid": "Q [1st],Q [2nd],Q [3rd]\nA,B,C\nB,A,\nC,,\nA,C,\n",
    "ranks by number": "name,1,2,3\nw,A,B,C\nx,B,A\ny,C\nz,A,C\n",
    "cast-vote record": "Cast Vote Record,Mayor Choice 1 of 3 (01),Mayor Choice 2 of 3 (02),"
    "Mayor Choice 3 of 3 (03)\n1,A,B,C\n2,B,A,A\n3,C,A|B,\n4,A,C,\n",
    "no header": "A,B,C\nB,A\nC\nA,C\n",
    "lists": "ID,Ranking\n1,A;B;C;\n2,B;A;\n3,C;\n4,A;C;\n",
    "lists with arrows": "A > B > C\nB > A\nC\nA > C > A=B\n",
    "long": "voter,candidate,rank\nw,B,2\nw,A,1\nw,C,3\nx,B,1\nx,A,2\ny,C,1\nz,A,1\nz,C,2\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_is_recognised_and_keeps_its_order(layout):
    ballots = read(LAYOUTS[layout])
    assert ballots.candidates == ("A", "B", "C")
    assert papers(ballots) == EXPECTED
    assert ballots.ordered


@pytest.mark.parametrize("layout", ["candidates", "unknown id", "grid", "ranks", "no header"])
def test_every_layout_survives_a_spreadsheet(layout):
    rows = [line.split(",") for line in LAYOUTS[layout].splitlines()]
    text = "Our vote;;\r\n\r\n" + "\r\n;;\r\n".join(" ; ".join(row) for row in rows)
    assert papers(read(text.encode("utf-16"))) == EXPECTED
    cells = [[float(cell) if cell.isdigit() else cell for cell in row] for row in rows]
    book = workbook(About=[["Read", "this"], ["by", "noon"]], Votes=[["Our vote"], [], *cells])
    assert papers(read(book)) == EXPECTED


def test_an_overvote_is_credited_to_nobody():
    for text in ["A,B,C,D\n1,1,1,\n1,2,2,3\n,,,1\n", "1: A=B=C\n1: A>B=C>D\n1: D\n"]:
        ballots = read(text, gaps="stop")
        assert papers(ballots) == ["A", "D"]
        assert (ballots.report.shared_first, ballots.report.cut_at_shared) == (1, 1)


@pytest.mark.parametrize("header", ["", "rank1,rank2,rank3\n"])
def test_ballots_with_no_first_rank_are_accounted_for(header):
    text = header + ",A,B\nA,,B\nB,A,\n"
    legal, closed = read(text, gaps="stop"), read(text)
    assert papers(legal) == ["A", "B A"]
    assert (legal.report.gaps, legal.report.no_first, legal.report.cut_at_gap) == ("stop", 1, 1)
    assert closed.first_preferences.to_dict() == {"A": 2, "B": 1}
    assert (closed.report.gaps, closed.report.gaps_closed) == ("close", 2)
    assert "2 ballots had a skipped rank" in repr(closed.report)


def test_a_ballot_stops_at_its_first_defect():
    ballots = read("rank1,rank2,rank3,rank4\nA,undervote,undervote,overvote\n", gaps="stop")
    assert papers(ballots) == ["A"]
    assert (ballots.report.cut_at_gap, ballots.report.cut_at_shared) == (1, 0)


def test_a_byte_order_mark_is_not_part_of_a_name():
    ballots = read(b"\xef\xbb\xbf" + "Áine,Bo\n1,2".encode())
    assert ballots.first_preferences.to_dict() == {"Áine": 1, "Bo": 0}


def test_weights_and_covariates():
    text = 'email,Weight,age,town,A,B\nw,"1,200",20.5,X,1,2\nx,2,30,Y,,\ny,3,,Z,2,1\n'
    ballots = read(text)
    assert (tally(ballots), ballots.report.blank) == ({"A B": 1200, "B A": 3}, 2)
    assert not ballots.ordered
    expected = pd.DataFrame({"age": [20.5, np.nan], "town": ["X", "Z"]})
    pd.testing.assert_frame_equal(ballots.covariates, expected)
    assert list(read(text, covariates="TOWN").covariates) == ["town"]
    assert read(text, covariates=[]).covariates is None
    assert read(text, weight=False).total == 2


def test_coded_covariates_with_unknown_names_are_told_from_candidates():
    rng = np.random.default_rng(0)
    ranks = rng.random((300, 5)).argsort(axis=1) + 1
    ranks[ranks > rng.integers(1, 6, (300, 1))] = 7
    frame = pd.DataFrame(ranks, columns=["A", "B", "Ward", "No", "N"]).assign(
        sat=rng.integers(0, 2, 300), soc=rng.integers(1, 6, 300), yrs=rng.integers(18, 90, 300)
    )
    with pytest.raises(AmbiguityError, match="'7' is not a rank among 5 candidates"):
        sl.Ballots.from_frame(frame)
    ballots = sl.Ballots.from_frame(frame, unranked=7)
    assert ballots.candidates == ("A", "B", "Ward", "No", "N")
    assert list(ballots.covariates) == ["sat", "soc", "yrs"]
    assert ballots.first_preferences.tolist() == (ranks == 1).sum(axis=0).tolist()


@pytest.mark.parametrize(
    ("text", "option", "readings"),
    [
        ("P [A],P [B],Q [C],Q [D]\n1,2,2,1\n", "question", [["A B"], ["D C"]]),
        ("A,B,C\n1,7,2\n2,1,3\n", "unranked", [["A C", "B A C"], ["A C B", "B A C"]]),
        ("A,B\n1,x\n2,1\n", "unranked", [["A", "B A"]]),
        ("A,B\n0,1\n1,0\n0,1\n", "unranked", [["A B", "B A", "A B"], ["B", "A", "B"]]),
        ("Who,A,B\n1,1,2\n2,2,1\n", "candidates", [["A B", "B A"], ["B"]]),
        ("Time,A,B\n1,2,3\n2,1,3\n", "candidates", [["Time A B", "A Time B"], None]),
        ("2,3,1\n3,1,2\n", "layout", [["3 1 2", "2 3 1"], ["2 3 1", "3 1 2"]]),
        ("eins,zwei\nA,B\nB,A\n", "layout", [["A B", "B A"]]),
        ("1,2\n2,1\n", "header", [None, None]),
        ("5,A,B\n2,B,A\n", "weight", [["A B", "B A"], ["A B", "B A"]]),
    ],
)
def test_an_ambiguity_offers_choices_that_settle_it(text, option, readings):
    with pytest.raises(AmbiguityError, match=f"{option}=") as caught:
        read(text)
    assert caught.value.option == option
    for value, expected in zip(caught.value.choices.values(), readings, strict=True):
        if expected is None:
            with pytest.raises(AmbiguityError) as following:
                read(text, **{option: value})
            assert following.value.option != option
        else:
            assert [
                p.replace("column ", "") for p in papers(read(text, **{option: value}))
            ] == expected


def test_two_sheets_of_ballots_are_a_choice():
    book = workbook(One=[["A", "B"], [1, 2]], Two=[["A", "B"], [2, 1]])
    with pytest.raises(AmbiguityError, match="sheet='One'"):
        read(book)
    assert papers(read(book, sheet="Two")) == ["B A"]


def test_candidates_can_be_listed():
    ballots = read("rank1,rank2\nb,a\n", candidates=["C", "B", "A"])
    assert (ballots.candidates, papers(ballots)) == (("C", "B", "A"), ["B A"])
    assert papers(read("rank1,rank2\n2,1\n", candidates=["A", "B"])) == ["B A"]
    with pytest.raises(sl.InputError, match="line 3, column 'rank2': Unknown candidate 'Z'"):
        read("rank1,rank2\nA,B\nB,Z\n", candidates=["A", "B"])


def test_a_candidate_whom_nobody_ranked_is_kept():
    assert read("A,B,C,Comments\n1,2,,\n2,1,,\n").candidates == ("A", "B", "C")


def test_awkward_names_are_one_name_each():
    frame = pd.DataFrame([AWKWARD_NAMES], columns=[f"Rank {n}" for n in range(1, 6)])
    assert set(sl.Ballots.from_frame(frame).candidates) == set(AWKWARD_NAMES)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("count,A,B\n1,1,2\n0.5,2,1\n", "line 3, column 'count': '0.5' is not a whole number"),
        ("count,A,B\n1,1,2\n,2,1\n", "line 3, column 'count'.*weight=False"),
        (f"count,A,B\n1,1,2\n{10**18},2,1\n", "line 3.*20,000,000 ballots"),
        ("A,B,C\n1,1.5,2\n2,1,3\n", "line 2, column 'B': '1.5' is not a rank"),
        ("A,B,C\n1,ii,3\n2,i,3\n1,iii,2\n3,ii,1\n", "line 2, column 'B': 'ii' is not a rank"),
        ("A,B,C\n" + "1,1,0\n0,1,1\n1,1,1\n" * 9, "scores or ticks"),
        ("town,size\nX,100\nY,250\n", "found no ranking"),
        ("A,B\n", "no ballots"),
        ("id,A,B\n1,,\n2,1,1\n", "no valid ballots.*ranking nobody"),
        ("rank1,rank2\n" + "".join(f"x{n},\n" for n in range(5001)), "limit of 5,000"),
    ],
    ids=lambda value: value[:14],
)
def test_faults_are_named(text, cause):
    with pytest.raises(sl.InputError, match=cause):
        read(text)


def test_a_frame_keeps_the_types_of_its_covariates():
    frame = pd.DataFrame(
        {"A": [1, None, 2], "B": pd.array([2, None, 1], "Int64"), "g": pd.Categorical(list("xyz"))},
        index=[5, 5, 1],
    )
    ballots = sl.Ballots.from_frame(frame, covariates=["g"])
    assert (papers(ballots), ballots.report.blank) == (["A B", "B A"], 1)
    assert ballots.covariates["g"].cat.codes.tolist() == [0, 2]
    with pytest.raises(sl.InputError, match="Unknown column 'age'"):
        sl.Ballots.from_frame(frame, covariates=["age"])


@pytest.mark.parametrize(
    "frame", [pd.DataFrame([["A", "B"], ["B", None]]), pd.DataFrame({"x": [["A", "B"], ["B"]]})]
)
def test_frames_of_names(frame):
    assert papers(sl.Ballots.from_frame(frame)) == ["A B", "B"]
