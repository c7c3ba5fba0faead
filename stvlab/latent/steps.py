"""Sampling a map one sweep at a time."""

import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arguments import whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.inference.chains import LiveChains, Run
from stvlab.inference.diagnostics import diagnose_worst
from stvlab.latent.fit import LatentFit
from stvlab.latent.maps import CandidateMap
from stvlab.latent.monitoring import invariants
from stvlab.latent.sampling import MapSampler

MAX_VOTERS_SHOWN = 1500

# A shown voter's place is a moving average, in which the newest sweep has this weight.
_NEWEST_WEIGHT = 0.12
_SWEEPS_BETWEEN_DIAGNOSES = 20


@dataclass(frozen=True, eq=False, repr=False)
class MapStep:
    """All chains after sweep ``number``; 0 is the start. Everything is aligned to one reference.

    Attributes
    ----------
    history
        Sweeps 0 to ``number``, as ``(chains, sweeps, ...)``: ``positions``, ``valence``,
        ``loglik``, the shares ``accepted``, and the ``turn`` that undoes the alignment.
    voters, first_choices
        Some of the first chain's voters, at their average place over the last few sweeps.
    diagnostics
        Of the `settled` sweeps, for the quantities that look worst. It is renewed now and then,
        and is None at first.
    """

    number: int
    warmup: int
    history: Mapping[str, Array]
    voters: Array
    first_choices: Array
    diagnostics: pd.DataFrame | None

    @property
    def warming_up(self) -> bool:
        return self.number <= self.warmup

    @property
    def settled(self) -> slice:
        """The sweeps to summarise: the latest half, until the warm-up is no longer among them."""
        return _settled(self.number, self.warmup)

    @property
    def positions(self) -> Array:
        """``(chains, candidates, dimensions)``, now."""
        return self.history["positions"][:, -1]

    @property
    def acceptance(self) -> pd.Series:
        shares = self.history["accepted"][:, self.settled].mean(axis=(0, 1))
        return pd.Series(shares, ["voters", "candidates"], name="acceptance")

    def __repr__(self) -> str:
        return f"MapStep(number={self.number}, warming_up={self.warming_up})"


class MapSteps(Iterator[MapStep]):
    """Yields `MapStep` snapshots. At any time, `to_fit` gives the fit of the sweeps so far."""

    def __init__(
        self, sampler: MapSampler, ballots: Ballots, draws: int, chains: int, warmup: int, seed: int
    ) -> None:
        draws = whole_number("draws", draws)
        self._sampler, self._ballots, self._seed = sampler, ballots, seed
        self._live = LiveChains.start(sampler, chains=chains, warmup=warmup, seed=seed)
        self._last = self._live.warmup + draws
        self._history: dict[str, Array] = {}
        self._step: MapStep | None = None
        # A lab asks for the fit on one thread while another makes the next sweep.
        self._lock = threading.Lock()

        electorate = sampler.electorate
        shown = min(electorate.total, MAX_VOTERS_SHOWN)
        self._shown = np.random.default_rng(seed).choice(electorate.total, shown, replace=False)
        self._first_choices = frozen(electorate.choices[electorate.rows[self._shown], 0])

    def __next__(self) -> MapStep:
        with self._lock:
            if self._step is not None and self._step.number == self._last:
                raise StopIteration
            self._record()
            self._step = self._snapshot()
            return self._step

    @property
    def draws(self) -> int:
        """How many sweeps have been made since the warm-up."""
        return max(0, self._live.number - self._live.warmup)

    def to_fit(self) -> LatentFit | None:
        """What ``model.fit`` would give with this many `draws`, or None during the warm-up."""
        with self._lock:
            if not self.draws:
                return None
            kept = slice(self._live.warmup + 1, self._live.number + 1)
            draws = {name: frozen(values[:, kept]) for name, values in self._history.items()}
            run = Run(draws, self._live.chains(), self._live.warmup)
        sampler = self._sampler
        return LatentFit(sampler.model, self._ballots, self._seed, sampler.reference, run)

    def map_at(self, step: MapStep) -> CandidateMap:
        """The mean map of a step's settled sweeps; at the start, the rough mode."""
        table = self._sampler.reference
        if step.number:
            settled = (step.history[name][:, step.settled] for name in ("valence", "positions"))
            table = np.column_stack([values.mean(axis=(0, 1)) for values in settled])
        return CandidateMap(self._sampler.model, self._ballots, table)

    def _record(self) -> None:
        if self._step is None:
            starts = [self._sampler.describe(s, (np.nan, np.nan)) for s in self._live.states]
            draw = {name: np.array([[start[name]] for start in starts]) for name in starts[0]}
        else:
            draw = self._live.advance(1, side_by_side=False)
        number = self._live.number
        for name, values in draw.items():
            # Snapshots hold views of these, so that each costs the same however long the run.
            kept = self._history.setdefault(name, values[:, :0])
            if number == kept.shape[1]:
                self._history[name] = np.concatenate([kept, np.empty_like(kept), values], axis=1)
            self._history[name][:, number] = values[:, 0]

    def _snapshot(self) -> MapStep:
        number, warmup, state = self._live.number, self._live.warmup, self._live.states[0]
        history = {name: values[:, : number + 1] for name, values in self._history.items()}
        for view in history.values():
            view.flags.writeable = False
        voters = state["voters"][:, self._shown].T @ self._sampler.alignment(state)
        table = None
        if (before := self._step) is not None:
            voters = before.voters + max(_NEWEST_WEIGHT, 1 / (1 + number)) * (
                voters - before.voters
            )
            table = before.diagnostics
        # Less often as the run grows, since each look then takes longer and changes less.
        if number and number % (_SWEEPS_BETWEEN_DIAGNOSES * (1 + number // 1000)) == 0:
            settled = {name: view[:, _settled(number, warmup)] for name, view in history.items()}
            watched = invariants(settled, self._ballots.candidates, self._sampler.model.valence)
            table = diagnose_worst(*watched)
        voters = frozen(voters, np.float32)
        return MapStep(number, warmup, history, voters, self._first_choices, table)


def _settled(number: int, warmup: int) -> slice:
    return slice(min(warmup + 1, (number + 1) // 2), number + 1)
