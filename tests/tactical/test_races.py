import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.tactical import gaps, uniform_swing, viable

VOTES = pd.DataFrame(
    {"A": [500, 200, 60], "B": [300, 400, 40], "C": [150, 200, None], "D": [50, 200, None]},
    index=["North", "South", "Isle"],
)


def names(table):
    return ["".join(row.index[row]) for _, row in table.iterrows()]


def test_rules_of_viability():
    assert names(viable(VOTES)) == ["AB", "ABCD", "AB"]
    assert names(viable(VOTES, top=1)) == ["A", "B", "A"]
    assert names(viable(VOTES, top=3)) == ["ABC", "ABCD", "AB"]
    assert names(viable(VOTES, threshold=0.15)) == ["ABC", "ABCD", "AB"]
    assert names(viable(VOTES, top=2, threshold=0.35)) == ["A", "B", "AB"]


def test_gaps_from_votes_or_shares():
    expected = [[0.15, 0.2], [0, 0.2], [0.4, 0.2]]
    np.testing.assert_allclose(gaps(VOTES)[["gap", "margin"]], expected)
    np.testing.assert_allclose(gaps(pd.DataFrame({"A": [0.5], "B": [0.3]})), [[0.3, 0.2]])


def test_the_largest_other_party_takes_the_others_swing():
    then = {"A": 0.4, "B": 0.3}
    projected = uniform_swing(VOTES, {"A": 0.3, "B": 0.35}, national=then)
    np.testing.assert_allclose(projected.loc["North"], [0.4, 0.35, 0.2, 0.05])
    np.testing.assert_allclose(projected.loc["Isle"], [0.5 / 0.95, 0.45 / 0.95, np.nan, np.nan])
    assert uniform_swing(VOTES, {"A": 0.05, "B": 0.65}, national=then).loc["South", "A"] == 0


def test_polls_that_repeat_the_election_change_nothing():
    shares = VOTES.div(VOTES.sum(axis="columns"), axis="index")
    np.testing.assert_allclose(uniform_swing(VOTES, VOTES.sum() / 2100), shares)


def test_a_survey_takes_its_races_from_results_or_from_a_column():
    frame = pd.DataFrame(
        {"id": [1, 2, 1, 2], "seat": ["Isle", "North"] * 2, "party": list("ACBA"), "voted": "A"}
    )
    choices = sl.Choices(frame, voter="id", alternative="party", chosen="voted")
    raced = choices.with_race(VOTES, district="seat")
    assert raced.frame.viable.tolist() == [True, False, True, True]
    assert raced.frame.share.tolist() == [0.6, 0.15, 0.4, 0.5]
    assert raced.by_voter("gap").tolist() == pytest.approx([0.4, 0.15])
    assert raced.with_race("share", top=1).frame.viable.tolist() == [True, False, False, True]
    with pytest.raises(sl.InputError, match="no district 'Isle'"):
        choices.with_race(VOTES.drop("Isle"), district="seat")
    minor = choices.with_race(VOTES.drop(columns="C"), district="seat")
    assert minor.frame.loc[1, ["share", "viable"]].tolist() == [0, False]
    assert "no share and no chance: 'C'" in repr(minor)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: viable(VOTES, threshold=5), "below 1"),
        (lambda: viable(VOTES, top=0), "whole number"),
        (lambda: gaps(-VOTES), "'A' in 'North' is '-500'"),
        (lambda: gaps(VOTES.reset_index()), "names in the index"),
        (lambda: gaps(VOTES * 0), "no votes in 'North'"),
        (lambda: uniform_swing(VOTES, {"A": 36}), "from 0 to 1"),
        (lambda: uniform_swing(VOTES, {"Others": 0.1}), "combined figure"),
        (lambda: uniform_swing(VOTES, {"A": 0.1}, national={"B": 0.1}), "no share for 'A'"),
    ],
)
def test_bad_results_are_explained(call, message):
    with pytest.raises(sl.InputError, match=message):
        call()
