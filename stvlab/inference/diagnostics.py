"""R-hat and effective sample size (Vehtari et al., 2021), and criteria that compare sampled models.

The figures are ArviZ's, and are tested against it. Importing it takes longer than a small fit.
"""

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
    from scipy.special import ndtri

    table = pd.DataFrame(np.nan, index=pd.Index(labels, name="quantity"), columns=["r_hat", "ess"])
    chains, length = draws.shape[:2]
    if length < _MIN_DRAWS:
        return table

    def split(values: Array) -> Array:
        half = values.shape[1] // 2
        return np.concatenate([values[:, :half], values[:, -half:]])

    def normal_scores(values: Array) -> Array:
        ranks = pd.DataFrame(values.reshape(-1, len(labels))).rank().to_numpy()
        return np.asarray(ndtri((ranks - 3 / 8) / (len(ranks) + 1 / 4)).reshape(values.shape))

    halves = split(draws)
    scores = normal_scores(halves)
    # R-hat wants two chains; the halves of a lone one still show a drift.
    compared = halves if chains > 1 else split(split(draws[:, length % 2 :]))
    folded = np.abs(compared - np.median(compared, axis=(0, 1)))
    with np.errstate(divide="ignore", invalid="ignore"):
        bulk = _r_hat(scores if chains > 1 else normal_scores(compared))
        table["r_hat"] = np.fmax(bulk, _r_hat(normal_scores(folded)))
        table["ess"] = _effective_size(scores)
    return table


def _r_hat(draws: Array) -> Array:
    between, within = draws.mean(axis=1).var(axis=0, ddof=1), draws.var(axis=1, ddof=1).mean(axis=0)
    return np.asarray(np.sqrt(between / within + 1 - 1 / draws.shape[1]))


def _effective_size(draws: Array) -> Array:
    """From the autocorrelations, summed in pairs by Geyer's initial monotone sequence."""
    chains, length, quantities = draws.shape
    spectrum = np.fft.rfft(draws - draws.mean(axis=1, keepdims=True), 2 * length, axis=1)
    covariances = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=0), axis=0)[:length] / length
    variance = covariances[0] + draws.mean(axis=1).var(axis=0, ddof=1)
    correlations = 1 - (covariances[0] * length / (length - 1) - covariances) / variance
    correlations[0] = 1
    even, odd = correlations[: (length - 1) // 2 * 2].reshape(-1, 2, quantities).swapaxes(0, 1)
    pairs = even + odd
    end = np.vstack([pairs[:-1] <= 0, np.ones(quantities, bool)]).argmax(axis=0)
    summed = np.minimum.accumulate(pairs).sum(axis=0, where=np.arange(len(pairs))[:, None] < end)
    last = end, np.arange(quantities)
    time = 2 * summed - 1 + np.where(pairs[last] >= 0, even[last], np.maximum(even[last], 0))
    size = chains * length
    return np.where(variance > 0, size / np.maximum(time, 1 / np.log10(size)), size)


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
    parts = ["No R-hat or ESS yet"]
    if diagnostics is not None and diagnostics["r_hat"].notna().any():
        verdict = "chains agree" if chains_agree(diagnostics) else "chains disagree"
        # Chains that never move have an R-hat without bound.
        worst = diagnostics["r_hat"].max()
        parts = [
            f"R-hat {f'{worst:.2f}' if worst < 100 else 'over 100'} ({verdict})",
            f"ESS {diagnostics['ess'].min():,.0f}",
        ]
    if acceptance is not None and not np.isnan(acceptance):
        parts.append(f"acceptance {acceptance:.0%}")
    return " · ".join(parts)


def to_arviz(
    draws: Mapping[str, Array],
    dimensions: Mapping[str, Sequence[str]],
    coordinates: Mapping[str, Sequence[Any]],
) -> Any:
    """An xarray DataTree with a posterior group, which is what ArviZ works on."""
    from arviz_base import from_dict

    return from_dict({"posterior": dict(draws)}, dims=dict(dimensions), coords=dict(coordinates))
