"""Each clause of the Dáil and presidential rules, on an election made to need it."""

import pytest

import stvlab as sl
from tests.counting.elections import election, moves, why


def counted(text, seats, rules="irish", **options):
    return sl.count(election(text, in_order=True), seats, rules, **{"mix": False} | options)


def test_a_surplus_waits_when_it_can_change_nothing():
    result = counted("35 A B; 25 B; 24 C; 16 D C", 2)
    assert moves(result)[0] == "-D"
    assert "Why does the surplus of A wait?" in why(result.stages[1])
    assert "B is 9 short of the quota" in why(result.stages[1])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("36 A B; 32 B; 22 C; 10 D", "could elect B"),
        ("36 A B; 26 B; 20 C; 18 D", "D is only 2 behind C"),
        ("36 A B; 29 B; 28 C; 7 D", "could lift D (7) above a quarter of the quota (8.5)"),
    ],
)
def test_a_surplus_moves_when_it_could_matter(text, reason):
    result = counted(text, 2)
    assert moves(result)[0] == "+A"
    assert reason in why(result.stages[1])


def test_only_the_last_parcel_is_examined():
    result = counted("30 A B; 10 D A C; 30 B; 30 C", 2)
    assert moves(result)[:2] == ["-D", "+A"]
    assert result.stages[2].transfers.loc["A", ["B", "C"]].tolist() == [0, 6]


def test_non_transferable_papers_do_not_dilute_a_surplus_but_make_up_a_shortfall():
    enough = counted("30 A; 20 A B; 25 B; 25 C", 2).stages[1]
    assert (enough.totals["B"], enough.non_transferable) == (41, 0)
    short = counted("45 A; 5 A B; 25 B; 25 C", 2).stages[1]
    assert (short.totals["A"], short.totals["B"], short.non_transferable) == (34, 30, 11)


def test_the_papers_filed_last_are_the_ones_that_move():
    rest = "; 28 B; 28 C; 4 D"
    for first, last in ("BC", "CB"):
        result = counted(f"20 A D {first}; 20 A D {last}{rest}", 2)
        assert result.elected == ("A", last)


def test_grouped_papers_are_mixed_by_the_seed_and_the_result_says_so():
    text = "20 A D B; 20 A D C; 28 B; 28 C; 4 D"
    assert {sl.count(election(text), 2, seed=s).elected[1] for s in range(12)} == {"B", "C"}
    assert "mixed with seed 3" in repr(sl.count(election(text), 2, seed=3))
    assert {counted(text, 2, seed=s).elected[1] for s in range(12)} == {"C"}
    assert {counted(text, 2, seed=s, mix=True).elected[1] for s in range(12)} == {"B", "C"}


@pytest.mark.parametrize(
    ("text", "gains", "lots"),
    [
        ("20 A B; 16 A C; 24 B; 20 C; 20 D", [1, 1], 0),  # 1.11 and 0.89: the larger remainder
        ("9 A B; 27 A C; 24 B; 20 C; 20 D", [0, 2], 0),  # 0.5 and 1.5: the larger heap
        ("17 A B; 17 A C; 1 A; 22 B; 23 C; 10 D; 10 E", [0, 1], 0),  # more first preferences
        ("17 A B; 17 A C; 1 A; 22 B; 22 C; 10 D; 10 E", [1, 0], 1),
    ],
)
def test_votes_left_over_by_rounding(text, gains, lots):
    stage = counted(text, 2, lots=["B"] * lots).stages[1]
    assert stage.transfers.loc["A", ["B", "C"]].tolist() == gains
    assert [lot.purpose for lot in stage.lots] == ["remainder"] * lots


def test_the_larger_surplus_goes_first():
    larger = counted("30 A C; 32 B C; 19 C; 19 D", 3)
    assert moves(larger)[0] == "+B"
    assert "B (6) before A (4)" in why(larger.stages[1])


def test_of_equal_surpluses_the_older_goes_first():
    result = counted("25 A C; 22 B D; 18 C; 12 D; 12 E; 11 F", 4)
    assert moves(result)[:2] == ["+A", "+B"]
    assert "B was elected at count 1" in why(result.stages[2])


def test_ireland_looks_at_the_earliest_difference_and_scotland_at_the_latest():
    text = "46 A; 20 B; 21 C; 4 D B; 3 D; 3 E C; 6 E"
    irish, scottish = (counted(text, 1, rules) for rules in ("irish", "scottish"))
    assert moves(irish)[-1] == "-B"
    assert "earliest count at which they differed is count 1" in why(irish.stages[-1])
    assert moves(scottish)[:3] == ["-D", "-E", "-C"]
    assert "latest stage at which they differed is stage 2" in why(scottish.stages[3])


@pytest.mark.parametrize("rules", ["irish", "irv"])
def test_the_hopeless_go_out_together_unless_expenses_are_at_stake(rules):
    together = counted("45 A; 44 B; 6 C; 3 D; 2 E", 1, rules)
    assert moves(together)[0] == "-CDE"
    assert "2 + 3 + 6 = 11, still fewer than B (44)" in why(together.stages[1])
    apart = counted("43 A; 42 B; 10 C; 5 D", 1, rules)
    assert moves(apart)[0] == "-D"
    assert "C could still collect up to 15" in why(apart.stages[1])
    assert moves(counted("41 A; 40 B; 14 C; 5 D", 1, rules))[0] == "-CD"


def test_a_by_election_uses_the_whole_constituencys_expenses_line():
    text = "43 A; 42 B; 10 C; 5 D"
    assert moves(counted(text, 1, constituency_seats=4))[0] == "-CD"
    with pytest.raises(sl.InputError, match="constituency_seats"):
        counted(text, 1, "scottish", constituency_seats=4)
    with pytest.raises(sl.InputError, match="at least 2"):
        counted(text, 2, constituency_seats=1)


def test_the_count_stops_once_the_last_seats_are_certain():
    result = counted("30 A; 29 B; 20 C; 18 D; 3 E", 3)
    assert "D" not in result.elected
    assert result.outcomes["D"] == "not elected"
    one_seat = counted("40 A; 30 B; 12 C; 9 D; 9 E", 2)
    assert one_seat.elected == ("A", "B")
    assert "No transfer could change the result" in why(one_seat.stages[-1])


def test_an_extra_count_is_made_only_for_someones_expenses():
    # The quota is 15, so the line is 3.75. C cannot catch B, but A's surplus could lift C over it.
    result = counted("25 A C; 14 B; 3 C", 2)
    assert "B is now certain to win" in why(result.stages[0])
    assert (moves(result), result.totals.loc["C", 2], result.elected) == (["+A"], 13, ("A", "B"))
    assert moves(counted("21 A C; 13 B; 5 C", 2)) == []


def test_irv_stops_at_a_majority_of_the_votes_still_in_play():
    result = counted("45 A; 22 B; 20 C; 13 D", 1, "irv")
    assert (result.quota, moves(result), result.elected) == (51, ["-D"], ("A",))


def test_a_quota_for_the_last_seat_ends_the_count_whatever_anyones_expenses():
    # The line is 1.5, and A's surplus of 2 would lift C over it.
    result = counted("8 A C; 6 B; 1 C", 2)
    assert (result.elected, moves(result)) == (("A", "B"), [])


def test_several_waiting_surpluses_are_not_quoted_as_one():
    stage = counted("30 A C; 32 B C; 19 C; 19 D", 3).stages[1]
    assert "surpluses of B and A, together 6 + 4 = 10 votes, could elect" in why(stage)
    assert "32 − 26 = 6" in stage.narration
