"""Checks of the arguments that public functions share."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real

import numpy as np

from stvlab.core.errors import InputError

_MAX_NAMES_LISTED = 12


def whole_number(name: str, value: object, *, least: int = 1, most: int | None = None) -> int:
    """Return ``value`` as an int, if it is a whole number within the bounds."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    bounds = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    raise InputError(f"{name} must be a whole number {bounds}, not {value!r}.")


def positive_number(name: str, value: object, *, or_zero: bool = False) -> float:
    """Return ``value`` as a float, if it is finite and above zero."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > 0 or (or_zero and number == 0)):
            return number
    bound = "of zero or more" if or_zero else "above zero"
    raise InputError(f"{name} must be a number {bound}, not {value!r}.")


def positive_between(name: str, value: object, least: float, most: float) -> float:
    """Return ``value`` as a float, if it is within bounds that are both above zero."""
    if least <= (number := positive_number(name, value)) <= most:
        return number
    raise InputError(f"{name} must be from {least:g} to {most:,}, not {number:g}.")


def true_or_false(name: str, value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise InputError(f"{name} must be True or False, not {value!r}.")


def checked_seed(seed: object) -> int:
    return whole_number("seed", seed, least=0)


def one_of(kind: str, value: object, options: Iterable[str]) -> str:
    """Return ``value`` if it is among ``options``; otherwise suggest the nearest."""
    known = list(options)
    if isinstance(value, str) and value in known:
        return value
    nearest = get_close_matches(str(value), known, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise InputError(f"Unknown {kind} {value!r}.{hint} Choose from: {listed(known)}.")


def listed(names: Iterable[object]) -> str:
    """Quote names for a message, cutting a long list short."""
    quoted = [repr(str(name)) for name in names]
    extra = len(quoted) - _MAX_NAMES_LISTED
    return ", ".join(quoted[:_MAX_NAMES_LISTED]) + (f" and {extra:,} more" if extra > 0 else "")
