import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from scripts import build_course
from scripts.build_course import CHECK_CALL, read_cells, tag
from stvlab.exercises import check, hint, solution
from stvlab.exercises.exercise import all_exercises

EXERCISES = all_exercises()
STARTERS = {
    CHECK_CALL.search(cell.source)[1]: cell.source
    for source in build_course.sources()
    for cell in read_cells(source)
    if tag(cell) == "exercise"
}
each_exercise = pytest.mark.parametrize("name", EXERCISES)


def defined(name, cell):
    names = {"np": np, "pd": pd, "sl": sl}
    exec(CHECK_CALL.sub("", cell), names)
    return names[name]


@each_exercise
def test_the_solution_passes_as_it_is_shown(name):
    assert len(EXERCISES[name].cases()) >= 3
    assert check(name, defined(name, solution(name).detail)).passed


@each_exercise
def test_the_starting_point_does_not_pass(name):
    assert check(name, defined(name, STARTERS[name])).status in ("unsolved", "mistake", "wrong")


@each_exercise
def test_each_named_mistake_is_caught_and_named(name):
    assert EXERCISES[name].mistakes
    for mistake, message in EXERCISES[name].mistakes.items():
        feedback = check(name, mistake)
        assert (feedback.status, feedback.message) == ("mistake", message)


@each_exercise
def test_hints_come_one_at_a_time(name):
    hints = EXERCISES[name].hints
    assert len(hints) >= 2
    assert hints[1] not in hint(name).message
    assert hints[1] in hint(name).message


@each_exercise
def test_no_answer_stops_the_notebook(name):
    assert check(name, lambda *arguments: 1 / 0).status == "error"
    assert check(name, 3).status == "error"
    assert check(name, lambda *arguments: None).status == "unsolved"
    feedback = check(name, lambda *arguments: "<b>nonsense</b>")
    assert feedback.status == "wrong"
    assert "<b>nonsense" not in feedback._repr_html_()


def test_a_long_call_is_shown_one_named_argument_to_a_line():
    lines = check("weighted_mm_step", lambda *_: 0).detail.splitlines()
    names = [line.partition("=")[0].strip() for line in lines[1:5]]
    assert names == ["picked", "on_offer", "weights", "support"]
