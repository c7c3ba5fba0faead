"""Tables drawn from a fit: predictions, sincere votes, and posteriors beside other columns."""

import numpy as np
import pandas as pd

from stvlab.core.arguments import one_of, whole_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.inference.intervals import normal_quantile
from stvlab.tactical.likelihood import prior_slopes, type_priors
from stvlab.tactical.problem import Problem

BANDS = ("0%", "0–20%", "20–40%", "40–60%", "60–80%", "80–100%")


def probabilities(problem: Problem, point: Array, name: str | None) -> pd.DataFrame:
    likelihood, occasion = problem.likelihood, problem.occasions.occasion
    if name is not None:
        kind = _kind(problem, name)
        table = _by_alternative(problem, likelihood.chances(point, kind))
        table.loc[~likelihood.is_open[:, kind]] = np.nan
        return table
    priors = likelihood.priors(point)[occasion]
    chances = np.column_stack([likelihood.chances(point, h) for h in range(len(problem.types))])
    return _by_alternative(problem, (priors * chances).sum(axis=1))


def sincere_votes(problem: Problem, point: Array) -> pd.DataFrame:
    """A voter's favourite is their vote, unless it lay outside their consideration set.

    In a logit, which of a set's members is best says nothing of how good it is. So each
    alternative outside the set is the favourite with its ordinary sincere probability.
    """
    likelihood, occasions = problem.likelihood, problem.occasions
    overlooked = (problem.at(point).posterior[occasions.occasion] * ~likelihood.considered).sum(1)
    chances = likelihood.chances(point, 0) * overlooked
    chances[likelihood.chosen] = 1 - occasions.total(chances)
    return _by_alternative(problem, chances)


def switched(problem: Problem, point: Array) -> float:
    likelihood, votes = problem.likelihood, problem.occasions.alternative[problem.likelihood.chosen]
    kept = sincere_votes(problem, point).to_numpy()[np.arange(len(votes)), votes]
    return float(np.average(1 - kept, weights=likelihood.weights))


def switches(problem: Problem, point: Array) -> pd.DataFrame:
    likelihood, occasions = problem.likelihood, problem.occasions
    names, ballots = occasions.alternatives, occasions.ballots
    counts = np.zeros((max(len(ballots), 1), len(names), len(names)))
    weighted = sincere_votes(problem, point).to_numpy() * likelihood.weights[:, None]
    np.add.at(counts, (occasions.ballot, occasions.alternative[likelihood.chosen]), weighted)
    index = pd.Index(names, name="sincere choice")
    if ballots:
        index = pd.MultiIndex.from_product([ballots, names], names=["ballot", index.name])
    return pd.DataFrame(
        counts.transpose(0, 2, 1).reshape(-1, len(names)), index, pd.Index(names, name="vote")
    )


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
    kind, z = _kind(problem, name), normal_quantile(level)
    if len(problem.types) == 1:
        raise InputError("In a plain conditional logit all are sincere. Give the model types=.")
    if not pd.api.types.is_numeric_dtype(seen := problem.choices.by_voter(column)) or (
        seen.isna().all()
    ):
        raise InputError(f"The column {column!r} is not numeric. Use posterior_by({column!r}).")
    values, covariates, is_open, weights = problem.grid(kind, column)
    owner, mixing = problem.likelihood.owner, problem.part > 0
    priors = type_priors(covariates, owner, is_open, point[mixing])
    weights = weights / weights.sum()
    share = priors[:, kind].reshape(len(values), -1) @ weights
    slopes = prior_slopes(covariates, owner, priors, kind).reshape(len(values), len(weights), -1)
    slopes = weights @ slopes
    variance = np.einsum("va,ab,vb->v", slopes, covariance[np.ix_(mixing, mixing)], slopes)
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
    kind, choices = _kind(problem, name), problem.choices
    values = choices.votes if column == choices.chosen else choices.by_voter(column)
    table = pd.DataFrame(
        {
            "value": values.array,
            "voters": problem.likelihood.weights,
            "posterior": problem.at(point).posterior[:, kind],
        }
    )
    counted = problem.casts[problem.occasions.ballot, kind] & (table["voters"] > 0)
    return table[counted & table["value"].notna()].copy()


def _kind(problem: Problem, name: str | None) -> int:
    """A type's number; by default that of the first which is not sincere."""
    if name is None:
        return min(1, len(problem.types) - 1)
    return problem.types.index(one_of("type", name, problem.types))


def _by_alternative(problem: Problem, values: Array) -> pd.DataFrame:
    occasions = problem.occasions
    columns = pd.Index(occasions.alternatives, name="alternative")
    return pd.DataFrame(occasions.spread(values), occasions.index, columns)
