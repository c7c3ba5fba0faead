"""How this package's objects are saved. docs/models/latent-space.md lists the fields."""

from typing import Any

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array, frozen
from stvlab.core.records import Fields, Record
from stvlab.inference import storage
from stvlab.inference.chains import State
from stvlab.latent.electorate import Electorate, check_mappable, check_memory, has_room_to_stretch
from stvlab.latent.fit import LatentFit
from stvlab.latent.geometry import predictor_coefficients
from stvlab.latent.maps import CandidateMap, LatentMode
from stvlab.latent.model import LatentSpace
from stvlab.latent.series import MapSeries

# Far beyond anything that a prior allows, and far short of an overflow.
_BOUNDS: dict[str, Any] = {"low": -1e6, "high": 1e6}
_STEP_BOUNDS: dict[str, Any] = {"low": 1e-300, "high": 1e300}
_DRAWS = ("positions", "valence", "loglik", "accepted", "rotation")
_TUNING = (
    "voter_step", "candidate_steps", "step_size", "expansion_point", "metric_root",
    "candidate_masses", "voter_mass", "rescales", "stretches",
)  # fmt: skip


def _write_map(fit: CandidateMap) -> dict[str, Any]:
    return {
        "model": fit.model,
        "ballots": fit.ballots,
        "positions": fit.candidates[:, 1:],
        "valence": fit.candidates[:, 0],
        "probe_loglik": _probe_loglik(fit.ballots, fit.candidates),
    }


def _read_map(fields: Fields) -> tuple[LatentSpace, Ballots, Array]:
    model, ballots = _model_and_ballots(fields)
    valence = fields.array("valence", (len(ballots.candidates),))
    table = np.column_stack([valence, fields.array("positions", (len(valence), model.dimensions))])
    if "probe_loglik" in fields:
        fields.confirm("probe_loglik", _probe_loglik(ballots, table))
    return model, ballots, table


def _probe_loglik(ballots: Ballots, table: Array) -> float:
    """The log-likelihood of the first preferences, were every voter at (1, ..., 1).

    A mode's own log posterior cannot be confirmed: it depends on how the grid lay on the map.
    """
    with np.errstate(all="ignore"):
        utility = table[:, 0] - ((1 - table[:, 1:]) ** 2).mean(axis=1)
        return float(ballots.first_preferences @ (utility - np.logaddexp.reduce(utility)))


def _write_mode(fit: LatentMode) -> dict[str, Any]:
    names = ("seed", "log_posterior", "converged")
    return _write_map(fit) | {name: getattr(fit, name) for name in names}


def _read_mode(fields: Fields) -> LatentMode:
    search = fields.number("log_posterior", high=1e-6), fields.value("converged", bool)
    return LatentMode(*_read_map(fields), fields.whole("seed"), *search)


def _map_from_version_1(fields: Fields) -> dict[str, Any]:
    table = fields.array("candidates", (None, None))
    kept = {name: fields[name] for name in fields.names() if name != "candidates"}
    return kept | {"valence": table[:, 0], "positions": table[:, 1:]}


def _write_fit(fit: LatentFit) -> dict[str, Any]:
    lanes, draws = _lanes(Electorate(fit.ballots)), fit.run.draws

    def write_state(state: State) -> dict[str, Any]:
        names = ("positions", "valence", "orientation", *_TUNING)
        kept = {name: state[name] for name in names if name in state}
        voters = state["voters"].T
        return kept | {"voters": voters[lanes], "blank_voters": voters[len(lanes) :]}

    totals = np.array([chain.state["voter_totals"].T[lanes] for chain in fit.run.chains])
    return storage.write_sampled(fit, write_state) | {
        "ballots": fit.ballots,
        "reference": fit.reference,
        "axes": fit.axes,
        "draws": {name: draws[name] for name in _DRAWS},
        "voter_means": totals / draws["loglik"].shape[1],
    }


def _read_fit(fields: Fields) -> LatentFit:
    model, ballots = _model_and_ballots(fields)
    candidates, dimensions = len(ballots.candidates), model.dimensions
    draws = _read_draws(fields.part("draws"), candidates, dimensions)
    chains, length = draws["loglik"].shape
    # Before the electorate is made, whose size would otherwise be the file's to name.
    means = fields.array("voter_means", (chains, ballots.total, dimensions), **_BOUNDS)
    check_memory(ballots, dimensions)
    electorate = Electorate(ballots)
    lanes = _lanes(electorate)

    def in_lanes(voters: Array) -> Array:
        placed = np.zeros((dimensions, electorate.size))
        placed[:, lanes] = voters.T
        return placed

    def read_state(part: Fields, chain: int) -> State:
        positions = part.array("positions", (candidates, dimensions), **_BOUNDS)
        valence = part.array("valence", (candidates,), **_BOUNDS)
        last = draws["positions"][chain, -1]
        same_shape = np.allclose(positions @ positions.T, last @ last.T)
        part.require(same_shape, "positions", "should be the last draw")
        part.confirm("valence", draws["valence"][chain, -1])
        voters = in_lanes(part.array("voters", means.shape[1:], **_BOUNDS))
        blank = (electorate.size - electorate.total, dimensions)
        voters.T[electorate.total :] = part.array("blank_voters", blank, **_BOUNDS)
        logliks = electorate.logliks(predictor_coefficients(positions, valence), voters)
        agrees = np.isclose(logliks.sum(), draws["loglik"][chain, -1], rtol=1e-6, atol=1e-6)
        part.require(agrees, "voters", "should give the last draw's log-likelihood")
        return _read_tuning(part, model, positions, ballots) | {
            "positions": positions,
            "valence": valence,
            "voters": voters,
            "logliks": logliks,
            "orientation": _orthogonal(part, "orientation", (), dimensions),
            "voter_totals": in_lanes(length * means[chain]),
        }

    reference = fields.array("reference", (candidates, 1 + dimensions), **_BOUNDS)
    axes = None if fields["axes"] is None else _orthogonal(fields, "axes", (), dimensions)
    run = storage.read_run(fields, draws, read_state)
    alike = len({frozenset(chain.state) for chain in run.chains}) == 1
    fields.require(alike, "resume", "should have one sampler for all the chains")
    fit = LatentFit(model, ballots, fields.whole("seed"), reference, run, axes)
    storage.confirm_criteria(fields, fit)
    return fit


def _read_draws(fields: Fields, candidates: int, dimensions: int) -> dict[str, Array]:
    loglik = fields.array("loglik", (None, None), low=-1e15, high=1e-3)
    draws = {
        "positions": fields.array("positions", (*loglik.shape, candidates, dimensions), **_BOUNDS),
        "valence": fields.array("valence", (*loglik.shape, candidates), **_BOUNDS),
        "loglik": loglik,
        "accepted": fields.array("accepted", (*loglik.shape, 2), low=0, high=1),
        "rotation": _orthogonal(fields, "rotation", loglik.shape, dimensions),
    }
    for name in ("positions", "valence"):
        fields.require(np.abs(draws[name].mean(axis=2)).max() < 1e-6, name, "should be centred")
    return draws


def _read_tuning(fields: Fields, model: LatentSpace, positions: Array, ballots: Ballots) -> State:
    candidates, dimensions = positions.shape
    state = {"voter_step": fields.array("voter_step", (), **_STEP_BOUNDS)}
    if model.sampler == "random-walk":
        steps = fields.array("candidate_steps", (candidates,), **_STEP_BOUNDS)
        return state | {"candidate_steps": steps}
    state["step_size"] = fields.array("step_size", (), low=1e-300, high=np.pi)
    if "voter_mass" in fields:
        masses = {"voter_mass": (), "candidate_masses": (candidates, 2)}
        return state | {name: fields.array(name, masses[name], **_STEP_BOUNDS) for name in masses}
    point = fields.array("expansion_point", (candidates, 1 + dimensions), **_BOUNDS)
    in_subspace = np.abs(np.triu(point[:, 1:].T @ positions, 1)).max() < 1e-6
    fields.require(in_subspace, "expansion_point", "should fix the rotation of the positions")
    rescales = fields.array("rescales", (), bool)
    possible = model.valence and ballots.total >= candidates + dimensions - 1
    fields.require(possible or not rescales, "rescales", "does not suit the model")
    stretches = fields.array("stretches", (), bool) if "stretches" in fields else np.array(False)
    room = has_room_to_stretch(ballots, dimensions)
    fields.require(room or not stretches, "stretches", "does not suit so many ballots")
    free = model.valence * (candidates - 1) + sum(candidates - 1 - d for d in range(dimensions))
    return state | {
        "expansion_point": point,
        "rescales": rescales,
        "stretches": stretches,
        "metric_root": fields.array("metric_root", (free, free), **_BOUNDS),
    }


def _model_and_ballots(fields: Fields) -> tuple[LatentSpace, Ballots]:
    model, ballots = fields.value("model", LatentSpace), fields.value("ballots", Ballots)
    check_mappable(ballots, model.dimensions)
    return model, ballots


def _orthogonal(fields: Fields, name: str, leading: tuple[int, ...], dimensions: int) -> Array:
    matrices = fields.array(name, (*leading, dimensions, dimensions), low=-2, high=2)
    squares = matrices @ matrices.swapaxes(-1, -2)
    fields.require(np.allclose(squares, np.eye(dimensions), atol=1e-6), name, "should be rotations")
    return matrices


def _lanes(electorate: Electorate) -> Array:
    """Where the electorate has each voter, when they are read ballot by ballot."""
    return np.argsort(electorate.rows[: electorate.total], kind="stable")


def _fit_from_version_1(fields: Fields) -> dict[str, Any]:
    """Version 1 listed voters with the shortest ballots first, and padded them to whole blocks."""
    lengths, counts = storage.ballots_in_version_1(fields.value("ballots", Ballots))
    run, total = fields.part("run"), int(counts.sum())
    draws, states = run.part("draws"), [chain.part("state") for chain in run.parts("chains")]
    length = draws.array("loglik", (None, None)).shape[1]
    shape = (None, -(-total // 128) * min(total, 128))
    totals = [state.array("voter_totals", shape) for state in states]
    order = np.argsort(lengths, kind="stable")
    lanes = np.argsort(np.repeat(order, counts[order]), kind="stable")
    renamed = {
        "turn": "rotation",
        "frame": "orientation",
        "angle": "step_size",
        "anchor": "expansion_point",
        "scales": "metric_root",
    }

    def with_new_names(part: Fields) -> dict[str, Any]:
        return {renamed.get(name, name): part[name] for name in part.names()}

    def migrate_state(state: Fields) -> dict[str, Any]:
        voters = state.array("voters", shape).T
        return with_new_names(state) | {
            "voters": voters[lanes],
            "blank_voters": voters[total:],
            "rescales": False,
        }

    return storage.sampled_from_version_1(fields, length, migrate_state) | {
        "reference": fields["reference"],
        "axes": fields.get("axes"),
        "draws": with_new_names(draws),
        "voter_means": frozen([each.T[lanes] / length for each in totals]),
    }


def _read_series(fields: Fields) -> MapSeries:
    fits = fields.value("fits", dict)
    fields.require(
        fits and all(isinstance(fit, LatentFit | CandidateMap) for fit in fits.values()),
        "fits",
        "should be maps",
    )
    alike = len({fit.model.dimensions for fit in fits.values()}) == 1
    fields.require(alike, "fits", "should have the same number of dimensions")
    return MapSeries(fits)


RECORDS = [
    Record(
        "latent.map",
        CandidateMap,
        _write_map,
        lambda fields: CandidateMap(*_read_map(fields)),
        {1: _map_from_version_1},
    ),
    Record("latent.mode", LatentMode, _write_mode, _read_mode, {1: _map_from_version_1}),
    Record("latent.fit", LatentFit, _write_fit, _read_fit, {1: _fit_from_version_1}),
    Record("latent.series", MapSeries, lambda series: {"fits": series.fits}, _read_series),
    Record.of_arguments(
        "latent.model",
        LatentSpace,
        *("dimensions", "valence", "sampler", "voter_step", "candidate_step", "prior_sd", "start"),
    ),
]
