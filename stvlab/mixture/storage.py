"""How a mixture and its fit are saved. docs/models/mixtures.md lists the fields."""

from typing import Any

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.records import Fields, Record
from stvlab.inference.optimisation import MAX_STARTS, OptimisationRun
from stvlab.mixture.blocs import NOISE, Blocs, likelihood_of
from stvlab.mixture.fit import MixtureFit
from stvlab.mixture.model import Mixture
from stvlab.mixture.problem import Estimate, Problem, Run
from stvlab.mixture.weighting import Weighting


def _write(fit: MixtureFit) -> dict[str, Any]:
    starts = []
    for run in fit.runs:
        blocs, coefficients = run.estimate
        starts.append(
            {
                "names": blocs.names,
                "weights": blocs.weights,
                "support": blocs.support,
                "damping": blocs.damping,
                "coefficients": coefficients,
                "loglik": run.loglik,
                "trace": run.trace,
                "converged": run.converged,
            }
        )
    return {
        "model": fit.model,
        "ballots": fit.ballots,
        "seed": fit.seed,
        "starts": starts,
        "start": fit.start,
        "sampling_weights": fit.weighting and fit.weighting.values,
        "weights_column": fit.weighting and fit.weighting.column,
    }


def _read(fields: Fields) -> MixtureFit:
    model, ballots = fields.value("model", Mixture), fields.value("ballots", Ballots)
    starts = fields.parts("starts")
    fields.require(len(starts) <= MAX_STARTS, "starts", f"should be at most {MAX_STARTS:,}")
    weighting = _read_weighting(fields, ballots)
    problem = Problem.of(model, ballots, weighting)
    runs = tuple(_read_start(start, problem) for start in starts)
    chosen = fields.whole("start", high=len(runs) - 1)
    return MixtureFit(model, ballots, fields.whole("seed"), runs, chosen, weighting)


def _read_weighting(fields: Fields, ballots: Ballots) -> Weighting | None:
    column = fields.value("weights_column", str, None)
    if fields.get("sampling_weights") is None:
        return None
    values = fields.array("sampling_weights", ballots.counts.shape, low=0, high=ballots.total)
    total = ballots.counts @ values
    scaled = total > 0 and np.isclose(total, ballots.counts @ values**2)
    fields.require(scaled, "sampling_weights", "should add up to their effective sample size")
    return Weighting(values, column)


def _read_start(fields: Fields, problem: Problem) -> Run:
    components, size, sample = problem.components, len(problem.candidates), problem.sample
    blocs = Blocs(
        fields.shares("support", (components, size)),
        fields.shares("weights", (components,)),
        fields.array("damping", (size - 1,), low=0, high=1),
        problem.candidates,
        fields.value("names", tuple),
    )
    fields.require((NOISE in blocs.names) == problem.noise, "names", "should follow the model")
    if problem.noise:
        uniform = np.allclose(blocs.support[blocs.names.index(NOISE)], 1 / size)
        fields.require(uniform, "support", "should be even in the noise component")
    allowed = problem.constraint.nearest(blocs.damping[: len(problem.constraint.values)])
    allowed_in_full = Blocs(blocs.support, damping=problem.constraint.extended(allowed)).damping
    fields.confirm("damping", allowed_in_full)

    coefficients = None
    if sample.patterns is not None:
        shape = (components, sample.patterns.shape[1])
        coefficients = fields.array("coefficients", shape, low=-1e150, high=1e150)
        fields.require(not coefficients[0].any(), "coefficients", "should begin with zeros")
    else:
        fields.require(fields["coefficients"] is None, "coefficients", "need a gating formula")
    likelihood = likelihood_of(blocs, sample, coefficients)
    fields.confirm("weights", sample.voters @ likelihood.weights / sample.voters.sum())
    fields.confirm("loglik", likelihood.total())

    loglik, trace = fields.number("loglik"), fields.array("trace", (None,))
    # A log prior is negative, and is all that can part the two.
    gap = (loglik - trace[-1]) / (1 + abs(loglik))
    fields.require(gap > -1e-6 and (problem.prior or gap < 1e-6), "trace", "should end at loglik")
    converged = fields.value("converged", bool)
    return OptimisationRun(
        Estimate(blocs, coefficients), loglik, float(trace[-1]), trace, converged
    )


def _from_version_1(fields: Fields) -> dict[str, Any]:
    starts = []
    for run in fields.parts("runs"):
        blocs = run.part("blocs")
        candidates = fields.part("ballots")["candidates"]
        blocs.require(blocs["candidates"] == candidates, "candidates", "should be the ballots'")
        starts.append(
            {name: blocs[name] for name in ("names", "weights", "support", "damping")}
            | {name: run[name] for name in ("coefficients", "loglik", "trace", "converged")}
        )
    others = {name: fields[name] for name in fields.names() if name != "runs"}
    return others | {"starts": starts}


_OPTIONS = (
    "components",
    "damping",
    "noise",
    "gating",
    "prior",
    "damping_step",
    "unranked",
    "errors",
)
RECORDS = [
    Record("mixture.fit", MixtureFit, _write, _read, {1: _from_version_1}),
    Record.of_arguments("mixture.model", Mixture, *_OPTIONS),
]
