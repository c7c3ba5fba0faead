"""What every set of rules writes down at the end of a stage, in whole units of a vote."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.counting.words import Reason, Words

CONTINUING, ELECTED, EXCLUDED = 0, 1, 2


class Draw(NamedTuple):
    """A lot, by candidate number."""

    purpose: str
    tied: Array
    drawn: int
    supplied: bool


@dataclass(frozen=True, eq=False)
class Record:
    """One stage. Sentences are kept as functions, so that a count nobody reads costs none."""

    words: Words
    number: int
    action: str
    givers: tuple[int, ...]
    votes: Array
    status: Array
    quota: int
    non_transferable: int
    lost: int
    flows: Array  # rows of giver, taker, amount; a taker past the last candidate is nobody
    elected: tuple[int, ...]
    excluded: tuple[int, ...]  # the givers, in the first stage of their exclusion
    draws: tuple[Draw, ...]
    sentences: tuple[Callable[[Words], str], ...]
    reasons: tuple[Callable[[Words], Reason], ...]
    grounds: int  # how many of the reasons, from the first, are for the choice of givers
    detail: Any = None  # whatever else the rules need in order to follow a ballot
    keep: Mapping[int, int] | None = None  # Meek's keep factors, for the elected

    def strongest_first(self) -> list[int]:
        """The candidates by their totals, with equals in the order of the paper."""
        order: list[int] = np.argsort(-self.votes, kind="stable").tolist()
        return order
