"""What any map of the candidates can tell, and the maps that carry no uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stvlab.ballots import Ballots
from stvlab.core.arguments import checked_seed
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.results import Summary
from stvlab.inference.ballot_fit import BallotFit
from stvlab.inference.posterior_fit import weights_notes
from stvlab.inference.simulation import draw_lengths, draw_rankings, simulated_ballots
from stvlab.latent.electorate import free_choices
from stvlab.latent.geometry import predictor_coefficients, procrustes, utilities, variance_shares
from stvlab.latent.places import ballot_posterior, likeliest_places

if TYPE_CHECKING:
    from stvlab.latent.model import LatentSpace
    from stvlab.plots.canvas import Plot

# The thesis keeps a dimension that holds at least this share of the candidates' variance.
LEAST_USEFUL_SHARE = 0.2
_VOTERS_AT_ONCE = 100_000


class Place(NamedTuple):
    """Where a ballot puts its voter: the posterior mean and covariance."""

    mean: pd.Series
    covariance: pd.DataFrame


class MapFit(BallotFit):
    """Base of the fits. ``_table`` has a row for each candidate: valence, then position."""

    model: "LatentSpace"

    @property
    def positions(self) -> pd.DataFrame:
        """Candidates x dimensions, which count from 1."""
        return pd.DataFrame(self._table[:, 1:], self._names, self._dimensions, copy=True)

    @property
    def valence(self) -> pd.Series:
        """Each candidate's appeal apart from their place, centred on 0. All 0 without valence."""
        return pd.Series(self._table[:, 0], self._names, name="valence", copy=True)

    @property
    def voters(self) -> pd.DataFrame:
        """Each voter's place, with a row for each: the ballots' rows, repeated by their counts."""
        places = self._places()[np.repeat(self.ballots.distinct.inverse, self.ballots.counts)]
        return pd.DataFrame(places, columns=self._dimensions).rename_axis("voter")

    @property
    def distances(self) -> pd.DataFrame:
        """Between candidates. Unlike coordinates, they don't depend on how the map is turned."""
        positions = self._table[:, 1:]
        apart = np.linalg.norm(positions[:, None] - positions, axis=2)
        return pd.DataFrame(apart, self._names, self._names)

    @property
    def variance_explained(self) -> pd.Series:
        """The share of the candidates' variance along each principal axis."""
        return pd.Series(variance_shares(self._table[:, 1:]), self._dimensions, name="share")

    @property
    def useful_dimensions(self) -> int:
        """How many principal axes each hold at least 20% of the variance: the thesis's rule."""
        return int((self.variance_explained >= LEAST_USEFUL_SHARE).sum())

    def support_at(self, point: ArrayLike) -> pd.Series:
        """Give the first-preference chances of a voter at a point.

        Parameters
        ----------
        point : array-like
            A coordinate for each dimension.

        Returns
        -------
        pandas.Series
            A chance for each candidate.

        Raises
        ------
        InputError
            If ``point`` is not a point of this map.
        """
        place = self._point("point", point)[None]
        [utility] = utilities(self._table[:, 1:], self._table[:, 0], place)
        support = np.exp(utility - utility.max())
        return pd.Series(support / support.sum(), self._names, name="support")

    def locate(self, ranking: Sequence[str]) -> Place:
        """Find where on this map the voter who cast a ballot probably is.

        Parameters
        ----------
        ranking : list of str
            Names, best first.

        Returns
        -------
        Place
            The posterior ``mean`` and ``covariance`` of the voter's place.

        Raises
        ------
        InputError
            If a name is not a candidate's.
        """
        names = [ranking] if isinstance(ranking, str) else ranking
        numbers = list(dict.fromkeys(self.ballots.numbers(names)))
        mean, covariance = ballot_posterior(self._coefficients, numbers, self.model.prior_sd)
        axes = self._dimensions
        return Place(pd.Series(mean, axes, name="position"), pd.DataFrame(covariance, axes, axes))

    def moved(
        self, candidate: str, position: ArrayLike | None = None, *, valence: float | None = None
    ) -> "CandidateMap":
        """Make a what-if map, with one candidate changed and all else as it was.

        Parameters
        ----------
        candidate : str
            Whom to change.
        position : array-like, optional
            Their new place.
        valence : float, optional
            Their new valence.

        Returns
        -------
        CandidateMap
            A map to `recount`, `simulate` or `plot`.

        Raises
        ------
        InputError
            If the candidate is unknown, or the place is not a point of this map.
        """
        [number], table = self.ballots.numbers([candidate]), self._table.copy()
        if position is not None:
            table[number, 1:] = self._point("position", position)
        if valence is not None:
            [table[number, 0]] = self._point("valence", valence, 1)
        return CandidateMap(self.model, self.ballots, table)

    def aligned_to(self, other: "MapFit") -> Self:
        """Rotate or reflect this map to match another, by orthogonal Procrustes.

        Parameters
        ----------
        other : map
            Any with the same dimensions. Only the candidates in both are matched.

        Returns
        -------
        map
            The same fit on new axes.

        Raises
        ------
        InputError
            If the dimensions differ, or too few candidates are shared.
        """
        dimensions = self.model.dimensions
        if not isinstance(other, MapFit) or other.model.dimensions != dimensions:
            raise InputError(f"This map can be aligned only to another {dimensions}-D map.")
        shared = self._names.intersection(other._names)
        if len(shared) <= dimensions:
            raise InputError(
                f"Aligning {dimensions}-D maps takes {dimensions + 1} shared candidates, but these "
                f"have {len(shared)}. Use fewer dimensions, or spell the names alike."
            )
        own, target = (fit.positions.loc[shared].to_numpy() for fit in (self, other))
        return self._rotated(procrustes(own - own.mean(axis=0), target))

    def simulate(self, size: int | None = None, *, seed: int = 0) -> Ballots:
        """Draw new voters from the model's normal electorate, and a ballot for each.

        Parameters
        ----------
        size : int, optional
            How many voters. By default, as many as the real ones.
        seed : int, default 0
            Fixes the result.

        Returns
        -------
        Ballots
            Simulated ballots, with lengths like the real ones.

        Raises
        ------
        InputError
            If ``size`` or ``seed`` is out of range.
        """
        rng = np.random.default_rng(checked_seed(seed))
        table, lengths = self._drawn_table(rng), draw_lengths(self.ballots, size, rng)
        rankings = np.full((len(lengths), lengths.max()), -1, np.int16)
        for first in range(0, len(lengths), _VOTERS_AT_ONCE):
            part = lengths[first : first + _VOTERS_AT_ONCE]
            voters = self.model.prior_sd * rng.standard_normal((len(part), self.model.dimensions))
            support = utilities(table[:, 1:], table[:, 0], voters)
            drawn = draw_rankings(support, np.arange(len(part)), part, rng)
            rankings[first : first + len(part), : drawn.shape[1]] = drawn
        return simulated_ballots(self.ballots, rankings)

    def plot(
        self,
        kind: str = "map",
        *,
        dimensions: Sequence[int] = (1, 2),
        top: int | None = None,
        zoom: float | str = 1,
        centre: ArrayLike | None = None,
    ) -> "Plot":
        """Draw the map.

        Parameters
        ----------
        kind : str, default "map"
            ``"map"``, a ``"3d"`` view of three dimensions, the ``"variance"`` along each axis or,
            if sampled, the worst ``"trace"``.
        dimensions : pair of int, default (1, 2)
            The two dimensions to show, counting from 1.
        top : int, optional
            Show only so many candidates: those with the most first preferences. The fit is the
            same. By default, all.
        zoom : float or "voters", default 1
            How many times closer to look than the frame that holds those candidates. "voters"
            stands back until the whole electorate is in view.
        centre : pair of float, optional
            The place on the page to look at. By default, among the candidates.

        Returns
        -------
        Plot
            A chart to show or save.

        Raises
        ------
        InputError
            If the kind or a dimension is unknown, or another option is out of range.
        """
        from stvlab.latent.charts.viewport import Framing
        from stvlab.plots.kinds import draw

        middle = None if centre is None else tuple(self._point("centre", centre, 2).tolist())
        return draw(self, kind, dimensions=dimensions, framing=Framing(top, zoom, middle))

    @property
    def _table(self) -> Array:
        raise NotImplementedError

    def _rotated(self, rotation: Array) -> Self:
        raise NotImplementedError

    def _drawn_table(self, rng: np.random.Generator) -> Array:
        return self._table

    def _places(self) -> Array:
        """``(distinct ballots, D)``."""
        choices = free_choices(self.ballots.distinct.rankings, len(self._names))
        return likeliest_places(self._coefficients, choices, self.model.prior_sd)

    @property
    def _coefficients(self) -> Array:
        return predictor_coefficients(self._table[:, 1:], self._table[:, 0])

    @property
    def _names(self) -> pd.Index:
        return pd.Index(self.ballots.candidates, name="candidate")

    @property
    def _dimensions(self) -> pd.Index:
        return pd.RangeIndex(1, self.model.dimensions + 1, name="dimension")

    def _point(self, name: str, value: Any, size: int | None = None) -> Array:
        size = size or self.model.dimensions
        try:
            point = np.asarray(value, float).reshape(size)
        except (TypeError, ValueError):
            point = np.array([np.nan])
        if not np.isfinite(point).all():
            wanted = "a number" if size == 1 else f"{size} numbers, one for each dimension"
            raise InputError(f"{name} must be {wanted}, not {value!r}.")
        return point

    def _described(self, title: str, *lines: str) -> Summary:
        table = self.positions.rename(columns="dimension {}".format).rename_axis(columns=None)
        if self.model.valence:
            table["valence"] = self.valence
        if self.ballots.parties:
            table.insert(0, "party", self.ballots.parties)
        shares = ", ".join(f"{share:.0%}" for share in self.variance_explained)
        spread = f"Variance shares: {shares}; {self.useful_dimensions} reach 20%."
        data = f"{self.ballots.title or 'Ballots'}: {self.ballots.total:,} ballots."
        said = [data, *lines, *[spread] * (self.model.dimensions > 1), *self.notes]
        return Summary(f"Latent space: {self.model.label}{title}", said, {"Candidates": table})


@dataclass(frozen=True, eq=False, repr=False)
class CandidateMap(MapFit):
    """Candidates at given places. `voters` are at the likeliest place for each ballot.

    Attributes
    ----------
    model : LatentSpace
        The model.
    ballots : Ballots
        The data.
    candidates : numpy.ndarray
        A row for each: their valence, then their position.
    """

    model: "LatentSpace"
    ballots: Ballots
    candidates: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "candidates", frozen(self.candidates, float))

    @property
    def _table(self) -> Array:
        return self.candidates

    def _rotated(self, rotation: Array) -> Self:
        turned = np.column_stack([self.candidates[:, 0], self.candidates[:, 1:] @ rotation])
        return replace(self, candidates=turned)

    def _summary(self) -> Summary:
        return self._described(", at given places")


@dataclass(frozen=True, eq=False, repr=False)
class LatentMode(CandidateMap):
    """The most probable map.

    Attributes
    ----------
    model : LatentSpace
        The model.
    ballots : Ballots
        The data.
    candidates : numpy.ndarray
        A row for each: their valence, then their position.
    seed : int
        The seed of the random starts.
    log_posterior : float
        With the voters integrated out, and without the prior's constant.
    converged : bool
        Whether the search met its tolerance.
    """

    seed: int
    log_posterior: float
    converged: bool

    _is_estimate = True

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the estimates, in sentences. Empty if there is nothing."""
        unconverged = "The search for the mode had not converged. Raise max_iterations."
        return (() if self.converged else (unconverged,)) + weights_notes(self.ballots)

    def _summary(self) -> Summary:
        return self._described(", mode only", f"Log posterior {self.log_posterior:,.1f}.")
