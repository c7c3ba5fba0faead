import json

import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises import Guess, Question, check
from stvlab.exercises.lesson import find_lesson
from stvlab.exercises.record import MIME_TYPE, record
from tests.widgets.running import live_widgets

SHARE = Guess("share", "What share?", "It is **large**.", unit="%", covers=2)
ORDER = Guess("order", "In what order?", "So it went.", options=["A", "B", "C"], rank=True)
WHICH = Question("which", "Which?", right="This", why="Just so.", wrong={"That": "No: far."})


@pytest.fixture(autouse=True)
def new_kernel(monkeypatch):
    monkeypatch.delenv("JPY_SESSION_NAME", raising=False)
    record.cache_clear()
    yield
    record.cache_clear()


def send(card, answer, skip=False):
    card._form._handle_custom_msg({"answer": answer, "skip": skip}, [])
    return card._form.markup


def test_nothing_is_revealed_or_worked_out_before_the_guess():
    calls = []
    card = sw.Ask(SHARE, truth=lambda: calls.append(1) or 0.672)
    before = card._form.markup + json.dumps(card._still())
    assert "67" not in before.replace(card._heartbeat.still, "") and "large" not in before
    assert (calls, card._form.covers) == ([], 2)
    after = send(card, "40")
    assert all(words in after for words in ("40%", "67%", "<b>large</b>"))
    assert (calls, card._form.covers) == ([1], 0)
    assert send(card, "67") == after


@pytest.mark.parametrize(
    ("typed", "number"),
    [("40%", 40), (" 12,5 ", 12.5), ("1,200", 1200), ("0,125", 0.125), ("−3", -3), ("1 200", 1200)],
)
def test_a_number_is_read_however_it_is_typed(typed, number):
    send(sw.Ask(SHARE, truth=0.5), typed)
    assert record().entries["share"].answers == (number,)


@pytest.mark.parametrize(
    ("asked", "truth", "answer", "said"),
    [
        (SHARE, 0.5, "lots", "Give a number"),
        (SHARE, 0.5, "nan", "Give a number"),
        (ORDER, "CBA", ["A"], "Put all 3 in order"),
        (WHICH, None, "", "Choose one first"),
        (SHARE, lambda: 1 / 0, "3", "ZeroDivisionError"),
    ],
)
def test_an_answer_that_cannot_be_taken_leaves_the_question_open(asked, truth, answer, said):
    markup = send(sw.Ask(asked, truth=truth), answer)
    assert said in markup and "<form>" in markup
    assert record().entries == {}


def test_a_ranking_is_set_beside_the_true_order_of_its_options():
    markup = send(sw.Ask(ORDER, truth=["C", "D", "B", "A"]), ["A", "C", "B"])
    assert "A &gt; C &gt; B" in markup and "C &gt; B &gt; A" in markup


def test_a_question_replies_to_each_try_and_is_marked_by_the_first():
    card = sw.Ask(WHICH)
    assert "No: far." in send(card, "That") and "Just so" not in card._form.markup
    assert "Just so." in send(card, "This") and "<form>" not in card._form.markup
    entry = record().entries["which"]
    assert (entry.status, entry.mistake, entry.answers) == ("wrong", "That", ("That", "This"))


def test_answers_come_back_from_the_saved_notebook(tmp_path, monkeypatch):
    cards = [sw.Ask(SHARE, truth=0.5), sw.Ask(ORDER, truth="CBA"), sw.Ask(WHICH)]
    shown = [send(cards[0], "40"), send(cards[1], [], skip=True), send(cards[2], "That")]
    cells = [{"outputs": [{"data": card._still()}]} for card in cards]
    (tmp_path / "mine.ipynb").write_text(json.dumps({"cells": cells}))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JPY_SESSION_NAME", "course/mine.ipynb")
    record.cache_clear()
    again = [sw.Ask(SHARE, truth=0.5), sw.Ask(ORDER, truth="CBA"), sw.Ask(WHICH)]
    assert [card._form.markup for card in again] == shown
    assert again[0]._still()[MIME_TYPE]["answers"] == [40]
    assert "Your guess: <input" in sw.Ask(Guess("which", "?", "!"), truth=1)._form.markup


def test_options_from_the_data_stay_text():
    name = "<img src=x onerror='a'> *$x$*"
    card = sw.Ask(Guess("who", "Who?", "Them."), options=[name, "B"], truth=name)
    markups = [card._form.markup, card._folded(), send(card, name)]
    assert all("<img" not in markup and "*$x$*" in markup for markup in markups)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"question": "no-such"}, "question"),
        ({"question": SHARE}, "needs its truth"),
        ({"question": WHICH, "truth": 1}, "are for a guess"),
        ({"question": WHICH, "answer": "Neither"}, "Choose one of these"),
    ],
)
def test_bad_arguments(arguments, said):
    with pytest.raises(sl.InputError, match=said):
        sw.Ask(**arguments)


def test_progress_follows_checks_and_answers():
    lesson = find_lesson("05-voting-blocs")
    question = next(each for each in lesson.questions if isinstance(each, Question))
    progress = sw.Progress(lesson.name)
    assert "Exercises solved: 0 of 3" in progress._form.markup
    check("new_weights", lambda shares, counts: counts @ shares / counts.sum())
    check("climb_limit", lambda *three: 0.5)
    sw.Ask(question.name, answer=question.right)
    said = progress._form.markup
    assert all(words in said for words in ("solved: 1 of 3", "not right yet", "first time: 1 of"))


def test_closing_frees_every_widget():
    sw.Ask(WHICH).close()
    before = live_widgets()
    sw.Ask(WHICH).close()
    assert live_widgets() == before
