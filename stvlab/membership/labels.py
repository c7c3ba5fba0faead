"""Relabelling: the likelihood cannot tell which profile is called which."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.inference.assignment import cheapest_pairs


def profile_index(profiles: int) -> pd.Index:
    return pd.RangeIndex(1, profiles + 1, name="profile")


def support_labels(profiles: int, candidates: Sequence[str]) -> list[str]:
    return [f"support[{k}, {name}]" for k in profile_index(profiles) for name in candidates]


def matching(support: Array, reference: Array) -> Array:
    """The ``order`` for which ``support[order]`` is nearest ``reference``, in squared distance."""
    return cheapest_pairs(-reference @ support.T)[1]


def common_orders(means: Array) -> Array:
    """``(chains, profiles)`` orders that put the chains' mean supports under the same labels.

    Profiles follow their favourite candidates' order on the paper. Under a symmetric prior their
    sizes are nearly equal, so an order by size would change with the seed.
    """
    pooled = means[0]
    for _ in range(2):
        orders = np.array([matching(mean, pooled) for mean in means])
        pooled = reordered(means, orders).mean(axis=0)
    return orders[:, np.lexsort([-pooled.max(axis=1), pooled.argmax(axis=1)])]


def reordered(values: Array, orders: Array, axis: int = 1) -> Array:
    """Apply each chain's order along the profile ``axis`` of ``(chains, ...)``."""
    return np.stack([v.take(order, axis - 1) for v, order in zip(values, orders, strict=True)])


def as_drawn(support: Array, orders: Array) -> Array:
    """Undo the relabelling of ``(chains, sweeps, profiles, ...)`` by each sweep's order."""
    return np.take_along_axis(support, np.argsort(orders, axis=2)[..., None], axis=2)
