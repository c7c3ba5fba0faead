"""How this package's objects are saved. docs/models/tactical.md lists the fields."""

from dataclasses import replace
from typing import Any

import numpy as np

from stvlab.core.records import Fields, Record
from stvlab.inference.optimisation import MAX_STARTS, OptimisationRun
from stvlab.tactical.choices import Choices
from stvlab.tactical.fit import Path, TacticalFit, run_along
from stvlab.tactical.model import Tactical
from stvlab.tactical.problem import Problem


def _write_fit(fit: TacticalFit) -> dict[str, Any]:
    runs = [
        {
            "estimates": run.estimate.estimates,
            "logliks": run.trace,
            "em_steps": run.estimate.em_steps,
            "converged": run.converged,
        }
        for run in fit.runs
    ]
    return {
        "model": fit.model,
        "choices": fit.choices,
        "seed": fit.seed,
        "terms": list(fit.problem.index),
        "runs": runs,
        "chosen": fit.chosen,
    }


def _read_fit(fields: Fields) -> TacticalFit:
    model, choices = fields.value("model", Tactical), fields.value("choices", Choices)
    parts, terms = fields.parts("runs"), fields["terms"]
    fields.require(len(parts) <= MAX_STARTS, "runs", f"should be at most {MAX_STARTS:,}")
    problem = Problem(model, choices)
    fields.require(terms in (None, list(problem.index)), "terms", "are not those of the formulas")
    runs = tuple(_read_run(part, problem) for part in parts)
    return TacticalFit(
        problem, fields.whole("seed"), runs, fields.whole("chosen", 0, len(runs) - 1)
    )


def _read_run(fields: Fields, problem: Problem) -> OptimisationRun[Path]:
    estimates = fields.array("estimates", (None, len(problem.index)))
    logliks = fields.array("logliks", (len(estimates),))
    recomputed = logliks.copy()
    for step in (0, -1):
        recomputed[step] = problem.at(np.linalg.solve(problem.basis, estimates[step])).objective
    fields.confirm("logliks", recomputed)
    path = Path(estimates, fields.whole("em_steps", 0, len(estimates) - 1))
    return run_along(path, logliks, fields.value("converged", bool))


def _fit_from_version_1(old: Fields) -> dict[str, Any]:
    """Version 1 kept the best start alone, and did not name the terms."""
    run = {
        "estimates": old["path"],
        "logliks": old["logliks"],
        "em_steps": old["em_steps"],
        "converged": old["settled"],
    }
    kept = {name: old[name] for name in ("model", "choices", "seed")}
    return kept | {"terms": None, "runs": [run], "chosen": 0}


def _choices_from_version_1(old: Fields) -> dict[str, Any]:
    """Version 1 took every table exactly as it was."""
    return {name: old[name] for name in old.names()} | {"strict": True}


_COLUMNS = ("voter", "alternative", "chosen", "weight", "ballot")
_CHOICES = Record.of_arguments(
    "tactical.choices", Choices, "frame", *_COLUMNS, "title", "notes", "strict"
)
_MODEL = ("formula", "types", "mixing", "ballots", "errors")
RECORDS = [
    replace(_CHOICES, migrations={1: _choices_from_version_1}),
    Record.of_arguments("tactical.model", Tactical, *_MODEL),
    Record("tactical.fit", TacticalFit, _write_fit, _read_fit, {1: _fit_from_version_1}),
]
