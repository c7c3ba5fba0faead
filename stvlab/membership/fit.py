"""A sampled grade of membership model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import checked_seed
from stvlab.core.arrays import Array, frozen
from stvlab.core.results import Summary
from stvlab.inference import chains, diagnostics
from stvlab.inference.ballot_fit import BallotFit
from stvlab.inference.posterior_fit import PosteriorFit
from stvlab.inference.simulation import draw_lengths, simulated_ballots
from stvlab.membership.kernels import draw_rankings
from stvlab.membership.labels import as_drawn, profile_index, reordered, support_labels
from stvlab.membership.sampler import MembershipSampler, chain_orders
from stvlab.membership.voter import VoterMemberships, voter_memberships

if TYPE_CHECKING:
    from stvlab.membership.model import GradeOfMembership
    from stvlab.plots.canvas import Plot

# An R-hat this large is seldom cured by more draws.
SEPARATE_MODES = 1.3


@dataclass(frozen=True, eq=False, repr=False)
class MembershipFit(BallotFit, PosteriorFit):
    """Posterior draws of the profiles, and posterior means of every voter's memberships.

    Profiles are numbered from 1, in the order of their favourite candidates on the paper.

    Attributes
    ----------
    model : GradeOfMembership
        The model.
    ballots : Ballots
        The data.
    seed, starts : int
        As given to ``fit``.
    """

    model: "GradeOfMembership"
    ballots: Ballots
    seed: int
    starts: int
    run: chains.Run

    _is_estimate = True

    @property
    def support(self) -> pd.DataFrame:
        """Posterior means: each profile's chance of putting each candidate first."""
        return self._by_profile(self._pooled.mean(axis=0))

    @property
    def standard_errors(self) -> pd.DataFrame:
        """Posterior standard deviations of the supports."""
        return self._by_profile(self._pooled.std(axis=0))

    def _parameter_draws(self) -> tuple[Array, pd.Index]:
        return self._pooled, pd.MultiIndex.from_product([self._profiles, self._candidates])

    def support_draws(self, *, relabel: bool = True) -> Array:
        """Give every draw of the supports.

        Parameters
        ----------
        relabel : bool, default True
            Whether to undo label switching. If False, profiles are numbered as each was drawn.

        Returns
        -------
        numpy.ndarray
            Of shape ``(chains, draws, profiles, candidates)``.
        """
        kept = self.run.draws
        return self._draws if relabel else as_drawn(kept["support"], kept["order"])

    @property
    def memberships(self) -> pd.DataFrame:
        """Posterior means, a row for each voter: the ballots' rows, each repeated by its count."""
        rows = np.repeat(self.ballots.distinct.inverse, self.ballots.counts)
        voters = pd.RangeIndex(len(rows), name="voter")
        return pd.DataFrame(self._ballot_memberships[rows], voters, self._profiles)

    @property
    def shares(self) -> pd.Series:
        """Each profile's mean membership over the voters."""
        shares = self.ballots.distinct.counts @ self._ballot_memberships / self.ballots.total
        return pd.Series(shares, self._profiles, name="share")

    def memberships_of(
        self, ranking: Sequence[str], *, draws: int = 4000, seed: int = 0
    ) -> VoterMemberships:
        """Give the posterior memberships of a voter with any ballot, cast or not.

        Parameters
        ----------
        ranking : list of str
            Names, best first.
        draws : int, default 4000
            How many to draw, at most 100,000.
        seed : int, default 0
            Fixes the result.

        Returns
        -------
        VoterMemberships
            The draws, with their mean and intervals.

        Raises
        ------
        InputError
            If a name is not a candidate's.
        """
        prior = self.model.membership_prior
        return voter_memberships(self.ballots, self._pooled, prior, ranking, draws, seed)

    def _monitored(self) -> tuple[Array, Sequence[str]]:
        labels = support_labels(self.model.profiles, self.ballots.candidates)
        return self._draws.reshape(*self._draws.shape[:2], -1), labels

    @property
    def acceptance(self) -> pd.Series:
        """The share of each profile's proposals accepted after the warm-up; 1 for Gibbs."""
        accepted = reordered(self.run.draws["accepted"], self._orders, axis=2)
        return pd.Series(accepted.mean(axis=(0, 1)), self._profiles, name="acceptance")

    def _deviances(self) -> tuple[Array, float]:
        memberships = self._ballot_memberships[self._sampler.layout.voter_ballots].T
        at_mean = self._sampler.deviance(self._pooled.mean(axis=0), memberships)
        deviance = self.run.draws["deviance"]
        return deviance[~np.isnan(deviance)], at_mean

    def simulate(self, size: int | None = None, *, seed: int = 0) -> Ballots:
        """Draw new voters, with memberships from the prior and one posterior draw of the supports.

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
        support = self._pooled[rng.integers(len(self._pooled))].copy()
        lengths = draw_lengths(self.ballots, size, rng).astype(np.int64)
        rankings = np.full((len(lengths), lengths.max()), -1, np.int16)
        uniforms = rng.random((lengths.sum(), 2))
        draw_rankings(support, self.model.membership_prior, lengths, uniforms, rankings)
        return simulated_ballots(self.ballots, rankings)

    def to_arviz(self, *, relabel: bool = True) -> Any:
        """Export the draws for ArviZ.

        Parameters
        ----------
        relabel : bool, default True
            Whether to undo label switching. If False, profiles are numbered as each was drawn.

        Returns
        -------
        xarray.DataTree
            Its posterior group has ``support``.
        """
        return diagnostics.to_arviz(
            {"support": self.support_draws(relabel=relabel)},
            {"support": ["profile", "candidate"]},
            {"profile": list(self._profiles), "candidate": list(self._candidates)},
        )

    def plot(self, kind: str = "support", *, relabel: bool = True) -> "Plot":
        """Draw the profiles, the voters or the chains.

        Parameters
        ----------
        kind : str, default "support"
            Each profile's ``"support"``, the ``"voters"``, or a ``"trace"`` for each profile.
        relabel : bool, default True
            Whether to undo label switching. If False, profiles are numbered as each was drawn.

        Returns
        -------
        Plot
            A chart to show or save.

        Raises
        ------
        InputError
            If the kind is unknown.
        """
        from stvlab.plots.kinds import draw

        return draw(self, kind, relabel=relabel)

    @cached_property
    def _sampler(self) -> MembershipSampler:
        return MembershipSampler(self.model, self.ballots, self.starts)

    @cached_property
    def _orders(self) -> Array:
        return chain_orders([chain.state for chain in self.run.chains])

    @cached_property
    def _draws(self) -> Array:
        return frozen(reordered(self.run.draws["support"], self._orders, axis=2))

    @cached_property
    def _ballot_memberships(self) -> Array:
        states = [chain.state for chain in self.run.chains]
        return self._sampler.memberships(states, self._orders, slice(None))

    @property
    def _pooled(self) -> Array:
        return self._draws.reshape(-1, *self._draws.shape[2:])

    @property
    def _profiles(self) -> pd.Index:
        return profile_index(self.model.profiles)

    @property
    def _candidates(self) -> pd.Index:
        return pd.Index(self.ballots.candidates, name="candidate")

    def _by_profile(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self._profiles, self._candidates)

    def _summary(self) -> Summary:
        lines = [
            f"{self.ballots.title or 'Ballots'}: {self.ballots.total:,} voters.",
            self._chains_line(self.acceptance.mean()),
            *self.notes,
        ]
        title = f"Grade of membership, {self.model.label}"
        return Summary(title, lines, {"Support (posterior mean)": self.support.T})

    def _advice(self) -> str:
        if self.model.sampler == "surrogate":
            return (
                "The surrogate sampler is slow where supports are near zero: try sampler='gibbs'."
            )
        if self.diagnostics["r_hat"].max() > SEPARATE_MODES and self.model.profiles > 1:
            return "If they have settled on different profiles, raise starts or fit fewer profiles."
        return ""
