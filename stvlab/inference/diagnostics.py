"""R-hat and effective sample size, from ArviZ, and the criteria that compare sampled models."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.inference.intervals import interval_table, tails

R_HAT_LIMIT = 1.05
_MIN_DRAWS = 8
_WORST = 2


def diagnose(draws: Array, labels: Sequence[str]) -> pd.DataFrame:
    """Rank-normalised split R-hat and bulk ESS of ``(chains, draws, quantities)``."""
    from arviz_stats.base import array_stats

    table = pd.DataFrame(np.nan, index=pd.Index(labels, name="quantity"), columns=["r_hat", "ess"])
    chains, length = draws.shape[:2]
    if length < _MIN_DRAWS:
        return table
    # ArviZ wants two chains for R-hat; the halves of a lone one still show a drift.
    compared = draws if chains > 1 else draws[0, length % 2 :].reshape(2, length // 2, -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        table["r_hat"] = array_stats.rhat(compared, chain_axis=0, draw_axis=1)
        table["ess"] = array_stats.ess(draws, chain_axis=0, draw_axis=1)
    return table


def diagnose_worst(draws: Array, labels: Sequence[str]) -> pd.DataFrame:
    """`diagnose` for just the few quantities that look worst, which is quick enough to do live."""
    half = draws.shape[1] // 2
    if half < _MIN_DRAWS // 2:
        return diagnose(draws, labels)
    halves = draws[:, -2 * half :].reshape(-1, half, len(labels))
    within = halves.var(axis=1).mean(axis=0) + 1e-300
    between_over_within = halves.mean(axis=1).var(axis=0) / within
    # Rises with the lag-1 autocorrelation, which is all that the ordering needs.
    autocorrelation = -(np.diff(halves, axis=1) ** 2).mean(axis=(0, 1)) / within
    worst = np.unique(
        [np.argsort(sign)[-_WORST:] for sign in (between_over_within, autocorrelation)]
    )
    return diagnose(draws[..., worst], [labels[number] for number in worst])


def chains_agree(diagnostics: pd.DataFrame) -> bool:
    return bool(diagnostics["r_hat"].max() < R_HAT_LIMIT)


def disagreement_note(diagnostics: pd.DataFrame) -> str:
    r_hat = diagnostics["r_hat"].dropna()
    if r_hat.empty:
        problem = "There are too few draws to tell whether the chains agree"
    else:
        problem = (
            f"The chains disagree: R-hat is {r_hat.max():.2f} for {r_hat.idxmax()}, "
            f"and should be under {R_HAT_LIMIT}"
        )
    return f"{problem}. Draw more with fit.extend(draws), or lengthen the warm-up."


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


def posterior_intervals(draws: Array, level: object, index: pd.Index) -> pd.DataFrame:
    """Means and central intervals of ``(draws, ...)``, a row for each quantity."""
    flat = draws.reshape(len(draws), -1)
    low, high = np.quantile(flat, tails(level), axis=0)
    return interval_table(flat.mean(axis=0), low, high, index)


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
