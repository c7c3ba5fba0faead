"""The limits on ballots, and the checks that let kernels trust their arrays."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from stvlab.core.arguments import listed
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError

MAX_CANDIDATES = 5_000
MAX_BALLOTS = 20_000_000

_BLOCK_CELLS = 2**20


def check_candidate_count(number: int, where: str) -> None:
    if number > MAX_CANDIDATES:
        raise InputError(
            f"{where}: {number:,} candidates are over the limit of {MAX_CANDIDATES:,}. "
            "Check that these are candidates, and not ids or free text."
        )


def check_total(total: float, where: str) -> None:
    if total > MAX_BALLOTS:
        raise InputError(
            f"{where}: this makes more than {MAX_BALLOTS:,} ballots, the limit. "
            "Check the counts, or scale them down."
        )


def count_error(value: object, where: str) -> InputError:
    return InputError(
        f"{where}: {value!r} is not a whole number of ballots. Correct it if it is a slip. "
        "Sampling weights are read from a table headed 'weight', 'Rank 1', 'Rank 2' and so on."
    )


def no_parties_error() -> InputError:
    return InputError(
        "These ballots name no parties. Add them with "
        "dataclasses.replace(ballots, parties=[...]), one for each candidate."
    )


def checked_names(candidates: Sequence[str]) -> tuple[str, ...]:
    if isinstance(candidates, str) or not all(isinstance(name, str) for name in candidates):
        raise InputError("candidates must be a list of names, such as ['A', 'B'].")
    names = tuple(map(str, candidates))
    check_candidate_count(len(names), "candidates")
    if len(set(names)) < len(names):
        twice = [name for name, times in Counter(names).items() if times > 1]
        raise InputError(f"candidates has {listed(twice)} twice. Give each a name of their own.")
    return names


def checked_counts(counts: ArrayLike, rows: int) -> Array:
    try:
        values = np.asarray(counts)
        values = values if values.dtype.kind in "iu" else values.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError("counts must be a list of whole numbers, such as [3, 2].") from error
    if values.shape != (rows,):
        raise InputError(
            f"counts has {values.size:,} entries for {rows:,} rankings. Give one each."
        )
    wrong = values < 0 if values.dtype.kind in "iu" else (values < 0) | (values != values.round())
    if wrong.any():
        raise count_error(values[wrong][0].item(), f"counts[{wrong.argmax()}]")
    check_total(values.sum(dtype=float), "counts")
    return frozen(values, np.int64)


def checked_rankings(rankings: ArrayLike, candidates: int) -> Array:
    def refuse(problem: str) -> InputError:
        return InputError(f"rankings {problem}. Ballots.from_rankings builds them from names.")

    try:
        values = np.asarray(rankings)
    except ValueError as error:
        raise refuse("must have rows of one length, padded with -1") from error
    if values.size == 0:
        raise InputError("There are no valid ballots: at least one must rank a candidate.")
    if values.ndim != 2 or values.dtype.kind not in "iuf":
        raise refuse("must be a table of candidates' numbers")
    if not (values.min() >= -1 and values.max() < candidates):
        raise refuse(f"must hold numbers from 0 to {candidates - 1}, padded with -1")
    # A large table that is already safe from change is not copied.
    is_safe = values.dtype == np.int16 and values.flags.c_contiguous and values.flags.owndata
    result = values if is_safe and not values.flags.writeable else frozen(values, np.int16)
    if values.dtype.kind == "f" and (result != values).any():
        raise refuse("must hold whole numbers")
    for block in np.array_split(result, min(len(result), result.size // _BLOCK_CELLS + 1)):
        ranked = block >= 0
        if not ranked[:, 0].all() or (ranked[:, 1:] > ranked[:, :-1]).any():
            raise refuse("must start with a candidate in every row, and have -1 only at the end")
        ordered = np.sort(block, axis=1)
        if ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)).any():
            raise refuse("must not rank a candidate twice in a row")
    return result


def checked_lineup(lineup: object) -> tuple[tuple[str, str], ...]:
    def checked(entry: object) -> tuple[str, str]:
        match entry:
            case [str(name), str(party)]:
                return name, party
        raise InputError(
            f"lineup holds {entry!r}. Give a pair (name, party) for each candidate, with '' for "
            "no party."
        )

    return tuple(map(checked, lineup if isinstance(lineup, list | tuple) else [lineup]))
