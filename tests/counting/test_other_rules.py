"""Clauses of the Portland, US runoff, ERS97 and Senate rules, on elections made to need them."""

import pytest

import stvlab as sl
from tests.counting.elections import election, moves, why


def counted(text, seats, rules, **options):
    return sl.count(election(text), seats, rules, **options)


def test_portland_moves_all_surpluses_at_once_and_none_between_winners():
    result = counted("40 A B C; 35 B A D; 13 C; 12 D", 3, "portland")
    assert moves(result)[0] == "+AB"
    # 14 / 40 = 0.35, and 9 / 35 is cut to 0.2571.
    assert result.totals[2].tolist() == [26, 26, 27, 20.9985]
    assert result.lost[2] == 0.0015


def test_portland_cuts_the_fraction_and_then_the_value():
    result = counted("70 A B C; 20 B; 9 C; 21 D; 19 E", 3, "portland")
    assert moves(result)[:2] == ["+A", "+B"]
    assert result.follow(["A", "B", "C"]).shares.loc["C", 3] == 0.1818  # 0.5 x 0.3636


def test_portland_keeps_a_round_for_a_surplus_of_nothing():
    result = counted("7 A; 6 B; 4 C; 3 D", 2, "portland")
    assert moves(result)[:2] == ["+A", "-D"]
    assert result.totals[1].equals(result.totals[2])


@pytest.mark.parametrize("rules", ["portland", "rcv"])
def test_us_ties_go_straight_to_a_lot(rules):
    result = counted("9 A; 5 B; 4 C; 1 D C", 1, rules)
    assert result.lots[0].tied == ("B", "C")


def test_a_runoff_drops_the_hopeless_together_and_needs_a_majority_of_what_is_left():
    result = counted("43 A; 42 B; 10 C; 5 D", 1, "rcv")
    assert (moves(result), result.elected) == (["-CD"], ("A",))
    assert [stage.quota for stage in result.stages] == [51, 43]
    assert moves(counted("12 A; 6 B; 3 C; 3 D", 1, "rcv", lots=["D"])) == ["-D"]


def test_ers_rounds_its_quota_up_and_lowers_it_until_somebody_is_elected():
    result = counted("30 A; 28 B; 27 C; 15 D", 2, "ers97")
    assert [stage.quota for stage in result.stages[:2]] == [33.34, 28.34]
    assert result.stages[1].elected == ("A",)
    late = counted("34 A; 26 B; 25 C; 15 D", 2, "ers97")
    assert late.quota == 33.34
    assert "51.66 ÷ 2 = 25.83 is enough for B (26)" in why(late.stages[1])


def test_ers_shares_a_surplus_among_transferable_papers_but_never_raises_a_value():
    enough = counted("20 A; 30 A B; 24 B; 26 C", 2, "ers97").stages[1]
    assert (enough.totals["B"], enough.non_transferable) == (40.5, 0.16)  # 30 x 0.55
    short = counted("45 A; 5 A B; 24 B; 26 C", 2, "ers97").stages[1]
    assert (short.totals["B"], short.non_transferable) == (29, 11.66)


def test_ers_examines_only_the_last_batch():
    result = counted("30 A B; 10 D A C; 31 B; 29 C", 2, "ers97")
    assert moves(result) == ["-D", "+A"]
    assert result.stages[2].transfers.loc["A", ["B", "C"]].tolist() == [0, 6.6]
    assert "Only the last batch" in result.follow(["A", "B"]).events[3]


def test_ers_defers_a_surplus_that_could_at_most_draw_level():
    assert moves(counted("33 A D; 24 B; 18 C; 15 D", 2, "ers97"))[0] == "-D"
    assert moves(counted("34 A D; 23 B; 18 C; 15 D", 2, "ers97"))[0] == "+A"


def test_ers_gives_nothing_more_to_somebody_elected_by_an_earlier_batch():
    result = counted("30 A E B C; 10 A C; 8 E B; 22 B; 19 C; 21 D", 3, "ers97")
    assert moves(result) == ["+A", "-E"]
    assert result.stages[2].transfers.loc["E", ["B", "C"]].tolist() == [8, 9.3]


def test_the_senate_gives_every_paper_one_value_and_rounds_gains_down():
    result = counted("100 A B C; 40 B D; 21 C; 20 D; 19 E", 3, "senate")
    # B holds 40 papers worth 1 and 100 worth 0.49, and all move at 38 / 140.
    assert result.stages[2].transfers.loc["B", ["C", "D"]].tolist() == [27, 10]
    assert result.lost[3] == 1


def test_a_senate_paper_can_rise_in_value_and_is_still_one_vote_in_all():
    result = counted("53 A B C; 40 B; 30 E B; 38 C; 39 D", 3, "senate")
    journey = result.follow(["A", "B", "C"])
    # It leaves A at 2 / 53, and B at 21 / 123.
    assert journey.shares.loc["B", 2] == pytest.approx(2 / 53)
    assert journey.shares[4].tolist() == pytest.approx([102 / 123, 0, 21 / 123, 0])
    assert "more than yours had" in journey.events[4]


def test_a_senate_exclusion_takes_a_count_for_each_value_and_a_surplus_waits_for_it():
    result = counted("40 A E B C; 7 E B; 22 B D; 20 C; 21 D", 3, "senate")
    assert moves(result)[:3] == ["+A", "-E", "-E"]
    assert [stage.excluded for stage in result.stages[2:4]] == [("E",), ()]
    assert result.stages[2].elected == ("B",)
    assert (result.totals.loc["E", 3], result.totals.loc["C", 4]) == (12, 32)
    assert result.outcomes["E"] == "excluded at count 3"


def test_the_senates_last_seat_goes_to_the_leader_of_two():
    result = counted("4 A; 3 B; 2 C", 1, "senate")
    assert "A (4) leads B (3)" in why(result.stages[-1])
