"""Who switched: the models of transitions between two elections."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial

import pandas as pd

from stvlab.core.arguments import checked_seed, one_of, whole_number
from stvlab.core.arrays import frozen
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress, warn_of_convergence
from stvlab.core.markup import plural
from stvlab.inference.model import Model
from stvlab.inference.optimisation import (
    MAX_STARTS,
    Iteration,
    OptimisationRun,
    Stopping,
    multistart,
    warn_unconverged,
)
from stvlab.transitions.checks import faults
from stvlab.transitions.direct import DIRECT_STOPPING, maximise
from stvlab.transitions.fit import TransitionFit
from stvlab.transitions.problem import Estimate, Problem
from stvlab.transitions.returns import Returns
from stvlab.transitions.scaling import EM_STOPPING, maximise_by_em

KINDS = {
    "least-squares": "Least squares",
    "multinomial": "Multinomial",
    "dirichlet": "Dirichlet",
    "robust": "Robust",
}
METHODS = {"direct": "direct", "em": "EM", "accelerated-em": "accelerated EM"}


@dataclass(frozen=True)
class Transitions(Model):
    """The share of each party's voters that went to each party, from units' totals alone.

    This is ecological inference. It assumes that the rates are unrelated to the parties'
    strengths, given any covariates, and the totals cannot confirm that.

    Parameters
    ----------
    kind : {"robust", "dirichlet", "multinomial", "least-squares"}, default "dirichlet"
        Use "robust" on real elections: it is the Dirichlet model with one concentration for all
        parties, a prior that keeps rates off 0 and 1, and intervals that allow for both.
        "dirichlet": each unit draws its rates around shared ones. "multinomial": the same rates in
        every unit. "least-squares": the rates that predict the second election best.
    method : {"direct", "em", "accelerated-em"}, default "direct"
        The optimiser. EM fits only the multinomial model, without covariates.
    zeros : sequence of (str, str), optional
        Pairs ``(from, to)`` that nobody can make.
    covariates : str, optional
        A formula in the columns of `Returns.traits`, on which the rates' log-odds depend.

    Raises
    ------
    InputError
        If an option is unknown, or the method cannot fit the model.

    References
    ----------
    Hawkes, A. G. (1969). An approach to the analysis of electoral swing. *Journal of the Royal
    Statistical Society A*, 132, 68-79.

    Brown, P. J. and Payne, C. D. (1986). Aggregate data, ecological regression, and voting
    transitions. *Journal of the American Statistical Association*, 81, 452-460.

    Examples
    --------
    >>> sl.Transitions("multinomial", zeros=[("Con", "Lab")]).label
    'Multinomial, 1 zero'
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
        """A short name for tables and charts."""
        parts = [KINDS[self.kind]]
        parts += [METHODS[self.method]] if self.method != "direct" else []
        parts += [f"by {self.covariates}"] if self.covariates else []
        parts += [plural(len(self.zeros), "zero")] if self.zeros else []
        return ", ".join(parts)

    def _in_words(self) -> list[str]:
        rates = {
            "multinomial": "The rates are the same in every unit.",
            "least-squares": "The rates are those that predict the second election best.",
            "dirichlet": "Each unit has rates of its own, which vary around the shared ones.",
            "robust": "Each unit has rates of its own, which vary around the shared ones, and a "
            "weak prior keeps those off 0 and 1.",
        }
        said = [
            "Of each party's voters at the first election, a share went to each party at the "
            "second. These rates are estimated from the units' totals alone.",
            rates[self.kind],
            *[f"They depend on {self.covariates}."] * bool(self.covariates),
            *(f"Nobody moves from {one} to {other}." for one, other in self.zeros),
        ]
        return [
            " ".join(said),
            "This is ecological inference. It assumes that the rates are unrelated to the parties' "
            "strengths in a unit, given any covariates, and the totals cannot confirm that.",
        ]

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
        """Estimate the rates by maximising the model's objective from several starts.

        Parameters
        ----------
        returns : Returns
            The two elections.
        starts : int, optional
            By default 16 for the Dirichlet model, 1 for EM and 3 otherwise.
        tolerance : float, optional
            The log-likelihood that may be left ungained: by default 1e-6, or 0.01 for EM.
        max_iterations : int, optional
            The limit for a start: by default 1,000, or 20,000 for EM.
        seed : int, default 0
            The seed of the random starts, and of the draws behind the intervals.
        progress : bool or callable, default True
            Whether to show a bar, or a function to call with ``(done, total)``.

        Returns
        -------
        TransitionFit
            The highest optimum. Its ``matrix`` holds the rates, and ``optima`` lists the others.

        Raises
        ------
        InputError
            If there are too few units for the model, or its zeros or formula do not suit them.

        References
        ----------
        Nocedal, J. and Wright, S. J. (2006). *Numerical Optimization*, 2nd edition, chapter 18.

        Examples
        --------
        >>> fit = sl.Transitions("robust").fit(sl.datasets.load("simulated-returns"))
        >>> fit.matrix.shape
        (4, 4)
        """
        problem, seed = Problem(self, returns), checked_seed(seed)
        if starts is None:
            starts = 16 if self.kind == "dirichlet" else 3 if self.method == "direct" else 1
        run_from = partial(_run, problem, seed, self._stopping(tolerance, max_iterations))
        runs, best = multistart(run_from, starts, progress, decimals=4)
        if not runs[best].converged:
            warn_unconverged(f"The {self.kind} model", len(runs[best].trace) - 1)
        fit = TransitionFit(self, returns, seed, runs, best, problem)
        # The default kind is the one that a user may not have chosen.
        if self.kind == "dirichlet" and (found := faults(fit)):
            warn_of_convergence(" ".join(found))
        return fit

    def steps(
        self,
        returns: Returns,
        *,
        start: int = 1,
        tolerance: float | None = None,
        max_iterations: int | None = None,
        seed: int = 0,
    ) -> Iterator["TransitionStep"]:
        """Follow one of `fit`'s starts, an iteration at a time.

        Parameters
        ----------
        returns : Returns
            The two elections.
        start : int, default 1
            Which start. The first two do not depend on the seed.
        tolerance : float, optional
            The log-likelihood that may be left ungained: by default 1e-6, or 0.01 for EM.
        max_iterations : int, optional
            The limit for a start: by default 1,000, or 20,000 for EM.
        seed : int, default 0
            The seed of the random starts, and of the draws behind the intervals.

        Returns
        -------
        iterator of TransitionStep
            The start as number 0, and then each iteration.

        Raises
        ------
        InputError
            If there are too few units for the model, or its zeros or formula do not suit them.

        References
        ----------
        Nocedal, J. and Wright, S. J. (2006). *Numerical Optimization*, 2nd edition, chapter 18.

        Examples
        --------
        >>> steps = sl.Transitions("multinomial").steps(sl.datasets.load("simulated-returns"))
        >>> next(steps).loglik < next(steps).loglik
        True
        """
        problem, seed = Problem(self, returns), checked_seed(seed)
        stopping = self._stopping(tolerance, max_iterations)
        return _steps(problem, seed, stopping, whole_number("start", start, most=MAX_STARTS))

    def _stopping(self, tolerance: float | None, max_iterations: int | None) -> Stopping:
        usual = DIRECT_STOPPING if self.method == "direct" else EM_STOPPING
        return Stopping(
            usual.tolerance if tolerance is None else tolerance,
            usual.max_iterations if max_iterations is None else max_iterations,
        )


@dataclass(frozen=True, eq=False)
class TransitionStep:
    """One iteration of a transition model's optimiser.

    Attributes
    ----------
    number : int
        The iteration, where 0 is the start.
    loglik, chi_square : float
        As a fit's, at this iteration's rates.
    converged : bool
        Whether the tolerance is met.
    """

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
        """The share of each row's voters that goes to each column, at this iteration."""
        return self.to_fit().matrix

    def to_fit(self) -> TransitionFit:
        """Give the fit as it stands.

        Returns
        -------
        TransitionFit
            A fit of one start, which ends at this iteration.
        """
        problem, last = self._problem, self._iteration
        estimate, trace = problem.estimate(last.parameters), self._logliks[: self.number + 1]
        run = OptimisationRun(estimate, self.loglik, last.objective, frozen(trace), self.converged)
        return TransitionFit(problem.model, problem.returns, self._seed, (run,), 0, problem)


def _steps(problem: Problem, seed: int, stopping: Stopping, start: int) -> Iterator[TransitionStep]:
    method = problem.model.method
    run = maximise if method == "direct" else partial(maximise_by_em, accelerated=method != "em")
    logliks: list[float] = []
    for iteration in run(problem.likelihood, problem.start(start, seed), stopping):
        point = problem.likelihood.normal_at(iteration.parameters)
        logliks.append(point.loglik)
        figures = (iteration.number, point.loglik, point.chi_square, bool(iteration.converged))
        yield TransitionStep(*figures, iteration, problem, seed, logliks)


def _run(
    problem: Problem, seed: int, stopping: Stopping, position: int
) -> OptimisationRun[Estimate]:
    return deque(_steps(problem, seed, stopping, position + 1), maxlen=1)[0].to_fit().runs[0]
