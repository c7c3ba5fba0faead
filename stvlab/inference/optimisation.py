"""What every maximum-likelihood fit shares: stopping, line search, and several starts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from stvlab.core.arguments import positive_number, whole_number
from stvlab.core.arrays import Array
from stvlab.core.jobs import Progress, run_jobs, warn_of_convergence

MAX_STARTS = 10_000
# Runs that end within this much log-likelihood of one another have found the same optimum.
SAME_OPTIMUM = 0.05
_MAX_HALVINGS = 40

Estimate = TypeVar("Estimate")
Trial = TypeVar("Trial")


@dataclass(frozen=True)
class Stopping:
    """When to stop: once less than ``tolerance`` is left to gain, or after ``max_iterations``."""

    tolerance: float
    max_iterations: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "tolerance", positive_number("tolerance", self.tolerance))
        limit = whole_number("max_iterations", self.max_iterations, least=0)
        object.__setattr__(self, "max_iterations", limit)


@dataclass(frozen=True, eq=False)
class Iteration:
    """One iterate of an optimiser. Number 0 is the start."""

    number: int
    parameters: Array
    objective: float
    limit: float = math.nan  # the estimate of where the objective will end, if there is one
    converged: bool = False


@dataclass(frozen=True, eq=False)
class OptimisationRun(Generic[Estimate]):
    """Where one start ended.

    ``objective`` is what was maximised, which ranks the starts. It differs from ``loglik`` under a
    prior or least squares. ``trace`` is what the fit shows for each iteration, from 0.
    """

    estimate: Estimate
    loglik: float
    objective: float
    trace: Array
    converged: bool


def line_search(
    trial: Callable[[float], Trial], accepts: Callable[[Trial, float], bool]
) -> Trial | None:
    """Backtrack: the trial at the first step length of 1, 1/2, 1/4, ... that is accepted."""
    for halvings in range(_MAX_HALVINGS):
        length = 0.5**halvings
        if accepts(tried := trial(length), length):
            return tried
    return None


def multistart(
    run_from: Callable[[int], OptimisationRun[Estimate]],
    starts: int,
    progress: Progress,
    *,
    decimals: int | None = None,
) -> tuple[tuple[OptimisationRun[Estimate], ...], int]:
    """Run starts 0, 1, ... side by side. Returns every run, and the position of the best.

    With ``decimals``, the first of the runs that tie to so many places is the best, so that the
    choice does not turn on a machine's rounding.
    """
    positions = range(whole_number("starts", starts, most=MAX_STARTS))
    runs = tuple(run_jobs(run_from, positions, progress=progress, label="Fitting"))
    objectives = [r.objective if decimals is None else round(r.objective, decimals) for r in runs]
    return runs, max(positions, key=lambda position: _comparable(objectives[position]))


def distinct_optima(objectives: Sequence[float]) -> list[list[int]]:
    """The positions of the runs that reached each optimum, highest first."""
    heights = [round(_comparable(objective), 4) for objective in objectives]
    groups: list[list[int]] = []
    for position in sorted(range(len(heights)), key=lambda position: -heights[position]):
        if not groups or heights[groups[-1][0]] - heights[position] > SAME_OPTIMUM:
            groups.append([])
        groups[-1].append(position)
    return groups


def warn_unconverged(model: str, iterations: int, cause: str = "") -> None:
    warn_of_convergence(
        f"{model} had not converged after {iterations:,} iterations. {cause and cause + ' '}"
        "The fit is returned as it stood; raise max_iterations to go further.",
    )


def _comparable(objective: float) -> float:
    return -math.inf if math.isnan(objective) else objective
