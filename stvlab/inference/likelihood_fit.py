"""What every fit by maximum likelihood reports in the same way."""

import math

import pandas as pd

from stvlab.core.arrays import Array


class LikelihoodFit:
    """A subclass gives `loglik`, `parameters`, `_observations` and `_logliks`."""

    @property
    def loglik(self) -> float:
        raise NotImplementedError

    @property
    def parameters(self) -> int:
        """How many were estimated."""
        raise NotImplementedError

    @property
    def bic(self) -> float:
        """-2 loglik + parameters x log(ballots, voters or units). Smaller is better."""
        return -2 * self.loglik + self.parameters * math.log(self._observations)

    @property
    def aic(self) -> float:
        return -2 * self.loglik + 2 * self.parameters

    @property
    def criteria(self) -> dict[str, float]:
        """This fit's row in `stvlab.compare`."""
        return {name: getattr(self, name) for name in ("loglik", "parameters", "bic", "aic")}

    @property
    def trace(self) -> pd.Series:
        """The log-likelihood at each iteration, from 0. A mixture's includes any log prior."""
        return pd.Series(self._logliks, name="loglik", copy=True).rename_axis("iteration")

    @property
    def _observations(self) -> float:
        raise NotImplementedError

    @property
    def _logliks(self) -> Array:
        raise NotImplementedError
