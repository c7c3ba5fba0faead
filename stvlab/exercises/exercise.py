"""What an exercise consists of, and how to find one."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from stvlab.core.arguments import one_of
from stvlab.core.discovery import modules_in

Answer = Callable[..., Any]


@dataclass(frozen=True)
class Exercise:
    """A function for the learner to write. It is known by its solution's name.

    Attributes
    ----------
    solution
        Shown on request and pasted into the solution notebook, so it may use only the names that
        every lesson imports: ``np``, ``pd`` and ``sl``.
    cases
        Makes the argument tuples that an answer is tried on, the simplest first.
    mistakes
        Common wrong answers, each with what to tell a learner whose results match it.
    hints
        From a nudge to nearly the answer.
    """

    solution: Answer
    cases: Callable[[], Sequence[tuple[Any, ...]]]
    mistakes: Mapping[Answer, str]
    hints: Sequence[str]

    @property
    def source(self) -> str:
        """The solution as a learner would write it: annotations need imports a lesson lacks."""
        body = inspect.getsource(self.solution).partition(":\n")[2]
        parameters = ", ".join(inspect.signature(self.solution).parameters)
        return f"def {self.solution.__name__}({parameters}):\n{body}"


@cache
def all_exercises() -> dict[str, Exercise]:
    found: dict[str, Exercise] = {}
    for module in modules_in("stvlab.exercises.sets"):
        for exercise in module.EXERCISES:
            if found.setdefault(exercise.solution.__name__, exercise) is not exercise:
                raise RuntimeError(f"Two exercises are named {exercise.solution.__name__}.")
    return found


def find(name: str) -> Exercise:
    return all_exercises()[one_of("exercise", name, all_exercises())]
