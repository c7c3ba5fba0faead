"""Arguments, lots, and what can be asked of a finished count."""

import csv
import io
import json
import pickle
from dataclasses import replace

import pytest

import stvlab as sl
from stvlab.counting.rules import RULES
from tests.counting.elections import election, why
from tests.environment import AWKWARD_NAMES

TIE = election("2 A; 2 B; 2 C")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"seats": 0}, "seats must be a whole number"),
        ({"seats": 1.5}, "seats must be a whole number"),
        ({"seats": None}, "do not say how many seats"),
        ({"rules": "scotish"}, "Did you mean 'scottish'"),
        ({"seats": 2, "rules": "irv"}, "fill one seat"),
        ({"seed": -1}, "seed"),
        ({"lots": "A"}, "list of the names"),
        ({"lots": ["Z"]}, "Unknown candidate 'Z'"),
        ({"lots": ["A", "A"]}, "lot at count 3, which is between 'B', 'C'"),
        ({"ballots": "ward.blt"}, "sl.read_ballots"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(sl.InputError, match=message):
        sl.count(**{"ballots": TIE, "seats": 1} | arguments)


def test_seats_default_to_the_ballots_own_or_to_one_under_irv(dublin_north):
    assert sl.count(dublin_north).seats == 4
    assert sl.count(dublin_north, rules="irv").elected == ("Trevor Sargent",)


def test_steps_check_at_once_and_yield_the_counts_stages(dublin_north):
    with pytest.raises(sl.InputError):
        sl.counting.steps(dublin_north, 0)
    stages = list(sl.counting.steps(dublin_north, rules="meek"))
    assert list(map(repr, stages)) == list(map(repr, sl.count(dublin_north, rules="meek").stages))


@pytest.mark.parametrize("rules", RULES)
def test_supplied_lots_decide_and_are_reported(rules):
    result = sl.count(TIE, 1, rules, lots=["C", "A", "B"])
    assert result.elected == ("B",)
    assert [(lot.drawn, lot.supplied) for lot in result.lots] == [("C", True), ("A", True)]
    assert "The lot you supplied picked C" in why(result.stages[1])
    assert "not needed: B" in result.notes[-1]
    assert [lot.supplied for lot in sl.count(TIE, 1, rules, lots=["C"]).lots] == [True, False]


def test_a_sentence_has_its_stages_own_arithmetic(dublin_north):
    stages = sl.count(dublin_north).stages
    assert "⌊43,942 ÷ 5⌋ + 1 = 8,789" in stages[0].narration
    assert "247 + 285 = 532, still fewer than Ciaran Goulding (914)" in why(stages[1])
    assert "9,785 − 8,789 = 996" in stages[6].narration
    assert "550 to Sean Ryan" in stages[6].narration


def test_meek_winners_keep_just_a_quota_as_it_falls():
    result = sl.count(election("60 A; 10 B; 16 C; 14 D"), 2, "meek")
    # A's 60 votes shrink until they equal the quota q = (q + 40) / 3.
    settled = result.stages[1]
    assert (settled.quota, settled.totals["A"]) == pytest.approx((20, 20), abs=1e-5)
    assert settled.keep_factors["A"] == pytest.approx(1 / 3, abs=1e-6)
    assert "Why did the quota fall?" in why(settled)


def test_a_count_cannot_be_changed_through_its_tables_and_survives_pickling():
    result = sl.count(TIE, 1)
    text = repr(result)
    for table in (result.totals, result.stages[0].totals):
        table.iloc[0] = 99
    assert repr(result) == text
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


def test_following_a_whole_paper_gives_its_chance_of_moving():
    result = sl.count(election("30 A B; 10 D A C; 30 B; 30 C"), 2)
    late = result.follow(["D", "A", "C"])
    assert late.shares[3].tolist() == pytest.approx([0, 0.4, 0.6, 0])
    assert "chance is 60.0%" in late.events[3]
    early = result.follow(["A", "B"])
    assert early.shares.loc["A"].eq(1).all()
    assert "Only the last parcel" in early.events[3]
    assert result.follow(["D"]).verdict == "In the end your vote counts for nobody."


def test_following_a_fraction():
    journey = sl.count(election("8 A B; 2 B; 5 C"), 2, "scottish").follow(["A", "B"])
    assert journey.shares.T.to_numpy().tolist() == [[1, 0, 0], [0.75, 0.25, 0], [0.75, 0, 0.25]]
    assert "A keeps 0.75" in journey.events[2]


@pytest.mark.parametrize("ranking", [[], ["Z"], 3])
def test_a_bad_ranking_is_refused(ranking):
    with pytest.raises(sl.InputError):
        sl.count(TIE, 1).follow(ranking)


def test_each_what_if_changes_the_winners():
    result = sl.count(election("40 A; 35 B C; 25 C B"), 1)
    assert result.what_if().verdict == "The same candidates win."
    assert result.what_if(seats=2).seated == ("A",)
    assert result.what_if(withdraw="B").verdict == "C gains a seat. B loses a seat."
    assert result.what_if(withdraw=["B"]).table.loc["B", "after"] == "not standing"
    assert result.what_if(add={("A",): 30}).unseated == ("B",)
    assert result.what_if(add={("A",): 0}).unseated == ()
    assert result.what_if(ballots=election("2 A; 1 B")).seated == ("A",)
    two = sl.count(election("30 A; 20 A B; 20 B; 30 C"), 2)
    assert two.what_if(rules="scottish").verdict == "C gains a seat. B loses a seat."
    assert two.what_if(rules="irv").after.seats == 1
    for change in ({"add": [("A", 1)]}, {"add": {("A",): -1}}, {"withdraw": ["Z"]}):
        with pytest.raises(sl.InputError):
            result.what_if(**change)


def test_what_if_keeps_supplied_lots_only_where_they_fit():
    result = sl.count(TIE, 1, lots=["A", "B"])
    assert result.what_if(rules="meek").after.elected == ("C",)
    assert result.what_if(add={("A",): 1}).after.elected == ("A",)


def test_remixing_varies_totals_margins_and_winners():
    ballots = election("20 A D B; 20 A D C; 28 B; 28 C; 4 D", in_order=True)
    luck = sl.count(ballots, 2, mix=False).remix(60)
    assert luck.chances["A"] == 1
    assert 0.25 < luck.chances["B"] < 0.75
    assert (luck.rivals, luck.margin) == (("C", "B"), 6)
    assert luck.margins.min() < 0 < luck.margins.max()
    assert set(luck.outcomes.index) == {"A, B", "A, C"}
    assert f"changed in {round(60 * luck.chances['B'])} of 60" in repr(luck)
    again = sl.count(ballots, 2, seed=luck.seeds[7], mix=True)
    assert again.totals.max(axis=1).tolist() == luck.totals.iloc[7].tolist()
    assert not luck.margins.equals(luck.count.remix(60, seed=1).margins)


def test_the_margin_is_that_of_the_contest_for_the_last_seat():
    # B outlasts C by one vote, and then C's votes carry B past A.
    luck = sl.count(election("30 A; 26 B; 25 C B; 10 D"), 2, "scottish").remix(1)
    assert luck.count.elected == ("B", "A")
    assert (luck.rivals, luck.margin) == (("B", "C"), 1)


def test_remixing_cannot_move_a_fractional_count(dublin_north):
    luck = sl.count(dublin_north, rules="scottish").remix(5)
    assert luck.margins.eq(luck.margin).all()
    assert "every mix gives this very count" in luck.verdict


def test_csv_and_json_hold_every_digit(tmp_path):
    result = sl.count(election("9 A; 3 B; 2 C; 1 D"), 2, "scottish")
    result.to_csv(tmp_path / "count.csv")
    with (tmp_path / "count.csv").open(encoding="utf-8-sig") as stream:
        sheet = {row["Candidate"]: row for row in csv.DictReader(stream)}
    assert sheet["Lost to rounding"]["Stage 2"] == "0.00003"
    assert {sheet["Total"][f"Stage {stage.number}"] for stage in result.stages} == {"15"}
    assert sheet["A"]["Outcome"] == "elected at stage 1"
    result.to_json(tmp_path / "count.json")
    saved = json.loads((tmp_path / "count.json").read_text("utf-8"))
    assert saved["elected"] == ["A", "B"]
    assert saved["stages"][1]["transfers"] == [{"from": "A", "to": None, "votes": 2.99997}]
    with pytest.raises(sl.InputError, match="Cannot write"):
        result.to_html(tmp_path / "missing/count.html")


@pytest.mark.parametrize("rules", RULES)
def test_names_stay_text_in_every_export(rules):
    names = AWKWARD_NAMES
    papers = [names[start:] + names[:start] for start in range(5)]
    ballots = sl.Ballots.from_rankings(papers, [9, 4, 3, 2, 2], parties=names, seats=2)
    result = sl.count(replace(ballots, title=names[0], credit=names[4]), rules=rules)
    shown = [result, result.stages[1], result.follow(names), result.what_if(), result.remix(2)]
    for page in (result.to_html(), *(item._repr_html_() for item in shown)):
        assert "<img" not in page
        assert "</script" not in page
    assert "http" not in result.to_html()
    assert not any(
        c.startswith(("=", "@")) for row in csv.reader(io.StringIO(result.to_csv())) for c in row
    )
    assert json.loads(result.to_json())["candidates"] == names
