"""Which bloc of one fit is which of another."""

from collections.abc import Mapping
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.inference.assignment import cheapest_pairs
from stvlab.mixture.blocs import NOISE, Blocs

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit
    from stvlab.plots.canvas import Plot


def matching_order(blocs: Blocs, reference: Blocs) -> tuple[Array, list[str]]:
    """The order and names that pair blocs with the reference's. Any left over come last."""
    table = pd.DataFrame(reference.support, list(reference.names), list(reference.candidates))
    names = _matched_names(blocs, table)[0]
    known = list(reference.names)
    order = np.argsort([known.index(n) if n in known else len(known) for n in names], kind="stable")
    return order, [names[k] for k in order]


def follow_blocs(fits: Mapping[Any, "MixtureFit"]) -> pd.DataFrame:
    """Follow blocs through a series of fits, such as a campaign's polls.

    Parameters
    ----------
    fits : dict
        Mixture fits in order, by date or any other label.

    Returns
    -------
    pandas.DataFrame
        A row for each fit and bloc, in which a bloc keeps its name throughout. The columns are
        "weight", "shift" (the share of its support that has moved since it was last seen) and
        "support", which has a column for each candidate.

    Raises
    ------
    InputError
        If a fit shares fewer than two candidates with an earlier bloc.
    """
    if (
        not isinstance(fits, Mapping)
        or not fits
        or not all(hasattr(f, "blocs") for f in fits.values())
    ):
        raise InputError("A series needs a dict of mixture fits, such as {date: fit, ...}.")
    last_seen, tables = pd.DataFrame(), {}
    for label, fit in fits.items():
        names, shifts = _matched_names(fit.blocs, last_seen)
        support = pd.DataFrame(fit.blocs.support, names, list(fit.blocs.candidates))
        last_seen = pd.concat([last_seen.drop(index=names, errors="ignore"), support])
        table = pd.concat({"support": support}, axis=1)
        table.insert(0, ("shift", ""), shifts)
        table.insert(0, ("weight", ""), fit.blocs.weights)
        tables[label] = table
    return pd.concat(tables, names=["fit", "bloc"])


def plot_polls(fits: Mapping[Any, "MixtureFit"]) -> "Plot":
    """Chart each candidate's support, and the sizes of any blocs, through a series of polls.

    Parameters
    ----------
    fits : dict
        Mixture fits in order, as for `follow_blocs`.

    Returns
    -------
    Plot
        It shows itself in a notebook.

    Raises
    ------
    InputError
        If a fit shares fewer than two candidates with an earlier bloc.
    """
    from stvlab.mixture.charts.polls import polls_plot

    return polls_plot(fits, follow_blocs(fits))


def _matched_names(blocs: Blocs, known: pd.DataFrame) -> tuple[list[str], Array]:
    """Names that make the total distance least, and each distance. Noise matches only noise."""
    ours = [k for k, name in enumerate(blocs.names) if name != NOISE]
    theirs = known.drop(index=NOISE, errors="ignore").reindex(columns=list(blocs.candidates))
    distances = _distances(blocs.support[ours], theirs.to_numpy(float))
    names = {k: NOISE for k in range(len(blocs.names)) if k not in ours}
    shifts = np.full(len(blocs.names), np.nan)
    # Squares prefer two middling moves to one bloc standing still while another leaps.
    for row, column in zip(*cheapest_pairs(distances**2), strict=True):
        names[ours[row]], shifts[ours[row]] = theirs.index[column], distances[row, column]
    unused = (name for number in count(1) if (name := f"Bloc {number}") not in known.index)
    return [names[k] if k in names else next(unused) for k in range(len(blocs.names))], shifts


def _distances(ours: Array, theirs: Array) -> Array:
    """Total variation between each pair of supports, over the candidates that both have."""
    shared = np.isfinite(theirs)
    if (shared.sum(axis=1) < 2).any():
        raise InputError("Blocs can be matched only where two fits share at least two candidates.")
    left, right = (ours[:, None] + 1e-30) * shared, np.nan_to_num(theirs + 1e-30)
    gaps = left / left.sum(axis=2, keepdims=True) - right / right.sum(axis=1, keepdims=True)
    return np.asarray(np.abs(gaps).sum(axis=2) / 2)
