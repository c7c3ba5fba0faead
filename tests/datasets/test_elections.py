import json

import pytest

import stvlab as sl
from tests.ballots.files import tally


@pytest.mark.parametrize(
    ("name", "total", "candidates", "seats", "leader"),
    [
        ("dublin-north-2002", 43_942, 12, 4, ("Trevor Sargent", 7294)),
        ("portland-2024", 42_871, 17, 3, ("Candace Avalos", 8297)),
        ("minneapolis-2013", 79_415, 36, 1, ("BETSY HODGES", 28_962)),
    ],
)
def test_bundled_elections_load_offline(monkeypatch, name, total, candidates, seats, leader):
    monkeypatch.delenv("STVLAB_DATA", raising=False)
    ballots = sl.datasets.load(name)
    assert (ballots.total, len(ballots.candidates), ballots.seats) == (total, candidates, seats)
    assert next(ballots.first_preferences.nlargest(1).items()) == leader
    assert ballots.credit
    assert not sl.count(ballots).assumed
    assert not ballots.ordered


def test_minneapolis_accounts_for_every_paper(shared):
    samples = json.loads((shared / "cases/formats/expected.json").read_text("utf-8"))["samples"]
    [sample] = [sample for sample in samples if "minneapolis" in sample["file"]]
    ballots = sl.datasets.load("minneapolis-2013")
    assert list(ballots.candidates) == sample["candidates"]
    assert ballots.total + ballots.report.dropped == sample["ballots"]
    expected = sample["first_preferences_skipping_under_and_overvotes"]
    assert ballots.first_preferences.tolist() == expected


@pytest.mark.parametrize(
    ("fixture", "file", "seats"),
    [("dublin_west", "00001-00000002.soi", 3), ("meath", "00001-00000003.soi", 5)],
)
@pytest.mark.slow
def test_ordered_papers_are_preflibs_ballots(request, shared, fixture, file, seats):
    ballots, grouped = request.getfixturevalue(fixture), sl.read_ballots(shared / "data" / file)
    assert (ballots.ordered, ballots.seats) == (True, seats)
    assert (ballots.distinct.rankings == grouped.distinct.rankings).all()
    assert (ballots.distinct.counts == grouped.distinct.counts).all()


def test_dublin_north_in_order_is_the_bundled_election(shared, dublin_north):
    ordered = sl.datasets.load("dublin-north-2002-ordered")
    assert (ordered.ordered, ordered.parties) == (True, dublin_north.parties)
    assert tally(ordered) == tally(dublin_north)


def test_names_and_parties(dublin_west):
    parties = dict(zip(dublin_west.candidates, dublin_west.parties, strict=True))
    assert parties["Mary Lou McDonald"] == "Sinn Féin"
