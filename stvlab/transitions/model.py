"""Who switched: the three models of transitions between two elections."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial

import pandas as pd

from stvlab.core.arguments import checked_seed, one_of, positive_number, whole_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress, run_jobs
from stvlab.core.markup import plural
from stvlab.inference.model import Model
from stvlab.inference.optimisation import MAX_STARTS, Iteration, warn_unconverged
from stvlab.transitions.direct import climb
from stvlab.transitions.fit import Climb, TransitionFit
from stvlab.transitions.problem import Problem
from stvlab.transitions.returns import Returns
from stvlab.transitions.scaling import climb_by_em

KINDS = {"least-squares": "Least squares", "multinomial": "Multinomial", "dirichlet": "Dirichlet"}
METHODS = {"direct": "direct", "em": "EM", "accelerated-em": "accelerated EM"}


@dataclass(frozen=True)
class Transitions(Model):
    """The share of each party's voters that went to each party, from units' totals alone.

    Parameters
    ----------
    kind
        "multinomial": the same rates in every unit. "dirichlet": each unit draws its rates around
        shared ones. "least-squares": the rates that predict the second election best.
    method
        "direct", or for the multinomial model "em" or "accelerated-em".
    zeros
        Pairs ``(from, to)`` that nobody can make.
    covariates
        A formula in the columns of `Returns.traits`, on which the rates' log-odds depend.
    """

    kind: str = "dirichlet"
    _: KW_ONLY
    method: str = "direct"
    zeros: Sequence[tuple[str, str]] = ()
    covariates: str | None = None

    _data_type = Returns

    def __post_init__(self) -> None:
        one_of("kind of transition model", self.kind, KINDS)
        one_of("method", self.method, METHODS)
        if self.method != "direct" and (self.kind != "multinomial" or self.covariates):
            raise InputError(
                "EM fits only the multinomial model without covariates. Use method='direct'."
            )
        pairs = list(self.zeros) if isinstance(self.zeros, Iterable) else [self.zeros]
        if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            raise InputError(f"zeros is a list of pairs, as in [('A', 'B')], not {self.zeros!r}.")
        object.__setattr__(self, "zeros", tuple((str(a), str(b)) for a, b in pairs))

    @property
    def label(self) -> str:
        parts = [KINDS[self.kind]]
        parts += [METHODS[self.method]] if self.method != "direct" else []
        parts += [f"by {self.covariates}"] if self.covariates else []
        parts += [plural(len(self.zeros), "zero")] if self.zeros else []
        return ", ".join(parts)

    def fit(
        self,
        returns: Returns,
        *,
        starts: int | None = None,
        tolerance: float | None = None,
        max_iterations: int | None = None,
        seed: int = 0,
        progress: Progress = True,
    ) -> TransitionFit:
        """Climb from each start, and return the highest optimum; `optima` lists the others.

        By default there are 16 starts for the Dirichlet model, 1 for EM and 3 otherwise.
        ``tolerance`` is the log-likelihood that may be left ungained.
        """
        problem, seed = Problem(self, returns), checked_seed(seed)
        if starts is None:
            starts = 16 if self.kind == "dirichlet" else 3 if self.method == "direct" else 1
        numbers = range(1, whole_number("starts", starts, most=MAX_STARTS) + 1)
        job = partial(_finish, problem, seed, self._limits(tolerance, max_iterations))
        climbs = tuple(run_jobs(job, numbers, progress=progress, label="Starts"))
        best = max(range(len(climbs)), key=lambda number: round(climbs[number].objective, 4))
        if not climbs[best].converged:
            warn_unconverged(f"The {self.kind} model", len(climbs[best].logliks) - 1)
        return TransitionFit(self, returns, seed, climbs, best)._on(problem)

    def steps(
        self,
        returns: Returns,
        *,
        start: int = 1,
        tolerance: float | None = None,
        max_iterations: int | None = None,
        seed: int = 0,
    ) -> Iterator["TransitionStep"]:
        """Each iteration of one of `fit`'s starts. Start 1 does not depend on the seed."""
        problem, seed = Problem(self, returns), checked_seed(seed)
        limits = self._limits(tolerance, max_iterations)
        return _steps(problem, seed, limits, whole_number("start", start, most=MAX_STARTS))

    def _limits(self, tolerance: float | None, max_iterations: int | None) -> tuple[float, int]:
        usual = (1e-6, 1_000) if self.method == "direct" else (1e-2, 20_000)
        return (
            usual[0] if tolerance is None else positive_number("tolerance", tolerance),
            usual[1]
            if max_iterations is None
            else whole_number("max_iterations", max_iterations, least=0),
        )


@dataclass(frozen=True, eq=False)
class TransitionStep:
    """One iteration. Number 0 is the start."""

    number: int
    loglik: float
    chi_square: float
    converged: bool
    _iteration: Iteration = field(repr=False)
    _problem: Problem = field(repr=False)
    _seed: int = field(repr=False)
    # Shared by a run's steps; this one's are the first number + 1.
    _logliks: list[float] = field(repr=False)

    @property
    def matrix(self) -> pd.DataFrame:
        return self.to_fit().matrix

    def to_fit(self) -> TransitionFit:
        """The fit as it stands."""
        problem = self._problem
        return TransitionFit(problem.model, problem.returns, self._seed, (self._climb,))._on(
            problem
        )

    @property
    def _climb(self) -> Climb:
        return Climb.ending(self._iteration, self._logliks[: self.number + 1])


def _iterations(problem: Problem, start: Array, limits: tuple[float, int]) -> Iterator[Iteration]:
    method = problem.model.method
    run = climb if method == "direct" else partial(climb_by_em, accelerated=method != "em")
    return run(problem.likelihood, start, tolerance=limits[0], max_iterations=limits[1])


def _steps(
    problem: Problem, seed: int, limits: tuple[float, int], start: int
) -> Iterator[TransitionStep]:
    logliks: list[float] = []
    for iteration in _iterations(problem, problem.start(start, seed), limits):
        point = problem.likelihood.normal_at(iteration.parameters)
        logliks.append(point.loglik)
        figures = (iteration.number, point.loglik, point.chi_square, iteration.converged)
        yield TransitionStep(*figures, iteration, problem, seed, logliks)


def _finish(problem: Problem, seed: int, limits: tuple[float, int], start: int) -> Climb:
    return deque(_steps(problem, seed, limits, start), maxlen=1)[0]._climb
