"""A fit's standard errors, intervals and quasi-standard errors, as tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.core.results import Result, Summary
from stvlab.inference.intervals import interval_table, normal_quantile
from stvlab.mixture.covariance import Covariance
from stvlab.mixture.experts import FittedGate

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit


@dataclass(frozen=True, eq=False, repr=False)
class StandardErrors(Result):
    """Errors shaped like the fit's estimates. One that is fixed or on a bound has NaN.

    Attributes
    ----------
    weights, damping : pandas.Series
        By component, and by level.
    support : pandas.DataFrame
        Components by candidates.
    coefficients : pandas.DataFrame or None
        Components by terms, if there is a gate.
    method : str
        How they were found.
    """

    weights: pd.Series
    support: pd.DataFrame
    damping: pd.Series
    coefficients: pd.DataFrame | None
    method: str

    def _flattened(self) -> Array:
        """In the order of `parameter_index`."""
        tables = [self.weights, self.support, self.damping, self.coefficients]
        return np.concatenate([np.ravel(table) for table in tables if table is not None])

    def _summary(self) -> Summary:
        tables = {"Weights": self.weights.to_frame().T, "Support": self.support.T}
        if self.damping.notna().any():
            tables["Damping"] = self.damping.to_frame().T
        if self.coefficients is not None:
            tables["Coefficients"] = self.coefficients.T
        lines = [self.method, "An estimate that is fixed, on a bound or not identified has none."]
        # Three decimals would round a large election's errors to nothing.
        shown = {name: t.map("{:.2g}".format).where(t.notna(), "-") for name, t in tables.items()}
        return Summary("Standard errors", lines, shown)


def standard_errors(fit: "MixtureFit", covariance: Covariance) -> StandardErrors:
    parts = [covariance.weights(), covariance.support(), covariance.damping()]
    parts += [] if fit.model.gating is None else [covariance.coefficients()]
    return _shaped(fit, np.concatenate(parts, axis=None), covariance.method)


def parameter_index(fit: "MixtureFit") -> pd.MultiIndex:
    names = fit.blocs.names
    keys: list[tuple[str, str, str]] = [("weight", bloc, "") for bloc in names]
    keys += [("support", bloc, name) for bloc in names for name in fit.ballots.candidates]
    keys += [("damping", "", str(level)) for level in fit.damping.index]
    if fit.model.gating is not None:
        keys += [("coefficient", bloc, term) for bloc in names for term in fit.coefficients.columns]
    # Levels in order of appearance, so that pandas sees the index as sorted where it can.
    codes, levels = zip(
        *(pd.Index(part).factorize() for part in zip(*keys, strict=True)), strict=True
    )
    return pd.MultiIndex(levels, codes, names=["parameter", "bloc", "item"])


def _shaped(fit: "MixtureFit", flat: Array, method: str) -> StandardErrors:
    like = [fit.weights, fit.support, fit.damping]
    like += [] if fit.model.gating is None else [fit.coefficients]
    parts = np.split(flat, np.cumsum([table.size for table in like])[:-1])
    weights, support, damping, *gate = (
        table * 0 + part.reshape(table.shape) for table, part in zip(like, parts, strict=True)
    )
    return StandardErrors(weights, support, damping, gate[0] if gate else None, method)


def intervals(fit: "MixtureFit", estimates: Array, level: float) -> pd.DataFrame:
    z = normal_quantile(level)
    errors = fit.standard_errors._flattened()
    ends = estimates + z * errors * np.array([[-1], [1]])
    shares = slice(0, fit.blocs.weights.size + fit.blocs.support.size)
    ends[:, shares] = _ends_for_shares(estimates[shares], z * errors[shares])
    levels = slice(shares.stop, shares.stop + len(fit.blocs.damping))
    ends[:, levels] = np.clip(ends[:, levels], 0, 1)
    return interval_table(estimates, ends[0], ends[1], parameter_index(fit))


def intervals_by(
    gate: FittedGate,
    covariance: Covariance,
    covariate: str,
    values: Sequence[Any] | None,
    level: float,
) -> pd.DataFrame:
    z = normal_quantile(level)
    index, coded, sizes = gate.electorates(covariate, values)
    shares, errors = [], []
    for kinds in coded:
        weights = gate.weights(kinds)
        shares.append(sizes @ weights)
        errors.append(covariance.mean_weights(kinds, weights, sizes))
    estimates = np.ravel(shares)
    low, high = _ends_for_shares(estimates, z * np.ravel(errors))
    rows = pd.MultiIndex.from_product([index, gate.coefficients.index])
    return interval_table(estimates, low, high, rows)


def _ends_for_shares(p: Array, reach: Array) -> Array:
    """Intervals made on the logit scale, which keeps them between 0 and 1."""
    with np.errstate(all="ignore"):
        return 1 / (1 + (1 - p) / p * np.exp(np.array([reach, -reach]) / (p * (1 - p))))


def odds_ratios(
    fit: "MixtureFit", covariance: Covariance, reference: int, level: float
) -> pd.DataFrame:
    coefficients, z = fit.coefficients, normal_quantile(level)
    log_odds = (coefficients - coefficients.iloc[reference]).stack()
    errors = covariance.coefficients(reference).ravel()
    with np.errstate(over="ignore"):
        table = pd.DataFrame(
            {
                "log_odds": log_odds,
                "standard_error": errors,
                "odds_ratio": np.exp(log_odds),
                "low": np.exp(log_odds - z * errors),
                "high": np.exp(log_odds + z * errors),
            }
        )
    return table.drop(index=coefficients.index[reference], level="bloc")


def bootstrap_errors(fit: "MixtureFit", draws: pd.DataFrame) -> StandardErrors:
    deviations = draws.std().to_numpy()
    method = f"The spread of {len(draws):,} bootstrap replicates."
    return _shaped(fit, np.where(deviations > 1e-14, deviations, np.nan), method)


def log_worths(
    fit: "MixtureFit", covariance: Covariance, bloc: int, comparable: Array, reference: int | None
) -> pd.DataFrame:
    logs = np.where(comparable, np.log(fit.blocs.support[bloc]), np.nan)
    among, variances = covariance.log_ratio_variances(bloc, np.flatnonzero(comparable))
    errors, quasi = np.full((2, len(logs)), np.nan)
    if len(among) > 1:
        quasi[among] = np.sqrt(_quasi_variances(variances))
        if reference is None:
            errors[among] = np.sqrt((variances.mean(axis=1) - variances.mean() / 2).clip(0))
        elif reference in among:
            errors[among] = np.sqrt(variances[list(among).index(reference)])
    origin = (
        logs[among if len(among) else comparable].mean() if reference is None else logs[reference]
    )
    columns = {"log_worth": logs - origin, "standard_error": errors, "quasi_standard_error": quasi}
    return pd.DataFrame(columns, fit.support.columns)


def _quasi_variances(variances: Array) -> Array:
    """One for each item, whose sums come nearest in ratio to the variances of their differences."""
    from scipy.optimize import minimize

    pairs = ~np.eye(len(variances), dtype=bool)
    targets = np.log(np.where(pairs, np.maximum(variances, 1e-300), 1.0))

    def misfit(logs: Array) -> tuple[float, Array]:
        sums = np.logaddexp(logs[:, None], logs)
        gaps = (sums - targets) * pairs
        return (gaps**2).sum() / 4, (gaps * np.exp(logs[:, None] - sums)).sum(axis=1)

    start = np.where(pairs, targets, np.inf).min(axis=1) - np.log(2)
    found = minimize(misfit, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-12})
    return np.asarray(np.exp(found.x))
