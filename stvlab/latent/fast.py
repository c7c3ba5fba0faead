"""The default sampler for many ballots: the candidates move with the voters in tow.

Holding thousands of voters still pins the candidates down far more tightly than the ballots do,
which is why a random walk crawls. Here what is held is each voter's offset from a centre that
follows the candidates (`LaplaceApproximation`) or, with many ballots, that offset in units of a
spread that follows them too (`AffineTransport`). The candidates then take a Hamiltonian step scaled
by the curvature that remains.
"""

from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.inference.chains import State
from stvlab.inference.hamiltonian import (
    MAX_STEP_SIZE,
    averaged_root,
    leapfrog,
    metric_root,
    tuned,
    tuning_rate,
)
from stvlab.inference.optimisation import Stopping
from stvlab.latent.electorate import has_room_to_stretch
from stvlab.latent.geometry import chain_rule, predictor_coefficients, principal_axes
from stvlab.latent.grid import FINE, GridPosterior
from stvlab.latent.laplace import LaplaceApproximation
from stvlab.latent.sampling import MapSampler, Move, coefficients_of, columns_of, transformed
from stvlab.latent.transport import AffineTransport

if TYPE_CHECKING:
    from stvlab.latent.model import LatentSpace

# `JointSampler` does better with fewer.
MIN_BALLOTS = 250
# With more, the approximations are good at once, and worth the cost of `AffineTransport`.
MANY_BALLOTS = 5000
# With fewer ballots the candidates stray from the expansion point, so voters also walk.
_FEW_BALLOTS = 2000

_FIRST_STEP_SIZE, _PATH_LENGTH, _MAX_LEAPFROG_STEPS = 0.2, 1.4, 6
# Short steps on many ballots tell of a posterior far from normal, whose tails take a longer path.
_LONG_PATH, _MAX_LONG_STEPS, _LONG_PATH_JITTER = 2.8, 10, (0.3, 1.1)
# Shares of the warm-up at which the approximations are made afresh, and then at which the metric
# takes in the curvature at one more draw. A settled chain skips both.
_REFITS = (1 / 16, 1 / 8, 1 / 4, 1 / 2)
_AVERAGINGS = (0.55, 0.6, 0.65, 0.7, 0.75)
_GREEDY_SHARE = 1 / 4
# From a random map a chain soon outruns its approximations, and it climbs only as a last resort.
_SWEEPS_BETWEEN_EARLY_REFITS = 6
# A settled chain's least step size, and its most squared standard distance for each coordinate.
_GOOD_STEP_SIZE, _NEAR = 0.8, 4
# The climb stops at slopes of about this many standard errors, or after so many iterations.
_CLIMB_TOLERANCE, _MAX_CLIMB = 0.1, 150
# Voters must catch up with a climb before the curvature is measured.
_DRAWS_AFTER_CLIMB = 4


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
    """Free coordinates for maps near ``point``, and how the voters follow them there.

    The coordinates leave out what the ballots cannot tell: the centroid, and rotation. On the
    point's principal axes, column ``d`` of the positions stays at right angles to the point's
    earlier columns. Any map can be turned to meet that, as in an LQ factorisation.
    """

    def __init__(self, sampler: MapSampler, point: Array, stretches: bool = False) -> None:
        positions, valence = point[:, 1:], point[:, 0]
        candidates, dimensions = positions.shape
        self.transport = (AffineTransport if stretches else LaplaceApproximation)(
            sampler.electorate, predictor_coefficients(positions, valence), sampler.precision
        )
        spanned = np.column_stack([np.ones(candidates), positions])
        centred = np.linalg.qr(spanned, mode="complete")[0][:, 1:]
        bases = [centred if sampler.model.valence else centred[:, :0]]
        bases += [centred[:, d:] for d in range(dimensions)]
        columns = np.eye(1 + dimensions)[..., None]
        self._basis = np.hstack([np.kron(at, own) for at, own in zip(columns, bases, strict=True)])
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
        # Chains in version-1 files neither rescaled nor stretched, and carry on without.
        rescales = self.model.valence and self.bartlett_freedoms().min() > 0
        return super().start(rng) | {
            "step_size": np.array(_FIRST_STEP_SIZE),
            "rescales": np.array(rescales),
            "stretches": np.array(self.stretches()),
        }

    def stretches(self) -> bool:
        """Whether a new chain's voters follow by `AffineTransport`."""
        many = self.electorate.total > MANY_BALLOTS
        return many and has_room_to_stretch(self.ballots, self.model.dimensions)

    def move(
        self, state: State, rng: np.random.Generator, number: int, warmup: int
    ) -> tuple[float, float]:
        climbed, refit = self._reapproximate(state, number, warmup)
        basis, rate = self._reparametrisation(state), tuning_rate(number, warmup)
        for _ in range(_DRAWS_AFTER_CLIMB if climbed else 1):
            proposal = basis.transport.propose(coefficients_of(state), state["voters"], rng)
            voters = self.accept_or_reject_voters(state, rng, *proposal)
        if self.electorate.total < _FEW_BALLOTS:
            self.walk_voters(state, rng, rate)
        greedy = number <= _GREEDY_SHARE * warmup
        # Where one step spans the path, voters who stretch leave rescaling nothing to add.
        needless = state["stretches"] and state["step_size"] > _PATH_LENGTH and number > warmup
        if state["rescales"] and not (greedy or needless):
            self.rescale(state, rng)

        offsets = basis.transport.offsets(state["voters"], coefficients_of(state))
        evaluate = partial(self.point, basis, state, offsets=offsets)
        here = evaluate(basis.coordinates(columns_of(state)), moved=False)
        size, averagings = state["step_size"], [int(share * warmup) for share in _AVERAGINGS]
        if refit or (number in averagings and size < _GOOD_STEP_SIZE):
            nudge = 0.1 / np.sqrt(self.electorate.total)
            root = metric_root(evaluate, here, nudge, self.precision)
            if not refit:
                # At any one draw, a minor candidate can seem far freer than they are.
                root = averaged_root(state["metric_root"], root, 1 / (2 + averagings.index(number)))
            state["metric_root"] = root
        steps, angle = (1, float(size)) if greedy else _path(state, rng, tuning=rate > 0)
        angle *= rng.uniform(0.8, 1.1)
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
        self,
        basis: Reparametrisation,
        state: State,
        coordinates: Array,
        moved: bool = True,
        offsets: Any = None,
    ) -> Point:
        """The state, if its candidates went to ``coordinates`` and its voters followed."""
        columns, voters = basis.columns(coordinates), state["voters"]
        positions, valence = columns[:, 1:], columns[:, 0]
        coefficients = predictor_coefficients(positions, valence)
        if moved:
            voters = basis.transport.shifted(voters, coefficients_of(state), coefficients, offsets)
        logliks, by_coefficient, by_voter = self.electorate.gradients(coefficients, voters)
        through_voters, log_prior = basis.transport.through_shifts(
            coefficients, voters, by_voter, offsets
        )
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
            self._reparametrisations[key] = Reparametrisation(
                self, state["expansion_point"], bool(state["stretches"])
            )
        return self._reparametrisations[key]

    def _reapproximate(self, state: State, number: int, warmup: int) -> tuple[bool, bool]:
        """Follow the warm-up's schedule, and say whether the chain climbed, and was refitted."""
        refits = [max(1, int(share * warmup)) for share in _REFITS]
        # With fewer ballots sweeps are cheap, so a lab can show the first few finding their way.
        many = self.electorate.total > MANY_BALLOTS
        climb_at, due = 1 if many else refits[0], number in refits
        if self.model.start == "random":
            climb_at = refits[-2]
            due |= not many and number < climb_at and number % _SWEEPS_BETWEEN_EARLY_REFITS == 0
        climbed = number == climb_at <= warmup and self._climb(state)
        point = columns_of(state)
        if refits[-2] < number <= refits[-1]:
            # The last expansion is about a mean, which is nearer than a draw to the draws to come.
            point = point + state.pop("recent_total", 0)
            if number < refits[-1]:
                state["recent_total"] = point
            point = point / (number - refits[-2])
        refit = number == 1 or climbed or (due and not self._is_settled(state))
        if refit:
            self._expand_about(state, point)
        return climbed, refit

    def _climb(self, state: State) -> bool:
        """Take a chain that is still far from the posterior to its own nearest mode on the grid.

        The moves below are quick only near their expansion point. From afar, minor candidates
        creep, and the warm-up would end with approximations made in the wrong place.
        """
        posterior = GridPosterior(self.model, self.ballots, FINE[self.model.dimensions])
        columns = columns_of(state)
        stopping = Stopping(_CLIMB_TOLERANCE / np.sqrt(self.electorate.total), _MAX_CLIMB)
        run = posterior.maximise(columns, stopping, by_mentions=True)
        # A draw from the posterior lies about half a unit below the mode for each parameter.
        if far := run.objective - posterior.log_density(columns)[0] > 2 * columns.size:
            state.update(positions=run.estimate[:, 1:].copy(), valence=run.estimate[:, 0].copy())
            state["logliks"] = self.electorate.logliks(coefficients_of(state), state["voters"])
            state["step_size"] = np.array(_GOOD_STEP_SIZE)
        return far

    def _is_settled(self, state: State) -> bool:
        """Whether the chain takes long steps about its expansion point: no refit would pay."""
        change = columns_of(state) - state["expansion_point"]
        away = np.linalg.solve(
            state["metric_root"], self._reparametrisation(state).coordinates(change)
        )
        return bool(state["step_size"] >= _GOOD_STEP_SIZE and away @ away < _NEAR * len(away))

    def _expand_about(self, state: State, point: Array) -> None:
        """Turn ``point`` to its principal axes, and the chain to meet its `Reparametrisation`."""
        if "expansion_point" in state:
            self._reparametrisations.pop(state["expansion_point"].tobytes(), None)
        turned = point[:, 1:] @ principal_axes(point[:, 1:])
        rotation, triangle = np.linalg.qr(state["positions"].T @ turned)
        rotation = rotation * np.where(triangle.diagonal() < 0, -1, 1)
        state["positions"] = state["positions"] @ rotation
        state["orientation"] = rotation.T @ state["orientation"]
        state["voters"] = transformed(rotation.T.copy(), state["voters"])
        state["expansion_point"] = np.column_stack([point[:, 0], turned])


def _path(state: State, rng: np.random.Generator, *, tuning: bool) -> tuple[int, float]:
    """How many leapfrog steps to take, and of what size."""
    size = float(state["step_size"])
    if state["stretches"] and size < _GOOD_STEP_SIZE and not tuning:
        # Some steps are far shorter, or the chain would stick where the posterior is stiffer.
        size *= rng.uniform(*_LONG_PATH_JITTER)
        return int(min(np.ceil(_LONG_PATH / size), _MAX_LONG_STEPS)), size
    steps = int(min(np.ceil(_PATH_LENGTH / size), _MAX_LEAPFROG_STEPS))
    # Nearly half an orbit would mirror the map, and so barely change a short distance.
    return steps, min(size, MAX_STEP_SIZE / steps) if state["stretches"] and not tuning else size
