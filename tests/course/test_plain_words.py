"""No statistical term reaches those who were promised none, from the prose or from a lab."""

import re

import pytest
from bokeh.models import Axis, HoverTool, Title

import stvlab_widgets as sw
from scripts.build_course import read_cells, tag
from stvlab_widgets.parts import Lab, Pane, Text
from stvlab_widgets.parts.outline import on_show
from tests.course.figures import questions_of, steps_of
from tests.course.jargon import PLAIN_LESSONS, unexplained

pytestmark = pytest.mark.usefixtures("unsent")
each_lesson = pytest.mark.parametrize("lesson", PLAIN_LESSONS, ids=lambda lesson: lesson.stem)


def words_on(lab):
    for part in on_show(lab):
        if isinstance(part, Text):
            yield part.text
        elif isinstance(part, Pane):
            for model in part.figure.references():
                if isinstance(model, Title):
                    yield model.text
                elif isinstance(model, Axis) and model.visible:
                    yield model.axis_label
                elif isinstance(model, HoverTool):
                    yield model.tooltips
        else:
            yield from (getattr(part, name, "") for name in ("description", "tooltip", "noun"))
            yield from getattr(part, "_options_labels", ())


def every_screen(lab):
    """Each tab's words at the first steps and at the last."""
    inner = getattr(lab.view, "inner", None) or lab
    for name in inner.views.names:
        inner.views.tabs.value = name
        yield from words_on(lab)
        if inner.player:
            for act in [inner.player.step] * 3 + [inner.player.play]:
                act()
                yield from words_on(lab)
    assert not inner.runner.message.text


def screens_of(lesson):
    names = {}
    for cell in read_cells(lesson):
        if cell.cell_type == "code" and not tag(cell):
            *first, last = cell.source.splitlines()
            exec("\n".join(first), names)
            shown = eval(last, names)
            if isinstance(shown, Lab):
                yield from map(str, every_screen(shown))
                shown.close()
            elif shown is not None and not isinstance(shown, sw.Ask):
                yield re.sub("<[^>]*>", " ", shown.data)


def test_the_list_catches_what_the_full_labs_say():
    lab = sw.MixtureLab(sw.ClassLab(sw.CountLab).result.ballots, views=["blocs"])
    found = unexplained(" ".join(map(str, every_screen(lab))), PLAIN_LESSONS[-1])
    assert {"likelihood", "damping", "seed", "em", "iteration"} <= found


@each_lesson
def test_the_prose(lesson):
    cells = [c.source for c in read_cells(lesson) if c.cell_type == "markdown" and not tag(c)]
    cells += [questions_of(lesson), steps_of(lesson)]
    assert unexplained(re.sub(r"\]\(.*?\)", "]", " ".join(cells)), lesson) == set()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lesson", "own_ballots"),
    [(lesson, False) for lesson in PLAIN_LESSONS]
    + [(lesson, True) for lesson in PLAIN_LESSONS[1:]],
    ids=lambda value: getattr(value, "stem", "tied class" if value else "simulated"),
)
def test_the_screens(lesson, own_ballots, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if own_ballots:
        box = sw.BallotBox(["Ash", "Birch", "Cedar", "Elm"], path="ballots.csv")
        for ranking in [["Ash", "Elm"], ["Birch"], ["Cedar", "Ash", "Birch"]] * 2:
            box.cast(ranking)
        box.close_voting()
    assert unexplained(" ".join(screens_of(lesson)), lesson) == set()
