"""A run one sweep at a time, and what can be read from it quickly enough for a lab's frames."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array, frozen
from stvlab.inference.chains import LiveChains, Run
from stvlab.inference.diagnostics import diagnose, diagnose_worst
from stvlab.inference.history import ChainStep, ChainSteps, History
from stvlab.inference.run_length import RunLength
from stvlab.membership.fit import MembershipFit
from stvlab.membership.labels import as_drawn, reordered, support_labels
from stvlab.membership.sampler import MembershipSampler, chain_orders
from stvlab.membership.voter import VoterMemberships, voter_memberships

MAX_FOLLOWED = 500
_SUMMARY_SWEEPS = 200


class Moves(NamedTuple):
    """What a sweep proposed for each chain and profile.

    Attributes
    ----------
    current, proposed : numpy.ndarray
        Supports, as ``(chains, profiles, candidates)``. An impossible proposal has a negative one.
    ratio, accepted : numpy.ndarray
        The acceptance ratio and the outcome, as ``(chains, profiles)``. A Gibbs draw has ratio 1.
    """

    current: Array
    proposed: Array
    ratio: Array
    accepted: Array


@dataclass(frozen=True, eq=False, repr=False)
class MembershipStep(ChainStep[MembershipFit]):
    """All chains after one sweep.

    Attributes
    ----------
    number : int
        How many sweeps have been made; 0 is the start.
    """

    sampler: MembershipSampler
    orders: Array  # which put the chains under the same labels
    followed: Array  # `followed_ballots`
    memberships: Array  # their running means
    _proposals: list[Array]

    @property
    def support(self) -> Array:
        """This sweep's draws, relabelled, as ``(chains, profiles, candidates)``."""
        return reordered(self.since(self.number)["support"][:, 0], self.orders)

    @property
    def moves(self) -> Moves | None:
        """The proposals that led here, or None at the start."""
        if self.number == self.record.first:
            return None
        both = self.since(self.number - 1)
        order, accepted = (reordered(both[k][:, 1], self.orders) for k in ("order", "accepted"))
        current = reordered(as_drawn(both["support"], both["order"])[:, 0], order)
        if not self._proposals:
            return Moves(current, self.support, np.ones(accepted.shape), accepted)
        proposed, log_ratio = (reordered(values, order) for values in self._proposals)
        return Moves(current, proposed, np.exp(np.minimum(log_ratio, 700)), accepted)


class MembershipSteps(ChainSteps[MembershipStep]):
    def __init__(
        self,
        sampler: MembershipSampler,
        live: LiveChains,
        length: RunLength,
        seed: int,
        earlier: Run | None = None,
    ) -> None:
        make_fit = partial(MembershipFit, sampler.model, sampler.ballots, seed, sampler.starts)
        super().__init__(History(live, make_fit, earlier), length)
        self._sampler, self._followed = sampler, followed_ballots(sampler.ballots)

    def _snapshot(self) -> MembershipStep:
        history, states = self._history, self._history.live.states
        orders = chain_orders(states)
        means = frozen(self._sampler.memberships(states, orders, self._followed), np.float32)
        names = ("proposal", "log_ratio") if "proposal" in states[0] else ()
        proposals = [frozen([state[name] for state in states]) for name in names]
        return MembershipStep(
            history.live.number, history, history.checkpoint,
            self._sampler, orders, self._followed, means, proposals,
        )  # fmt: skip


def continued(fit: MembershipFit, draws: int) -> MembershipSteps:
    """The step at which ``fit`` stopped, then ``draws`` more."""
    sampler = MembershipSampler(fit.model, fit.ballots, fit.starts)
    live = LiveChains(sampler, fit.run.chains, fit.run.warmup)
    return MembershipSteps(sampler, live, RunLength.exactly(draws), fit.seed, fit.run)


def followed_ballots(ballots: Ballots) -> Array:
    """The rows of `Ballots.distinct` for a fixed sample of voters, few enough to draw."""
    counts = ballots.distinct.counts
    size = min(ballots.total, MAX_FOLLOWED)
    voters = np.random.default_rng(0).choice(ballots.total, size, replace=False)
    return np.asarray(np.searchsorted(np.cumsum(counts), np.sort(voters), side="right"))


@dataclass(frozen=True, eq=False)
class LiveSummary:
    """A step's recent draws, with or without relabelling."""

    step: MembershipStep
    relabel: bool = True

    @property
    def current(self) -> Array:
        return self._supports(self.step.since(self.step.number))[:, 0]

    @cached_property
    def sample(self) -> Array:
        """``(draws, profiles, candidates)`` an even selection from all the chains."""
        recent = self.step.recent
        every = 1 + (recent["order"].shape[1] - 1) // _SUMMARY_SWEEPS
        return np.concatenate(self._supports({k: v[:, ::every] for k, v in recent.items()}))

    @cached_property
    def means(self) -> Array:
        """``(profiles, candidates)`` relabelled in any case, so that profiles can be named."""
        return np.asarray((self if self.relabel else LiveSummary(self.step)).sample.mean(axis=0))

    @property
    def acceptance(self) -> float | None:
        return float(self._kept["accepted"].mean()) if self.step.number else None

    def trace(self, profile: int, candidate: int) -> tuple[Array, Array]:
        """Sweep numbers, and ``(chains, sweeps)`` one support, from the first sweep on record."""
        draws = dict(self.step.since(0))
        draws["support"] = draws["support"][..., [candidate]]
        sweeps = np.arange(self.step.record.first, self.step.number + 1)
        return sweeps, self._supports(draws)[:, :, profile, 0]

    def diagnostics(self, *, complete: bool) -> pd.DataFrame:
        """For every support, or for just the few that look worst."""
        draws = self._supports(self._kept)
        labels = support_labels(draws.shape[2], self.step.sampler.ballots.candidates)
        flat = draws.reshape(*draws.shape[:2], -1)
        return (diagnose if complete else diagnose_worst)(flat, labels)

    def memberships_of(self, ranking: list[str], draws: int) -> VoterMemberships:
        sampler, support = self.step.sampler, LiveSummary(self.step).sample
        prior = sampler.model.membership_prior
        return voter_memberships(sampler.ballots, support, prior, ranking, draws, seed=0)

    @property
    def _kept(self) -> Mapping[str, Array]:
        """After the warm-up, just the draws that the step's fit has."""
        step = self.step
        return step.recent if step.warming_up else step.since(step.record.warmup + 1)

    def _supports(self, draws: Mapping[str, Array]) -> Array:
        if self.relabel:
            return reordered(draws["support"], self.step.orders, axis=2)
        return as_drawn(draws["support"], draws["order"])
