"""A fit's priors and posteriors, broken down by a column of the survey."""

import numpy as np
import pandas as pd

from stvlab.core.arguments import one_of, whole_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.inference.intervals import normal_quantile
from stvlab.tactical.likelihood import prior_gradient, type_priors
from stvlab.tactical.problem import Problem

BANDS = ("0%", "0–20%", "20–40%", "40–60%", "60–80%", "80–100%")


def counterfactual(moves: pd.DataFrame) -> pd.DataFrame:
    size = len(moves.columns)
    counts = moves.to_numpy().reshape(-1, size, size)
    shares = counts / counts.sum(axis=(1, 2), keepdims=True)
    actual, sincere = shares.sum(axis=1).ravel(), shares.sum(axis=2).ravel()
    index = moves.index.set_names([*moves.index.names[:-1], "alternative"])
    return pd.DataFrame({"actual": actual, "sincere": sincere, "change": sincere - actual}, index)


def share_curve(
    problem: Problem, point: Array, covariance: Array, column: str, name: str | None, level: float
) -> pd.DataFrame:
    kind, z = type_number(problem, name), normal_quantile(level)
    if len(problem.types) == 1:
        raise InputError("In a plain conditional logit all are sincere. Give the model types=.")
    if not pd.api.types.is_numeric_dtype(seen := problem.choices.by_voter(column)) or (
        seen.isna().all()
    ):
        raise InputError(f"The column {column!r} is not numeric. Use posterior_by({column!r}).")
    values, covariates, available, weights = problem.grid(kind, column)
    type_index, mixing = problem.likelihood.type_index, problem.part > 0
    priors = type_priors(covariates, type_index, available, point[mixing])
    weights = weights / weights.sum()
    share = priors[:, kind].reshape(len(values), -1) @ weights
    gradients = prior_gradient(covariates, type_index, priors, kind).reshape(
        len(values), len(weights), -1
    )
    gradients = weights @ gradients
    variance = np.einsum("va,ab,vb->v", gradients, covariance[np.ix_(mixing, mixing)], gradients)
    # The band is drawn on the log-odds scale, on which the model is linear.
    inner = np.clip(share, 1e-12, 1 - 1e-12)
    reach = np.exp(np.minimum(z * np.sqrt(np.maximum(variance, 0)) / (inner * (1 - inner)), 50))
    odds = inner / (1 - inner)
    band = {"low": odds / (odds + reach), "high": odds / (odds + 1 / reach)}
    return pd.DataFrame({"estimate": share} | band, pd.Index(values, name=column))


def posterior_by(
    problem: Problem, point: Array, column: str, name: str | None, bins: int
) -> pd.DataFrame:
    table = _beside(problem, point, column, name)
    values, bins = table["value"], whole_number("bins", bins)
    table["expected"] = table["voters"] * table["posterior"]
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > bins:
        table["value"] = values * table["voters"]
        sums = table.groupby(pd.qcut(values, bins, duplicates="drop"), observed=True).sum()
        sums.index = sums["value"] / sums["voters"]
    else:
        sums = table.groupby("value", observed=True).sum()
    means = {"voters": sums["voters"], "posterior": sums["expected"] / sums["voters"]}
    return pd.DataFrame(means).rename_axis(column)


def by_posterior(problem: Problem, point: Array, column: str, name: str | None) -> pd.DataFrame:
    table = _beside(problem, point, column, name)
    bands = np.ceil(table["posterior"].to_numpy() * (len(BANDS) - 1)).astype(int)
    codes, values = pd.factorize(table["value"], sort=True)
    counts = np.zeros((len(BANDS), len(values)))
    np.add.at(counts, (bands, codes), table["voters"].to_numpy())
    return pd.DataFrame(counts, pd.Index(BANDS, name="posterior"), pd.Index(values, name=column))


def _beside(problem: Problem, point: Array, column: str, name: str | None) -> pd.DataFrame:
    """A row for each voter who answered, on the ballots where the type occurs."""
    kind, choices = type_number(problem, name), problem.choices
    values = choices.votes if column == choices.chosen else choices.by_voter(column)
    table = pd.DataFrame(
        {
            "value": values.array,
            "voters": problem.likelihood.weights,
            "posterior": problem.at(point).posterior[:, kind],
        }
    )
    counted = problem.on_ballot[problem.occasions.ballot, kind] & (table["voters"] > 0)
    return table[counted & table["value"].notna()].copy()


def type_number(problem: Problem, name: str | None) -> int:
    """A type's number; by default that of the first which is not sincere."""
    if name is None:
        return min(1, len(problem.types) - 1)
    return problem.types.index(one_of("type", name, problem.types))
