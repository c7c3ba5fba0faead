"""Errors from refitting resampled data, which hold on a bound and when the model is wrong."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.core.results import Result, Summary
from stvlab.inference.intervals import interval_table, tails

MAX_REPLICATES = 100_000


class Resampling(NamedTuple):
    """What a fit gives the bootstrap."""

    estimates: pd.Series
    # Resamples with the stream it is given, and returns the estimates and whether they converged.
    refit: Callable[[np.random.SeedSequence], tuple[Array, bool]]
    # Turns the table of draws into standard errors, laid out as the fit's own.
    errors_from: Callable[[pd.DataFrame], Any]


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Result):
    """Refits to resampled data, as ``fit.bootstrap`` returns them.

    Attributes
    ----------
    fit : fit
        The fit whose data were resampled.
    draws : pandas.DataFrame
        A row for each replicate, and a column for each parameter.
    """

    fit: Any
    draws: pd.DataFrame
    _resampling: Resampling

    @property
    def standard_errors(self) -> Any:
        """The standard deviations of the draws, laid out as the fit's own errors."""
        return self._resampling.errors_from(self.draws)

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Give percentile intervals.

        Parameters
        ----------
        level : float, default 0.95
            The share of the draws that each interval holds.

        Returns
        -------
        pandas.DataFrame
            A row for each parameter, with the columns ``estimate``, ``low`` and ``high``.

        Raises
        ------
        InputError
            If ``level`` is not between 0 and 1.
        """
        low, high = self.draws.quantile(list(tails(level))).to_numpy()
        return interval_table(self._resampling.estimates.to_numpy(), low, high, self.draws.columns)

    def _summary(self) -> Summary:
        lines = [f"{len(self.draws):,} resamples of the data, each refitted."]
        tables = {"95% intervals": self.intervals()}
        return Summary(f"Bootstrap of {self.fit.model.label}", lines, tables)
