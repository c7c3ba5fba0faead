"""Files that other programs wrote, against values that other programs read from them."""

import ast
import json
import re

import pytest

import stvlab as sl
from stvlab.ballots import AmbiguityError
from tests.ballots.files import outcomes, tally


def test_every_sample_gives_its_expected_values(shared):
    folder = shared / "cases" / "formats"
    samples = json.loads((folder / "expected.json").read_text("utf-8"))["samples"]
    samples = [sample for sample in samples if (folder / sample["file"]).exists()]
    assert len(samples) > 20
    for sample in samples:
        question = sample["question"] if "two_questions" in sample["file"] else None
        ballots = sl.read_ballots(folder / sample["file"], question=question)
        votes = sample.get("first_preferences_after_withdrawal", sample["first_preferences"])
        pairs = enumerate(zip(sample["candidates"], votes, strict=True), start=1)
        standing = [pair for number, pair in pairs if number not in sample.get("withdrawn", ())]
        assert list(ballots.first_preferences.items()) == standing, sample["file"]
        assert ballots.total + ballots.report.dropped == sample["ballots"]
        assert ballots.report.blank == sample.get("blank_ballots", 0)
        assert ballots.report.shared_first == sample.get("ballots_with_tied_first_rank", 0)
        assert ballots.seats == sample.get("seats")


def test_every_scottish_ward(shared):
    folder = shared / "cases" / "scotland"
    for ward in json.loads((folder / "expected.json").read_text("utf-8"))["wards"]:
        ballots = sl.read_ballots(folder / ward["file"], split_parties=True)
        assert ballots.first_preferences.tolist() == ward["first_preferences"], ward["file"]
        assert not any(name.endswith(('"', ")")) for name in ballots.candidates), ward["file"]


@pytest.mark.parametrize("suffix", ["soi", "blt", "csv"])
def test_535_items_round_trip(shared, tmp_path, suffix):
    ballots = sl.read_ballots(shared / "data" / "00046-00000001.soi")
    assert (len(ballots.candidates), ballots.total, ballots.lengths.max()) == (535, 18, 393)
    assert tally(sl.read_ballots(ballots.write(tmp_path / f"x.{suffix}"))) == tally(ballots)


def gives(ballots, case):
    votes = ballots.first_preferences
    assert ballots.total == case["total"]
    if case.get("names_free"):
        assert votes.tolist() == list(case["first_preferences"].values())
    else:
        assert votes.to_dict() == case["first_preferences"]
    for cause, number in case.get("report", {}).items():
        assert getattr(ballots.report, cause) == number
    assert ballots.lengths.max() == case.get("longest_ballot", ballots.lengths.max())
    assert list(ballots.parties or ()) == case.get("parties", [])
    if "irv_winner" in case:
        assert sl.count(ballots, rules="irv").elected == (case["irv_winner"],)


ASKED = {
    "count_is_ballot_length.csv": {"weight": False},
    "names_then_numbers_in_order.csv": {"layout": "ranks"},
    "second_question_plain_labels.csv": {"question": "Soup ..."},
    "rating_grid.csv": {"layout": "scores"},
    "ranks_with_spaces.dat": {"layout": "candidates"},
}


def test_every_hard_case_is_read_rightly_or_asked_about(shared):
    folder = shared / "cases" / "reading"
    cases = json.loads((folder / "expected.json").read_text("utf-8"))
    cases = {name: case for name, case in cases.items() if case["call"] == "read_ballots"}
    assert len(cases) == 28
    for name, case in cases.items():
        check_case(folder / name, case)


def check_case(path, case):
    name, options = path.name, case["options"]
    if name == "unknown_text_format.txt":
        with pytest.raises(sl.InputError, match="pieces of lines"):
            sl.read_ballots(path)
        return
    if name in ASKED:
        with pytest.raises(AmbiguityError) as caught:
            sl.read_ballots(path)
        assert ASKED[name] in [answer.options for answer in caught.value.answers]
        assert all(isinstance(found, sl.Ballots) for _, found in outcomes(path.read_bytes(), name))
        options = ASKED[name]
    ballots = sl.read_ballots(path, **options)
    if name == "near_duplicate_names.csv":
        aliases = ast.literal_eval(re.search(r"aliases=(\{.*\})", repr(ballots.report))[1])
        ballots = sl.read_ballots(path, aliases=aliases)
    firsts = {
        "second_question_plain_labels.csv": [3, 1, 1],
        "ranks_with_spaces.dat": [2, 1, 1, 1],
        "two_sets_of_boxes.csv": [4, 0, 4, 0],
    }
    if name in firsts:
        assert ballots.first_preferences.tolist() == firsts[name]
    elif name == "rating_grid.csv":
        assert ballots.first_preferences["Cave"] == 0
    else:
        gives(ballots, case)


@pytest.mark.slow
def test_cast_vote_records_give_the_first_stage_of_their_counts(shared):
    folder = shared / "cases" / "rules"
    for name, case in json.loads((folder / "expected.json").read_text("utf-8")).items():
        options = case.get("options", {}) | {"aliases": case.get("aliases")}
        ballots = sl.read_ballots(folder / name, **options)
        votes = ballots.first_preferences.rename(
            dict.fromkeys(ballots.write_ins, "Undeclared Write-ins")
        )
        assert votes[votes > 0].to_dict() == {n: v for n, v in case["stages"][0].items() if v}, name
        assert ballots.rules == ("senate" if case["rules"] == "senate" else None)
