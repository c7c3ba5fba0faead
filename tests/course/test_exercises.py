import linecache
import sys

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from scripts import build_course
from scripts.build_course import CHECK_CALL, read_cells, tag
from stvlab.exercises import check, hint, running, solution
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
@pytest.mark.parametrize("above", ["", "import numpy as np\n"])
def test_the_starting_point_is_unsolved_and_gives_nothing_away(name, above):
    feedback = check(name, defined(name, above + STARTERS[name]))
    assert (feedback.status, feedback.detail) == ("unsolved", ""), "Does its `starter` match?"
    assert not any(remedy in feedback.message for remedy in EXERCISES[name].mistakes.values())


@pytest.mark.parametrize("body", ["int(ballots / (seats + 1))", "ballots // (seats + 1) - 1"])
def test_an_attempt_close_to_the_starting_point_is_told_its_mistake(body):
    answer = defined("droop_quota", f"def droop_quota(ballots, seats): return {body}")
    assert check("droop_quota", answer).status == "mistake"


@each_exercise
def test_the_inputs_are_many_seeded_and_have_finite_answers(name):
    exercise = EXERCISES[name]
    assert len({repr(arguments) for arguments in exercise.inputs}) >= 30
    assert repr(exercise.seeded(1, 3)) == repr(exercise.seeded(1, 3))
    for result in exercise.expected:
        assert result.error is None
        assert np.isfinite(result.numbers).all()


@each_exercise
@pytest.mark.slow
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


def test_the_mistakes_of_an_exercise_have_different_messages():
    for exercise in EXERCISES.values():
        assert len(exercise.mistaken) == len(exercise.mistakes)


def rounded(name, places, function=None):
    return lambda *arguments: np.round((function or EXERCISES[name].solution)(*arguments), places)


REAL = [name for name, e in EXERCISES.items() if e.expected[0].numbers and not e.expected[0].whole]


@pytest.mark.parametrize("name", REAL)
@pytest.mark.slow
def test_a_right_answer_may_be_rounded(name):
    right = EXERCISES[name].solution
    for places in (3, 4, 6, 10):
        assert check(name, rounded(name, places)).passed
    four_figures = np.vectorize(lambda x: float(f"{x:.4g}"))
    assert check(name, lambda *arguments: four_figures(right(*arguments))).passed
    assert check(name, lambda *arguments: np.float32(right(*arguments))).passed


@pytest.mark.parametrize("name", REAL)
@pytest.mark.slow
def test_rounding_hides_no_mistake(name):
    for mistake, message in EXERCISES[name].mistakes.items():
        assert not check(name, rounded(name, 2, mistake)).passed
        assert check(name, rounded(name, 4, mistake)).message == message


@pytest.mark.parametrize("name", REAL)
def test_an_answer_a_little_out_is_refused_with_the_digits_that_show_it(name):
    right = EXERCISES[name].solution
    for near in (lambda x: x * (1 + 4e-6), lambda x: np.floor(x * 1000) / 1000 - 1e-3):
        feedback = check(name, lambda *arguments, near=near: near(right(*arguments)))
        gave, expected = (
            line[9:]
            for line in feedback.detail.splitlines()
            if line.startswith(("gave", "expected "))
        )
        assert not feedback.passed
        assert gave != expected


@pytest.mark.parametrize(
    ("name", "places"), [("ranking_chance", 2), ("gate", 1), ("bic", 0), ("odds_ratio", 1)]
)
def test_rounding_that_loses_the_result_is_refused_as_such(name, places):
    assert "loses too much" in check(name, rounded(name, places)).message


def test_whole_numbers_must_be_exact():
    quota = EXERCISES["droop_quota"].solution
    assert check("droop_quota", lambda *arguments: float(quota(*arguments))).passed
    assert not check("droop_quota", lambda *arguments: quota(*arguments) + 1e-4).passed
    assert not check("droop_quota", lambda *arguments: float(f"{quota(*arguments):.5g}")).passed


def test_a_result_of_the_wrong_shape_is_told_so():
    feedback = check("bic", lambda *arguments: [EXERCISES["bic"].solution(*arguments)])
    assert "a sequence of length 1, where a single number" in feedback.detail


def test_an_answer_that_knows_only_the_chosen_inputs_is_refused():
    exercise = EXERCISES["droop_quota"]
    known = {case: exercise.solution(*case) for case in exercise.cases()}
    assert not check("droop_quota", lambda *case: known.get(case, 0)).passed


def test_an_error_gives_the_learners_own_line(monkeypatch):
    cell = "def share(x):\n    return np.reshape(x, 99)\n\ndef bic(a, b, c):\n    return share(a)\n"
    monkeypatch.setitem(linecache.cache, "cell", (len(cell), None, cell.splitlines(True), "cell"))
    names = {"np": np}
    exec(compile(cell, "cell", "exec"), names)
    feedback = check("bic", names["bic"])
    assert feedback.message.startswith("On line 2, in share: ValueError")
    assert feedback.detail == "bic(-100.0, 5, 50)\nline 2: return np.reshape(x, 99)"


def test_the_wrong_arguments_are_shown_the_right_ones():
    assert "def bic(loglik, parameters, ballots):" in check("bic", lambda loglik: 0).message


def test_leaving_python_does_not_stop_the_notebook():
    assert check("bic", lambda *arguments: sys.exit()).status == "error"


@pytest.mark.skipif(sys.gettrace() is not None, reason="a debugger turns the time limit off")
def test_an_endless_loop_is_stopped(monkeypatch):
    def endless(ballots, seats):
        while seats:
            ballots += 1

    monkeypatch.setattr(running, "PATIENCE", 0.02)
    assert "ran for too long" in check("droop_quota", endless).message
    assert sys.gettrace() is None


def test_prints_come_from_the_chosen_inputs_alone(capsys):
    check("bic", print)
    assert len(capsys.readouterr().out.splitlines()) == len(EXERCISES["bic"].cases())
