"""The default sampler: voters jump, and the candidates move with the voters in tow.

Holding thousands of voters still pins the candidates down far more tightly than the ballots do,
which is why a random walk crawls. Here what is held is each voter's offset from a centre that
follows the candidates (`LaplaceApproximation`). That change of variables is a shift, so its
Jacobian is 1, and the candidates then take a Hamiltonian step scaled by the curvature that remains.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.linalg import block_diag

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.inference.chains import State
from stvlab.latent.geometry import chain_rule, predictor_coefficients, principal_axes, procrustes
from stvlab.latent.laplace import LaplaceApproximation
from stvlab.latent.sampling import MapSampler, Move, coefficients_of, tuning_rate

if TYPE_CHECKING:
    from stvlab.latent.model import LatentSpace

# Voters' proposals are Student's t, whose heavy tails leave nobody stranded.
_DEGREES_OF_FREEDOM = 12
_ACCEPTANCE = 0.75
# A step is an angle round the orbit of a standard normal. Past a right angle it overshoots the
# mean, which offsets the drag of the voters.
_FIRST_STEP_SIZE, _MAX_STEP_SIZE, _PATH_LENGTH = 0.2, 2.1, 1.4
_MAX_LEAPFROG_STEPS = 6
# Warm-up sweeps at which the approximations are made afresh, as shares of the warm-up.
_REFITS = (1 / 16, 1 / 8, 1 / 4, 1 / 2)
_GREEDY_SHARE = 1 / 4
# With fewer ballots the candidates stray from the expansion point, so voters also walk.
_FEW_BALLOTS = 2000
_SPIN = 0.2


class Point(NamedTuple):
    """The whole state at some candidate coordinates, with the log density and its gradient."""

    coordinates: Array
    positions: Array
    valence: Array
    voters: Array
    logliks: Array
    log_density: float
    gradient: Array


class Reparametrisation:
    """Free coordinates for maps near ``point``, and the `LaplaceApproximation` there.

    The coordinates leave out what the ballots cannot tell: the centroid, and rotation. On the
    point's principal axes, column ``d`` of the positions stays at right angles to the point's
    earlier columns. Any map can be turned to meet that, as in an LQ factorisation.
    """

    def __init__(self, sampler: MapSampler, point: Array) -> None:
        positions, valence = point[:, 1:], point[:, 0]
        candidates, dimensions = positions.shape
        self.laplace = LaplaceApproximation(
            sampler.electorate, predictor_coefficients(positions, valence), sampler.precision
        )
        spanned = np.column_stack([np.ones(candidates), positions])
        centred = np.linalg.qr(spanned, mode="complete")[0][:, 1:]
        bases = [centred if sampler.model.valence else centred[:, :0]]
        bases += [centred[:, d:] for d in range(dimensions)]
        self._basis = block_diag(*bases)
        # The factor's diagonal, bar its last entry, and their powers in the Jacobian.
        self.diagonal = np.cumsum([basis.shape[1] for basis in bases])[: dimensions - 1]
        self.powers = np.arange(dimensions - 1, 0, -1)
        self._columns = 1 + dimensions

    def coordinates(self, columns: Array) -> Array:
        return np.asarray(columns.T.ravel() @ self._basis)

    def columns(self, coordinates: Array) -> Array:
        return np.asarray((self._basis @ coordinates).reshape(self._columns, -1).T)


class FastSampler(MapSampler):
    def __init__(self, model: "LatentSpace", ballots: Ballots, reference: Array) -> None:
        super().__init__(model, ballots, reference)
        # One for each chain. They follow from the states, so a loaded fit makes them again.
        self._reparametrisations: dict[bytes, Reparametrisation] = {}

    def start(self, rng: np.random.Generator) -> State:
        return super().start(rng) | {"step_size": np.array(_FIRST_STEP_SIZE)}

    def move(
        self, state: State, rng: np.random.Generator, number: int, warmup: int
    ) -> tuple[float, float]:
        refit = number == 1 or number in [int(share * warmup) for share in _REFITS]
        if refit:
            self._reset_expansion_point(state)
        basis, rate = self._reparametrisation(state), tuning_rate(number, warmup)
        shifts = basis.laplace.shifts(coefficients_of(state))
        voters = self._independence_step(state, rng, basis.laplace, shifts)
        if self.electorate.total < _FEW_BALLOTS:
            self.walk_voters(state, rng, rate)

        offsets = state["voters"] - shifts
        here = self.point(basis, basis.coordinates(_columns(state)), offsets, state["voters"])
        if refit:
            state["metric_root"] = self._metric_root(basis, here, offsets)
        greedy = number <= _GREEDY_SHARE * warmup
        chance, accepted = self._hmc_step(state, rng, basis, here, offsets, greedy)
        angle = state["step_size"] * np.exp(rate / 2 * (chance - _ACCEPTANCE))
        state["step_size"] = np.minimum(angle, _MAX_STEP_SIZE)

        # The posterior is the same at every rotation, so this turn is always accepted.
        identity = np.eye(self.model.dimensions)
        nudged = identity + _SPIN * rng.standard_normal(identity.shape)
        state["orientation"] = state["orientation"] @ procrustes(nudged, identity)
        return voters, float(accepted)

    def point(
        self,
        basis: Reparametrisation,
        coordinates: Array,
        offsets: Array,
        voters: Array | None = None,
    ) -> Point:
        columns = basis.columns(coordinates)
        positions, valence = columns[:, 1:], columns[:, 0]
        coefficients = predictor_coefficients(positions, valence)
        if voters is None:
            voters = offsets + basis.laplace.shifts(coefficients)
        logliks, by_coefficient, by_voter = self.electorate.gradients(coefficients, voters)
        by_voter -= self.precision * voters
        by_coefficient += basis.laplace.through_shifts(by_voter)

        squares = coordinates @ coordinates + np.einsum("dv,dv->", voters, voters)
        log_density = logliks.sum() - self.precision / 2 * squares
        gradient = basis.coordinates(chain_rule(by_coefficient, positions))
        gradient -= self.precision * coordinates
        diagonal = coordinates[basis.diagonal]
        log_density += self.log_jacobian(diagonal, basis.powers)
        gradient[basis.diagonal] += basis.powers / diagonal
        return Point(coordinates, positions, valence, voters, logliks, log_density, gradient)

    def log_jacobian(self, diagonal: Array, powers: Array) -> float:
        """The log volume of all the rotations of a map, which its coordinates stand for."""
        return float(powers @ np.log(np.abs(diagonal)))

    def log_proposal_ratio(self, old: Array, new: Array) -> Array:
        """Log density of proposing the ``old`` squared standard distances, less the ``new``."""
        power = (_DEGREES_OF_FREEDOM + self.model.dimensions) / 2
        return np.asarray(power * np.log((_DEGREES_OF_FREEDOM + new) / (_DEGREES_OF_FREEDOM + old)))

    def _reparametrisation(self, state: State) -> Reparametrisation:
        key = state["expansion_point"].tobytes()
        if key not in self._reparametrisations:
            self._reparametrisations[key] = Reparametrisation(self, state["expansion_point"])
        return self._reparametrisations[key]

    def _reset_expansion_point(self, state: State) -> None:
        """Expand about where the chain stands, turned to its principal axes."""
        if "expansion_point" in state:
            self._reparametrisations.pop(state["expansion_point"].tobytes(), None)
        rotation = principal_axes(state["positions"])
        state["positions"], state["orientation"] = (
            state["positions"] @ rotation,
            rotation.T @ state["orientation"],
        )
        state["voters"] = np.einsum("de,dv->ev", rotation, state["voters"])
        state["expansion_point"] = _columns(state)

    def _independence_step(
        self, state: State, rng: np.random.Generator, laplace: LaplaceApproximation, shifts: Array
    ) -> float:
        centres = laplace.centres + shifts
        old = np.einsum("dev,ev->dv", laplace.inverse_roots, state["voters"] - centres)
        new = rng.standard_normal(centres.shape)
        new *= np.sqrt(_DEGREES_OF_FREEDOM / rng.chisquare(_DEGREES_OF_FREEDOM, centres.shape[1]))
        proposed = centres + np.einsum("dev,ev->dv", laplace.roots, new)
        squares = (np.einsum("dv,dv->v", standard, standard) for standard in (old, new))
        return self.accept_or_reject_voters(state, rng, proposed, self.log_proposal_ratio(*squares))

    def _metric_root(self, basis: Reparametrisation, here: Point, offsets: Array) -> Array:
        """A square root of the inverse curvature, from differences of the gradient."""
        nudge = 0.1 / np.sqrt(self.electorate.total)
        nudged = here.coordinates + nudge * np.eye(len(here.coordinates))
        changes = np.array([here.gradient - self.point(basis, n, offsets).gradient for n in nudged])
        curvatures, directions = np.linalg.eigh(np.nan_to_num(changes + changes.T) / (2 * nudge))
        return np.asarray(directions / np.sqrt(np.maximum(np.abs(curvatures), self.precision)))

    def _hmc_step(
        self,
        state: State,
        rng: np.random.Generator,
        basis: Reparametrisation,
        here: Point,
        offsets: Array,
        greedy: bool,
    ) -> tuple[float, bool]:
        """One Hamiltonian step. Gives the chance that it had, and whether it was taken.

        With sin and tan in place of the usual step lengths, the leapfrog is still reversible and
        keeps volume, and on a standard normal it is exact at any angle.
        """
        root, angle = state["metric_root"], state["step_size"] * rng.uniform(0.8, 1.1)
        leapfrog_steps = (
            1
            if greedy
            else min(int(np.ceil(_PATH_LENGTH / state["step_size"])), _MAX_LEAPFROG_STEPS)
        )
        first = momentum = rng.standard_normal(len(root))
        there = here
        with np.errstate(all="ignore"):
            for _ in range(leapfrog_steps):
                momentum = momentum + np.tan(angle / 2) * (there.gradient @ root)
                moved = there.coordinates + np.sin(angle) * (root @ momentum)
                there = self.point(basis, moved, offsets)
                momentum = momentum + np.tan(angle / 2) * (there.gradient @ root)
            gain = there.log_density - here.log_density
            log_ratio = gain - float(momentum @ momentum - first @ first) / 2
        if greedy:
            # Far from the posterior, a step can be well worth taking and yet hard to reverse.
            log_ratio = max(log_ratio, gain)
        log_ratio = log_ratio if np.isfinite(log_ratio) else -np.inf

        log_uniform = np.array(-rng.standard_exponential())
        move = Move("map", there.positions, there.voters, np.array(log_ratio), log_uniform)
        self.on_proposal(state, move)
        if accepted := bool(log_uniform < log_ratio):
            state.update(positions=there.positions, valence=there.valence)
            state.update(voters=there.voters, logliks=there.logliks)
        return float(np.exp(min(log_ratio, 0))), accepted


def _columns(state: State) -> Array:
    return np.column_stack([state["valence"], state["positions"]])
