"""The default sampler: voters jump, and the candidates move with the voters in tow.

Holding thousands of voters still pins the candidates down far more tightly than the ballots do,
which is why a random walk crawls. Here what is held is each voter's offset from a centre that
follows the candidates (`Guide`). That change of variables is a shift, so its Jacobian is 1, and the
candidates then take a Hamiltonian step scaled by the curvature that remains.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.linalg import block_diag

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.inference.chains import State
from stvlab.latent.geometry import linear_form, principal_axes, procrustes, pulled_back
from stvlab.latent.guide import Guide
from stvlab.latent.sampling import MapSampler, Move, form_of, tuning_rate

if TYPE_CHECKING:
    from stvlab.latent.model import LatentSpace

# Voters' proposals are Student's t, whose heavy tails leave nobody stranded.
_FREEDOM = 12
_ACCEPTANCE = 0.75
# A step is an angle round the orbit of a standard normal. Past a right angle it overshoots the
# mean, which offsets the drag of the voters.
_FIRST_ANGLE, _WIDEST_ANGLE, _WHOLE_PATH = 0.2, 2.1, 1.4
_MAX_LEAPS = 6
# Warm-up sweeps at which the approximations are made afresh, as shares of the warm-up.
_REFITS = (1 / 16, 1 / 8, 1 / 4, 1 / 2)
_CLIMBING_SHARE = 1 / 4
# With fewer ballots the candidates stray far from any anchor, so voters also take a plain step.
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


class Anchor:
    """Free coordinates for maps near ``anchor``, and the `Guide` there.

    The coordinates leave out what the ballots cannot tell: the centroid, and rotation. On the
    anchor's principal axes, column ``d`` of the positions stays at right angles to the anchor's
    earlier columns. Any map can be turned to meet that, as in an LQ factorisation.
    """

    def __init__(self, sampler: MapSampler, anchor: Array) -> None:
        positions, valence = anchor[:, 1:], anchor[:, 0]
        candidates, dimensions = positions.shape
        self.guide = Guide(sampler.electorate, linear_form(positions, valence), sampler.precision)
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
        self._anchors: dict[bytes, Anchor] = {}

    def start(self, rng: np.random.Generator) -> State:
        return super().start(rng) | {"angle": np.array(_FIRST_ANGLE)}

    def move(
        self, state: State, rng: np.random.Generator, number: int, warmup: int
    ) -> tuple[float, float]:
        refit = number == 1 or number in [int(share * warmup) for share in _REFITS]
        if refit:
            self._drop_anchor(state)
        anchor, rate = self._anchor(state), tuning_rate(number, warmup)
        shifts = anchor.guide.shifts(form_of(state))
        voters = self._jump_voters(state, rng, anchor.guide, shifts)
        if self.electorate.total < _FEW_BALLOTS:
            self.walk_voters(state, rng, rate)

        offsets = state["voters"] - shifts
        here = self.point(anchor, anchor.coordinates(_columns(state)), offsets, state["voters"])
        if refit:
            state["scales"] = self._scales(anchor, here, offsets)
        climbing = number <= _CLIMBING_SHARE * warmup
        chance, accepted = self._glide(state, rng, anchor, here, offsets, climbing)
        angle = state["angle"] * np.exp(rate / 2 * (chance - _ACCEPTANCE))
        state["angle"] = np.minimum(angle, _WIDEST_ANGLE)

        # The posterior is the same at every rotation, so this turn is always accepted.
        identity = np.eye(self.model.dimensions)
        nudged = identity + _SPIN * rng.standard_normal(identity.shape)
        state["frame"] = state["frame"] @ procrustes(nudged, identity)
        return voters, float(accepted)

    def point(
        self, anchor: Anchor, coordinates: Array, offsets: Array, voters: Array | None = None
    ) -> Point:
        columns = anchor.columns(coordinates)
        positions, valence = columns[:, 1:], columns[:, 0]
        form = linear_form(positions, valence)
        if voters is None:
            voters = offsets + anchor.guide.shifts(form)
        logliks, by_form, by_voter = self.electorate.gradients(form, voters)
        by_voter -= self.precision * voters
        by_form += anchor.guide.through_shifts(by_voter)

        squares = coordinates @ coordinates + np.einsum("dv,dv->", voters, voters)
        log_density = logliks.sum() - self.precision / 2 * squares
        gradient = anchor.coordinates(pulled_back(by_form, positions))
        gradient -= self.precision * coordinates
        diagonal = coordinates[anchor.diagonal]
        log_density += self.log_jacobian(diagonal, anchor.powers)
        gradient[anchor.diagonal] += anchor.powers / diagonal
        return Point(coordinates, positions, valence, voters, logliks, log_density, gradient)

    def log_jacobian(self, diagonal: Array, powers: Array) -> float:
        """The log volume of all the rotations of a map, which its coordinates stand for."""
        return float(powers @ np.log(np.abs(diagonal)))

    def jump_correction(self, old: Array, new: Array) -> Array:
        """Log density of proposing the ``old`` squared standard distances, less the ``new``."""
        power = (_FREEDOM + self.model.dimensions) / 2
        return np.asarray(power * np.log((_FREEDOM + new) / (_FREEDOM + old)))

    def _anchor(self, state: State) -> Anchor:
        key = state["anchor"].tobytes()
        if key not in self._anchors:
            self._anchors[key] = Anchor(self, state["anchor"])
        return self._anchors[key]

    def _drop_anchor(self, state: State) -> None:
        """Anchor the chain where it stands, turned to its principal axes."""
        if "anchor" in state:
            self._anchors.pop(state["anchor"].tobytes(), None)
        turn = principal_axes(state["positions"])
        state["positions"], state["frame"] = state["positions"] @ turn, turn.T @ state["frame"]
        state["voters"] = np.einsum("de,dv->ev", turn, state["voters"])
        state["anchor"] = _columns(state)

    def _jump_voters(
        self, state: State, rng: np.random.Generator, guide: Guide, shifts: Array
    ) -> float:
        centres = guide.centres + shifts
        old = np.einsum("dev,ev->dv", guide.inverse_roots, state["voters"] - centres)
        new = rng.standard_normal(centres.shape)
        new *= np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, centres.shape[1]))
        proposed = centres + np.einsum("dev,ev->dv", guide.roots, new)
        squares = (np.einsum("dv,dv->v", standard, standard) for standard in (old, new))
        return self.judge_voters(state, rng, proposed, self.jump_correction(*squares))

    def _scales(self, anchor: Anchor, here: Point, offsets: Array) -> Array:
        """A square root of the inverse curvature, from differences of the gradient."""
        nudge = 0.1 / np.sqrt(self.electorate.total)
        nudged = here.coordinates + nudge * np.eye(len(here.coordinates))
        changes = np.array(
            [here.gradient - self.point(anchor, n, offsets).gradient for n in nudged]
        )
        curvatures, directions = np.linalg.eigh(np.nan_to_num(changes + changes.T) / (2 * nudge))
        return np.asarray(directions / np.sqrt(np.maximum(np.abs(curvatures), self.precision)))

    def _glide(
        self,
        state: State,
        rng: np.random.Generator,
        anchor: Anchor,
        here: Point,
        offsets: Array,
        climbing: bool,
    ) -> tuple[float, bool]:
        """One Hamiltonian step. Gives the chance that it had, and whether it was taken.

        With sin and tan in place of the usual step lengths, the leapfrog is still reversible and
        keeps volume, and on a standard normal it is exact at any angle.
        """
        scales, angle = state["scales"], state["angle"] * rng.uniform(0.8, 1.1)
        leaps = 1 if climbing else min(int(np.ceil(_WHOLE_PATH / state["angle"])), _MAX_LEAPS)
        first = momentum = rng.standard_normal(len(scales))
        there = here
        with np.errstate(all="ignore"):
            for _ in range(leaps):
                momentum = momentum + np.tan(angle / 2) * (there.gradient @ scales)
                moved = there.coordinates + np.sin(angle) * (scales @ momentum)
                there = self.point(anchor, moved, offsets)
                momentum = momentum + np.tan(angle / 2) * (there.gradient @ scales)
            gain = there.log_density - here.log_density
            log_ratio = gain - float(momentum @ momentum - first @ first) / 2
        if climbing:
            # Far from the posterior, a step can be well worth taking and yet hard to reverse.
            log_ratio = max(log_ratio, gain)
        log_ratio = log_ratio if np.isfinite(log_ratio) else -np.inf

        log_uniform = np.array(-rng.standard_exponential())
        move = Move("map", there.positions, there.voters, np.array(log_ratio), log_uniform)
        self.watcher(state, move)
        if accepted := bool(log_uniform < log_ratio):
            state.update(positions=there.positions, valence=there.valence)
            state.update(voters=there.voters, logliks=there.logliks)
        return float(np.exp(min(log_ratio, 0))), accepted


def _columns(state: State) -> Array:
    return np.column_stack([state["valence"], state["positions"]])
