"""What can be read from a run in progress, quickly enough for every frame of a lab."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.inference.diagnostics import diagnose, diagnose_worst
from stvlab.membership.labels import support_labels
from stvlab.membership.steps import MembershipStep, Recording
from stvlab.membership.voter import VoterMemberships, voter_memberships

_SUMMARY_SWEEPS = 200


@dataclass(frozen=True, eq=False)
class Watch:
    """A step, seen with or without relabelling.

    Summaries use the draws after the warm-up; during it, they use the later half of the sweeps.
    """

    step: MembershipStep
    relabel: bool = True

    @property
    def recording(self) -> Recording:
        return self.step._recording

    @property
    def first_used(self) -> int:
        return (self.step.number + 1) // 2 if self.step.warming_up else self.recording.warmup + 1

    @property
    def current(self) -> Array:
        return self.step._history(self.step.number, relabel=self.relabel)[:, 0]

    @property
    def memberships(self) -> Array:
        """Running means for the recording's followed voters. These are always relabelled."""
        return self.step._memberships

    @cached_property
    def sample(self) -> Array:
        """``(draws, profiles, candidates)`` an even selection from all the chains."""
        every = 1 + (self.step.number - self.first_used) // _SUMMARY_SWEEPS
        draws = self.step._history(self.first_used, relabel=self.relabel, every=every)
        return draws.reshape(-1, *draws.shape[2:])

    @cached_property
    def means(self) -> Array:
        """``(profiles, candidates)`` relabelled in any case, so that profiles can be named."""
        relabelled = self if self.relabel else Watch(self.step)
        return np.asarray(relabelled.sample.mean(axis=0))

    @property
    def acceptance(self) -> float | None:
        if self.step.number == 0:
            return None
        return float(self.recording.between("accepted", self.first_used, self.step.number).mean())

    def trace(self, profile: int, candidate: int) -> tuple[Array, Array]:
        """Sweep numbers, and ``(chains, sweeps)`` one support, from the first sweep on record."""
        recording, step = self.recording, self.step
        support, orders = (
            recording.between(name, recording.first, step.number) for name in ("support", "order")
        )
        rows = step._orders[:, [profile]] if self.relabel else (orders == profile).argmax(axis=2)
        values = np.take_along_axis(support[..., candidate], rows[..., None], axis=2)[..., 0]
        return np.arange(recording.first, step.number + 1), values

    def diagnostics(self, *, complete: bool) -> pd.DataFrame:
        """For every support, or for just the few that look worst."""
        draws = self.step._history(self.first_used, relabel=self.relabel)
        labels = support_labels(draws.shape[2], self.recording.sampler.ballots.candidates)
        flat = draws.reshape(*draws.shape[:2], -1)
        return (diagnose if complete else diagnose_worst)(flat, labels)

    def memberships_of(self, ranking: list[str], draws: int) -> VoterMemberships:
        sampler, support = self.recording.sampler, Watch(self.step).sample
        prior = sampler.model.membership_prior
        return voter_memberships(sampler.ballots, support, prior, ranking, draws, seed=0)
