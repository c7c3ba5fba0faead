"""A sampled map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.results import Summary
from stvlab.inference import chains, diagnostics
from stvlab.inference.intervals import checked_level
from stvlab.inference.posterior_fit import PosteriorFit
from stvlab.latent.electorate import Electorate, mentions
from stvlab.latent.fast import MIN_BALLOTS, FastSampler
from stvlab.latent.geometry import covariances, ellipse_axes, nearest_principal_axes, plane
from stvlab.latent.joint import JointSampler
from stvlab.latent.maps import MapFit
from stvlab.latent.monitoring import invariants
from stvlab.latent.sampling import MapSampler
from stvlab.latent.walk import RandomWalk

if TYPE_CHECKING:
    from stvlab.latent.model import LatentSpace

# Fewer voters can leave a candidate several places, far apart, between which chains crawl.
_FEW_MENTIONS = 30


def sampler_for(
    model: "LatentSpace", ballots: Ballots, reference: Array, state: chains.State | None = None
) -> MapSampler:
    """A chain that has a ``state`` carries on as it began, whatever suits its ballots."""
    joint = ballots.total < MIN_BALLOTS if state is None else "voter_mass" in state
    kind = RandomWalk if model.sampler == "random-walk" else JointSampler if joint else FastSampler
    return kind(model, ballots, frozen(reference))


def acceptance_rates(draws: Mapping[str, Array]) -> pd.Series:
    shares = draws["accepted"].mean(axis=(0, 1))
    return pd.Series(shares, ["voters", "candidates"], name="acceptance")


@dataclass(frozen=True, eq=False, repr=False)
class LatentFit(MapFit, PosteriorFit):
    """Posterior draws of a map. `positions`, `valence` and `voters` are posterior means.

    Attributes
    ----------
    model : LatentSpace
        The model.
    ballots : Ballots
        The data.
    seed : int
        The seed of the chains.
    """

    model: "LatentSpace"
    ballots: Ballots
    seed: int
    reference: Array  # the rough mode that draws are aligned to: valence, then position
    run: chains.Run
    axes: Array | None = None  # the rotation to the axes shown, or None for the principal axes

    _is_estimate = True

    def _monitored(self) -> tuple[Array, Sequence[str]]:
        return invariants(self.run.draws, self.ballots.candidates, self.model.valence)

    def _advice(self) -> str:
        names, few = self.ballots.candidates, mentions(self.ballots) < _FEW_MENTIONS
        rare = [name for name, is_rare in zip(names, few, strict=True) if is_rare]
        enough_left = len(names) - len(rare) > max(2, self.model.dimensions)
        if self.ballots.total < MIN_BALLOTS or not rare or not enough_left:
            return ""
        return (
            f"Candidates whom fewer than {_FEW_MENTIONS} voters rank slow the chains. It is "
            f"quicker to map the others: fit ballots.without({rare!r})."
        )

    @property
    def acceptance(self) -> pd.Series:
        """The shares of proposals accepted after the warm-up."""
        return acceptance_rates(self.run.draws)

    def _deviances(self) -> tuple[Array, float]:
        electorate = Electorate(self.ballots)
        at_mean = electorate.logliks(self._coefficients, self._places()[electorate.rows].T).sum()
        return -2 * self.run.draws["loglik"], -2 * at_mean

    def position_draws(self, *, aligned: bool = True) -> Array:
        """Give every draw of the candidates' positions.

        Parameters
        ----------
        aligned : bool, default True
            If False, each is rotated as the chain had it, and their average means nothing.

        Returns
        -------
        numpy.ndarray
            Of shape ``(chains, draws, candidates, dimensions)``.
        """
        rotation = self._rotation if aligned else self.run.draws["rotation"]
        return np.asarray(self.run.draws["positions"] @ rotation)

    @property
    def standard_errors(self) -> pd.DataFrame:
        """Posterior standard deviations of the positions and valences."""
        return pd.DataFrame(self._pooled.std(axis=0), self._names, self._quantities)

    def _parameter_draws(self) -> tuple[Array, pd.Index]:
        return self._pooled, pd.MultiIndex.from_product([self._names, self._quantities])

    def ellipses(self, level: float = 0.95, *, dimensions: Sequence[int] = (1, 2)) -> pd.DataFrame:
        """Give each candidate's credible ellipse, from a normal fitted to their draws.

        Parameters
        ----------
        level : float, default 0.95
            The probability that each holds.
        dimensions : pair of int, default (1, 2)
            The two dimensions to show, counting from 1.

        Returns
        -------
        pandas.DataFrame
            The centre ``x`` and ``y``, the semi-axes ``major`` and ``minor``, and the long one's
            ``angle`` in radians.

        Raises
        ------
        InputError
            If the map has one dimension, or ``level`` is not between 0 and 1.
        """
        if self.model.dimensions == 1:
            raise InputError("A one-dimensional map has no ellipses. Use intervals().")
        draws = self.position_draws()[..., plane(dimensions, self.model.dimensions)]
        shape = ellipse_axes(covariances(draws), checked_level(level))
        columns = np.column_stack([draws.mean(axis=(0, 1)), *shape])
        return pd.DataFrame(columns, self._names, ["x", "y", "major", "minor", "angle"])

    @property
    def _sampler(self) -> MapSampler:
        return sampler_for(self.model, self.ballots, self.reference, self.run.chains[0].state)

    def to_arviz(self) -> Any:
        """Export the aligned draws for ArviZ.

        Returns
        -------
        xarray.DataTree
            Its posterior group has ``position``, ``loglik`` and any ``valence``.
        """
        draws = {"position": self.position_draws(), "loglik": self.run.draws["loglik"]}
        dimensions = {"position": ["candidate", "dimension"]}
        if self.model.valence:
            draws["valence"], dimensions["valence"] = self.run.draws["valence"], ["candidate"]
        coordinates = {"candidate": list(self._names), "dimension": list(self._dimensions)}
        return diagnostics.to_arviz(draws, dimensions, coordinates)

    @cached_property
    def _rotation(self) -> Array:
        if self.axes is not None:
            return self.axes
        mean = self.run.draws["positions"].mean(axis=(0, 1))
        return nearest_principal_axes(mean, self.reference[:, 1:])

    @cached_property
    def _table(self) -> Array:
        valence, positions = (self.run.draws[k].mean(axis=(0, 1)) for k in ("valence", "positions"))
        return np.column_stack([valence, positions @ self._rotation])

    @property
    def _quantities(self) -> pd.Index:
        return pd.Index([*self._dimensions, *["valence"] * self.model.valence], name="quantity")

    @property
    def _pooled(self) -> Array:
        """``(draws of all chains, candidates, quantities)``."""
        both = np.concatenate([self.position_draws(), self.run.draws["valence"][..., None]], axis=3)
        return both.reshape(-1, *both.shape[2:])[..., : len(self._quantities)]

    def _rotated(self, rotation: Array) -> Self:
        return replace(self, axes=frozen(self._rotation @ rotation))

    def _drawn_table(self, rng: np.random.Generator) -> Array:
        draws = self.run.draws
        chosen = tuple(rng.integers(draws["loglik"].shape))
        return np.column_stack([draws["valence"][chosen], draws["positions"][chosen]])

    def _places(self) -> Array:
        # Voters who cast the same ballot have the same posterior, so their draws are pooled.
        electorate = Electorate(self.ballots)
        totals = np.sum([chain.state["voter_totals"] for chain in self.run.chains], axis=0)
        means = electorate.sum_by_row(totals) / np.maximum(electorate.counts, 1)
        return np.asarray(means.T @ self._rotation / self.run.draws["loglik"].size)

    def _summary(self) -> Summary:
        chains_line = self._chains_line(self.acceptance["candidates"])
        return self._described(f", {self.model.sampler} sampler", chains_line)
