from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stvlab as sl
from stvlab.ballots import charts
from tests.ballots.files import papers, tally
from tests.environment import AWKWARD_NAMES
from tests.saved.editing import reopened

NAMES = list("ABCDE")
RANKINGS = st.lists(st.lists(st.sampled_from(NAMES), min_size=1, unique=True), min_size=1)
KINDS = ["first_preferences", "lengths", "transfers", "pairwise", "parties"]


@pytest.fixture
def small():
    return sl.Ballots.from_rankings(
        [["A", "B", "C"], ["B"], ["C", "A"]],
        [3, 2, 1],
        parties=["Red", "Red", ""],
        seats=2,
        covariates=pd.DataFrame({"age": [20, 30, 40]}, index=[7, 8, 9]),
    )


@given(RANKINGS)
def test_summaries_agree_with_plain_counting(rankings):
    counts = range(1, len(rankings) + 1)
    ballots = sl.Ballots.from_rankings(rankings, counts, NAMES)
    above, seconds, lengths = np.zeros((5, 5)), np.zeros((5, 6)), np.zeros(5)
    for ranking, count in zip(rankings, counts, strict=True):
        places = np.array([ranking.index(n) if n in ranking else 9 for n in NAMES])
        above += count * (places[:, None] < places)
        seconds[places.argmin(), NAMES.index(ranking[1]) if ranking[1:] else 5] += count
        lengths[len(ranking) - 1] += count
    np.testing.assert_array_equal(ballots.pairwise, above)
    np.testing.assert_array_equal(ballots.transfers, seconds)
    np.testing.assert_array_equal(ballots.length_counts, lengths)


def test_party_transfers(small):
    table = small.party_transfers
    assert list(table.columns) == ["Red", "No party", "No second choice"]
    assert table.to_numpy().tolist() == [[3, 0, 2], [1, 0, 0]]
    with pytest.raises(sl.InputError, match="no parties"):
        replace(small, parties=None).plot("parties")


def test_withdrawing_moves_later_choices_up_and_is_reported(small):
    rest = small.without("B")
    assert tally(rest) == {"A C": 3, "C A": 1}
    assert (rest.parties, rest.covariates["age"].tolist()) == (("Red", ""), [20, 40])
    assert (rest.report.withdrawn, rest.report.only_withdrawn) == (("B",), 2)
    with pytest.raises(sl.InputError, match="Withdraw fewer"):
        small.without(["A", "B", "C"])


def test_adding_a_block(small):
    more = small.with_ballots([["C", "B"]], [5])
    assert tally(more) == tally(small) | {"C B": 5}
    assert more.covariates["age"].isna().tolist() == [False, False, False, True]
    ordered = sl.Ballots.from_rankings([["B"], ["A"]]).with_ballots([["A", "B"]], [2])
    assert ordered.ordered
    assert papers(ordered) == ["B", "A", "A B", "A B"]
    with pytest.raises(sl.InputError, match="Unknown candidate 'Z'"):
        small.with_ballots([["Z"]], [1])


def test_lists_follow_the_reading_rules():
    rankings = [["A", None, "B"], [], [{"A", "B"}], ["B", "B", "A"], ["A", ("B", "C")]]
    ballots = sl.Ballots.from_rankings(rankings, covariates={"age": range(5)})
    assert papers(ballots) == ["A B", "B A", "A"]
    assert ballots.covariates["age"].tolist() == [0, 3, 4]
    found = ballots.report.causes
    assert set(found[found == 1].index) == {
        "blank", "shared_first", "cut_at_shared", "gaps_closed", "repeats",
    }  # fmt: skip
    assert papers(sl.Ballots.from_rankings(rankings, gaps="stop"))[0] == "A"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"rankings": []}, "no valid ballots"),
        ({"rankings": ["AB"]}, "list of names"),
        ({"candidates": ["A"]}, "Unknown candidate 'B'"),
        ({"candidates": ["A", "B", "A"]}, "twice"),
        ({"counts": [1.5]}, "not a whole number.*Sampling weights"),
        ({"counts": [-1]}, "not a whole number"),
        ({"counts": [float("nan")]}, "not a whole number"),
        ({"counts": [1, 2]}, "2 entries for 1"),
        ({"counts": [10**30]}, "limit"),
        ({"counts": [0]}, "no valid ballots"),
        ({"seats": 0}, "seats"),
        ({"parties": ["Red"]}, "parties"),
        ({"covariates": pd.DataFrame({"age": [1, 2]})}, "covariates"),
        ({"gaps": "skip"}, "gaps"),
    ],
)
def test_bad_lists_are_refused(arguments, cause):
    with pytest.raises(sl.InputError, match=cause):
        sl.Ballots.from_rankings(**{"rankings": [["A", "B"]]} | arguments)


@pytest.mark.parametrize(
    "rankings", [[[2]], [[65536]], [[-2]], [[-1, 0]], [[0, -1, 1]], [[1, 1]], [[0.5]], [0]]
)
def test_arrays_that_a_kernel_could_not_trust_are_refused(rankings):
    with pytest.raises(sl.InputError, match="rankings must"):
        sl.Ballots(("A", "B"), np.array(rankings), np.array([1]))


def test_saving_keeps_the_report(small):
    ballots = small.without("B")
    again = reopened(ballots)
    assert (tally(again), again.report) == (tally(ballots), ballots.report)


@pytest.mark.parametrize("kind", KINDS)
def test_names_stay_text(kind):
    ballots = sl.Ballots.from_rankings([AWKWARD_NAMES, AWKWARD_NAMES[::-1]], parties=AWKWARD_NAMES)
    figure = ballots.plot(kind).figure
    assert not any("$$" in label for label in figure.x_range.factors)
    assert "<img" not in ballots._repr_html_()


def test_charts_redraw(small):
    chart = charts.PairwiseChart(small)
    cells = chart.figure.renderers[0].data_source
    assert "A 4, B 2" in cells.data["tip"]
    chart.draw(small.with_ballots([["B"]], [9]))
    assert "A 4, B 11" in cells.data["tip"]


def test_a_crowded_matrix_says_what_it_leaves_out():
    figure = charts.TransferChart(sl.datasets.load("minneapolis-2013")).figure
    assert "of 36" in figure.yaxis.axis_label
    assert figure.x_range.factors[-2:] == ["Others", "No second"]
