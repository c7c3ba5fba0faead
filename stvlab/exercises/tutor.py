"""Marking an answer, and giving help."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from stvlab.core.markup import NO_MATH, escape, plural
from stvlab.exercises.diagnosis import diagnose
from stvlab.exercises.exercise import Exercise, find
from stvlab.exercises.record import Entry, record
from stvlab.exercises.results import UNROUNDED, Result, Rounding, same
from stvlab.exercises.running import Answer, Input, NeverEnds, attempt, own_line
from stvlab.exercises.showing import call_text, contrast
from stvlab.plots.colours import BLUE, GREEN, GREY, ORANGE, RED

Status = Literal["correct", "unsolved", "mistake", "wrong", "error", "hint", "solution"]

HEADINGS = {
    "correct": ("Correct", GREEN),
    "unsolved": ("Not solved yet", GREY),
    "mistake": ("Nearly", ORANGE),
    "wrong": ("Not yet", ORANGE),
    "error": ("Your function stopped with an error", RED),
    "hint": ("Hint", BLUE),
    "solution": ("A solution", BLUE),
}
_CLOSE = 0.005
_hints_given: Counter[str] = Counter()


@dataclass(frozen=True, repr=False)
class Feedback:
    """What the checker has to say.

    Attributes
    ----------
    status : str
        "correct", "unsolved", "mistake", "wrong", "error", "hint" or "solution".
    message : str
        A sentence or two for the learner.
    detail : str
        Code or values, shown as typed.
    """

    status: Status
    message: str
    detail: str = ""
    _entry: Entry | None = field(default=None, compare=False, kw_only=True)

    @property
    def passed(self) -> bool:
        """Whether the answer was right on every input."""
        return self.status == "correct"

    def __repr__(self) -> str:
        return f"{HEADINGS[self.status][0]}. {self.message}\n{self.detail}".strip()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return self._entry.bundle() if self._entry else {}

    def _repr_html_(self) -> str:
        heading, colour = HEADINGS[self.status]
        detail = (
            self.detail
            and f"<pre style='margin:6px 0 0;background:none'>{escape(self.detail)}</pre>"
        )
        return (
            f"<div class='{NO_MATH}' style='padding:6px 10px;border-left:3px solid {colour};"
            f"background:{colour}1c'><b>{heading}.</b> {escape(self.message)}{detail}</div>"
        )


def check(name: str, answer: Answer) -> Feedback:
    """Try a function on chosen and seeded inputs. Whatever it does, the notebook runs on.

    A right answer may be rounded, to two decimal places or more, if that turns no result into zero.

    Parameters
    ----------
    name : str
        The exercise, which is named after the function that it asks for.
    answer : callable
        The learner's function.

    Returns
    -------
    Feedback
        The verdict, with an input on which the answer fails, and the line of any error.

    Raises
    ------
    InputError
        If there is no such exercise.

    Examples
    --------
    >>> sl.exercises.check("droop_quota", lambda ballots, seats: ballots // seats).passed
    False
    """
    feedback = _verdict(find(name), answer)
    mistake = feedback.message if feedback.status == "mistake" else ""
    record().add(entry := Entry(name, "exercise", feedback.status, mistake=mistake))
    return replace(feedback, _entry=entry)


def _verdict(exercise: Exercise, answer: Answer) -> Feedback:
    name = exercise.name
    if not callable(answer):
        return Feedback("error", f'Pass the function itself: check("{name}", {name}).')
    given = attempt(answer, exercise.inputs, aloud=len(exercise.cases()))
    if all(result.nothing for result in given):
        return Feedback("unsolved", f"The function returns nothing so far. {_help(name)}")
    if exercise.is_untouched(answer, given):
        return Feedback("unsolved", f"This is still the starting code. {_help(name)}")
    seen = Rounding.seen_in(given)
    rounding = seen if seen.keeps_enough(exercise.expected) else UNROUNDED
    pairs = enumerate(zip(given, exercise.expected, strict=False))
    failed = {i for i, (own, right) in pairs if not same(own, right, rounding)}
    if not failed:
        return Feedback("correct", f"It gave the right answer on all {len(given)} inputs.")
    first = min(failed)
    if (error := given[first].error) is not None:
        return _stopped(exercise, answer, exercise.inputs[first], error)
    shown, cause = diagnose(exercise, given, failed, rounding) or (
        first,
        _imprecision(given, exercise.expected, seen),
    )
    detail = (
        f"{call_text(exercise, exercise.inputs[shown])}\n"
        f"{contrast(given[shown], exercise.expected[shown], rounding)}"
    )
    return Feedback("mistake" if cause else "wrong", cause or _help(name), detail)


def hint(name: str) -> Feedback:
    """Give one more hint each time it is called.

    Parameters
    ----------
    name : str
        The exercise, which is named after the function that it asks for.

    Returns
    -------
    Feedback
        The hints so far.

    Raises
    ------
    InputError
        If there is no such exercise.
    """
    hints = find(name).hints
    _hints_given[name] = given = min(_hints_given[name] + 1, len(hints))
    more = "Run this again for another." if given < len(hints) else f'Next: solution("{name}").'
    return Feedback("hint", f"{' '.join(hints[:given])} ({given} of {len(hints)}. {more})")


def solution(name: str) -> Feedback:
    """Show one way to solve an exercise.

    Parameters
    ----------
    name : str
        The exercise, which is named after the function that it asks for.

    Returns
    -------
    Feedback
        Its ``detail`` is the function's source.

    Raises
    ------
    InputError
        If there is no such exercise.
    """
    return Feedback("solution", "Yours may look different and still be right.", find(name).source)


def _help(name: str) -> str:
    return f'For help, run hint("{name}") or solution("{name}").'


def _stopped(
    exercise: Exercise, answer: Answer, arguments: Input, error: BaseException
) -> Feedback:
    message, detail = f"{type(error).__name__}: {error}", call_text(exercise, arguments)
    if isinstance(error, NeverEnds):
        message = "It ran for too long. Does every loop come to an end?"
    if line := own_line(answer, error):
        number, function, text = line
        message = f"On line {number}, in {function}: {message}"
        detail += text and f"\nline {number}: {text}"
    elif isinstance(error, TypeError):
        message = f"{message}. Its first line should be: {exercise.header}"
    return Feedback("error", message, detail)


def _imprecision(given: list[Result], expected: list[Result], seen: Rounding) -> str:
    """What to say of an answer that only lacks digits. Of any other, nothing."""
    pairs = list(zip(given, expected, strict=False))
    varied = len({result.numbers for result in given}) > 1
    if varied and seen.places is not None and all(same(*pair, seen) for pair in pairs):
        to = plural(seen.places, "decimal place") if seen.places else "whole numbers"
        return f"Rounding to {to} loses too much here. Return the result unrounded."
    if all(same(*pair, UNROUNDED, _CLOSE) for pair in pairs):
        return "It is close on every input, but not exact. Is a step rounded, or approximate?"
    return ""
