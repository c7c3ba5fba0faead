"""Maximum likelihood in Elff's three stages: a conditional logit, EM, then Newton-Raphson."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from stvlab.core.arrays import Array
from stvlab.inference import em
from stvlab.inference.optimisation import Iteration, Stopping, line_search
from stvlab.tactical.likelihood import Evaluation, Likelihood

# For the fits within a fit: M-steps, profiles and bootstrap replicates.
INNER_STOPPING = Stopping(tolerance=1e-9, max_iterations=200)

_MAX_STEP = 2.0
_ROUNDING = 1e-14


def newton(
    evaluate: Callable[[Array], Evaluation],
    start: Array,
    tolerance: float,
    free: Array | None = None,
) -> Iterator[tuple[Evaluation, bool]]:
    """Yield the start and each step, with whether the next would gain under ``tolerance``.

    A mixture's likelihood is not concave. Taking the absolute values of the Hessian's eigenvalues
    keeps the step uphill, and a line search keeps the likelihood from falling.
    """

    def searched(origin: Evaluation, step: Array) -> Evaluation | None:
        return line_search(
            lambda length: evaluate(origin.point + length * step),
            lambda trial, _: trial.objective >= origin.objective,
        )

    here = evaluate(start)
    free = np.ones(len(start), bool) if free is None else free
    while True:
        values, vectors = np.linalg.eigh(here.information[np.ix_(free, free)])
        values = np.maximum(np.abs(values), _ROUNDING * np.abs(values).max() + 1e-300)
        gradient = vectors.T @ here.gradient[free]
        # The limit grows with the point, so that estimates running off to infinity get far enough.
        limit = _MAX_STEP + np.abs(here.point).max()
        direction = np.clip(gradient / values, -limit, limit)
        expected_gain = float(gradient @ direction) / 2
        negligible = max(tolerance, _ROUNDING * abs(here.objective))
        yield here, expected_gain < negligible
        if expected_gain < negligible:
            return
        step = np.zeros(len(start))
        step[free] = vectors @ direction
        if (there := searched(here, step)) is None:
            # What is left to gain is lost in the rounding of the sum.
            yield here, expected_gain < 1e4 * negligible
            return
        here = there


def maximise(
    likelihood: Likelihood,
    start: Array,
    *,
    fixed_posterior: Array | None = None,
    free: Array | None = None,
) -> tuple[Evaluation, bool]:
    """Where Newton's method ends, and whether it converged."""
    tolerance = INNER_STOPPING.tolerance * likelihood.weights.mean()
    steps = newton(partial(likelihood.at, fixed_posterior=fixed_posterior), start, tolerance, free)
    return deque(islice(steps, INNER_STOPPING.max_iterations), maxlen=1)[0]


def iterate(
    likelihood: Likelihood,
    em_steps: int,
    stopping: Stopping,
    stream: np.random.SeedSequence | None = None,
) -> Iterator[Iteration]:
    """The start, up to ``em_steps`` of EM, then Newton's steps.

    The start is the conditional logit, with all types equally likely or, given a stream, with
    random mixing.
    """
    point, p = np.zeros(likelihood.size), likelihood.terms.shape[1]
    if likelihood.size > p:
        point[:p] = maximise(likelihood.plain(), point[:p])[0].point
    if stream is not None:
        point[p:] = np.random.default_rng(stream).normal(0, 1.5, likelihood.size - p)
    # Multiplying every weight by a constant must not change where the search stops.
    tolerance, limit = stopping.tolerance * likelihood.weights.mean(), stopping.max_iterations

    def update(point: Array) -> tuple[float, Array]:
        expected = likelihood.at(point)
        best, _ = maximise(likelihood, point, fixed_posterior=expected.posterior)
        return expected.objective, best.point

    taken = 0
    if em_steps:
        for step in em.iterate(update, point, tolerance=tolerance, max_iterations=em_steps):
            yield step
            point, taken = step.parameters, step.number
            if step.converged or taken == limit:
                return
    steps = islice(newton(likelihood.at, point, tolerance), limit - taken + 1)
    for number, (here, done) in enumerate(steps, taken):
        # Newton's start is EM's last step, which is repeated only to say that it has converged.
        if number > taken or done or not em_steps:
            number += bool(em_steps) and number == taken
            yield Iteration(number, here.point, here.objective, converged=done)
