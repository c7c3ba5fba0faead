"""The box's file is always its ballots, whatever else happens to it."""

import csv
import io
import os
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import stvlab as sl
from stvlab_widgets.ballot_box import store
from stvlab_widgets.ballot_box.store import Store, new_entry
from tests.environment import AWKWARD_NAMES
from tests.widgets.ballot_box.voting import held, papers

FILE = Path("class.csv")
NAMES = [
    ["Soup", "Pie"],
    AWKWARD_NAMES,
    ["1", "2", "3"],
    ["1st", "2nd", "Rank 3"],
    ["Total", "Weight", "Entry id", "Age", "NA"],
    ["Moss, Ada", "a;b", "c|d", "E > F", "[G]", "-1", "+2", "'=3"],
    ["Seán", "Łukasz", "寿司", "🍕"],
]


@pytest.mark.parametrize("names", NAMES, ids=lambda names: ascii(names[1]))
@pytest.mark.parametrize("kind", ["plumpers", "alike", "mixed"])
@pytest.mark.slow
def test_the_file_reads_back_at_every_size(names, kind):
    draw, box, cast = random.Random(0), Store(FILE, names), []
    for size in (1, 1, 1, 4, 25):
        more = {
            "plumpers": [[draw.choice(names[:-1])] for _ in range(size)],
            "alike": [names] * size,
            "mixed": [draw.sample(names, draw.randint(1, len(names))) for _ in range(size)],
        }[kind]
        box.put(new_entry("typed"), more)
        read, cast = sl.read_ballots(FILE), cast + more
        assert (read.candidates, papers(read), read.covariates) == (tuple(names), cast, None)
    cells = [c for row in csv.reader(io.StringIO(FILE.read_text("utf-8-sig"))) for c in row if c]
    assert all(cell[0].isalnum() for cell in cells)
    assert Store(FILE).candidates == tuple(names)


def test_a_ballot_is_appended_and_a_reopened_box_carries_on(new_box):
    first = new_box(title="Lunch")
    before = FILE.read_bytes(), FILE.stat().st_ino
    first.cast(["pie", "Soup"])
    assert FILE.read_bytes().startswith(before[0]) and FILE.stat().st_ino == before[1]
    new_box(None).cast(["Stew"])
    new_box(["Stew", "Pie", "Soup"]).cast(["Soup"])
    assert held(first) == [["Pie", "Soup"], ["Stew"], ["Soup"]]
    assert first.ballots.title == "Lunch"
    kept = FILE.read_bytes()
    with pytest.raises(sl.InputError, match="holds an election between 'Soup', 'Pie', 'Stew'"):
        new_box(["Soup", "Pie"])
    assert FILE.read_bytes() == kept


def test_with_no_path_each_election_finds_its_own_file(new_box):
    new_box(["A", "B"], None).cast(["A"])
    new_box(["C", "D"], None).cast(["D"])
    again = new_box(["C", "D"], None)
    assert (again.path.name, held(again)) == ("ballots-2.csv", [["D"]])


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ("Soup, Pie", "list of names"),
        ([1, 2], "list of names"),
        (["Soup"], "from 2 to 60"),
        (["Soup", " "], "needs 1 to 80"),
        (["Soup", "soup"], "too alike"),
        (["Soup", "Pie]"], "'Pie]' would not read back"),
    ],
)
def test_bad_names_are_refused_and_leave_no_file(new_box, names, words):
    with pytest.raises(sl.InputError, match=words):
        new_box(names)
    assert not list(Path().iterdir())


def test_somebody_elses_file_is_left_alone(new_box):
    FILE.write_text("Soup,Pie,Stew\n1,2,3")
    with pytest.raises(sl.InputError, match="not a ballot box's file"):
        new_box()
    assert FILE.read_text() == "Soup,Pie,Stew\n1,2,3" and list(Path().iterdir()) == [FILE]


@pytest.mark.parametrize("torn", [b"2", b"2,1", b"2,1,,pap", b"2,1,,paper-12", b"2\0\0\0"])
def test_a_torn_line_is_not_counted_and_spoils_no_other(new_box, torn):
    new_box().cast(["Stew"])
    FILE.write_bytes(FILE.read_bytes() + torn)
    box = new_box()
    assert "cut off" in box._warning.text
    box.cast(["Pie"])
    assert held(box) == [["Stew"], ["Pie"]]


@pytest.mark.parametrize("lost", [1, 5, 25])
def test_a_ballot_that_was_taken_is_mended_if_its_line_is_cut(new_box, lost):
    new_box().cast(["Stew", "Pie"])
    FILE.write_bytes(FILE.read_bytes()[:-lost])
    assert held(new_box()) == [["Stew", "Pie"]]


@pytest.mark.parametrize(
    ("delimiter", "encoding"),
    [(",", "utf-8"), (";", "cp1252"), ("\t", "utf-16"), (",", "mac_roman")],
)
def test_a_file_saved_by_a_spreadsheet_carries_on(new_box, delimiter, encoding):
    names = ["Seán", "寿司", "Łódź, Jo"]
    box = new_box(names)
    box.cast(names)
    box.cast(names[1:2])
    header, *rows = csv.reader(io.StringIO(FILE.read_text("utf-8-sig")))
    rows = [[*header, "Note"], [*rows[1], "late"], [*rows[0], ""], ["", "", "1", "", ""], [""] * 5]
    csv.writer(stream := io.StringIO(), delimiter=delimiter).writerows(rows)
    FILE.write_bytes(stream.getvalue().encode(encoding, "replace"))
    box.cast(names[:1])
    assert held(new_box(None)) == [names[1:2], names, names[2:], names[:1]]
    assert "late" in FILE.read_text("utf-8") and not box._warning.text


@pytest.mark.parametrize("answer", ["restore", "forget"])
def test_ballots_that_a_stale_spreadsheet_saved_over_are_offered_back(new_box, answer):
    box, phone = new_box(), new_entry("phone")
    box.store.put(phone, [["Soup"]])
    stale = FILE.read_bytes()
    box.store.put(phone, [["Stew"]])
    box.cast(["Pie"])
    FILE.write_bytes(stale)
    box = new_box()
    assert "(2 affected)" in box._warning.text
    box.view.inputs[answer].click()
    assert held(box) == ([["Stew"], ["Pie"]] if answer == "restore" else [["Soup"]])
    assert not box._warning.text


def test_an_emptied_file_is_offered_back(new_box):
    new_box().cast(["Pie"])
    FILE.write_bytes(b"")
    box = new_box()
    box.view.inputs["restore"].click()
    assert held(box) == [["Pie"]]


def test_the_header_need_not_be_the_first_line(new_box):
    box = new_box()
    box.cast(["Pie"])
    box.cast(["Soup"])
    header, pie, soup = FILE.read_text("utf-8-sig").splitlines()
    FILE.write_text("\n".join(["sep=,", "Our lunch,,,", soup, header, pie]))
    assert held(new_box()) == [["Soup"], ["Pie"]]


def test_a_deleted_file_is_rewritten_by_its_box_but_a_new_box_starts_afresh(new_box):
    box = new_box()
    box.cast(["Pie"])
    FILE.unlink()
    box.cast(["Soup"])
    assert held(box) == [["Pie"], ["Soup"]]
    box.close_voting()
    FILE.unlink()
    new_box().cast(["Stew"])
    assert held(box) == [["Stew"]] and not box.store.status().missing


def test_two_boxes_adding_and_revising_at_once_lose_nothing():
    boxes = [Store(FILE, ["A", "B"]), Store(FILE)]

    def vote(number):
        boxes[number % 2].put(entry := new_entry("phone"), [["A"]])
        boxes[1 - number % 2].put(entry, [["B"]])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(vote, range(24)))
    assert papers(sl.read_ballots(FILE)) == [["B"]] * 24


def test_a_failed_write_adds_nothing(new_box, monkeypatch):
    box = new_box()
    box.cast(["Pie"])

    def full(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(sl.InputError, match="No space left"):
        patch.setattr(os, "fsync", full)
        box.cast(["Soup"])
    monkeypatch.setattr(store, "MAX_BALLOTS", 1)
    with pytest.raises(sl.InputError, match="room for 1"):
        box.cast(["Soup"])
    assert held(box) == [["Pie"]]
