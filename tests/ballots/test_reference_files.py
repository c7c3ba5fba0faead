"""Files that other programs wrote, against values that other programs read from them."""

import json

import pytest

import stvlab as sl
from tests.ballots.files import tally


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
