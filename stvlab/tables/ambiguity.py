"""The error for input that can be read in more than one way."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from stvlab.core.errors import InputError

_MAX_ANSWERS_TOLD = 4
_MAX_OPTION_CHARACTERS = 400


class Answer(NamedTuple):
    """One reading in plain words, and the options to add to the call in order to get it."""

    label: str
    options: dict[str, Any]


class AmbiguityError(InputError):
    """Input with more than one reading. Read it again with the options of one of ``answers``.

    Parameters
    ----------
    message : str
        What is unclear, and how to settle it in Python.
    option : str
        The name of the argument that settles it.
    choices : dict
        For each reading, a label and the value of that argument.

    Attributes
    ----------
    question : str
        What is unclear, in plain words.
    answers : tuple of (str, dict)
        For each reading, its ``label`` and the ``options`` that give it: those of ``choices``,
        and then any that need another argument.
    """

    def __init__(self, message: str, option: str, choices: Mapping[str, Any]) -> None:
        super().__init__(message)
        self.question, self.option, self.choices = message, option, dict(choices)
        self.answers = tuple(Answer(label, {option: value}) for label, value in choices.items())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.option, self.choices), vars(self)


def ask(question: str, option: str, choices: Mapping[str, Any], *others: Answer) -> AmbiguityError:
    """A question in plain words. Its wording for Python follows from the answers."""
    error = AmbiguityError(question, option, choices)
    error.answers += others
    ways = [_in_python(answer) for answer in error.answers[:_MAX_ANSWERS_TOLD]]
    more = len(error.answers) > len(ways) or any("=..." in way for way in ways)
    rest = " The error's answers attribute lists them in full." if more else ""
    error.args = (f"{question} Pass {', or '.join(ways)}.{rest}",)
    return error


def _in_python(answer: Answer) -> str:
    shown = {name: repr(value) for name, value in answer.options.items()}
    code = ", ".join(
        f"{name}={text if len(text) <= _MAX_OPTION_CHARACTERS else '...'}"
        for name, text in shown.items()
    )
    return code if answer.label in answer.options.values() else f"{code} ({answer.label})"
