"""An input, and a result beside the right one, as a learner reads them."""

from typing import Any

import numpy as np

from stvlab.exercises.exercise import Exercise
from stvlab.exercises.results import Result, Rounding, first_difference
from stvlab.exercises.running import Input

_LONGEST_VALUE = 300
_LONGEST_LINE = 100


def call_text(exercise: Exercise, arguments: Input) -> str:
    shown = [_argument(value) for value in arguments]
    if len(call := f"{exercise.name}({', '.join(shown)})") <= _LONGEST_LINE:
        return call
    named = zip(exercise.parameters, shown, strict=True)
    lines = "".join(f"    {parameter}={text},\n" for parameter, text in named)
    return f"{exercise.name}(\n{lines})"


def contrast(given: Result, expected: Result, rounding: Rounding) -> str:
    """Both results, to as many digits as it takes to see that they differ."""
    digits, note = 4 if expected.shape else 6, ""
    if given.shape != expected.shape:
        note = f"\nThat is {_kind(given)}, where {_kind(expected)} is expected."
    elif (place := first_difference(given, expected, rounding)) is not None:
        pair = given.numbers[place], expected.numbers[place]
        while float(_number(pair[0], digits)) == float(_number(pair[1], digits)):
            digits += 1
        if expected.shape and len(expected.numbers) > 4:
            index = [int(i) for i in np.unravel_index(place, expected.shape)]
            own, right = (_number(x, digits) for x in pair)
            note = f"\nThe first difference is at {index}: {own}, not {right}."
    return f"gave     {_result(given, digits)}\nexpected {_result(expected, digits)}{note}"


def _kind(result: Result) -> str:
    if result.shape is None:
        return "text" if result.text[0] in "'\"" else "something other than numbers"
    if len(result.shape) == 1:
        return f"a sequence of length {result.shape[0]}"
    return f"an array of shape {result.shape}" if result.shape else "a single number"


def _number(x: float, digits: int) -> str:
    if 10 ** (digits - 1) <= abs(x) < 1e15:  # in full, never as 4.394e+04
        return f"{x:.0f}" if x.is_integer() else f"{x:.1f}"
    return f"{x:.{digits}g}"


def _result(result: Result, digits: int) -> str:
    if result.shape is None:
        return _cut(result.text)
    numbers = np.reshape([_number(x, digits) for x in result.numbers], result.shape)
    return _cut(str(numbers.tolist()).replace("'", ""))


def _argument(value: Any) -> str:
    if hasattr(value, "report"):
        return f"<Ballots: {value.total} valid, {value.report.dropped} dropped>"
    with np.printoptions(precision=4, suppress=True, legacy="1.25"):
        return _cut(repr(value))


def _cut(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"
