"""The saved fields that every sampled fit has. A model's storage adds its draws and state."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.core.records import Fields, Record
from stvlab.inference.chains import Chain, Run, State
from stvlab.inference.posterior_fit import PosteriorFit

RECORDS: list[Record] = []

_MAX_SWEEPS = 10**12
_CONFIRMED = ("loglik", "parameters")


def write_sampled(fit: PosteriorFit, write_state: Callable[[State], Any]) -> dict[str, Any]:
    return {
        "model": fit.model,
        "seed": fit.seed,
        "warmup": fit.run.warmup,
        **{name: fit.criteria[name] for name in _CONFIRMED},
        "resume": [
            {"generator": chain.generator, **write_state(chain.state)} for chain in fit.run.chains
        ],
    }


def read_run(
    fields: Fields, draws: Mapping[str, Array], read_state: Callable[[Fields, int], State]
) -> Run:
    """``read_state`` is given a chain's part of ``resume``, and the chain's position."""
    chains, length = next(iter(draws.values())).shape[:2]
    warmup = fields.whole("warmup", high=_MAX_SWEEPS)
    resumed = (
        Chain(read_state(part, position), _generator(part.part("generator")), warmup + length)
        for position, part in enumerate(fields.parts("resume", chains))
    )
    return Run(draws, tuple(resumed), warmup)


def confirm_criteria(fields: Fields, fit: PosteriorFit) -> None:
    """Version 1 did not store these."""
    for name in _CONFIRMED:
        if name in fields:
            fields.confirm(name, fit.criteria[name])


def sampled_from_version_1(
    fields: Fields, length: int, migrate_state: Callable[[Fields], Any]
) -> dict[str, Any]:
    run, resume = fields.part("run"), []
    for chain in run.parts("chains"):
        made = chain.whole("sweeps") - run.whole("warmup")
        chain.require(made == length, "sweeps", "should be the warm-up and the draws")
        resume.append({"generator": chain["generator"], **migrate_state(chain.part("state"))})
    kept = {name: fields[name] for name in ("model", "ballots", "seed")}
    return kept | {"warmup": run["warmup"], "resume": resume}


def ballots_in_version_1(ballots: Ballots) -> tuple[Array, Array]:
    """For each distinct ballot, in lexicographic order: its free choices, and its voters."""
    rankings, inverse = np.unique(ballots.rankings, axis=0, return_inverse=True)
    counts = np.zeros(len(rankings), np.int64)
    np.add.at(counts, inverse.ravel(), ballots.counts)
    return np.minimum((rankings >= 0).sum(axis=1), len(ballots.candidates) - 1), counts


def _generator(fields: Fields) -> dict[str, Any]:
    fields.require(fields["bit_generator"] == "PCG64", "bit_generator", "should be PCG64")
    inner = fields.part("state")
    state = {name: inner.whole(name, high=2**128 - 1) for name in ("state", "inc")}
    # With an even increment the stream can be constant, and a rejection sampler would never end.
    inner.require(state["inc"] % 2, "inc", "should be odd")
    return {
        "bit_generator": "PCG64",
        "state": state,
        "has_uint32": fields.whole("has_uint32", high=1),
        "uinteger": fields.whole("uinteger", high=2**32 - 1),
    }
