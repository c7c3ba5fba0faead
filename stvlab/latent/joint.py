"""The default sampler for a few hundred ballots or fewer: everyone moves in one long trajectory.

So few ballots leave the posterior far from normal. Candidates can spread out while voters draw in,
and each voter is free within a wedge, so no approximation made at one map holds at the next. But a
gradient is then so cheap that Hamiltonian Monte Carlo can take hundreds of steps in every sweep.
"""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.inference.chains import State
from stvlab.inference.hamiltonian import tuned, tuning_rate
from stvlab.latent.kernels import trajectory
from stvlab.latent.sampling import MapSampler, Move, columns_of

# Lengths are in each coordinate's standard deviation, given all the others.
_FIRST_STEP_SIZE, _PATH_LENGTH = 0.1, 48
_MAX_LEAPFROG_STEPS = 300
# The masses are a moving average of squared gradients, in which the newest sweep has this weight.
_NEWEST_WEIGHT = 0.1
_ADAPTING_SHARE = 3 / 4


class JointSampler(MapSampler):
    def start(self, rng: np.random.Generator) -> State:
        return super().start(rng) | {
            "step_size": np.array(_FIRST_STEP_SIZE),
            "candidate_masses": np.full(
                (self.electorate.candidates, 2), self.electorate.total / self.precision / 10 + 1
            ),
            "voter_mass": np.array(1 + self.precision),
        }

    def move(
        self, state: State, rng: np.random.Generator, number: int, warmup: int
    ) -> tuple[float, float]:
        rate = tuning_rate(number, warmup)
        voters = self.walk_voters(state, rng, rate)
        accepted = self._hmc_step(state, rng, rate, adapting=number <= _ADAPTING_SHARE * warmup)
        self.spin(state, rng)
        return voters, float(accepted)

    def draw_momenta(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        return rng.standard_normal(shape)

    def _hmc_step(
        self, state: State, rng: np.random.Generator, rate: float, *, adapting: bool
    ) -> bool:
        # The prior's own centroid, which the likelihood ignores, lets candidates move singly.
        centroid = rng.standard_normal(1 + self.model.dimensions) * self.model.prior_sd
        columns = columns_of(state) + centroid / np.sqrt(self.electorate.candidates)
        voters = state["voters"].copy()
        # Steps of many sizes, since the posterior is stiffer in some places than in others.
        size = state["step_size"] * rng.uniform(0.4, 1.2)
        steps = int(np.minimum(np.ceil(_PATH_LENGTH / state["step_size"]), _MAX_LEAPFROG_STEPS))
        sizes = size / np.sqrt(state["candidate_masses"].repeat([1, self.model.dimensions], axis=1))
        if not self.model.valence:
            sizes[:, 0] = columns[:, 0] = 0
        log_ratio, logliks, squares, voter_squares = trajectory(
            columns, self.draw_momenta(columns.shape, rng), sizes,
            voters, self.draw_momenta(voters.shape, rng),
            float(size / np.sqrt(state["voter_mass"])),
            self.electorate.picks, self.electorate.depths, self.precision, steps,
        )  # fmt: skip
        log_ratio = log_ratio if np.isfinite(log_ratio) else -np.inf
        columns -= columns.mean(axis=0) if log_ratio > -np.inf else 0

        log_uniform = np.array(-rng.standard_exponential())
        self.on_proposal(
            state, Move("map", columns[:, 1:], voters, np.array(log_ratio), log_uniform)
        )
        state["step_size"] = tuned(state["step_size"], log_ratio, rate / 2)
        if accepted := bool(log_uniform < log_ratio):
            state.update(positions=columns[:, 1:], valence=columns[:, 0])
            state.update(voters=voters, logliks=logliks.ravel())
        if accepted and adapting:
            found = np.column_stack([squares[:, 0], squares[:, 1:].mean(axis=1)])
            for name, mass in (("candidate_masses", found), ("voter_mass", voter_squares)):
                change = np.maximum(mass, self.precision) / state[name]
                state[name] = state[name] * (1 + _NEWEST_WEIGHT * (np.minimum(change, 10) - 1))
        return accepted
