"""What the samplers share: the start, the voters' random walk, alignment and running means."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.core.jit import vector_kernel
from stvlab.inference.chains import Draw, State
from stvlab.latent.electorate import Electorate
from stvlab.latent.geometry import predictor_coefficients, procrustes, random_rotation

if TYPE_CHECKING:
    from stvlab.latent.model import LatentSpace

# How far from the reference map a chain starts, as a share of that map's own spread.
_OVERDISPERSION = 0.6
_MIN_SD = 0.1
# A random map's reach, in the reference's spreads, and how much of its likeness is taken out.
# What is left keeps its alignment steady.
_RANDOM_REACH, _UNLIKENESS = 2.4, 0.8
_VOTER_ACCEPTANCE = 0.35
_SPIN = 0.2


class Move(NamedTuple):
    """A proposal about to be judged: it is accepted where ``log_uniform < log_ratio``."""

    who: str  # "voter", for all of them, each judged alone; "candidate"; or "map", for everyone
    positions: Array
    voters: Array
    log_ratio: Array
    log_uniform: Array
    candidate: int | None = None


class MapSampler:
    """A `chains.Sampler` that lacks only its moves.

    The state holds ``positions`` and ``valence``, each summing to zero over the candidates;
    ``voters``, as ``(D, voters)``, with their ``logliks``; and ``orientation``, the rotation that
    takes them to the chain's own, unaligned, axes. Draws are aligned to ``reference``.
    """

    def __init__(self, model: "LatentSpace", ballots: Ballots, reference: Array) -> None:
        """``reference`` has a row for each candidate: their valence, then their position."""
        self.model, self.ballots, self.reference = model, ballots, reference
        self.electorate = Electorate(ballots)
        self.precision = model.prior_sd**-2
        self.on_proposal: Callable[[State, Move], None] = _ignore

    def start(self, rng: np.random.Generator) -> State:
        dimensions = self.model.dimensions
        sd = np.maximum(self.reference.std(axis=0), _MIN_SD)
        if self.model.start == "random":
            scattered = self._random_map(sd[1:].mean(), rng)
        else:
            noise = rng.standard_normal(self.reference.shape)
            scattered = self.reference + _OVERDISPERSION * sd * noise
        scattered -= scattered.mean(axis=0)
        voters = self.model.prior_sd * rng.standard_normal((dimensions, self.electorate.size))
        state = {
            "positions": scattered[:, 1:].copy(),
            "valence": scattered[:, 0] * self.model.valence,
            "voters": voters,
            "orientation": random_rotation(dimensions, rng),
            "voter_totals": np.zeros_like(voters),
            "voter_step": np.array(self.model.voter_step or self.model.prior_sd),
        }
        state["logliks"] = self.electorate.logliks(coefficients_of(state), voters)
        return state

    def _random_map(self, sd: float, rng: np.random.Generator) -> Array:
        """A map of about the reference's size, on which nobody is more popular than another."""
        layout = self.reference[:, 1:]
        positions = _RANDOM_REACH * sd * rng.uniform(-1, 1, layout.shape)
        if len(layout) > 2 * self.model.dimensions + 1:
            # Alignment would find any chance likeness to the reference, and so hint at the answer.
            positions -= _UNLIKENESS * layout @ np.linalg.lstsq(layout, positions)[0]
        return np.column_stack([np.zeros(len(layout)), positions])

    def sweep(self, state: State, rng: np.random.Generator, number: int, warmup: int) -> Draw:
        draw = self.describe(state, self.move(state, rng, number, warmup))
        if number > warmup:
            inverse_alignment = draw["rotation"] @ state["orientation"].T
            state["voter_totals"] += transformed(inverse_alignment, state["voters"])
        return draw

    def move(
        self, state: State, rng: np.random.Generator, number: int, warmup: int
    ) -> tuple[float, float]:
        """Move everyone, and give the shares of voters' and of candidates' proposals accepted."""
        raise NotImplementedError

    def alignment(self, state: State) -> Array:
        return procrustes(state["positions"], self.reference[:, 1:])

    def initial_draw(self, state: State) -> Draw:
        return self.describe(state, (np.nan, np.nan))

    def describe(self, state: State, accepted: tuple[float, float]) -> Draw:
        """What is kept of a sweep. ``positions @ rotation`` undoes the alignment."""
        alignment = self.alignment(state)
        return {
            "positions": state["positions"] @ alignment,
            "valence": state["valence"],
            "loglik": state["logliks"].sum(),
            "accepted": np.array(accepted),
            "rotation": alignment.T @ state["orientation"],
        }

    def walk_voters(self, state: State, rng: np.random.Generator, rate: float) -> float:
        """One random-walk step for each voter, tuning its size at ``rate``."""
        voters = state["voters"]
        proposed = voters + state["voter_step"] * rng.standard_normal(voters.shape)
        accepted = self.accept_or_reject_voters(state, rng, proposed, np.zeros(voters.shape[1]))
        if self.model.voter_step is None:
            state["voter_step"] = state["voter_step"] * np.exp(
                rate * (accepted - _VOTER_ACCEPTANCE)
            )
        return accepted

    def accept_or_reject_voters(
        self, state: State, rng: np.random.Generator, proposed: Array, log_ratio: Array
    ) -> float:
        """Accept or reject each voter's proposal. Given the candidates, voters are independent.

        ``log_ratio`` comes as the reverse proposal's log density, less the forward one's.
        """
        logliks = self.electorate.logliks(coefficients_of(state), proposed)
        log_uniform = -rng.standard_exponential(len(logliks))
        voters, logliks = _keep_accepted(
            state["voters"], state["logliks"], proposed, logliks, log_ratio, log_uniform,
            self.precision,
        )  # fmt: skip
        self.on_proposal(state, Move("voter", state["positions"], proposed, log_ratio, log_uniform))
        state.update(voters=voters, logliks=logliks)
        total = self.electorate.total
        return np.count_nonzero(log_uniform[:total] < log_ratio[:total]) / total

    def spin(self, state: State, rng: np.random.Generator) -> None:
        """The posterior is the same at every rotation, so this move is always accepted."""
        identity = np.eye(self.model.dimensions)
        nudged = identity + _SPIN * rng.standard_normal(identity.shape)
        state["orientation"] = state["orientation"] @ procrustes(nudged, identity)


def coefficients_of(state: State) -> Array:
    return predictor_coefficients(state["positions"], state["valence"])


def columns_of(state: State) -> Array:
    return np.column_stack([state["valence"], state["positions"]])


@vector_kernel
def transformed(matrix: Array, voters: Array) -> Array:
    """``matrix @ voters``. BLAS would start threads of its own, beside the chains'."""
    result = np.zeros(voters.shape)
    for d in range(len(voters)):
        for e in range(len(voters)):
            weight = matrix[d, e]
            for v in range(voters.shape[1]):
                result[d, v] += weight * voters[e, v]
    return result


@vector_kernel
def _keep_accepted(
    voters: Array,
    logliks: Array,
    proposed: Array,
    new_logliks: Array,
    log_ratio: Array,
    log_uniform: Array,
    precision: float,
) -> tuple[Array, Array]:
    """Add the posterior's part to ``log_ratio``, and give everyone's next place and likelihood."""
    places, kept = np.empty(voters.shape), np.empty(len(logliks))
    for v in range(len(kept)):
        log_ratio[v] += new_logliks[v] - logliks[v]
    for d in range(len(voters)):
        for v in range(len(kept)):
            log_ratio[v] -= precision / 2 * (proposed[d, v] ** 2 - voters[d, v] ** 2)
    for d in range(len(voters)):
        for v in range(len(kept)):
            new, old = proposed[d, v], voters[d, v]
            places[d, v] = new if log_uniform[v] < log_ratio[v] else old
    for v in range(len(kept)):
        new, old = new_logliks[v], logliks[v]
        kept[v] = new if log_uniform[v] < log_ratio[v] else old
    return places, kept


def _ignore(state: State, move: Move) -> None:
    pass
