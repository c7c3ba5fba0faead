"""The four kinds of constraint on Benter's damping."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np

from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.mixture.damping_step import isotonic_decreasing

KINDS = ("none", "free", "monotone")
Damping = str | Sequence[float | None]


class Constraint(NamedTuple):
    """Over the levels that some ballot reaches; Plackett-Luce has just one, which serves all."""

    values: Array  # pinned values, and 1 where free
    free: Array
    monotone: bool
    beyond: tuple[float | None, ...]  # pins of later levels

    def nearest(self, damping: Array) -> Array:
        allowed = np.where(self.free, damping, self.values)
        if self.monotone:
            isotonic_decreasing(allowed[1:], np.ones(len(allowed) - 1))
        return np.minimum(np.maximum(allowed, 0.0), 1.0)

    def extended(self, damping: Array) -> list[float]:
        """Add the later pins. A free level that no ballot reaches repeats the one before."""
        levels = list(damping)
        for pin in self.beyond:
            levels.append(levels[-1] if pin is None else pin)
        return levels


def checked_damping(damping: object) -> Damping:
    if isinstance(damping, str) or not isinstance(damping, Iterable):
        return one_of("damping", damping, KINDS)
    pins = list(damping)
    for level, pin in enumerate(pins, 1):
        if pin is not None and not (isinstance(pin, Real) and 0 <= float(pin) <= 1):
            raise InputError(
                f"The damping of level {level} must be from 0 to 1, or None to estimate it, "
                f"not {pin!r}."
            )
    if not pins or pins[0] not in (1, None):
        raise InputError(
            "Pinned damping starts at level 1, which is always 1. Write it as [1, 0.8, None, ...]."
        )
    return (1.0, *(None if pin is None else float(pin) for pin in pins[1:]))


def constraint_of(damping: Damping, reached: int, candidates: int) -> Constraint:
    if damping == "none":
        return Constraint(np.ones(1), np.zeros(1, bool), False, ())
    if isinstance(damping, str):
        return Constraint(np.ones(reached), np.arange(reached) > 0, damping == "monotone", ())
    # The papers also list level N. That choice is forced, so its value is of no account.
    if not reached <= len(damping) <= candidates:
        raise InputError(
            f"damping lists {len(damping)} levels, but these ballots reach {reached} and their "
            f"{candidates} candidates allow {candidates - 1}. Give a number or None for each level."
        )
    values = np.array([1.0 if pin is None else pin for pin in damping[:reached]])
    free = np.array([pin is None for pin in damping[:reached]])
    return Constraint(values, free, False, tuple(damping[reached : candidates - 1]))
