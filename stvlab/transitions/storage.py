"""How this package's objects are saved. docs/models/transitions.md describes the fields."""

from typing import Any

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.core.records import Fields, Record
from stvlab.inference.optimisation import MAX_STARTS, OptimisationRun
from stvlab.transitions.fit import TransitionFit
from stvlab.transitions.model import Transitions
from stvlab.transitions.problem import Estimate, Problem
from stvlab.transitions.returns import Returns
from stvlab.transitions.truth import KnownReturns

_RETURNS_FIELDS = ("before", "after", "covariates", "title", "credit", "notes")
_MAX_MAGNITUDE = 1e100  # so that no product of two fields overflows


def _read_returns(fields: Fields) -> Returns:
    before, after = (fields.value(name, pd.DataFrame) for name in ("before", "after"))
    notes = fields.value("notes", tuple)
    fields.require(all(isinstance(note, str) for note in notes), "notes", "should be text")
    return Returns.verbatim(
        before,
        after,
        covariates=fields.value("covariates", pd.DataFrame),
        title=fields.value("title", str),
        credit=fields.value("credit", str),
        notes=notes,
    )


def _write_fit(fit: TransitionFit) -> dict[str, Any]:
    starts = [
        {
            "rates": run.estimate.rates,
            "correlations": run.estimate.correlations,
            "effects": run.estimate.effects,
            "reference": run.estimate.reference,
            "loglik": run.loglik,
            "objective": run.objective,
            "trace": run.trace,
            "converged": run.converged,
        }
        for run in fit.runs
    ]
    returns = fit.returns
    return {
        "model": fit.model,
        "returns": returns.select([True] * len(returns)),  # without any truth
        "truth": returns.truth if isinstance(returns, KnownReturns) else None,
        "seed": fit.seed,
        "starts": starts,
        "chosen": fit.chosen,
    }


def _read_fit(fields: Fields) -> TransitionFit:
    model, returns = fields.value("model", Transitions), fields.value("returns", Returns)
    if fields.get("truth") is not None:
        returns = KnownReturns(returns, fields.value("truth", pd.DataFrame))
    problem, starts = Problem(model, returns), fields.parts("starts")
    fields.require(len(starts) <= MAX_STARTS, "starts", f"should be at most {MAX_STARTS:,}")
    runs = tuple(_read_run(start, problem) for start in starts)
    chosen = fields.whole("chosen", 0, len(runs) - 1)
    return TransitionFit(model, returns, fields.whole("seed"), runs, chosen, problem)


def _read_run(fields: Fields, problem: Problem) -> OptimisationRun[Estimate]:
    likelihood, terms = problem.likelihood, len(problem.terms)
    shape = likelihood.units.allowed.shape
    sane: dict[str, Any] = {"low": -_MAX_MAGNITUDE, "high": _MAX_MAGNITUDE}
    estimate = Estimate(
        fields.shares("rates", shape),
        fields.array("correlations", shape[:1], low=0, high=1),
        fields.array("effects", (terms, *shape), **sane),
        fields.array("reference", (terms,), **sane),
    )
    parameters = problem.parameters(estimate)
    fixed = likelihood.units.split((likelihood.upper == 0) & (parameters != 0))
    for name, wrong in zip(("rates", "correlations", "effects"), fixed, strict=True):
        fields.require(not wrong.any(), name, "should be 0 wherever the model fixes them")
    pooled = np.ptp(estimate.correlations) == 0 or not likelihood.pooled
    fields.require(pooled, "correlations", "should be equal in the robust model")
    point = likelihood.normal_at(parameters)
    fields.confirm("loglik", point.loglik)
    fields.require(np.isfinite(point.objective), "rates", "should be above 0 in the robust model")
    trace = fields.array("trace", (None,))
    fields.confirm("loglik", trace[-1])
    figures = fields.number("loglik"), fields.number("objective")
    return OptimisationRun(estimate, *figures, trace, fields.value("converged", bool))


def _fit_from_version_1(fields: Fields) -> dict[str, Any]:
    """Version 1 held each start's rates, correlations and standardised effects in one vector."""
    model, returns = fields.value("model", Transitions), fields.value("returns", Returns)
    centres, scales = _scaling_in_version_1(model.covariates, returns)
    rows, columns = returns.before.shape[1], returns.after.shape[1]
    cells, starts = rows * columns, []
    for old in fields.parts("climbs"):
        vector = old.array("parameters", (cells * (1 + len(scales)) + rows,))
        rates, correlations, effects = np.split(vector, [cells, cells + rows])
        trace = old.array("logliks", (None,))
        starts.append(
            {
                "rates": rates.reshape(rows, columns),
                "correlations": correlations,
                "effects": effects.reshape(-1, rows, columns) / scales[:, None, None],
                "reference": centres,
                "loglik": trace[-1],
                "objective": old["objective"],
                "trace": trace,
                "converged": old["converged"],
            }
        )
    kept = {name: fields[name] for name in fields.names() if name != "climbs"}
    return kept | {"model": model, "returns": returns, "starts": starts}


def _scaling_in_version_1(formula: str | None, returns: Returns) -> tuple[Array, Array]:
    """Each term's mean and population standard deviation. This is the format's, and is frozen."""
    if not formula:
        return np.zeros(0), np.ones(0)
    from stvlab.inference.formulas import Design

    design = Design(formula, returns.traits)
    design.require_independent()
    values = design.matrix[:, 1:]
    return values.mean(axis=0), values.std(axis=0)


RECORDS = [
    Record(
        "transitions.returns",
        Returns,
        lambda returns: {name: getattr(returns, name) for name in _RETURNS_FIELDS},
        _read_returns,
    ),
    Record("transitions.fit", TransitionFit, _write_fit, _read_fit, {1: _fit_from_version_1}),
    Record.of_arguments("transitions.model", Transitions, "kind", "method", "zeros", "covariates"),
]
