"""Signs that a fit is not to be trusted."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.core.markup import plural
from stvlab.core.results import Result, Summary

if TYPE_CHECKING:
    from stvlab.transitions.fit import TransitionFit

# Below this total, most of a party's voters in a unit go one way, and a different way in the next.
COLLAPSED = 1.0
_ROUNDING = 1e-6
_BINS = 10


def faults(fit: "TransitionFit") -> tuple[str, ...]:
    """Sentences on collapsed concentrations and impossible rates, ending with the remedy."""
    if not fit.converged or fit.model.kind == "robust":
        return ()
    found, totals = [], fit.concentration
    if (collapsed := totals < COLLAPSED).any():
        found.append(
            f"The concentration of {listed(totals.index[collapsed])} has collapsed: the model puts "
            "the misfit down to rare mass moves, which makes its rates too extreme and too certain."
        )
    table = fit.returns.bounds().assign(rate=fit.matrix.to_numpy().ravel())
    excess = np.maximum(table["low"] - table["rate"], table["rate"] - table["high"])
    if outside := int((excess > _ROUNDING).sum()):
        source, target = worst = excess.idxmax()
        low, high, rate = table.loc[worst]
        found.append(
            f"The totals rule out {plural(outside, 'rate')}: {source!r} to {target!r} is put at "
            f"{rate:.2%}, where returns.bounds() allows {low:.2%} to {high:.2%}."
        )
    return (*found, 'Use Transitions("robust") instead.') if found else ()


@dataclass(frozen=True, eq=False, repr=False)
class DistanceCheck(Result):
    """The units' squared distances from a fit, against the chi-square distribution.

    Their sum can look right while most units fit too well and a few fit badly. Each unit has its
    own degrees of freedom: the parties that stood there, less one.

    Attributes
    ----------
    table : pandas.DataFrame
        For each range of distances, the units ``observed`` in it and the number ``expected``.
    p_value : float
        Of the Kolmogorov-Smirnov test. It takes the parameters as known, so it tends to be high.
    limit : float
        The distance that a typical unit should exceed one time in twenty.
    """

    table: pd.DataFrame
    p_value: float
    limit: float

    def _summary(self) -> Summary:
        verdict = "are consistent with" if self.p_value >= 0.05 else "do not follow"
        line = f"The distances {verdict} the chi-square distribution (p = {self.p_value:.3f})."
        return Summary("Residual distances", [line], {"Units": self.table})


def check_distances(distances: Array, freedoms: Array) -> DistanceCheck:
    from scipy.special import chdtr, chdtri, kolmogorov

    typical, contested = freedoms.mean(), freedoms > 0
    distances, freedoms = np.maximum(distances[contested], 0), freedoms[contested]
    # With the 1974 study's three degrees of freedom, these are its ranges.
    edges = np.arange(_BINS + 1) * math.ceil(typical / 4)
    names = [f"{low}–{low + edges[1]}" for low in edges[:-1]] + [f"{edges[-1]}+"]
    edges = np.append(edges, np.inf)
    counts = {
        "observed": np.histogram(distances, edges)[0],
        "expected": np.diff(chdtr(freedoms[:, None], edges).sum(axis=0)),
    }
    uniform, count = np.sort(chdtr(freedoms, distances)), len(distances)
    gap = np.abs(uniform - (np.arange(count) + 0.5) / count).max() + 0.5 / count
    # Stephens's (1970) correction for a small sample.
    p_value = kolmogorov(gap * (math.sqrt(count) + 0.12 + 0.11 / math.sqrt(count)))
    table = pd.DataFrame(counts, pd.Index(names, name="distance"))
    return DistanceCheck(table, float(p_value), float(chdtri(typical, 0.05)))
