"""How this package's objects are saved. docs/models/membership.md lists the fields."""

from typing import Any

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.core.records import Fields, Record
from stvlab.inference import storage
from stvlab.inference.chains import State
from stvlab.membership.fit import MembershipFit
from stvlab.membership.layout import Layout
from stvlab.membership.marginal import is_affordable
from stvlab.membership.model import GradeOfMembership
from stvlab.membership.sampler import label_counts

_MIN_SUPPORT = 1e-200
_MAX_DEVIANCE = 1e15


def _write(fit: MembershipFit) -> dict[str, Any]:
    layout, draws = Layout.of(fit.ballots), fit.run.draws
    places = _places(layout.level_starts, layout.voter_ballots)

    def write_state(state: State) -> dict[str, Any]:
        names = ("support", "proposal", "log_ratio", "baseline", "metric_root", "step_size")
        kept = {name: state[name] for name in names if name in state}
        return kept | {"labels": state["labels"][places]}

    return storage.write_sampled(fit, write_state) | {
        "ballots": fit.ballots,
        "starts": fit.starts,
        "draws": {name: draws[name] for name in ("support", "order", "accepted", "deviance")},
        "label_totals": np.array([c.state["count_sums"] for c in fit.run.chains], np.int64),
    }


def _read(fields: Fields) -> MembershipFit:
    model, ballots = fields.value("model", GradeOfMembership), fields.value("ballots", Ballots)
    shape = (model.profiles, len(ballots.candidates))
    draws = _read_draws(fields.part("draws"), shape)
    chains, length = draws["deviance"].shape

    rankings, counts, _ = ballots.distinct
    choices = np.minimum((rankings >= 0).sum(axis=1), shape[1] - 1) * counts.astype(float)
    totals = fields.array("label_totals", (chains, len(counts), shape[0]), np.int64, low=0)
    adds_up = (totals.sum(axis=2, dtype=float) == length * choices).all()
    fields.require(adds_up, "label_totals", "should count every choice in every draw")
    # Before the layout is made, whose size would otherwise be the file's to name.
    labels = [
        part.array("labels", (int(choices.sum()),), np.uint8, high=shape[0] - 1)
        for part in fields.parts("resume", chains)
    ]
    layout = Layout.of(ballots)
    places = _places(layout.level_starts, layout.voter_ballots)

    def read_state(part: Fields, chain: int) -> State:
        support = part.array("support", shape, low=_MIN_SUPPORT)
        is_last = np.allclose(support[draws["order"][chain, -1]], draws["support"][chain, -1])
        part.require(is_last, "support", "should be the last draw")
        state = {
            "support": support,
            "labels": np.empty_like(labels[chain]),
            "mean_support": draws["support"][chain].mean(axis=0),
            "count_sums": totals[chain].astype(float),
        }
        state["labels"][places] = labels[chain]
        state["counts"] = label_counts(layout.level_starts, state["labels"], shape[0])
        if model.sampler == "surrogate":
            state["proposal"] = part.array("proposal", shape, low=-1.001, high=1.001)
            state["log_ratio"] = part.array("log_ratio", shape[:1], finite=False)
        if "metric_root" in part:
            part.require(is_affordable(layout, shape[0]), "metric_root", "does not suit the model")
            free = shape[0] * (shape[1] - 1)
            state["metric_root"] = part.array("metric_root", (free, free), low=-2, high=2)
            state["baseline"] = part.array("baseline", shape[:1], int, low=0, high=shape[1] - 1)
            state["step_size"] = part.array("step_size", (), low=1e-300, high=np.pi)
        return state

    run = storage.read_run(fields, draws, read_state)
    fit = MembershipFit(model, ballots, fields.whole("seed"), fields.whole("starts", 1), run)
    storage.confirm_criteria(fields, fit)
    return fit


def _read_draws(fields: Fields, shape: tuple[int, int]) -> dict[str, Array]:
    support = fields.shares("support", (None, None, *shape))
    fields.require(support.min() >= _MIN_SUPPORT, "support", "should be above zero")
    order = fields.array("order", support.shape[:3], np.uint8)
    fields.require((np.sort(order) == np.arange(shape[0])).all(), "order", "should be permutations")
    deviance = fields.array("deviance", support.shape[:2], finite=False, low=-1, high=_MAX_DEVIANCE)
    fields.require(np.isfinite(deviance[:, 0]).all(), "deviance", "should begin with a number")
    accepted = fields.array("accepted", support.shape[:3], bool)
    return {"support": support, "order": order, "accepted": accepted, "deviance": deviance}


def _places(level_starts: Array, voter_ballots: Array) -> Array:
    """For choices that are listed level by level, their places when read voter by voter."""
    voters = np.concatenate([np.arange(size) for size in np.diff(level_starts)])
    return np.lexsort([voters, voter_ballots[voters]])


def _from_version_1(fields: Fields) -> dict[str, Any]:
    """Version 1 listed choices level by level, with the longest ballots first."""
    lengths, counts = storage.ballots_in_version_1(fields.value("ballots", Ballots))
    run = fields.part("run")
    _, length, profiles = run.part("draws").array("order", (None,) * 3, np.uint8).shape
    states = [chain.part("state") for chain in run.parts("chains")]
    choices = int(lengths @ counts.astype(float))
    states[0].array("labels", (choices,), np.uint8)

    order = np.argsort(-lengths, kind="stable")
    rows = np.repeat(order, counts[order])
    voters = np.concatenate([np.flatnonzero(lengths[rows] > k) for k in range(lengths.max())])
    places = np.lexsort([voters, rows[voters]])

    def migrate_state(state: Fields) -> dict[str, Any]:
        labels = state.array("labels", (choices,), np.uint8, high=profiles - 1)
        tallies = state.array("counts", (profiles, len(rows)), np.int16)
        agree = all(
            (np.bincount(voters, labels == k) == tally).all() for k, tally in enumerate(tallies)
        )
        state.require(agree, "counts", "should be the tallies of the labels")
        kept = {name: state[name] for name in ("support", "proposal", "log_ratio") if name in state}
        return kept | {"labels": labels[places]}

    sums = [s.array("count_sums", (len(counts), profiles), low=0, high=2.0**53) for s in states]
    return storage.sampled_from_version_1(fields, length, migrate_state) | {
        "starts": fields["starts"],
        "draws": run["draws"],
        "label_totals": np.array(sums).astype(np.int64),
    }


RECORDS = [
    Record("membership.fit", MembershipFit, _write, _read, {1: _from_version_1}),
    Record.of_arguments(
        "membership.model",
        GradeOfMembership,
        *("profiles", "sampler", "membership_prior", "support_prior"),
    ),
]
