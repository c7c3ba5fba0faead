"""The chain driver: warm-up, several chains, single sweeps, and continuing a finished run."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np

from stvlab.core.arguments import whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.core.jobs import (
    Progress,
    job_seeds,
    progress_reporter,
    run_jobs,
    stop_if_cancelled,
)

# Everything a chain carries between sweeps: per-voter values, running means, step sizes.
State = dict[str, Array]
# What is kept of one sweep. Nothing per voter belongs here, or memory grows as voters x draws.
Draw = dict[str, Array]

_SWEEPS_BETWEEN_REPORTS = 50
_MAX_CHAINS = 1_000


class Sampler(Protocol):
    """A model's moves on one data set. All that changes lives in the state."""

    def start(self, rng: np.random.Generator) -> State: ...

    def initial_draw(self, state: State) -> Draw:
        """The start in the shape of a draw, for a history to begin with."""
        ...

    def sweep(self, state: State, rng: np.random.Generator, number: int, warmup: int) -> Draw:
        """Make sweep ``number`` (from 1) in place. Tune only while ``number <= warmup``."""
        ...


@dataclass(frozen=True, eq=False)
class Chain:
    """Where a chain stands, with all that is needed to carry on."""

    state: State
    generator: dict[str, Any]
    sweeps: int


@dataclass(frozen=True, eq=False)
class Run:
    """Finished chains. Each array of ``draws`` is ``(chains, draws, ...)``, without warm-up."""

    draws: Mapping[str, Array]
    chains: tuple[Chain, ...]
    warmup: int

    @property
    def length(self) -> int:
        """How many draws each chain has."""
        return self.chains[0].sweeps - self.warmup


@dataclass(frozen=True, eq=False)
class Sweep:
    """All chains after one more sweep. Each array of ``draw`` is ``(chains, ...)``."""

    number: int
    warming_up: bool
    draw: Mapping[str, Array]


class LiveChains:
    """Chains that advance on request. `sample` and the models' ``steps`` both run on this."""

    def __init__(self, sampler: Sampler, chains: Sequence[Chain], warmup: int) -> None:
        self.sampler, self.warmup = sampler, warmup
        self.number = chains[0].sweeps
        self._running = [(copy.deepcopy(chain.state), _resume(chain)) for chain in chains]

    @classmethod
    def start(cls, sampler: Sampler, *, chains: int, warmup: int, seed: int) -> "LiveChains":
        seeds = job_seeds(seed, whole_number("chains", chains, most=_MAX_CHAINS))
        warmup = whole_number("warmup", warmup, least=0)
        return cls(sampler, run_jobs(partial(_start, sampler), seeds), warmup)

    @property
    def states(self) -> list[State]:
        """The chains' own states, which the next sweep overwrites: copy what you keep."""
        return [state for state, _ in self._running]

    def chains(self) -> tuple[Chain, ...]:
        """Copies of the chains as they stand, for a `Run` or to start from again."""
        return tuple(
            Chain(copy.deepcopy(state), dict(rng.bit_generator.state), self.number)
            for state, rng in self._running
        )

    def advance(self, sweeps: int, *, side_by_side: bool = True) -> dict[str, Array]:
        """Make ``sweeps`` more sweeps and return their draws, as ``(chains, sweeps, ...)``."""
        job = partial(_advance, self.sampler, self.number, sweeps, self.warmup)
        done = run_jobs(job, self._running) if side_by_side else list(map(job, self._running))
        # A cluster's workers change copies, so take the states back from them.
        self._running = [running for running, _ in done]
        self.number += sweeps
        return {name: frozen([draws[name] for _, draws in done]) for name in done[0][1]}

    def sweeps(self, last: int | None = None) -> Iterator[Sweep]:
        """Yield single sweeps up to number ``last``, or without end."""
        while last is None or self.number < last:
            draws = self.advance(1, side_by_side=False)
            draw = {name: values[:, 0] for name, values in draws.items()}
            yield Sweep(self.number, self.number <= self.warmup, draw)

    def finish(
        self,
        draws: int,
        progress: Progress,
        earlier: Run | None = None,
        *,
        counted_from: int | None = None,
    ) -> Run:
        """Complete the warm-up, then keep ``draws`` sweeps of each chain after ``earlier``'s."""
        first = self.number if counted_from is None else counted_from
        last = max(self.number, self.warmup) + whole_number("draws", draws)
        blocks = [] if earlier is None else [earlier.draws]
        with progress_reporter(progress, last - first, "Sampling") as report:
            while self.number < last:
                warming_up = self.number < self.warmup
                remaining = (self.warmup if warming_up else last) - self.number
                block = self.advance(min(remaining, _SWEEPS_BETWEEN_REPORTS))
                if not warming_up:
                    blocks.append(block)
                report(self.number - first)
        kept = {name: frozen(np.concatenate([b[name] for b in blocks], 1)) for name in blocks[0]}
        return Run(kept, self.chains(), self.warmup)


def sample(
    sampler: Sampler, *, chains: int, warmup: int, draws: int, seed: int, progress: Progress = False
) -> Run:
    whole_number("draws", draws)
    return LiveChains.start(sampler, chains=chains, warmup=warmup, seed=seed).finish(
        draws, progress
    )


def extend(sampler: Sampler, run: Run, draws: int, progress: Progress = False) -> Run:
    """Carry on from ``run``, giving just what a longer run would have given."""
    return LiveChains(sampler, run.chains, run.warmup).finish(draws, progress, run)


def _start(sampler: Sampler, seed: np.random.SeedSequence) -> Chain:
    rng = np.random.default_rng(seed)
    state = sampler.start(rng)
    return Chain(state, dict(rng.bit_generator.state), 0)


def _resume(chain: Chain) -> np.random.Generator:
    rng = np.random.default_rng(0)
    rng.bit_generator.state = chain.generator
    return rng


def _advance(
    sampler: Sampler,
    done: int,
    sweeps: int,
    warmup: int,
    running: tuple[State, np.random.Generator],
) -> tuple[tuple[State, np.random.Generator], dict[str, list[Array]]]:
    state, rng = running
    draws: dict[str, list[Array]] = {}
    for number in range(done + 1, done + sweeps + 1):
        stop_if_cancelled()
        for name, value in sampler.sweep(state, rng, number, warmup).items():
            draws.setdefault(name, []).append(np.array(value))
    return running, draws
