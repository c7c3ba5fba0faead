"""Sampling a map one sweep at a time."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array, frozen
from stvlab.inference.chains import LiveChains
from stvlab.inference.diagnostics import diagnose_worst
from stvlab.inference.history import ChainStep, ChainSteps, History
from stvlab.inference.run_length import RunLength
from stvlab.latent.fit import LatentFit, acceptance_rates
from stvlab.latent.maps import CandidateMap
from stvlab.latent.monitoring import invariants
from stvlab.latent.sampling import MapSampler

MAX_VOTERS_SHOWN = 1500

# A shown voter's place is a moving average, in which the newest sweep has this weight.
_NEWEST_WEIGHT = 0.12
_SWEEPS_BETWEEN_DIAGNOSES = 20


@dataclass(frozen=True, eq=False, repr=False)
class MapStep(ChainStep[LatentFit]):
    """All chains after one sweep, aligned to one reference.

    Attributes
    ----------
    number : int
        How many sweeps have been made; 0 is the start.
    voters : numpy.ndarray
        Up to 1,500 of the first chain's voters, at their average place over the last few sweeps.
    diagnostics : pandas.DataFrame or None
        R-hat and ESS of the quantities that look worst. It is renewed now and then, and is None at
        first.
    """

    voters: Array
    first_choices: Array
    diagnostics: pd.DataFrame | None

    @property
    def positions(self) -> Array:
        """This sweep's draws, as ``(chains, candidates, dimensions)``."""
        return self.since(self.number)["positions"][:, 0]

    @property
    def acceptance(self) -> pd.Series:
        """The shares of the voters' and of the candidates' recent proposals that were accepted."""
        return acceptance_rates(self.recent)


class MapSteps(ChainSteps[MapStep]):
    """An iterator of `MapStep` snapshots, which can give the fit of its sweeps so far."""

    def __init__(self, sampler: MapSampler, live: LiveChains, length: RunLength, seed: int) -> None:
        make_fit = partial(LatentFit, sampler.model, sampler.ballots, seed, sampler.reference)
        super().__init__(History(live, make_fit), length)
        self._sampler, electorate = sampler, sampler.electorate
        shown = min(electorate.total, MAX_VOTERS_SHOWN)
        self._shown = np.random.default_rng(seed).choice(electorate.total, shown, replace=False)
        self._first_choices = frozen(electorate.choices[electorate.rows[self._shown], 0])

    @property
    def draws(self) -> int:
        """How many sweeps have been made since the warm-up."""
        return max(0, self._history.live.number - self._history.warmup)

    @property
    def reference(self) -> CandidateMap:
        """The rough mode to which the draws are aligned."""
        return CandidateMap(self._sampler.model, self._sampler.ballots, self._sampler.reference)

    def to_fit(self) -> LatentFit | None:
        """Give the fit of the sweeps so far.

        Returns
        -------
        LatentFit or None
            What ``model.fit`` would give with this many `draws`, or None during the warm-up.
        """
        step = self._step
        return None if step is None or step.warming_up else step.to_fit()

    def map_at(self, step: MapStep) -> CandidateMap:
        """Give the mean map of a step's recent sweeps.

        Parameters
        ----------
        step : MapStep
            Any that this iterator has yielded, in the warm-up or after it.

        Returns
        -------
        CandidateMap
            Over all the chains. At the start, the mean of where they begin.
        """
        means = [step.recent[name].mean(axis=(0, 1)) for name in ("valence", "positions")]
        return CandidateMap(self._sampler.model, self._sampler.ballots, np.column_stack(means))

    def _snapshot(self) -> MapStep:
        history, sampler, table = self._history, self._sampler, None
        number, state = history.live.number, history.live.states[0]
        voters = state["voters"][:, self._shown].T @ sampler.alignment(state)
        if (before := self._step) is not None:
            weight = max(_NEWEST_WEIGHT, 1 / (1 + number))
            voters, table = before.voters + weight * (voters - before.voters), before.diagnostics
        # Less often as the run grows, since each look then takes longer and changes less.
        if number and number % (_SWEEPS_BETWEEN_DIAGNOSES * (1 + number // 1000)) == 0:
            recent = ChainStep(number, history, ()).recent
            table = diagnose_worst(
                *invariants(recent, sampler.ballots.candidates, sampler.model.valence)
            )
        voters = frozen(voters, np.float32)
        return MapStep(number, history, history.checkpoint, voters, self._first_choices, table)
