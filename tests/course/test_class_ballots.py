"""The route with no code can be followed on whatever ballots a class brings."""

import numpy as np
import pytest

import stvlab_widgets as sw
from scripts.build_course import LESSONS, NO_CODE
from stvlab.exercises.lesson import all_lessons
from tests.course.test_guides import shown_by

pytestmark = [pytest.mark.usefixtures("unsent"), pytest.mark.slow]
TREES = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Oak"]


def at_random(seed):
    rng = np.random.default_rng(seed)
    return [rng.permutation(TREES)[: rng.integers(1, 7)].tolist() for _ in range(30)]


POLLS = {
    "at random": at_random(0),
    "all tied": [np.roll(TREES[:5], turn).tolist() for turn in range(5)] * 6,
    "won outright": [["Ash", "Elm"]] * 20 + [["Fir"]] * 10,
    "two candidates": [["Ash"], ["Elm", "Ash"]] * 15,
}


def class_labs(lesson):
    """Make each guess on the way."""
    left = (LESSONS / f"{lesson.name}.py").read_text("utf-8").count("sw.ClassLab(")
    for shown in shown_by(lesson):
        if isinstance(shown, sw.Ask):
            shown._receive(None, skip=True)
            assert not shown._problem
        elif isinstance(shown, sw.ClassLab):
            yield shown
            left -= 1
        shown.close()
        if not left:
            return


@pytest.mark.parametrize("poll", POLLS)
@pytest.mark.parametrize("name", [name for name in all_lessons() if name.startswith(NO_CODE)])
def test_show_me_keeps_to_the_classs_ballots(name, poll, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("stvlab.exercises.record.Record.add", lambda record, entry: None)
    box = sw.BallotBox(sorted(set().union(*POLLS[poll])), path="ballots.csv")
    for ranking in POLLS[poll]:
        box.cast(ranking)
    box.close_voting()
    cast = box.path.read_bytes()
    for lab in class_labs(all_lessons()[name]):
        guide, steps = lab.guide, range(len(lab.guide.steps))
        if lab.view.inner is None:
            assert poll == "two candidates" and guide.buttons.widgets["show"].disabled
            continue
        for guide.number in [*steps, *reversed(steps)]:
            guide.buttons.widgets["show"].click()
            assert [each.runner.message.text for each in guide.operator.labs] == ["", ""]
            assert lab.header["source"] == "ballots.csv" and lab.ballots.total == 30
    assert box.path.read_bytes() == cast
    box.close()
