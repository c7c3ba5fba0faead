"""Calling a function on an exercise's inputs, and finding where a learner's code went wrong."""

import contextlib
import copy
import inspect
import io
import itertools
import linecache
import sys
import time
import traceback
from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any

import numpy as np

from stvlab.exercises.results import Result

Answer = Callable[..., Any]
Input = tuple[Any, ...]

PATIENCE = 2.0  # seconds of processor time, for one input


class NeverEnds(BaseException):
    """Not an Exception, so that an ``except Exception`` in the endless loop cannot swallow it."""


def call(function: Answer, arguments: Input) -> Result:
    # An answer that changes its arguments must not spoil the next comparison.
    arguments = copy.deepcopy(arguments)
    try:
        with np.errstate(all="ignore"):
            return Result.of(function(*arguments))
    except (Exception, SystemExit, NeverEnds) as error:
        return Result(error=error)


def attempt(answer: Answer, inputs: Sequence[Input], aloud: int) -> list[Result]:
    """A learner's results. Only the first ``aloud`` calls may print.

    They end early at an endless loop, or if even the first input raises an error.
    """
    results: list[Result] = []
    watched = _with_time_limit(answer)
    for arguments in inputs:
        with contextlib.redirect_stdout(sys.stdout if len(results) < aloud else io.StringIO()):
            results.append(call(watched, arguments))
        if results[0].error or isinstance(results[-1].error, NeverEnds):
            break
    return results


def own_line(answer: Answer, error: BaseException) -> tuple[int, str, str] | None:
    """The last line of the learner's that ran before an error: its number, function and text."""
    home = _home(answer)
    for frame, number in reversed(list(traceback.walk_tb(error.__traceback__))):
        if frame.f_globals is home:
            code = frame.f_code
            return number, code.co_name, linecache.getline(code.co_filename, number).strip()
    return None


def _home(answer: Answer) -> dict[str, Any]:
    """The global names of the learner's code, which all of a notebook's cells share."""
    function = inspect.unwrap(getattr(answer, "func", answer))
    return getattr(function, "__globals__", vars(sys.modules["__main__"]))


def _with_time_limit(answer: Answer) -> Answer:
    """Watch the learner's own lines. Unlike an alarm, that works in any thread, and on Windows."""
    if sys.gettrace():  # a debugger, which must keep its place
        return answer
    home = _home(answer)

    def watched(*arguments: Any) -> Any:
        deadline, lines = time.thread_time() + PATIENCE, itertools.count(1)

        def on_line(frame: FrameType, event: str, argument: Any) -> Any:
            if next(lines) % 100 == 0 and time.thread_time() > deadline:
                raise NeverEnds
            return on_line

        sys.settrace(lambda frame, event, argument: on_line if frame.f_globals is home else None)
        try:
            return answer(*arguments)
        finally:
            sys.settrace(None)

    return watched
