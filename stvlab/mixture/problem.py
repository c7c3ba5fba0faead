"""A model on its ballots: the parameters as a vector, and the update that EM repeats."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.inference.em import iterate
from stvlab.inference.optimisation import Iteration, OptimisationRun, Stopping
from stvlab.inference.quasi_newton import Slope
from stvlab.mixture import gating, kernels
from stvlab.mixture.blocs import NOISE, Blocs, bloc_names
from stvlab.mixture.damping import Constraint, constraint_of
from stvlab.mixture.damping_step import step_damping
from stvlab.mixture.likelihood import writable
from stvlab.mixture.matching import matching_order
from stvlab.mixture.sample import Sample, sample_of
from stvlab.mixture.weighting import Weighting

if TYPE_CHECKING:
    from stvlab.mixture.model import Mixture

STOPPING = Stopping(tolerance=1e-4, max_iterations=5_000)
QUASI_NEWTON = "quasi-newton"

# The vector holds roots of the shares. Extrapolation then neither stalls on a share that is heading
# for zero, as with logs, nor throws it to zero for good, as with the shares themselves.
_SUPPORT_ROOT = 0.5
_MIN_SUPPORT = math.exp(kernels.MIN_LOG_SUPPORT)
_GATE_SCALE = 0.25
_IN_PLACE_OF_ZERO, _NEVER_OFFERED = 1e-3, 1e-15
# In the bootstrap, a support that started at zero would stay there, whatever the resample said.
_MIN_STARTING_SUPPORT = 1e-4


class Estimate(NamedTuple):
    """A mixture's parameters. With a gate, the blocs' weights are averages over the voters."""

    blocs: Blocs
    coefficients: Array | None  # (blocs, columns), against the first bloc

    def flattened(self) -> Array:
        parts = [self.blocs.weights, self.blocs.support, self.blocs.damping, self.coefficients]
        return np.concatenate([part for part in parts if part is not None], axis=None)

    def largest_first(self) -> "Estimate":
        order = np.argsort(-self.blocs.weights, kind="stable")
        names = [self.blocs.names[k] for k in order]
        noise_at = names.index(NOISE) if NOISE in names else None
        return self._reordered(order, bloc_names(len(order), noise_at))

    def matched_to(self, reference: Blocs) -> "Estimate":
        return self._reordered(*matching_order(self.blocs, reference))

    def _reordered(self, order: Array, names: list[str]) -> "Estimate":
        old, table = self
        blocs = Blocs(old.support[order], old.weights[order], old.damping, old.candidates, names)
        return Estimate(blocs, None if table is None else frozen(table[order] - table[order[0]]))


Run = OptimisationRun[Estimate]


@dataclass(frozen=True, eq=False)
class Problem:
    """A model and its ballots, as plain arrays that can be sent to a worker. Noise comes last."""

    sample: Sample
    candidates: tuple[str, ...]
    components: int
    noise: bool
    constraint: Constraint
    mm_bound: bool  # use the papers' bound for the damping
    prior: float
    gate: gating.Gate | None

    @classmethod
    def of(
        cls, model: "Mixture", ballots: Ballots, weighting: Weighting | None = None
    ) -> "Problem":
        candidates = checked_ballots(ballots).candidates
        if len(candidates) < 2:
            raise InputError("A model of choices needs at least two candidates; there is only one.")
        matrix, gate = None, None
        if model.gating is not None:
            design = gating.design_of(ballots, model.gating)
            if len(design.columns) * max(model.components - 1, 1) > gating.MAX_COEFFICIENTS:
                raise InputError(
                    f"The formula {model.gating!r} makes {len(design.columns):,} columns, and the "
                    f"limit is {gating.MAX_COEFFICIENTS:,} coefficients. Merge a covariate's "
                    "categories."
                )
            matrix = design.matrix
            design.require_independent(
                matrix if weighting is None else matrix[weighting.values > 0]
            )
        sample = sample_of(
            ballots, candidates, matrix, weighting, subsets=model.unranked == "absent"
        )
        if sample.patterns is not None:
            gate = gating.Gate(sample.patterns, sample.voters)
        constraint = constraint_of(model.damping, int(sample.tree.lengths.max()), len(candidates))
        if model.noise and model.components == 1:
            constraint = constraint._replace(free=np.zeros_like(constraint.free))
        mm_bound = model.damping_step == "mm"
        return cls(
            sample,
            candidates,
            model.components,
            model.noise,
            constraint,
            mm_bound,
            model.prior,
            gate,
        )

    @property
    def blocs(self) -> int:
        return self.components - self.noise

    @property
    def pseudo_counts(self) -> Array:
        """``(groups, 1)``: the Dirichlet prior's voters in every component."""
        columns, voters = 1 if self.gate is None else self.gate.design.shape[1], self.sample.voters
        return (self.prior * columns * voters / voters.sum())[:, None]

    def random_start(self, stream: np.random.SeedSequence) -> Array:
        size = len(self.candidates)
        support = np.full((self.components, size), 1 / size)
        support[: self.blocs] = np.random.default_rng(stream).dirichlet(np.ones(size), self.blocs)
        if not self.prior:
            # EM never moves the support of a candidate who was never on offer.
            support[: self.blocs, ~self._on_offer()] = _NEVER_OFFERED
        weights = np.full(self.components, 1 / self.components)
        return self._vector(weights, None, support, self.constraint.values)

    def _on_offer(self) -> Array:
        tree, offered = self.sample.tree, np.zeros(len(self.candidates), bool)
        if tree.sizes.min() == len(offered):
            return ~offered
        sizes = tree.sizes * ((tree.lengths > 0) & (tree.counts > 0))
        offered[tree.orders[np.arange(tree.orders.shape[1]) < sizes[:, None]]] = True
        return offered

    def start_at(self, blocs: Blocs, coefficients: Array | None = None) -> Array:
        if len(blocs.names) != self.components or set(blocs.candidates) != set(self.candidates):
            raise InputError(
                f"initial must have {self.components} components and the ballots' candidates."
            )
        order = np.argsort([name == NOISE for name in blocs.names], kind="stable")
        support = blocs.support[order][:, [blocs.candidates.index(n) for n in self.candidates]]
        support[self.blocs :] = 1.0
        # EM never moves a share that is exactly zero.
        weights, support = (
            np.where(shares > 0, shares, _IN_PLACE_OF_ZERO)
            for shares in (blocs.weights[order], support)
        )
        damping = blocs.damping[: len(self.constraint.values)]
        return self._vector(
            weights, None if coefficients is None else coefficients[order], support, damping
        )

    def _vector(
        self, weights: Array, coefficients: Array | None, support: Array, damping: Array
    ) -> Array:
        if self.gate is None:
            mixing = np.sqrt(weights)
        else:
            # The design is orthonormal, so this is the nearest that it comes to constant weights.
            constant = np.outer(
                np.log(weights), self.sample.voters / self.sample.voters.sum() @ self.gate.design
            )
            whitened = constant if coefficients is None else self.gate.whitened(coefficients)
            mixing = (whitened - whitened.mean(axis=0)).ravel() * _GATE_SCALE
        # Supports sum to 1, except that a bloc is scaled up as far as need be to clear the floor.
        clearing = np.minimum(support.sum(axis=1), support.min(axis=1) / _MIN_SUPPORT)
        support = support / np.maximum(clearing, support.max(axis=1))[:, None]
        return self.nearest(np.concatenate([mixing, support.T.ravel() ** _SUPPORT_ROOT, damping]))

    def split(self, vector: Array) -> tuple[Array, Array, Array]:
        """Views of the mixing part, the ``(candidates, components)`` support and the damping."""
        last = len(vector) - len(self.constraint.values)
        first = last - self.components * len(self.candidates)
        return vector[:first], vector[first:last].reshape(-1, self.components), vector[last:]

    def nearest(self, vector: Array) -> Array:
        """Bring an extrapolated vector back among those allowed, in place."""
        mixing, roots, damping = self.split(vector)
        if self.gate is None:
            np.maximum(np.abs(mixing), kernels.MIN_ROOT_WEIGHT, out=mixing)
            mixing /= np.sqrt(mixing @ mixing)
        np.minimum(np.maximum(np.abs(roots), _MIN_SUPPORT**_SUPPORT_ROOT), 1.0, out=roots)
        damping[:] = self.constraint.nearest(damping)
        return vector

    def gate_whitened(self, mixing: Array) -> Array:
        return mixing.reshape(self.components, -1) / _GATE_SCALE

    def weights(self, mixing: Array) -> Array:
        """``(groups, components)``"""
        if self.gate is None:
            return (mixing * mixing)[None]
        return gating.shares(self.gate.design, self.gate_whitened(mixing))

    def log_prior(self, vector: Array) -> float:
        if not self.prior:
            return 0.0
        mixing, roots, _ = self.split(vector)
        support = roots[:, : self.blocs] ** (1 / _SUPPORT_ROOT)
        of_support = self.prior * np.log(support / support.sum(axis=0)).sum()
        return float(of_support + (self.pseudo_counts * np.log(self.weights(mixing))).sum())

    def run_at(self, iteration: Iteration, trace: list[float]) -> Run:
        mixing, roots, damping = self.split(iteration.parameters)
        coefficients = None
        if self.gate is not None:
            whitened = self.gate_whitened(mixing)
            coefficients = frozen(self.gate.coefficients(whitened - whitened[0]))
        blocs = Blocs(
            roots.T ** (1 / _SUPPORT_ROOT),
            self.sample.voters @ self.weights(mixing),
            self.constraint.extended(damping),
            self.candidates,
            bloc_names(self.components, self.blocs if self.noise else None),
        )
        loglik = iteration.objective - self.log_prior(iteration.parameters)
        estimate = Estimate(blocs, coefficients)
        return OptimisationRun(
            estimate, loglik, iteration.objective, frozen(trace), iteration.converged
        )

    def iterations(
        self, start: Array, stopping: Stopping, accelerate: bool | str
    ) -> Iterator[Iteration]:
        update = Updater(self)
        return iterate(
            update,
            start,
            tolerance=stopping.tolerance,
            max_iterations=stopping.max_iterations,
            project=self.nearest if accelerate else None,
            slope_at=update.slope_at if accelerate == QUASI_NEWTON else None,
        )

    def maximise(
        self, start: Array, stopping: Stopping = STOPPING, accelerate: bool | str = True
    ) -> Run:
        trace = []
        for iteration in self.iterations(start, stopping, accelerate):
            trace.append(iteration.objective)
        return self.run_at(iteration, trace)

    def refit(self, fitted: Estimate, stream: np.random.SeedSequence) -> tuple[Array, bool]:
        """One bootstrap replicate, started from ``fitted`` and with its blocs matched to it."""
        floor = _MIN_STARTING_SUPPORT / len(self.candidates)
        lifted = replace(fitted.blocs, support=np.maximum(fitted.blocs.support, floor))
        resampled = replace(self, sample=self.sample.resampled(np.random.default_rng(stream)))
        run = resampled.maximise(self.start_at(lifted, fitted.coefficients))
        return run.estimate.matched_to(fitted.blocs).flattened(), run.converged


class Updater:
    """One E step and one M step, on tables of its own."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._tree = problem, writable(problem.sample.tree)
        self._free = np.array(problem.constraint.free)
        self._tables = kernels.new_tables(self._tree, problem.components, len(self._free))
        self._pseudo_counts, self._damps = problem.pseudo_counts, self._free.any()
        self._curvatures = np.ones(len(self._free))
        self._weights = self._tables.weights[:, : problem.components]
        self._log_support = self._tables.log_support[:, : problem.components]

    def __call__(self, vector: Array) -> tuple[float, Array]:
        problem, tree, tables, following = self._problem, self._tree, self._tables, vector.copy()
        mixing, roots, damping = problem.split(following)
        self._weights[:] = weights = problem.weights(mixing)
        np.divide(np.log(roots), _SUPPORT_ROOT, out=self._log_support)
        loglik = kernels.e_step(tree, tables, damping)

        kernels.expect_choices(tree, tables, len(damping))
        kernels.step_support(tables, damping, problem.blocs, problem.prior, roots)
        if self._damps:
            mm_bound, monotone = problem.mm_bound, problem.constraint.monotone
            derivatives = kernels.damping_derivatives(tree, tables, damping, mm_bound)
            self._curvatures = derivatives[1]
            step_damping(damping, derivatives, tables.log_support, self._free, monotone, mm_bound)
        if problem.gate is None:
            kernels.step_weights(tables.members, problem.prior, mixing)
        else:
            members = tables.members[:, : problem.components] + self._pseudo_counts
            whitened = problem.gate.step(problem.gate_whitened(mixing), weights, members)
            mixing[:] = whitened.ravel() * _GATE_SCALE
        return loglik + problem.log_prior(vector), following

    def slope_at(self, vector: Array) -> Slope:
        """An update, and the gradient that its tables hold.

        Each scale is the inverse of the information that there would be if blocs were seen.
        """
        problem, tables = self._problem, self._tables
        objective, following = self(vector)
        gradient, scales = np.zeros((2, len(vector)))
        (mixing, roots, damping), slopes, sizes = map(problem.split, (vector, gradient, scales))

        members = tables.members[:, : problem.components] + self._pseudo_counts
        voters, weights = members.sum(axis=1, keepdims=True), self._weights
        if problem.gate is None:
            slopes[0][:] = 2 * (members - voters * weights)[0] / mixing
            sizes[0][:] = 0.25 / voters[0]
        else:
            design = problem.gate.design
            slopes[0][:] = ((members - voters * weights).T @ design).ravel() / _GATE_SCALE
            sizes[0][:] = _GATE_SCALE**2 / (1 + (voters * weights).T @ design**2).ravel()

        # By tier, then candidate and bloc. In log support the gradient is made less expected.
        blocs, shape = problem.blocs, (len(damping), len(roots), -1)
        expected = tables.expected.reshape(shape)
        surplus = tables.chosen.reshape(shape) - expected
        by_log = np.einsum("t,tjk->jk", damping, surplus)[:, :blocs]
        information = np.einsum("t,tjk->jk", damping**2, expected)[:, :blocs]
        free_roots = roots[:, :blocs]
        if problem.prior:
            due = problem.prior * len(roots) * free_roots**2 / (free_roots**2).sum(axis=0)
            by_log, information = by_log + problem.prior - due, information + due
        by_log[(by_log < 0) & (free_roots < 1.001 * _MIN_SUPPORT**_SUPPORT_ROOT)] = 0.0
        slopes[1][:, :blocs] = 2 * by_log / free_roots
        sizes[1][:, :blocs] = free_roots**2 / (4 * information + 1e-250)

        if self._damps:
            # Newton's step, cut by the bounds and pooled, tells what is left of each slope.
            along = 2 * np.einsum("tjk,jk->t", surplus[:, :, :blocs], np.log(free_roots))
            curvatures, stepped = np.maximum(self._curvatures, 1e-9), damping.copy()
            derivatives, monotone = np.array([along, curvatures]), problem.constraint.monotone
            step_damping(stepped, derivatives, tables.log_support, self._free, monotone, True)
            slopes[2][:], sizes[2][:] = (stepped - damping) * curvatures, self._free / curvatures
        return Slope(objective, following, gradient, scales)
