"""The default sampler for many ballots: the candidates move with the voters in tow.

Holding thousands of voters still pins the candidates down far more tightly than the ballots do,
which is why a random walk crawls. Here what is held is each voter's offset from a centre that
follows the candidates (`LaplaceApproximation`). That change of variables is a shift, so its
Jacobian is 1, and the candidates then take a Hamiltonian step scaled by the curvature that remains.
"""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.linalg import block_diag

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.inference.chains import State
from stvlab.inference.hamiltonian import leapfrog, metric_root, tuned, tuning_rate
from stvlab.latent.geometry import chain_rule, predictor_coefficients, principal_axes
from stvlab.latent.laplace import LaplaceApproximation
from stvlab.latent.sampling import MapSampler, Move, coefficients_of, columns_of, transformed

if TYPE_CHECKING:
    from stvlab.latent.model import LatentSpace

# `JointSampler` does better with fewer.
MIN_BALLOTS = 250

_FIRST_STEP_SIZE, _PATH_LENGTH = 0.2, 1.4
_MAX_LEAPFROG_STEPS = 6
# Warm-up sweeps at which the approximations are made afresh, as shares of the warm-up.
_REFITS = (1 / 16, 1 / 8, 1 / 4, 1 / 2)
_GREEDY_SHARE = 1 / 4
# With fewer ballots the candidates stray from the expansion point, so voters also walk.
_FEW_BALLOTS = 2000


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
        # Chains in version-1 files never rescaled, and carry on without.
        rescales = self.model.valence and self.bartlett_freedoms().min() > 0
        return super().start(rng) | {
            "step_size": np.array(_FIRST_STEP_SIZE),
            "rescales": np.array(rescales),
        }

    def move(
        self, state: State, rng: np.random.Generator, number: int, warmup: int
    ) -> tuple[float, float]:
        refit = number == 1 or number in [int(share * warmup) for share in _REFITS]
        if refit:
            self._reset_expansion_point(state)
        basis, rate = self._reparametrisation(state), tuning_rate(number, warmup)
        proposal = basis.laplace.propose(coefficients_of(state), state["voters"], rng)
        voters = self.accept_or_reject_voters(state, rng, *proposal)
        if self.electorate.total < _FEW_BALLOTS:
            self.walk_voters(state, rng, rate)
        greedy = number <= _GREEDY_SHARE * warmup
        if state["rescales"] and not greedy:
            self.rescale(state, rng)

        evaluate = partial(self.point, basis, state)
        here = evaluate(basis.coordinates(columns_of(state)), moved=False)
        if refit:
            nudge = 0.1 / np.sqrt(self.electorate.total)
            state["metric_root"] = metric_root(evaluate, here, nudge, self.precision)
        size = state["step_size"]
        steps = 1 if greedy else int(np.minimum(np.ceil(_PATH_LENGTH / size), _MAX_LEAPFROG_STEPS))
        angle = float(size) * rng.uniform(0.8, 1.1)
        there, log_ratio = leapfrog(evaluate, here, state["metric_root"], angle, steps, rng)
        if greedy and np.isfinite(there.log_density):
            # Far from the posterior, a step can be well worth taking and yet hard to reverse.
            log_ratio = max(log_ratio, there.log_density - here.log_density)

        log_uniform = np.array(-rng.standard_exponential())
        move = Move("map", there.positions, there.voters, np.array(log_ratio), log_uniform)
        self.on_proposal(state, move)
        if accepted := bool(log_uniform < log_ratio):
            state.update(positions=there.positions, valence=there.valence)
            state.update(voters=there.voters, logliks=there.logliks)
        state["step_size"] = tuned(size, log_ratio, rate)
        self.spin(state, rng)
        return voters, float(accepted)

    def rescale(self, state: State, rng: np.random.Generator) -> None:
        """Stretch and shear the voters one way and the candidates the other: parameter expansion.

        The valences take up what is left, so no utility changes. The voters' scatter is drawn from
        its Wishart law, and the candidates' prior alone decides. Triangular matrices keep the
        positions within the `Reparametrisation`.
        """
        positions, voters, dimensions = state["positions"], state["voters"], self.model.dimensions
        real = voters[:, : self.electorate.total]
        bartlett = np.tril(rng.standard_normal((dimensions, dimensions)), -1)
        bartlett += np.diag(np.sqrt(rng.chisquare(self.bartlett_freedoms())))
        root = np.linalg.cholesky(
            [[np.einsum("v,v->", one, other) for other in real] for one in real]
        )
        matrix = self.model.prior_sd * bartlett @ np.linalg.inv(root)

        moved = positions @ np.linalg.inv(matrix)
        valence = state["valence"] + (moved**2 - positions**2).mean(axis=1)
        valence -= valence.mean()
        farther = (moved**2).sum() + valence @ valence - (columns_of(state) ** 2).sum()
        if -rng.standard_exponential() < -self.precision / 2 * farther:
            state.update(positions=moved, valence=valence, voters=transformed(matrix, voters))
            state["voters"][:, self.electorate.total :] = voters[:, self.electorate.total :]

    def bartlett_freedoms(self) -> Array:
        """The Jacobian has a power for each voter, less one for each candidate that is free.

        They rise along the diagonal of the lower triangular ``B``, so that ``B'B`` is Wishart.
        """
        freedom = self.electorate.total - self.electorate.candidates + 1
        return np.asarray(freedom - np.arange(self.model.dimensions)[::-1])

    def point(
        self, basis: Reparametrisation, state: State, coordinates: Array, moved: bool = True
    ) -> Point:
        """The state, if its candidates went to ``coordinates`` and its voters followed."""
        columns, voters = basis.columns(coordinates), state["voters"]
        positions, valence = columns[:, 1:], columns[:, 0]
        coefficients = predictor_coefficients(positions, valence)
        if moved:
            voters = basis.laplace.shifted(voters, coefficients_of(state), coefficients)
        logliks, by_coefficient, by_voter = self.electorate.gradients(coefficients, voters)
        through_voters, log_prior = basis.laplace.through_shifts(voters, by_voter)
        by_coefficient += through_voters

        log_density = logliks.sum() + log_prior - self.precision / 2 * coordinates @ coordinates
        gradient = basis.coordinates(chain_rule(by_coefficient, positions))
        gradient -= self.precision * coordinates
        diagonal = coordinates[basis.diagonal]
        log_density += self.log_jacobian(diagonal, basis.powers)
        gradient[basis.diagonal] += basis.powers / diagonal
        return Point(coordinates, positions, valence, voters, logliks, log_density, gradient)

    def log_jacobian(self, diagonal: Array, powers: Array) -> float:
        """The log volume of all the rotations of a map, which its coordinates stand for."""
        return float(powers @ np.log(np.abs(diagonal)))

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
        state["positions"] = state["positions"] @ rotation
        state["orientation"] = rotation.T @ state["orientation"]
        state["voters"] = transformed(rotation.T.copy(), state["voters"])
        state["expansion_point"] = columns_of(state)
