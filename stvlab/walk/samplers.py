"""Five ways to propose the next supports, and the one rule that accepts or rejects them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.inference.chains import Draw, State
from stvlab.inference.hamiltonian import leapfrog
from stvlab.walk.posterior import OTHERS, TO_SUPPORT, Posterior

LEAPS = 12
# The lopsided walk's mean move, in step sizes: towards the first candidate's corner.
_DRIFT = np.array([0, 0.5])
# A leap's mean length in step sizes. Lengths vary, or a path could always end where it began.
_LEAP = 1 / 6


class Proposal(NamedTuple):
    path: Array  # (points, 3), from the current supports to the proposed ones
    log_correction: float  # what the ratio of the posteriors is multiplied by


class _Point(NamedTuple):
    coordinates: Array
    log_density: float
    gradient: Array


@dataclass(frozen=True)
class TriangleSampler:
    """A `stvlab.inference.chains.Sampler` whose draws also say how each came about."""

    posterior: Posterior
    name: str
    step_size: float
    hastings: bool

    def start(self, rng: np.random.Generator) -> State:
        return {"support": rng.dirichlet(np.ones(3))}

    def initial_draw(self, state: State) -> Draw:
        return dict(state)

    def propose(self, here: Array, rng: np.random.Generator) -> Proposal:
        return SAMPLERS[self.name].propose(self, here, rng)

    def sweep(self, state: State, rng: np.random.Generator, number: int, warmup: int) -> Draw:
        here, density = state["support"], self.posterior.log_density
        path, log_correction = self.propose(here, rng)
        if SAMPLERS[self.name].is_asymmetric and not self.hastings:
            log_correction = 0.0
        log_gain, uniform = density(path[-1]) - density(here), rng.random()
        log_ratio = log_gain + log_correction if log_gain > -np.inf else -np.inf
        if accepted := uniform < np.exp(min(log_ratio, 0)):
            state["support"] = path[-1]
        return {
            "support": state["support"],
            "path": path,
            "logs": np.array([log_gain, log_correction, log_ratio]),
            "uniform": np.array(uniform),
            "accepted": np.array(accepted),
        }


def _random_walk(sampler: TriangleSampler, here: Array, rng: np.random.Generator) -> Proposal:
    there = here + sampler.step_size * rng.standard_normal(2) @ TO_SUPPORT
    return Proposal(np.array([here, there]), 0.0)


def _lopsided(sampler: TriangleSampler, here: Array, rng: np.random.Generator) -> Proposal:
    move = _DRIFT + rng.standard_normal(2)
    there = here + sampler.step_size * move @ TO_SUPPORT
    return Proposal(np.array([here, there]), float(-2 * move @ _DRIFT))


def _independence(sampler: TriangleSampler, here: Array, rng: np.random.Generator) -> Proposal:
    """Draw from a Dirichlet that is wider than the posterior: a chain would stick in any tail
    that it missed.
    """
    posterior = sampler.posterior
    shapes = posterior.rough_centre * (posterior.firsts.sum() / 2 + 3 * posterior.prior)
    there = _dirichlet(shapes, np.ones(3), rng)
    return Proposal(np.array([here, there]), float(np.log(here / there) @ (shapes - 1)))


def _gibbs(sampler: TriangleSampler, here: Array, rng: np.random.Generator) -> Proposal:
    """Caron and Doucet (2012): given how long each choice took, the rates are gamma variables."""
    posterior = sampler.posterior
    total = rng.standard_gamma(3 * posterior.prior)
    first_waits = rng.standard_gamma(posterior.firsts.sum()) / total
    second_waits = rng.standard_gamma(posterior.went_on) / (total * here @ OTHERS)
    exposure = 1 + first_waits + second_waits @ OTHERS
    there = _dirichlet(posterior.wins + posterior.prior, exposure, rng)
    # The move is reversible, so its way back and its way out cancel the posteriors exactly.
    log_correction = posterior.log_density(here) - posterior.log_density(there)
    return Proposal(np.array([here, there]), log_correction)


def _hamiltonian(sampler: TriangleSampler, here: Array, rng: np.random.Generator) -> Proposal:
    """A path that leaves the triangle ends there, and is rejected."""
    posterior, path = sampler.posterior, list[Array]()

    def evaluate(moved: Array) -> _Point:
        support = here + moved @ TO_SUPPORT
        path.append(support if np.isfinite(support).all() else path[-1])
        if not support.min() > 0:
            return _Point(moved, -np.inf, np.full(2, np.nan))
        return _Point(moved, posterior.log_density(support), posterior.gradient(support))

    start, root = evaluate(np.zeros(2)), sampler.step_size * np.eye(2)
    end, log_ratio = leapfrog(evaluate, start, root, _LEAP * rng.uniform(0.5, 1.5), LEAPS, rng)
    if log_ratio == -np.inf:
        return Proposal(np.array(path), 0.0 if path[-1].min() <= 0 else -np.inf)
    return Proposal(np.array(path), log_ratio - (end.log_density - start.log_density))


def _dirichlet(shapes: Array, rates: Array, rng: np.random.Generator) -> Array:
    """Gamma variables as shares of their sum. None may underflow to zero."""
    values = np.maximum(rng.standard_gamma(shapes) / rates, 1e-150)
    return np.asarray(values / values.sum())


class Kind(NamedTuple):
    label: str
    propose: Callable[[TriangleSampler, Array, np.random.Generator], Proposal]
    has_step_size: bool
    is_asymmetric: bool


SAMPLERS = {
    "metropolis": Kind("Random walk", _random_walk, has_step_size=True, is_asymmetric=False),
    "lopsided": Kind("Lopsided walk", _lopsided, has_step_size=True, is_asymmetric=True),
    "independence": Kind("Independence", _independence, has_step_size=False, is_asymmetric=True),
    "gibbs": Kind("Gibbs", _gibbs, has_step_size=False, is_asymmetric=False),
    "hamiltonian": Kind("Hamiltonian", _hamiltonian, has_step_size=True, is_asymmetric=False),
}
