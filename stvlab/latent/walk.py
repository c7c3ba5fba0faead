"""The thesis's sampler: a random walk for each voter, then for each candidate in turn."""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.inference.chains import State
from stvlab.inference.hamiltonian import tuning_rate
from stvlab.latent.geometry import predictor_coefficients
from stvlab.latent.sampling import MapSampler, Move

_ACCEPTANCE = 0.33


class RandomWalk(MapSampler):
    def start(self, rng: np.random.Generator) -> State:
        state = super().start(rng)
        step = self.model.candidate_step or 2 / np.sqrt(self.electorate.total)
        return state | {"candidate_steps": np.full(self.electorate.candidates, float(step))}

    def move(
        self, state: State, rng: np.random.Generator, number: int, warmup: int
    ) -> tuple[float, float]:
        rate = tuning_rate(number, warmup)
        voters = self.walk_voters(state, rng, rate)
        candidates = range(self.electorate.candidates)
        accepted = np.array([self._walk_candidate(state, rng, j) for j in candidates])
        if self.model.candidate_step is None:
            state["candidate_steps"] *= np.exp(rate / 2 * (accepted - _ACCEPTANCE))
        return voters, float(accepted.mean())

    def log_prior(self, positions: Array, valence: Array, voters: Array) -> float:
        squares = (positions**2).sum() + (valence**2).sum() + np.einsum("dv,dv->", voters, voters)
        return float(-self.precision / 2 * squares)

    def _walk_candidate(self, state: State, rng: np.random.Generator, candidate: int) -> bool:
        dimensions = self.model.dimensions
        step = state["candidate_steps"][candidate] * rng.standard_normal(1 + dimensions)
        positions, valence = state["positions"].copy(), state["valence"].copy()
        positions[candidate] += step[1:]
        if self.model.valence:
            # Scaled to change a typical voter's utility as much as the step in position does.
            valence[candidate] += step[0] * 2 * self.model.prior_sd / dimensions
        # Everyone slides back to keep the centroid at the origin, so no other distance changes.
        centroid = positions.mean(axis=0)
        positions, valence = positions - centroid, valence - valence.mean()
        voters = state["voters"] - centroid[:, None]

        logliks = self.electorate.logliks(predictor_coefficients(positions, valence), voters)
        log_ratio = (
            logliks.sum()
            - state["logliks"].sum()
            + self.log_prior(positions, valence, voters)
            - self.log_prior(state["positions"], state["valence"], state["voters"])
        )
        log_uniform = np.array(-rng.standard_exponential())
        self.on_proposal(
            state, Move("candidate", positions, voters, log_ratio, log_uniform, candidate)
        )
        if accepted := bool(log_uniform < log_ratio):
            state.update(positions=positions, valence=valence, voters=voters, logliks=logliks)
        return accepted
