"""The quantities on which chains are compared: those that no turn of the map can change."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stvlab.arrays import Array
from stvlab.inference.diagnostics import diagnose

_MOST_PAIRS = 300
_SUSPECTS = 2


def watched_pairs(candidates: int) -> tuple[Array, Array]:
    """Every pair; or, of many candidates, each with those just after them in a circle."""
    first, second = np.triu_indices(candidates, 1)
    if len(first) <= _MOST_PAIRS:
        return first, second
    near = np.minimum(second - first, candidates + first - second) <= _MOST_PAIRS // candidates
    return first[near], second[near]


def invariants(
    draws: Mapping[str, Array], names: Sequence[str], valence: bool
) -> tuple[Array, list[str]]:
    """``(chains, draws, quantities)`` and their labels: distances, then any valences."""
    first, second = watched_pairs(len(names))
    positions = draws["positions"]
    values = np.linalg.norm(positions[:, :, first] - positions[:, :, second], axis=-1)
    labels = [f"distance[{names[a]}, {names[b]}]" for a, b in zip(first, second, strict=True)]
    if valence:
        values = np.concatenate([values, draws["valence"]], axis=2)
        labels += [f"valence[{name}]" for name in names]
    return values, labels


def diagnose_suspects(values: Array, labels: Sequence[str]) -> pd.DataFrame:
    """`diagnose` for just the few quantities that look worst, which is quick enough to do live."""
    half = values.shape[1] // 2
    halves = values[:, -2 * half :].reshape(-1, half, len(labels))
    within = halves.var(axis=1).mean(axis=0) + 1e-300
    disagreement = halves.mean(axis=1).var(axis=0) / within
    stickiness = -(np.diff(halves, axis=1) ** 2).mean(axis=(0, 1)) / within
    worst = np.unique([np.argsort(sign)[-_SUSPECTS:] for sign in (disagreement, stickiness)])
    return diagnose(values[..., worst], [labels[number] for number in worst])
