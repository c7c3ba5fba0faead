"""The box as a lecturer works it."""

from pathlib import Path

import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab_widgets.parts import Text
from stvlab_widgets.parts.layout import descendants
from stvlab_widgets.workbench.subject import model_labs
from tests.environment import AWKWARD_NAMES
from tests.widgets.ballot_box.voting import held, papers
from tests.widgets.running import live_widgets

pytestmark = pytest.mark.usefixtures("unsent")


def work(lab, **inputs):
    """Set each named input, or click it if given None."""
    for name, value in inputs.items():
        if value is None:
            lab.view.inputs[name].click()
        else:
            lab.view.inputs[name].value = value
    return lab.runner.message.text


def test_an_election_with_no_code(new_box):
    box = new_box(None, None)
    with pytest.raises(sl.InputError, match="no candidates yet"):
        box.cast(["Pie"])
    assert "from 2 to 60" in work(box, candidates="Soup", start=None)
    assert not work(box, candidates="Soup\n\nMoss, Ada\n", file="lunch", start=None)
    assert "empty" in work(box, close=None)
    assert not work(box, view="typed", lines="2 x Soup", add=None, close=None, new=None)
    assert "already" in work(box, candidates="A, B", file="lunch.csv", start=None)
    later = new_box(None, None)
    later.view.inputs["resume lunch.csv"].click()
    assert later.views.name == "result" and later.ballots.candidates == ("Soup", "Moss, Ada")
    assert held(later) == [["Soup"], ["Soup"]]


@pytest.mark.parametrize("ranking", ["Pie", [], ["Cake"], ["Pie", "Pie"], [["Pie"]], None, {"Pie"}])
def test_a_bad_ballot_is_refused(new_box, ranking):
    box = new_box()
    with pytest.raises(sl.InputError):
        box.cast(ranking)
    with pytest.raises(sl.InputError, match="box is empty"):
        _ = box.ballots


def test_typed_lines_go_in_whole_or_stay_to_be_corrected_and_can_be_undone(new_box):
    box = new_box()
    box.cast(["Stew"])
    assert "Line 2" in work(box, view="typed", lines="Pie\nSuop", add=None)
    assert (box.total, box.view.inputs["lines"].value) == (1, "Pie\nSuop")
    assert not work(box, lines="Pie\nSoup", add=None)
    assert (box.total, box.view.inputs["lines"].value) == (3, "")
    box = new_box()
    assert box.view.inputs["undo"].description == "Undo 2 typed ballots"
    work(box, undo=None)
    assert held(box) == [["Stew"]]
    work(box, redo=None)
    assert held(box) == [["Stew"], ["Pie"], ["Soup"]]


def test_nothing_on_screen_or_in_the_picture_depends_on_the_votes_until_it_is_closed(new_box):
    def shown(folder, ranking):
        Path(folder).mkdir()
        box = new_box(path=f"{folder}/class.csv")
        box.cast(ranking)
        box.close_voting()
        closed = box._keepsake._state()
        box.reopen()
        pictures = []
        for name in box.views.names:
            work(box, view=name)
            pictures.append(box._keepsake._state())
        return closed, pictures, [part.html for part in descendants(box) if isinstance(part, Text)]

    one, other = shown("a", ["Soup"]), shown("b", ["Pie", "Stew"])
    assert one[0] != other[0] and one[1:] == other[1:]


def test_a_closed_box_stays_closed_for_every_box_on_the_file(new_box):
    box, other = new_box(), new_box()
    box.cast(["Pie"])
    box.close_voting()
    for each in (other, new_box()):
        with pytest.raises(sl.InputError, match="closed"):
            each.cast(["Soup"])
    box.reopen()
    other.cast(["Soup"])
    assert held(box) == [["Pie"], ["Soup"]]


def test_a_lesson_can_leave_the_labs_out(new_box):
    box = new_box(labs=False)
    box.cast(["Pie"])
    box.close_voting()
    assert box.views.names == ["result"] and "open count" not in box.view.inputs


@pytest.mark.slow
def test_one_click_opens_each_lab_that_opens_ballots_and_closing_frees_them(new_box):
    before, box = live_widgets(), new_box(AWKWARD_NAMES, title=AWKWARD_NAMES[0])
    for turn in range(8):
        box.cast((AWKWARD_NAMES * 2)[turn % 5 :][: 1 + turn % 4])
    work(box, view="typed")
    work(box, view="phones", close=None)
    assert "<img" not in box._keepsake.bundle()["text/html"]
    kinds = [kind for kind in model_labs() if "ballots" in kind.opens.data]
    assert box.views.names == ["result", *(kind.opens.tab for kind in kinds)]
    for kind in kinds:
        assert not work(box, view="result", **{f"open {kind.opens.tab}": None})
        assert isinstance(box.view.inner, kind)
        exec(box.view.inner.analysis.data_code, names := {})
        assert papers(names["ballots"]) == held(box)
    box.close()
    assert live_widgets() <= before + 2  # the runtime, if no lab had sent it


@pytest.mark.slow
def test_the_workbench_holds_an_election_and_counts_it():
    bench = sw.Workbench(sl.Ballots.from_rankings([["A", "B"]]))
    bench.sources.widgets["box"].click()
    box = bench.box_panel.box
    assert not work(box, candidates="Soup, Pie", start=None)
    assert not work(box, view="typed", lines="2 x Pie\nSoup", add=None, close=None)
    work(box, **{"open count": None})
    assert (bench.views.name, bench.result.elected) == ("count", ("Pie",))
    assert 'sl.read_ballots("ballots.csv")' in bench.code()
    bench.close()
    assert box.comm is None
