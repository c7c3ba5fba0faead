"""The specification of a mixture, and the ways to fit it."""

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from itertools import product
from typing import Any, ClassVar

import numpy as np

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import checked_seed, one_of, positive_number, true_or_false, whole_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress, job_seeds, warn_of_convergence
from stvlab.inference.comparison import Comparison
from stvlab.inference.model import Model
from stvlab.inference.optimisation import MAX_STARTS, Stopping, multistart, warn_unconverged
from stvlab.mixture.blocs import Blocs
from stvlab.mixture.covariance import METHODS
from stvlab.mixture.damping import Damping, checked_damping
from stvlab.mixture.elimination import backward_elimination
from stvlab.mixture.fit import MixtureFit
from stvlab.mixture.gating import covariates_of, design_of
from stvlab.mixture.notes import vanishing_supports
from stvlab.mixture.problem import QUASI_NEWTON, STOPPING, Problem, Run
from stvlab.mixture.steps import MixtureStep, snapshots
from stvlab.mixture.weighting import Weighting, Weights, weighting_of

MAX_COMPONENTS = 200
_STARTS = 10
# With fewer distinct rankings, a gradient costs as much as the E steps that it saves.
_WORTH_A_FINISH = 2_000


@dataclass(frozen=True)
class Mixture(Model):
    """A mixture of Plackett-Luce or Benter models: an electorate made of voting blocs.

    Each voter belongs to one bloc, and fills in a ballot one level at a time, picking among the
    candidates left in proportion to the bloc's support for them. `fit` estimates the blocs.

    Parameters
    ----------
    components : int, default 1
        How many, counting the noise component if there is one.
    damping : str or sequence, default "none"
        How far later choices are more random: "none" (Plackett-Luce), "free" (Benter, each
        level from 0 to 1), "monotone" (never rising), or a sequence from level 1 that pins
        levels, with None for a free one.
    noise : bool, default False
        Whether one component ranks at random.
    gating : str, optional
        A formula over the ballots' covariates, which makes this a mixture of experts.
    prior : float, default 0
        Dirichlet pseudo-counts: first preferences for every candidate in every bloc, and voters
        in every component. About 0.5 keeps the estimates from sparse data finite.
    damping_step : {"newton", "mm"}, default "newton"
        The M step for the damping. The papers' "mm" reaches the same place far more slowly.
    unranked : {"below", "absent"}, default "below"
        What leaving a candidate off a ballot means: that they are below all who were ranked, or
        that this voter or judge never saw them.
    errors : {"robust", "information", "empirical"}, default "robust"
        The standard errors: the sandwich, which holds when the model is wrong, or the inverse of
        the observed or the empirical information, which take it as true.

    Raises
    ------
    InputError
        If an option is out of range.

    References
    ----------
    Gormley, I. C. and Murphy, T. B. (2008). Exploring voting blocs within the Irish electorate:
    a mixture modeling approach. *Journal of the American Statistical Association*, 103.

    Examples
    --------
    >>> sl.Mixture(3, damping="free", noise=True).label
    'K = 3 Benter with noise'
    """

    components: int = 1
    _: KW_ONLY
    damping: Damping = "none"
    noise: bool = False
    gating: str | None = None
    prior: float = 0.0
    damping_step: str = "newton"
    unranked: str = "below"
    errors: str = "robust"

    _scores_new_ballots: ClassVar[bool] = True  # so `stvlab.compare` can cross-validate it

    _data_type = Ballots

    def __post_init__(self) -> None:
        if self.gating is not None and not (isinstance(self.gating, str) and self.gating.strip()):
            raise InputError(f"gating is a formula such as 'age + region', not {self.gating!r}.")
        checked = {
            "components": whole_number("components", self.components, most=MAX_COMPONENTS),
            "damping": checked_damping(self.damping),
            "noise": true_or_false("noise", self.noise),
            "prior": positive_number("prior", self.prior, or_zero=True),
            "damping_step": one_of("damping_step", self.damping_step, ["newton", "mm"]),
            "unranked": one_of("meaning of unranked", self.unranked, ["below", "absent"]),
            "errors": one_of("kind of errors", self.errors, METHODS),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def label(self) -> str:
        """The model in a few words, as tables and charts name it."""
        kinds = {"none": "Plackett-Luce", "free": "Benter", "monotone": "monotone Benter"}
        kind = kinds[self.damping] if isinstance(self.damping, str) else "pinned Benter"
        parts = [f"K = {self.components} {kind}" + (" with noise" if self.noise else "")]
        parts += [f"by {self.gating}"] if self.gating else []
        parts += ["unranked absent"] if self.unranked == "absent" else []
        parts += [f"prior {self.prior:g}"] if self.prior else []
        return ", ".join(parts)

    def _comparing_options(self, data: Any) -> dict[str, Any]:
        large = len(checked_ballots(data).distinct.counts) >= _WORTH_A_FINISH
        return {"accelerate": QUASI_NEWTON} if large and self.components > 1 else {}

    def _in_words(self) -> list[str]:
        blocs = self.components - self.noise
        who = "The voters are one bloc."
        if blocs > 1:
            who = f"Each voter belongs to one of {blocs} blocs, whose sizes are their weights."
        said = [
            f"{who} A voter fills in the ballot from the top, choosing among the candidates left "
            "in proportion to the bloc's support for them (the Plackett-Luce model). A support is "
            "thus the chance of that bloc's first preference."
        ]
        extras = {
            "Later choices may be more random than the first (Benter's model). A level's damping "
            "runs from 1, as careful as the first choice, to 0, at random.": self.damping != "none",
            "A further group, the noise, ranks the candidates at random.": self.noise,
            f"A voter's chance of being in each bloc depends on {self.gating}.": self.gating,
            f"Each bloc is given {self.prior:g} imagined first preferences for every candidate, "
            "which keeps the estimates from sparse data finite.": self.prior,
            "A candidate left off a ballot is taken to be below all who were ranked.": (
                self.unranked == "below"
            ),
            "A candidate left off a ballot is taken not to have been seen by that voter.": (
                self.unranked == "absent"
            ),
        }
        return [*said, " ".join(sentence for sentence, holds in extras.items() if holds)]

    @classmethod
    def grid(
        cls,
        components: int | Iterable[int],
        *,
        damping: str | Iterable[Damping] = ("none", "free"),
        noise: bool | Iterable[bool] = (False, True),
        **options: Any,
    ) -> list["Mixture"]:
        """List a model for each combination of options, to give to `stvlab.compare`.

        The defaults are the four types of the voting-blocs paper. Noise alone has nothing to damp,
        so it is listed once.

        Parameters
        ----------
        components : int or iterable of int
            The sizes. A single number stands for all from 1 up to it.
        damping : str or iterable, default ("none", "free")
            The kinds of damping.
        noise : bool or iterable of bool, default (False, True)
            With a noise component, without, or both.
        **options
            Other options of `Mixture`, the same for all.

        Returns
        -------
        list of Mixture
            By damping, then noise, then size.

        Raises
        ------
        InputError
            If an option is out of range.
        """
        if not isinstance(components, Iterable):
            components = range(1, whole_number("components", components, most=MAX_COMPONENTS) + 1)
        dampings = [damping] if isinstance(damping, str) else list(damping)
        noises = list(noise) if isinstance(noise, Iterable) else [noise]
        return [
            cls(size, damping=dampings[kind], noise=noisy, **options)
            for kind, noisy, size in product(range(len(dampings)), noises, components)
            if not (size == 1 and noisy and kind > 0)
        ]

    def fit(
        self,
        ballots: Ballots,
        *,
        starts: int | None = None,
        seed: int = 0,
        initial: Blocs | MixtureFit | None = None,
        tolerance: float = STOPPING.tolerance,
        max_iterations: int = STOPPING.max_iterations,
        accelerate: bool | str = True,
        progress: Progress = True,
        weights: Weights = None,
    ) -> MixtureFit:
        """Estimate the blocs by maximum likelihood, running EM from several random starts.

        The likelihood can have many local maxima, so the starts may end in different places. The
        best is returned, and keeps the others. Anything doubtful is given as a
        `ConvergenceWarning`.

        Parameters
        ----------
        ballots : Ballots
            The election or poll.
        starts : int, optional
            By default 10, or 1 for a single component or with ``initial``.
        seed : int, default 0
            The seed of the random starts.
        initial : Blocs or MixtureFit, optional
            Takes the place of start 0.
        tolerance : float, default 0.0001
            Stop once Aitken's estimate of the final log-likelihood is this near, twice running.
        max_iterations : int, default 5000
            Stop after this many in any case.
        accelerate : bool or "quasi-newton", default True
            Extrapolate along EM's path by SQUAREM. "quasi-newton" also finishes by L-BFGS, which
            is quicker for many components. The likelihood still never falls.
        progress : bool or callable, default True
            Whether to show a bar, or a function to call with ``(done, total)``.
        weights : str, array-like or False, optional
            Sampling weights, in any unit: a covariate's name, or a number for each row of the
            ballots. By default, the file's own column of weights if it has one; False ignores it.

        Returns
        -------
        MixtureFit
            The best start. ``fit.starts`` lists them all.

        Raises
        ------
        InputError
            If an argument is out of range, or the ballots do not suit the damping or the gate.

        References
        ----------
        Gormley, I. C. and Murphy, T. B. (2008). Exploring voting blocs within the Irish electorate:
        a mixture modeling approach. *Journal of the American Statistical Association*, 103.

        Examples
        --------
        >>> fit = sl.Mixture(2).fit(sl.datasets.load("simulated-poll"), starts=2)
        >>> fit.support.shape
        (2, 5)
        """
        stopping = Stopping(tolerance, max_iterations)
        fit = self._fit(
            ballots,
            weighting_of(ballots, weights),
            starts,
            seed,
            initial,
            stopping,
            _checked_acceleration(accelerate),
            progress,
        )
        _warn(fit)
        return fit

    def _fit(
        self,
        ballots: Ballots,
        weighting: Weighting | None,
        starts: int | None,
        seed: int,
        initial: Blocs | MixtureFit | None,
        stopping: Stopping,
        accelerate: bool | str,
        progress: Progress,
    ) -> MixtureFit:
        if starts is None:
            starts = 1 if self.components == 1 or initial is not None else _STARTS
        streams = job_seeds(seed, whole_number("starts", starts, most=MAX_STARTS))
        problem = Problem.of(self, ballots, weighting)
        points = [problem.random_start(stream) for stream in streams]
        if initial is not None:
            points[0] = self._initial(problem, ballots, initial)
        run_from = partial(_run_from, problem, points, stopping, accelerate)
        return MixtureFit(
            self, ballots, int(seed), *multistart(run_from, starts, progress), weighting
        )

    def steps(
        self,
        ballots: Ballots,
        *,
        seed: int = 0,
        start: int = 0,
        initial: Blocs | MixtureFit | None = None,
        tolerance: float = STOPPING.tolerance,
        max_iterations: int = STOPPING.max_iterations,
        accelerate: bool | str = False,
        weights: Weights = None,
    ) -> Iterator[MixtureStep]:
        """Go through EM from one start, an iteration at a time.

        Parameters
        ----------
        ballots : Ballots
            The election or poll.
        seed : int, default 0
            The seed of the random starts.
        start : int, default 0
            Which of the random starts of `fit` to take.
        initial : Blocs or MixtureFit, optional
            Start here instead.
        tolerance : float, default 0.0001
            Stop once Aitken's estimate of the final log-likelihood is this near, twice running.
        max_iterations : int, default 5000
            Stop after this many in any case.
        accelerate : bool or "quasi-newton", default False
            Given as to `fit`, these are the very iterations that it makes from that start.
        weights : str, array-like or False, optional
            Sampling weights, in any unit: a covariate's name, or a number for each row of the
            ballots. By default, the file's own column of weights if it has one; False ignores it.

        Returns
        -------
        iterator of MixtureStep
            The starting point, then each iteration.

        Raises
        ------
        InputError
            If an argument is out of range, or the ballots do not suit the damping or the gate.

        References
        ----------
        Gormley, I. C. and Murphy, T. B. (2008). Exploring voting blocs within the Irish electorate:
        a mixture modeling approach. *Journal of the American Statistical Association*, 103.

        Examples
        --------
        >>> steps = sl.Mixture(2).steps(sl.datasets.load("simulated-poll"))
        >>> next(steps).loglik < next(steps).loglik
        True
        """
        stopping = Stopping(tolerance, max_iterations)
        stream = job_seeds(seed, whole_number("start", start, least=0, most=MAX_STARTS) + 1)[-1]
        problem = Problem.of(self, ballots, weighting_of(ballots, weights))
        if initial is None:
            point = problem.random_start(stream)
        else:
            point = self._initial(problem, ballots, initial)
        iterations = problem.iterations(point, stopping, _checked_acceleration(accelerate))
        return snapshots(self, ballots, checked_seed(seed), problem, iterations)

    def eliminate(
        self,
        ballots: Ballots,
        *,
        starts: int | None = None,
        seed: int = 0,
        tolerance: float = STOPPING.tolerance,
        max_iterations: int = STOPPING.max_iterations,
        progress: Progress = True,
        weights: Weights = None,
    ) -> Comparison:
        """Choose among the gating terms by backward elimination on BIC.

        Each round drops the term whose loss leaves the best BIC, until none is left.

        Parameters
        ----------
        ballots : Ballots
            The election or poll.
        starts : int, optional
            By default the full model has 10, and each smaller one starts once, from the last
            round's estimates.
        seed : int, default 0
            The seed of the random starts.
        tolerance : float, default 0.0001
            Stop once Aitken's estimate of the final log-likelihood is this near, twice running.
        max_iterations : int, default 5000
            Stop after this many in any case.
        progress : bool or callable, default True
            Whether to show a bar, or a function to call with ``(done, total)``.
        weights : str, array-like or False, optional
            Sampling weights, in any unit: a covariate's name, or a number for each row of the
            ballots. By default, the file's own column of weights if it has one; False ignores it.

        Returns
        -------
        Comparison
            Every model tried. Its ``best()`` is the choice.

        Raises
        ------
        InputError
            If the model has no gating formula.
        """
        if self.gating is None:
            raise InputError("There are no terms to eliminate. Give the model a gating formula.")
        stopping = Stopping(tolerance, max_iterations)
        design = design_of(checked_ballots(ballots), self.gating)
        weighting = weighting_of(ballots, weights)
        opening = "" if "Intercept" in design.columns else "0 + "

        def fit(terms: list[str], initial: MixtureFit | None) -> MixtureFit:
            model = replace(self, gating=opening + " + ".join(terms) if terms else None)
            return model._fit(
                ballots, weighting, starts, seed, initial, stopping, True, progress=False
            )

        comparison = Comparison(tuple(backward_elimination(list(design.terms), fit, progress)))
        # Overgrown models on the way are often separated. Each keeps its notes, unannounced.
        _warn(comparison.best())
        return comparison

    def _initial(self, problem: Problem, ballots: Ballots, initial: Blocs | MixtureFit) -> Array:
        if isinstance(initial, Blocs):
            return problem.start_at(initial)
        if not isinstance(initial, MixtureFit):
            raise InputError(f"initial must be Blocs or a fit, not {type(initial).__name__}.")
        if self.gating is None or initial.model.gating is None:
            return problem.start_at(initial.blocs)
        # Whatever the two formulas, begin as near as this one comes to the other's log odds.
        log_odds = np.log(initial.predict(covariates_of(ballots, self.gating)).to_numpy())
        matrix = design_of(ballots, self.gating).matrix
        return problem.start_at(initial.blocs, np.linalg.lstsq(matrix, log_odds, rcond=None)[0].T)


def _checked_acceleration(accelerate: bool | str) -> bool | str:
    if isinstance(accelerate, str) and accelerate != QUASI_NEWTON:
        raise InputError(f"accelerate is True, False or {QUASI_NEWTON!r}, not {accelerate!r}.")
    return accelerate


def _warn(fit: MixtureFit) -> None:
    if not fit.converged:
        warn_unconverged(fit.model.label, len(fit.trace) - 1, *vanishing_supports(fit))
    for note in fit.notes:
        warn_of_convergence(f"{fit.model.label}: {note}")


def _run_from(
    problem: Problem, points: list[Array], stopping: Stopping, accelerate: bool | str, start: int
) -> Run:
    run = problem.maximise(points[start], stopping, accelerate)
    return replace(run, estimate=run.estimate.largest_first())
