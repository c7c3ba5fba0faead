"""Faults that users have met in other counters."""

import pandas as pd
import pytest

import stvlab as sl
from stvlab.counting.rules import RULES
from tests.counting.elections import SEVERAL_SEATS, election, moves, why


@pytest.mark.parametrize("rules", RULES)
def test_ballots_with_no_further_choice_go_to_nobody(rules):
    result = sl.count(election("4 A; 3 B; 2 C"), 1, rules)
    assert result.totals[2].to_dict() == {"A": 4, "B": 3, "C": 0}
    assert result.non_transferable[2] == 2
    assert result.elected == ("A",)
    assert result.quota == result.stages[0].quota or "quota fall" in why(result.stages[1])


@pytest.mark.parametrize("rules", ["irish", "scottish"])
def test_the_quota_is_a_whole_number_and_reaching_it_is_enough(rules):
    result = sl.count(election("10 A B; 3 B; 7 C"), 2, rules)
    assert (result.quota, result.elected, len(result.stages)) == (7, ("A", "C"), 1)


def test_a_candidate_with_no_votes_stays_on_the_sheet():
    result = sl.count(election("6 A B; 3 B; 2 C", "ABCD"), 2, "scottish")
    assert result.totals.loc["D"].tolist() == [0, 0]
    assert (result.quota, result.totals.loc["B", 2], result.elected) == (4, 4.99998, ("A", "B"))


@pytest.mark.parametrize("rules", RULES)
def test_the_last_candidate_left_keeps_a_surplus(rules):
    result = sl.count(election("3 A B; 3 B A; 1 C A; 1 C B"), 1, rules)
    [lot] = result.lots
    assert lot.tied == ("A", "B")
    assert moves(result) == ["-C", f"-{lot.drawn}"]
    moved = "do not move" not in result.stages[2].narration
    assert result.totals.loc[result.elected[0], 3] == (7 if moved else 4)


def test_a_surplus_with_nowhere_to_go():
    result = sl.count(election("9 A; 3 B; 2 C; 1 D"), 2, "scottish")
    assert (result.quota, result.non_transferable[2], result.lost[2]) == (6, 2.99997, 0.00003)
    assert result.elected == ("A", "B")


@pytest.mark.parametrize("rules", SEVERAL_SEATS)
def test_no_loser_is_ever_shown_as_elected(rules):
    result = sl.count(election("9 A; 3 B; 2 C; 1 D"), 2, rules)
    assert result.elected == ("A", "B")
    assert all((stage.status[["C", "D"]] != "elected").all() for stage in result.stages)


def test_one_ballot_has_no_surplus_so_a_lot_decides_and_says_so():
    result = sl.count(election("1 A B C D"), 3, "scottish")
    assert (result.quota, result.elected[0], result.lots[0].tied) == (1, "A", ("B", "C", "D"))
    assert "A has exactly the quota" in why(result.stages[0])
    assert "lot" in why(result.stages[1])


def test_a_winners_votes_stay_in_the_total():
    result = sl.count(election("8 A B; 2 B; 5 C"), 2, "scottish")
    assert result.totals[2].tolist() == [6, 4, 5]
    assert result.elected == ("A", "C")


@pytest.mark.parametrize("rules", RULES)
def test_a_three_way_tie_takes_two_reported_and_repeatable_lots(rules):
    ballots = election("2 A; 2 B; 2 C")
    result = sl.count(ballots, 1, rules, seed=5)
    assert [len(lot.tied) for lot in result.lots] == [3, 2]
    assert "Drawn by lot, with seed 5" in repr(result)
    assert sl.count(ballots, 1, rules, seed=5).lots == result.lots
    assert {sl.count(ballots, 1, rules, seed).elected[0] for seed in range(20)} == set("ABC")


@pytest.mark.parametrize("rules", SEVERAL_SEATS)
def test_fewer_candidates_than_seats(rules):
    result = sl.count(election("2 A; 1 B"), 3, rules)
    assert (result.elected, result.empty_seats) == (("A", "B"), 1)
    assert "1 seat left empty" in repr(result)
    assert "1 seat stays empty" in result.stages[-1].narration


def test_an_overvote_counts_for_neither_candidate():
    marks = pd.DataFrame([[1, 1, 1, None], [1, 2, 2, 3], [None, None, None, 1]], columns=[*"ABCD"])
    result = sl.count(sl.Ballots.from_frame(marks, gaps="stop"), 1, lots=["A"])
    assert result.totals[1].tolist() == [1, 0, 0, 1]
    assert result.non_transferable.iloc[-1] == 1


def test_a_count_says_when_gaps_were_not_read_as_the_law_would():
    marks = pd.DataFrame([[None, "A", "B"], ["A", None, "B"], ["B", "A", None]])
    marks.columns = ["Rank 1", "Rank 2", "Rank 3"]
    closed = sl.count(sl.Ballots.from_frame(marks), 1)
    assert closed.totals[1].to_dict() == {"A": 2, "B": 1}
    assert "closed up on 2 ballots" in closed.notes[0]
    stopped = sl.count(sl.Ballots.from_frame(marks, gaps="stop"), 1)
    assert stopped.totals[1].to_dict() == {"A": 1, "B": 1}
    assert "closed up" not in repr(stopped)
