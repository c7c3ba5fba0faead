"""The error for input that can be read in more than one way."""

from collections.abc import Mapping
from typing import Any

from stvlab.core.errors import InputError


class AmbiguityError(InputError):
    """Input with more than one reading. Read it again with ``option`` set to one of ``choices``.

    Attributes
    ----------
    option
        The name of the argument that settles it.
    choices
        For each reading, a label and the argument's value.
    """

    def __init__(self, message: str, option: str, choices: Mapping[str, Any]) -> None:
        super().__init__(message)
        self.option, self.choices = option, dict(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.option, self.choices)
