"""A sampled map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.markup import plural
from stvlab.core.results import Summary
from stvlab.inference import chains, diagnostics
from stvlab.inference.intervals import checked_level
from stvlab.inference.posterior_fit import PosteriorFit
from stvlab.latent.electorate import Electorate
from stvlab.latent.fast import FastSampler
from stvlab.latent.geometry import covariances, ellipse_axes, nearest_principal_axes, plane
from stvlab.latent.maps import MapFit
from stvlab.latent.monitoring import invariants
from stvlab.latent.sampling import MapSampler
from stvlab.latent.walk import RandomWalk

if TYPE_CHECKING:
    from stvlab.latent.model import LatentSpace
    from stvlab.plots.canvas import Plot


def sampler_for(model: "LatentSpace", ballots: Ballots, reference: Array) -> MapSampler:
    kind = FastSampler if model.sampler == "fast" else RandomWalk
    return kind(model, ballots, frozen(reference))


@dataclass(frozen=True, eq=False, repr=False)
class LatentFit(MapFit, PosteriorFit):
    """Posterior draws of a map. `positions`, `valence` and `voters` are posterior means.

    Attributes
    ----------
    reference
        The rough mode that every draw was aligned to: valence, then position, for each candidate.
    axes
        The turn from there to the axes shown, or None for the principal axes.
    """

    model: "LatentSpace"
    ballots: Ballots
    seed: int
    reference: Array
    run: chains.Run
    axes: Array | None = None

    def _monitored(self) -> tuple[Array, Sequence[str]]:
        return invariants(self.run.draws, self.ballots.candidates, self.model.valence)

    @property
    def acceptance(self) -> pd.Series:
        """The shares of proposals accepted after the warm-up."""
        shares = self.run.draws["accepted"].mean(axis=(0, 1))
        return pd.Series(shares, ["voters", "candidates"], name="acceptance")

    def _deviances(self) -> tuple[Array, float]:
        electorate = Electorate(self.ballots)
        at_mean = electorate.logliks(self._form, self._places()[electorate.rows].T).sum()
        return -2 * self.run.draws["loglik"], -2 * at_mean

    def position_draws(self, *, aligned: bool = True) -> Array:
        """``(chains, draws, candidates, dimensions)``; if not ``aligned``, as each was drawn."""
        turn = self._turn if aligned else self.run.draws["turn"]
        return np.asarray(self.run.draws["positions"] @ turn)

    @property
    def standard_errors(self) -> pd.DataFrame:
        """Posterior standard deviations of the positions and valences."""
        return pd.DataFrame(self._pooled.std(axis=0), self._names, self._quantities)

    def _parameter_draws(self) -> tuple[Array, pd.Index]:
        return self._pooled, pd.MultiIndex.from_product([self._names, self._quantities])

    def ellipses(self, level: float = 0.95, *, dimensions: Sequence[int] = (1, 2)) -> pd.DataFrame:
        """Each candidate's posterior ellipse: centre, semi-axes, and the long one's angle."""
        if self.model.dimensions == 1:
            raise InputError("A one-dimensional map has no ellipses. Use intervals().")
        draws = self.position_draws()[..., plane(dimensions, self.model.dimensions)]
        shape = ellipse_axes(covariances(draws), checked_level(level))
        columns = np.column_stack([draws.mean(axis=(0, 1)), *shape])
        return pd.DataFrame(columns, self._names, ["x", "y", "major", "minor", "angle"])

    @property
    def _sampler(self) -> MapSampler:
        return sampler_for(self.model, self.ballots, self.reference)

    def to_arviz(self) -> Any:
        draws = {"position": self.position_draws(), "loglik": self.run.draws["loglik"]}
        dimensions = {"position": ["candidate", "dimension"]}
        if self.model.valence:
            draws["valence"], dimensions["valence"] = self.run.draws["valence"], ["candidate"]
        coordinates = {"candidate": list(self._names), "dimension": list(self._dimensions)}
        return diagnostics.to_arviz(draws, dimensions, coordinates)

    def plot(self, kind: str = "map", *, dimensions: Sequence[int] = (1, 2)) -> "Plot":
        """The ``"map"`` on two ``dimensions``, the ``"variance"`` along each, or a ``"trace"``."""
        from stvlab.latent.charts.stills import plot_trace

        if one_of("plot", kind, ("map", "variance", "trace")) == "trace":
            return plot_trace(self)
        return super().plot(kind, dimensions=dimensions)

    @cached_property
    def _turn(self) -> Array:
        if self.axes is not None:
            return self.axes
        mean = self.run.draws["positions"].mean(axis=(0, 1))
        return nearest_principal_axes(mean, self.reference[:, 1:])

    @cached_property
    def _table(self) -> Array:
        valence, positions = (self.run.draws[k].mean(axis=(0, 1)) for k in ("valence", "positions"))
        return np.column_stack([valence, positions @ self._turn])

    @property
    def _quantities(self) -> pd.Index:
        return pd.Index([*self._dimensions, *["valence"] * self.model.valence], name="quantity")

    @property
    def _pooled(self) -> Array:
        """``(draws of all chains, candidates, quantities)``."""
        both = np.concatenate([self.position_draws(), self.run.draws["valence"][..., None]], axis=3)
        return both.reshape(-1, *both.shape[2:])[..., : len(self._quantities)]

    def _turned(self, turn: Array) -> Self:
        return replace(self, axes=frozen(self._turn @ turn))

    def _drawn_table(self, rng: np.random.Generator) -> Array:
        draws = self.run.draws
        chosen = tuple(rng.integers(draws["loglik"].shape))
        return np.column_stack([draws["valence"][chosen], draws["positions"][chosen]])

    def _places(self) -> Array:
        # Voters who cast the same ballot have the same posterior, so their draws are pooled.
        electorate = Electorate(self.ballots)
        totals = np.sum([chain.state["voter_totals"] for chain in self.run.chains], axis=0)
        means = electorate.sum_by_row(totals) / electorate.counts / self.run.draws["loglik"].size
        return np.asarray(means.T @ self._turn)

    def _summary(self) -> Summary:
        runs, draws = self.run.draws["loglik"].shape
        readout = diagnostics.chain_readout(self.diagnostics, self.acceptance["candidates"])
        made = f"{plural(runs, 'chain')} of {draws:,} draws, {self.model.sampler} sampler"
        return self._described("", f"{made}: {readout}.")
