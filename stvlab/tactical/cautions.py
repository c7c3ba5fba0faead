"""Signs that a fit's tactical share should not be trusted."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.tactical.choices import Choices
from stvlab.tactical.maximising import maximise
from stvlab.tactical.problem import Problem

_MAX_CONSTANTS = 30
MIN_VOTERS = 200
_MISSING_CODES = [sign * (10**n - k) for n in (2, 3, 4) for k in (1, 2, 3) for sign in (1, -1)]


def constants_term(choices: Choices) -> str:
    name = choices.alternative
    term = name if name.isidentifier() else f"`{name}`"
    return f"C({term})" if pd.api.types.is_numeric_dtype(choices.frame[name]) else term


def omitted_constants(problem: Problem, point: Array) -> list[str]:
    """Refit with a constant for each alternative, and say so if the tactical share collapses."""
    from scipy.special import chdtrc

    likelihood, occasions = problem.likelihood, problem.occasions
    size, p = len(occasions.alternatives), likelihood.terms.shape[1]
    share = 1 - np.average(likelihood.priors(point)[:, 0], weights=likelihood.weights)
    if share < 0.02 or size > _MAX_CONSTANTS:
        return []
    dummies = occasions.centred(np.eye(size)[occasions.alternative])
    dummies -= likelihood.terms @ np.linalg.lstsq(likelihood.terms, dummies)[0]
    variances, axes = np.linalg.eigh(dummies.T @ dummies / len(dummies))
    added = dummies @ (axes[:, variances > 1e-10] / np.sqrt(variances[variances > 1e-10]))
    if not added.size:
        return []
    wider = replace(likelihood, terms=np.hstack([likelihood.terms, added]))
    best, _ = maximise(wider, np.insert(point, p, np.zeros(added.shape[1])))
    corrected = 1 - np.average(wider.priors(best.point)[:, 0], weights=likelihood.weights)
    scale = likelihood.weights.mean() if problem.model.errors == "robust" else 1
    statistic = 2 * (best.objective - problem.at(point).objective) / scale
    if corrected > min(0.75 * share, share - 0.02) or chdtrc(added.shape[1], statistic) > 0.01:
        return []
    term = constants_term(problem.choices)
    return [
        f"With a constant for each party, {corrected:.1%} of voters are tactical and not "
        f"{share:.1%}, and the model fits better: the leading parties' plain popularity is being "
        f"counted as tactics. Add the term {term!r} to the formula, in place "
        "of any term that depends on the party alone."
    ]


def weak_evidence(problem: Problem) -> list[str]:
    occasions, likelihood, notes = problem.occasions, problem.likelihood, []
    voters = occasions.voter_weights
    number = len(voters) if problem.model.errors == "robust" else max(len(voters), voters.sum())
    if len(problem.types) > 1 and number < MIN_VOTERS:
        notes.append(
            f"{number:,.0f} voters are too few to tell the types apart: go by the interval, and "
            "not the estimate. A useful one takes several hundred."
        )
    for kind, name in enumerate(problem.types[1:], start=1):
        rows = likelihood.available[occasions.occasion, kind]
        inside = likelihood.considered[rows, kind]
        if not np.isin(
            occasions.alternative[rows][inside], occasions.alternative[rows][~inside]
        ).any():
            notes.append(
                f"The type {name!r} considers the same parties for every voter, so only the "
                "logit's shape tells it from a plain liking for them. Its share is good evidence "
                "only where the viable parties differ between districts."
            )
    return notes


def missing_codes(problem: Problem) -> list[str]:
    """Surveys write "don't know" as 99 or 9999, which a model would take for a very high mark."""
    notes = []
    for name in dict.fromkeys(name for design in problem.designs for name in design.variables):
        column = problem.choices.frame.get(name)
        if column is not None and pd.api.types.is_numeric_dtype(column):
            coded = column.isin(_MISSING_CODES)
            if coded.any() and column[coded].abs().min() > 5 * column[~coded].abs().max():
                notes.append(
                    f"{name!r} is {column[coded].iloc[0]:g} or the like in {coded.sum():,} rows, "
                    "far from its other values. If that means no answer, make those cells blank."
                )
    return notes
