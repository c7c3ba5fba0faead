"""A run, one sweep at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.inference.chains import Chain, LiveChains, Run
from stvlab.membership.fit import MembershipFit
from stvlab.membership.labels import as_drawn, reordered
from stvlab.membership.sampler import MembershipSampler, chain_orders

_FOLLOWED_VOTERS = 500
# A step can become a fit by replaying the sweeps since the last of this many copies of the chains.
_CHECKPOINTS = 12


class Moves(NamedTuple):
    """What a sweep proposed for each chain and profile. A Gibbs draw has the ratio 1."""

    current: Array  # (chains, profiles, candidates)
    proposed: Array  # negative somewhere, if the proposal was impossible
    ratio: Array  # (chains, profiles)
    accepted: Array


@dataclass(frozen=True, eq=False)
class MembershipStep:
    """All chains after ``number`` sweeps. Step 0 is where they start."""

    number: int
    _recording: "Recording" = field(repr=False)
    _orders: Array = field(repr=False)
    _checkpoint: tuple[Chain, ...] = field(repr=False)
    _proposals: tuple[Array, Array] | None = field(repr=False)
    # Running means for the recording's followed voters.
    _memberships: Array = field(repr=False)

    @property
    def warming_up(self) -> bool:
        return self.number <= self._recording.warmup

    @property
    def support(self) -> Array:
        """``(chains, profiles, candidates)`` this sweep's draws, relabelled."""
        return self._history(self.number)[:, 0]

    @property
    def moves(self) -> Moves | None:
        """The proposals that led here, or None at the start."""
        if self.number == self._recording.first:
            return None
        order, accepted = (
            reordered(self._recording.between(name, self.number, self.number)[:, 0], self._orders)
            for name in ("order", "accepted")
        )
        before = self._history(self.number - 1, relabel=False)[:, 0]
        if self._proposals is None:
            proposed, ratio = self.support, np.ones(accepted.shape)
        else:
            proposed, log_ratio = (reordered(values, order) for values in self._proposals)
            ratio = np.exp(np.minimum(log_ratio, 700))
        return Moves(reordered(before, order), proposed, ratio, accepted)

    def to_fit(self) -> MembershipFit:
        """The fit that stopping here would give."""
        recording = self._recording
        if self.warming_up:
            raise InputError(f"There are no draws before sweep {recording.warmup + 1:,}.")
        sampler = recording.sampler
        live = LiveChains(sampler, self._checkpoint, recording.warmup)
        if live.number < self.number:
            live.advance(self.number - live.number)
        draws = {
            name: frozen(recording.between(name, recording.warmup + 1, self.number))
            for name in recording.draws
        }
        run = Run(draws, live.chains(), recording.warmup)
        return MembershipFit(sampler.model, sampler.ballots, recording.seed, sampler.starts, run)

    def _history(self, first: int, *, relabel: bool = True, every: int = 1) -> Array:
        """``(chains, sweeps, profiles, candidates)`` from sweep ``first`` to this one."""
        support, orders = (
            self._recording.between(name, first, self.number)[:, ::every]
            for name in ("support", "order")
        )
        return reordered(support, self._orders, axis=2) if relabel else as_drawn(support, orders)


class Recording:
    """The draws of a run so far, which its steps share. A row never changes once written."""

    def __init__(
        self,
        sampler: MembershipSampler,
        seed: int,
        warmup: int,
        earlier: Mapping[str, Array],
        *,
        first: int,
        last: int,
    ) -> None:
        self.sampler, self.seed, self.warmup = sampler, seed, warmup
        self.first, self.last = first, last
        self.followed = followed_ballots(sampler.ballots)
        self.draws = {}
        for name, values in earlier.items():
            shape = (len(values), last + 1 - first, *values.shape[2:])
            self.draws[name] = np.zeros(shape, values.dtype)
            self.draws[name][:, : values.shape[1]] = values

    @classmethod
    def from_start(
        cls, sampler: MembershipSampler, live: LiveChains, seed: int, draws: int
    ) -> "Recording":
        support = np.array([[state["support"]] for state in live.states])
        start = {
            "support": support,
            "order": np.broadcast_to(
                np.arange(support.shape[2], dtype=np.uint8), support.shape[:3]
            ),
            "accepted": np.zeros(support.shape[:3], bool),
            "deviance": np.full(support.shape[:2], np.nan),
        }
        return cls(sampler, seed, live.warmup, start, first=0, last=live.warmup + draws)

    def between(self, name: str, first: int, last: int) -> Array:
        return self.draws[name][:, first - self.first : last + 1 - self.first]

    def steps(self, live: LiveChains) -> Iterator[MembershipStep]:
        spacing = max(50, (self.last - live.number) // _CHECKPOINTS)
        checkpoint = live.chains()
        yield self._step(live, checkpoint)
        for sweep in live.sweeps(self.last):
            for name, values in sweep.draw.items():
                self.draws[name][:, sweep.number - self.first] = values
            if sweep.number % spacing == 0 or sweep.number == self.last:
                checkpoint = live.chains()
            yield self._step(live, checkpoint)

    def _step(self, live: LiveChains, checkpoint: tuple[Chain, ...]) -> MembershipStep:
        states = live.states
        orders, proposals = chain_orders(states), None
        if "proposal" in states[0]:
            proposals = (
                frozen([state["proposal"] for state in states]),
                frozen([state["log_ratio"] for state in states]),
            )
        memberships = frozen(self.sampler.memberships(states, orders, self.followed), np.float32)
        return MembershipStep(live.number, self, orders, checkpoint, proposals, memberships)


def continued(fit: MembershipFit, draws: int) -> Iterator[MembershipStep]:
    """The step at which ``fit`` stopped, then ``draws`` more."""
    run = fit.run
    live = LiveChains(fit._sampler, run.chains, run.warmup)
    recording = Recording(
        fit._sampler,
        fit.seed,
        run.warmup,
        run.draws,
        first=run.warmup + 1,
        last=live.number + draws,
    )
    return recording.steps(live)


def followed_ballots(ballots: Ballots) -> Array:
    """The rows of `Ballots.distinct` for a fixed sample of voters, few enough to draw."""
    counts = ballots.distinct.counts
    size = min(ballots.total, _FOLLOWED_VOTERS)
    voters = np.random.default_rng(0).choice(ballots.total, size, replace=False)
    return np.asarray(np.searchsorted(np.cumsum(counts), np.sort(voters), side="right"))
