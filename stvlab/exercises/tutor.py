"""Marking an answer, and giving help."""

import copy
import inspect
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from stvlab.core.markup import NO_MATH, escape
from stvlab.exercises.exercise import Answer, Exercise, find

Status = Literal["correct", "unsolved", "mistake", "wrong", "error", "hint", "solution"]

_HEADINGS = {
    "correct": ("Correct", "#009E73"),
    "unsolved": ("Not solved yet", "#8A8F98"),
    "mistake": ("Nearly", "#E69F00"),
    "wrong": ("Not yet", "#E69F00"),
    "error": ("Your function stopped with an error", "#D55E00"),
    "hint": ("Hint", "#0072B2"),
    "solution": ("A solution", "#0072B2"),
}
_LONGEST_VALUE = 300
_LONGEST_LINE = 100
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

    @property
    def passed(self) -> bool:
        """Whether the answer was right on every input."""
        return self.status == "correct"

    def __repr__(self) -> str:
        return f"{_HEADINGS[self.status][0]}. {self.message}\n{self.detail}".strip()

    def _repr_html_(self) -> str:
        heading, colour = _HEADINGS[self.status]
        detail = (
            self.detail
            and f"<pre style='margin:6px 0 0;background:none'>{escape(self.detail)}</pre>"
        )
        return (
            f"<div class='{NO_MATH}' style='padding:6px 10px;border-left:3px solid {colour};"
            f"background:{colour}1c'><b>{heading}.</b> {escape(self.message)}{detail}</div>"
        )


def check(name: str, answer: Answer) -> Feedback:
    """Try a function on several inputs. Whatever it does, the notebook runs on.

    Parameters
    ----------
    name : str
        The exercise, which is named after the function that it asks for.
    answer : callable
        The learner's function.

    Returns
    -------
    Feedback
        The verdict, with the first input on which the answer fails.

    Raises
    ------
    InputError
        If there is no such exercise.

    Examples
    --------
    >>> sl.exercises.check("droop_quota", lambda ballots, seats: ballots // (seats + 1) + 1).passed
    True
    """
    exercise = find(name)
    if not callable(answer):
        return Feedback("error", f'Pass the function itself: check("{name}", {name}).')
    cases, given = exercise.cases(), []
    for case in cases:
        try:
            given.append(_call(answer, case))
        except Exception as error:
            return Feedback("error", f"{type(error).__name__}: {error}", _call_text(name, case))
    help_line = f'For help, run hint("{name}") or solution("{name}").'
    if all(value is None or value is ... for value in given):
        return Feedback("unsolved", f"The function returns nothing so far. {help_line}")
    for case, value in zip(cases, given, strict=True):
        if not _same(value, expected := _call(exercise.solution, case)):
            detail = (
                f"{_call_text(name, case)}\ngave     {_shown(value)}\nexpected {_shown(expected)}"
            )
            if message := _named_mistake(exercise, given):
                return Feedback("mistake", message, detail)
            return Feedback("wrong", help_line, detail)
    return Feedback("correct", f"It gave the right answer on all {len(cases)} inputs.")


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


def _call(function: Answer, case: tuple[Any, ...]) -> Any:
    # An answer that changes its arguments must not spoil the next comparison.
    with np.errstate(all="ignore"):
        return function(*copy.deepcopy(case))


def _named_mistake(exercise: Exercise, given: list[Any]) -> str | None:
    for mistake, message in exercise.mistakes.items():
        if _same(given, [_call(mistake, case) for case in exercise.cases()]):
            return message
    return None


def _same(given: Any, expected: Any) -> bool:
    """Equal up to rounding, whether held in lists, arrays or pandas objects."""
    if isinstance(expected, Mapping):
        given = given.to_dict() if isinstance(given, pd.Series) else given
        keys_match = isinstance(given, Mapping) and given.keys() == expected.keys()
        return keys_match and all(_same(given[key], expected[key]) for key in expected)
    given, expected = (_plain(value) for value in (given, expected))
    if isinstance(expected, set | frozenset) and isinstance(given, list):
        return len(given) == len(expected) and all(item in given for item in expected)
    if isinstance(expected, list):
        same_length = isinstance(given, list) and len(given) == len(expected)
        return same_length and all(map(_same, given, expected))
    if isinstance(expected, int | float):
        is_number = isinstance(given, int | float)
        return is_number and bool(
            np.isclose(given, expected, rtol=1e-7, atol=1e-10, equal_nan=True)
        )
    return type(given) is type(expected) and bool(given == expected)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic | pd.Series | pd.DataFrame | pd.Index):
        return np.asarray(value).tolist()
    return list(value) if isinstance(value, tuple) else value


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return repr(float(f"{value:.10g}"))
    with np.printoptions(precision=4, suppress=True, legacy="1.25"):
        text = repr(value)
    if hasattr(value, "_summary"):
        return f"<{text.splitlines()[0]}>"
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"


def _call_text(name: str, case: tuple[Any, ...]) -> str:
    call = f"{name}({', '.join(map(_shown, case))})"
    if len(call) <= _LONGEST_LINE:
        return call
    arguments = zip(inspect.signature(find(name).solution).parameters, case, strict=False)
    lines = "".join(f"    {argument}={_shown(value)},\n" for argument, value in arguments)
    return f"{name}(\n{lines})"
