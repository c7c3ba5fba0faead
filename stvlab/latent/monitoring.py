"""The quantities on which chains are compared: those that no turn of the map can change."""

from collections.abc import Mapping, Sequence

import numpy as np

from stvlab.core.arrays import Array

_MAX_PAIRS = 300


def monitored_pairs(candidates: int) -> tuple[Array, Array]:
    """Every pair; or, of many candidates, each with those just after them in a circle."""
    first, second = np.triu_indices(candidates, 1)
    if len(first) <= _MAX_PAIRS:
        return first, second
    near = np.minimum(second - first, candidates + first - second) <= _MAX_PAIRS // candidates
    return first[near], second[near]


def invariants(
    draws: Mapping[str, Array], names: Sequence[str], valence: bool
) -> tuple[Array, list[str]]:
    """``(chains, draws, quantities)`` and their labels: distances, then any valences."""
    first, second = monitored_pairs(len(names))
    positions = draws["positions"]
    values = np.linalg.norm(positions[:, :, first] - positions[:, :, second], axis=-1)
    labels = [f"distance[{names[a]}, {names[b]}]" for a, b in zip(first, second, strict=True)]
    if valence:
        values = np.concatenate([values, draws["valence"]], axis=2)
        labels += [f"valence[{name}]" for name in names]
    return values, labels
