"""Python source for the calls that remake a result, as labs and reports show it."""

import dataclasses
import keyword
import math
from collections.abc import Mapping
from typing import Any

import numpy as np


class Code(str):
    """Text that is Python already, such as a variable's name. `literal` leaves it unquoted."""


def literal(value: Any) -> str:
    """Write a value as Python. A user's text is always quoted, and a model becomes its call."""
    if isinstance(value, Code):
        return value
    if isinstance(value, np.generic | np.ndarray):
        return literal(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return f'float("{value}")'
    if isinstance(value, str):
        quoted = repr(str(value))
        return quoted if '"' in value else f'"{quoted[1:-1]}"'
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(k)}: {literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, tuple):
        return f"({', '.join(map(literal, value))}{',' if len(value) == 1 else ''})"
    if dataclasses.is_dataclass(value):
        first, options = model_arguments(value)
        return call(f"sl.{type(value).__name__}", first, **options)
    return repr(value)


def call(function: str, /, *arguments: Any, **keywords: Any) -> Code:
    """Write a call, as in ``call("model.fit", Code("ballots"), seed=0)``."""
    named = [
        f"{name}={literal(value)}"
        if name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
        else f"**{literal({name: value})}"
        for name, value in keywords.items()
    ]
    return Code(f"{function}({', '.join([*map(literal, arguments), *named])})")


def model_arguments(model: Any) -> tuple[Any, dict[str, Any]]:
    """The first option, and by name those of the rest that are not at their defaults."""
    first, *rest = dataclasses.fields(model)
    changed = {}
    for field in rest:
        factory = field.default_factory
        default = field.default if factory is dataclasses.MISSING else factory()
        if getattr(model, field.name) != default:
            changed[field.name] = getattr(model, field.name)
    return getattr(model, first.name), changed
