"""What an exercise consists of, and how to find one."""

import inspect
import itertools
import pickle
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from stvlab.core.arguments import one_of
from stvlab.core.discovery import modules_in
from stvlab.exercises.results import UNROUNDED, Result, same
from stvlab.exercises.running import Answer, Input, call

_SEEDED_INPUTS = 50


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
        Common wrong answers, each with what to tell a learner whose results match it. Two
        slips that always give the same results are one entry, whose message blames neither.
    hints
        From a nudge to nearly the answer.
    draw
        Makes one random input, or None to be asked again. Every right method must agree on it, so
        it holds no tie or edge case that the lesson leaves open.
    starter
        The body of the lesson's starting code, if that returns anything.
    """

    solution: Answer
    cases: Callable[[], Sequence[Input]]
    mistakes: Mapping[Answer, str]
    hints: Sequence[str]
    _: KW_ONLY
    draw: Callable[[np.random.Generator], Input | None]
    starter: str = "..."

    @property
    def name(self) -> str:
        return self.solution.__name__

    @property
    def parameters(self) -> list[str]:
        return list(inspect.signature(self.solution).parameters)

    @property
    def header(self) -> str:
        return f"def {self.name}({', '.join(self.parameters)}):"

    @property
    def source(self) -> str:
        """The solution as a learner would write it: annotations need imports a lesson lacks."""
        body = inspect.getsource(self.solution).partition(":\n")[2]
        return f"{self.header}\n{body}"

    def seeded(self, seed: int, size: int) -> list[Input]:
        rng = np.random.default_rng(seed)
        return list(itertools.islice(filter(None, map(self.draw, itertools.repeat(rng))), size))

    @cached_property
    def inputs(self) -> list[Input]:
        """The chosen inputs, then the seeded ones from the smallest, which is easiest to read."""
        seeded = self.seeded(0, _SEEDED_INPUTS)
        return [*self.cases(), *sorted(seeded, key=lambda drawn: len(pickle.dumps(drawn)))]

    @cached_property
    def expected(self) -> list[Result]:
        return self._results(self.solution)

    @cached_property
    def mistaken(self) -> dict[str, list[Result]]:
        """The results of each mistake, under its message."""
        return {message: self._results(mistake) for mistake, message in self.mistakes.items()}

    def is_untouched(self, answer: Answer, given: Sequence[Result]) -> bool:
        """Whether this is the starting code itself, and not an attempt that makes the same slip."""
        names: dict[str, Any] = {"np": np}
        exec("\n    ".join([self.header, *self.starter.splitlines()]), names)
        starter = names[self.name]
        if _vocabulary(answer) != _vocabulary(starter):
            return False
        pairs = zip(given, self._results(starter), strict=False)
        return all(theirs.error or same(own, theirs, UNROUNDED) for own, theirs in pairs)

    def _results(self, function: Answer) -> list[Result]:
        return [call(function, arguments) for arguments in self.inputs]


def _vocabulary(function: Answer) -> tuple[Any, ...] | None:
    # A function's source is not always kept, and its bytecode varies with the cell around it.
    code = getattr(function, "__code__", None)
    return code and (code.co_name, code.co_names, code.co_varnames, code.co_consts)


@cache
def all_exercises() -> dict[str, Exercise]:
    found: dict[str, Exercise] = {}
    for module in modules_in("stvlab.exercises.sets"):
        for exercise in module.EXERCISES:
            if found.setdefault(exercise.name, exercise) is not exercise:
                raise RuntimeError(f"Two exercises are named {exercise.name}.")
    return found


def find(name: str) -> Exercise:
    return all_exercises()[one_of("exercise", name, all_exercises())]
