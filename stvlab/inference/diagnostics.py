"""R-hat and effective sample size, from ArviZ, and the criteria that compare sampled models."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stvlab.arrays import Array
from stvlab.inference.parallel import warn_of_convergence

R_HAT_LIMIT = 1.05
_FEWEST_DRAWS = 8


def diagnose(draws: Array, labels: Sequence[str]) -> pd.DataFrame:
    """Rank-normalised split R-hat and bulk ESS of ``(chains, draws, quantities)``."""
    from arviz_stats.base import array_stats

    table = pd.DataFrame(np.nan, index=pd.Index(labels, name="quantity"), columns=["r_hat", "ess"])
    chains, length = draws.shape[:2]
    if length < _FEWEST_DRAWS:
        return table
    # ArviZ wants two chains for R-hat; the halves of a lone one still show a drift.
    compared = draws if chains > 1 else draws[0, length % 2 :].reshape(2, length // 2, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        table["r_hat"] = array_stats.rhat(compared, chain_axis=0, draw_axis=1)
        table["ess"] = array_stats.ess(draws, chain_axis=0, draw_axis=1)
    return table


def chains_agree(diagnostics: pd.DataFrame) -> bool:
    return bool(diagnostics["r_hat"].max() < R_HAT_LIMIT)


def warn_if_chains_disagree(diagnostics: pd.DataFrame) -> None:
    if chains_agree(diagnostics):
        return
    r_hat = diagnostics["r_hat"].dropna()
    if r_hat.empty:
        problem = "There are too few draws to tell whether the chains agree"
    else:
        problem = (
            f"The chains disagree: R-hat is {r_hat.max():.2f} for {r_hat.idxmax()}, "
            f"and should be under {R_HAT_LIMIT}"
        )
    warn_of_convergence(
        f"{problem}. Draw more with fit.extend(draws), or lengthen the warm-up.",
    )


def deviance_criteria(deviance: Array, deviance_at_mean: float) -> dict[str, float]:
    """The ``criteria`` of a sampled fit, from draws of minus twice the log-likelihood.

    DIC has its usual form, the mean deviance plus the effective number of parameters. Pritchard's
    criterion adds a quarter of the deviance's variance instead.
    """
    mean = float(np.mean(deviance))
    parameters = mean - float(deviance_at_mean)
    return {
        "loglik": -float(deviance_at_mean) / 2,
        "parameters": parameters,
        "dic": mean + parameters,
        "pritchard": mean + float(np.var(deviance)) / 4,
    }


def chain_readout(diagnostics: pd.DataFrame | None, acceptance: float | None) -> str:
    """The worst R-hat and ESS, and the acceptance rate, as one line of text."""
    parts = ["R-hat –", "ESS –"]
    if diagnostics is not None and diagnostics["r_hat"].notna().any():
        verdict = "chains agree" if chains_agree(diagnostics) else "chains disagree"
        parts = [
            f"R-hat {diagnostics['r_hat'].max():.2f} ({verdict})",
            f"ESS {diagnostics['ess'].min():,.0f}",
        ]
    rate = "–" if acceptance is None or np.isnan(acceptance) else f"{acceptance:.0%}"
    return " · ".join([*parts, f"acceptance {rate}"])


def to_arviz(
    draws: Mapping[str, Array],
    dimensions: Mapping[str, Sequence[str]],
    coordinates: Mapping[str, Sequence[Any]],
) -> Any:
    """An xarray DataTree with a posterior group, which is what ArviZ works on."""
    from arviz_base import from_dict

    return from_dict({"posterior": dict(draws)}, dims=dict(dimensions), coords=dict(coordinates))
