"""Sampling one sweep at a time: the draws so far, and the snapshots that share them."""

import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.inference.chains import Chain, LiveChains, Run
from stvlab.inference.posterior_fit import PosteriorFit
from stvlab.inference.run_length import RunLength

Fitted = TypeVar("Fitted", bound=PosteriorFit)
Step = TypeVar("Step", bound="ChainStep[Any]")

# An earlier step becomes a fit by replaying the sweeps since the last copy of the chains. Copies
# are this many sweeps apart, or a quarter of the run so far, so that there are never many.
_MIN_CHECKPOINT_SPACING = 50


class History(Generic[Fitted]):
    """Live chains, and their draws from sweep ``first`` on. A draw never changes once written."""

    def __init__(
        self, live: LiveChains, make_fit: Callable[[Run], Fitted], earlier: Run | None = None
    ) -> None:
        self.live, self.warmup, self._make_fit = live, live.warmup, make_fit
        self.first = 0 if earlier is None else live.warmup + 1
        self.last = live.number  # how far the chains mean to go, as yet
        self.checkpoint = live.chains()
        if earlier is None:
            starts = [live.sampler.initial_draw(state) for state in live.states]
            self._draws = {name: np.array([[s[name]] for s in starts]) for name in starts[0]}
        else:
            self._draws = dict(earlier.draws)
        # A lab asks for a fit on one thread while another makes the next sweep.
        self._lock = threading.Lock()
        self._completed: int | None = live.number

    def advance(self) -> None:
        with self._lock:
            self._completed = None  # stays so if the sweep is interrupted between two chains
            for name, values in self.live.advance(1, side_by_side=False).items():
                kept, row = self._draws[name], self.live.number - self.first
                if row == kept.shape[1]:
                    self._draws[name] = np.concatenate([kept, np.empty_like(kept)], axis=1)
                self._draws[name][:, row] = values[:, 0]
            self._completed = number = self.live.number
            if number - self.checkpoint[0].sweeps >= max(_MIN_CHECKPOINT_SPACING, number // 4):
                self.checkpoint = self.live.chains()

    def between(self, first: int, last: int) -> dict[str, Array]:
        """Read-only views, as ``(chains, sweeps, ...)``, of sweeps ``first`` to ``last``."""
        rows = slice(max(first - self.first, 0), last + 1 - self.first)
        views = {name: values[:, rows] for name, values in self._draws.items()}
        for view in views.values():
            view.flags.writeable = False
        return views

    def fit_at(self, number: int, checkpoint: tuple[Chain, ...]) -> Fitted:
        if number <= self.warmup:
            raise InputError(f"There are no draws before sweep {self.warmup + 1:,}.")
        with self._lock:
            chains = self.live.chains() if number == self._completed else checkpoint
        if chains[0].sweeps < number:
            replay = LiveChains(self.live.sampler, chains, self.warmup)
            replay.advance(number - replay.number)
            chains = replay.chains()
        draws = {name: frozen(v) for name, v in self.between(self.warmup + 1, number).items()}
        return self._make_fit(Run(draws, chains, self.warmup))


@dataclass(frozen=True, eq=False, repr=False)
class ChainStep(Generic[Fitted]):
    """Base of snapshots: all chains after ``number`` sweeps. Step 0 is where they start."""

    number: int
    record: History[Fitted]
    _checkpoint: tuple[Chain, ...]

    @property
    def warming_up(self) -> bool:
        """Whether this sweep is in the warm-up, whose draws a fit does not keep."""
        return self.number <= self.record.warmup

    @property
    def recent(self) -> Mapping[str, Array]:
        """The draws to summarise: the later half, until that reaches back to the warm-up's end."""
        return self.since(min(self.record.warmup + 1, (self.number + 1) // 2))

    def since(self, first: int) -> Mapping[str, Array]:
        """Draws as ``(chains, sweeps, ...)``, from sweep ``first`` or the first on record."""
        return self.record.between(first, self.number)

    def to_fit(self) -> Fitted:
        """Give the fit that stopping here would give.

        Returns
        -------
        fit
            What ``model.fit`` gives with as many draws as have been made since the warm-up.

        Raises
        ------
        InputError
            During the warm-up, when there are no draws.
        """
        return self.record.fit_at(self.number, self._checkpoint)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(number={self.number}, warming_up={self.warming_up})"


class ChainSteps(Iterator[Step]):
    """Yields a snapshot of where the chains stand, then one for each sweep."""

    def __init__(self, history: History[Any], length: RunLength) -> None:
        self._history, self._length = history, length
        history.last = max(history.live.number, history.warmup) + length.first
        self._step: Step | None = None

    def __next__(self) -> Step:
        if (step := self._step) is not None:
            if step.number == self._history.last and self._length.first < self._length.cap:
                self._history.last += self._length.more(step.to_fit())
            if step.number == self._history.last:
                raise StopIteration
            self._history.advance()
        self._step = self._snapshot()
        return self._step

    def _snapshot(self) -> Step:
        raise NotImplementedError
