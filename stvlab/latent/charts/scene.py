"""What a map shows, flattened onto the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stvlab.core.arrays import Array
from stvlab.latent import LatentFit
from stvlab.latent.geometry import covariances, plane
from stvlab.latent.maps import MapFit
from stvlab.latent.steps import MAX_VOTERS_SHOWN, MapStep

_TRAIL_SWEEPS = 12
_BURN_IN = 60


@dataclass(frozen=True, eq=False)
class Scene:
    """Points have two coordinates. On a one-dimensional map the second is the valence.

    Attributes
    ----------
    candidates, covariances
        ``(candidates, 2)``, and ``(candidates, 2, 2)`` or None.
    voters, first_choices
        ``(voters, 2)``, or ``(voters, 1)`` on a line, and whom each ranked first.
    trails
        ``(chains, sweeps, candidates, 2)``: the chains' latest draws.
    burnt_in
        Whether the candidates are there to stay, so that a frame should widen to hold them.
    pulls
        On a plane, what `geometry.territories` needs to say who leads where.
    """

    candidates: Array
    covariances: Array | None = None
    voters: Array | None = None
    first_choices: Array | None = None
    trails: Array | None = None
    burnt_in: bool = False
    pulls: Array | None = None


def flattened(positions: Array, valence: Array, dimensions: Sequence[int]) -> Array:
    """Two coordinates for each candidate, whatever the leading axes."""
    shown = positions[..., plane(dimensions, positions.shape[-1])]
    return shown if shown.shape[-1] == 2 else np.concatenate([shown, valence[..., None]], axis=-1)


def candidate_points(fit: MapFit, dimensions: Sequence[int]) -> Array:
    return flattened(fit.positions.to_numpy(), fit.valence.to_numpy(), dimensions)


def pulls_of(positions: Array, valence: Array, dimensions: Sequence[int]) -> Array | None:
    """For voters in the plane shown, who stand at 0 in any other dimension. None on a line."""
    if (total := positions.shape[1]) == 1:
        return None
    hidden = np.delete(positions, plane(dimensions, total), axis=1)
    return np.asarray(total * valence - (hidden**2).sum(axis=1))


def scene_of_fit(fit: MapFit, dimensions: Sequence[int]) -> Scene:
    spread = None
    if isinstance(fit, LatentFit):
        spread = covariances(flattened(fit.position_draws(), fit.run.draws["valence"], dimensions))
    ballots, rng = fit.ballots, np.random.default_rng(0)
    papers = rng.choice(ballots.total, min(ballots.total, MAX_VOTERS_SHOWN), replace=False)
    rows = np.searchsorted(np.cumsum(ballots.counts), papers, side="right")
    voters = fit.voters.to_numpy()[papers][:, plane(dimensions, fit.model.dimensions)]
    points = candidate_points(fit, dimensions)
    pulls = pulls_of(fit.positions.to_numpy(), fit.valence.to_numpy(), dimensions)
    return Scene(points, spread, voters, ballots.rankings[rows, 0], None, spread is not None, pulls)


def scene_of_step(step: MapStep, dimensions: Sequence[int], aligned: bool = True) -> Scene:
    """Candidates stand at their mean; or, if not ``aligned``, where the first chain has them."""

    def turned(draws: Mapping[str, Array]) -> tuple[Array, Array]:
        positions = draws["positions"] if aligned else draws["positions"] @ draws["rotation"]
        return positions, draws["valence"]

    latest = step.since(step.number + 1 - _TRAIL_SWEEPS * (1 if aligned else 2))
    draws = turned(step.recent if aligned else latest)
    positions, valence = (each.mean(axis=(0, 1)) if aligned else each[0, -1] for each in draws)
    voters = step.voters if aligned else step.voters @ latest["rotation"][0, -1]
    return Scene(
        flattened(positions, valence, dimensions),
        covariances(flattened(*draws, dimensions)) if aligned and step.number > 2 else None,
        voters[:, plane(dimensions, voters.shape[1])],
        step.first_choices,
        flattened(*turned(latest), dimensions),
        step.number >= _BURN_IN,
        pulls_of(positions, valence, dimensions),
    )
