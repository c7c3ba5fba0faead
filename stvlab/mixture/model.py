"""The specification of a mixture, and the ways to fit it."""

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from itertools import product
from typing import Any, ClassVar

import numpy as np

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import checked_seed, one_of, positive_number, whole_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress, job_seeds, run_jobs, warn_of_convergence
from stvlab.inference.comparison import Comparison
from stvlab.inference.model import Model
from stvlab.inference.optimisation import MAX_STARTS, warn_unconverged
from stvlab.mixture.blocs import Blocs
from stvlab.mixture.climb import Problem, Stopping
from stvlab.mixture.damping import Damping, checked_damping, constraint_of
from stvlab.mixture.elimination import eliminate
from stvlab.mixture.fit import MixtureFit
from stvlab.mixture.gating import MAX_COEFFICIENTS, Gate, design_of
from stvlab.mixture.reporting import vanishing_supports
from stvlab.mixture.sample import sample_of
from stvlab.mixture.steps import MixtureStep, snapshots

MAX_COMPONENTS = 200
_STARTS, _TOLERANCE, _MAX_ITERATIONS = 10, 1e-4, 5_000


@dataclass(frozen=True)
class Mixture(Model):
    """A mixture of Plackett-Luce or Benter models: an electorate made of voting blocs.

    Parameters
    ----------
    components
        How many, counting the noise component if there is one.
    damping
        "none" (Plackett-Luce), "free" (each level from 0 to 1), "monotone" (never rising), or a
        sequence from level 1 that pins levels, with None for a free one.
    noise
        Whether one component ranks at random.
    gating
        A formula over the ballots' covariates, which makes this a mixture of experts.
    prior
        Imagined first preferences for every candidate in every bloc, and imagined voters in every
        bloc. About 0.5 keeps the estimates from sparse data finite.
    damping_step
        "newton", or "mm" for the papers' update, which reaches the same place far more slowly.
    """

    components: int = 1
    _: KW_ONLY
    damping: Damping = "none"
    noise: bool = False
    gating: str | None = None
    prior: float = 0.0
    damping_step: str = "newton"

    _scores_new_ballots: ClassVar[bool] = True  # so `stvlab.compare` can cross-validate it

    _data_type = Ballots

    def __post_init__(self) -> None:
        if not isinstance(self.noise, bool | np.bool_):
            raise InputError(f"noise must be True or False, not {self.noise!r}.")
        if self.gating is not None and not (isinstance(self.gating, str) and self.gating.strip()):
            raise InputError(f"gating is a formula such as 'age + region', not {self.gating!r}.")
        checked = {
            "components": whole_number("components", self.components, most=MAX_COMPONENTS),
            "damping": checked_damping(self.damping),
            "noise": bool(self.noise),
            "prior": positive_number("prior", self.prior, or_zero=True),
            "damping_step": one_of("damping_step", self.damping_step, ["newton", "mm"]),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def label(self) -> str:
        kinds = {"none": "Plackett-Luce", "free": "Benter", "monotone": "monotone Benter"}
        kind = kinds[self.damping] if isinstance(self.damping, str) else "pinned Benter"
        parts = [f"K = {self.components} {kind}" + (" with noise" if self.noise else "")]
        parts += [f"by {self.gating}"] if self.gating else []
        parts += [f"prior {self.prior:g}"] if self.prior else []
        return ", ".join(parts)

    @classmethod
    def grid(
        cls,
        components: int | Iterable[int],
        *,
        damping: str | Iterable[Damping] = ("none", "free"),
        noise: bool | Iterable[bool] = (False, True),
        **options: Any,
    ) -> list["Mixture"]:
        """A model for each combination, to give to `stvlab.compare`.

        A single number of components stands for all from 1 up to it. The defaults are the four
        types of the voting-blocs paper. Noise alone has nothing to damp, so it is listed once.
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
        tolerance: float = _TOLERANCE,
        max_iterations: int = _MAX_ITERATIONS,
        accelerate: bool = True,
        progress: Progress = True,
    ) -> MixtureFit:
        """Climb from several random starts, side by side, and keep where each ended.

        Parameters
        ----------
        starts
            By default 10, or 1 for a single component or with ``initial``.
        initial
            Blocs or a fit to take as start 0, in place of a random one.
        tolerance
            Stop when Aitken's estimate of the final log-likelihood is this near.
        accelerate
            Extrapolate along EM's path. The likelihood still never falls.
        """
        stopping = _stopping(tolerance, max_iterations, accelerate)
        fit = self._fit(ballots, starts, seed, initial, stopping, progress)
        _warn(fit)
        return fit

    def _fit(
        self,
        ballots: Ballots,
        starts: int | None,
        seed: int,
        initial: Blocs | MixtureFit | None,
        stopping: Stopping,
        progress: Progress,
    ) -> MixtureFit:
        if starts is None:
            starts = 1 if self.components == 1 or initial is not None else _STARTS
        streams = job_seeds(seed, whole_number("starts", starts, most=MAX_STARTS))
        problem = self._problem(ballots)
        points = [problem.random_start(stream) for stream in streams]
        if initial is not None:
            points[0] = self._initial(problem, ballots, initial)
        runs = run_jobs(
            partial(problem.climb, stopping), points, progress=progress, label="Fitting"
        )
        best = int(np.argmax([run.trace[-1] for run in runs]))
        return MixtureFit(self, ballots, int(seed), tuple(r.largest_first() for r in runs), best)

    def steps(
        self,
        ballots: Ballots,
        *,
        seed: int = 0,
        start: int = 0,
        initial: Blocs | MixtureFit | None = None,
        tolerance: float = _TOLERANCE,
        max_iterations: int = _MAX_ITERATIONS,
        accelerate: bool = False,
    ) -> Iterator[MixtureStep]:
        """Yield the starting point, then each EM iteration.

        ``start`` numbers the random starts of `fit` from 0. With ``accelerate``, these are the very
        iterations that `fit` makes from that start.
        """
        stopping = _stopping(tolerance, max_iterations, accelerate)
        stream = job_seeds(seed, whole_number("start", start, least=0, most=MAX_STARTS) + 1)[-1]
        problem = self._problem(ballots)
        if initial is None:
            point = problem.random_start(stream)
        else:
            point = self._initial(problem, ballots, initial)
        iterations = problem.iterations(point, stopping)
        return snapshots(self, ballots, checked_seed(seed), problem, iterations)

    def eliminate(
        self,
        ballots: Ballots,
        *,
        starts: int | None = None,
        seed: int = 0,
        tolerance: float = _TOLERANCE,
        max_iterations: int = _MAX_ITERATIONS,
        progress: Progress = True,
    ) -> Comparison:
        """Choose among the gating terms by backward elimination on BIC.

        Each round drops the term whose loss leaves the best BIC, until none is left. The result
        holds every model tried, and its ``best()`` is the choice. Each smaller model has one start,
        from the last round's estimates, unless ``starts`` adds random ones.
        """
        if self.gating is None:
            raise InputError("There are no terms to eliminate. Give the model a gating formula.")
        stopping = _stopping(tolerance, max_iterations, accelerate=True)
        design = design_of(checked_ballots(ballots), self.gating)
        opening = "" if "Intercept" in design.columns else "0 + "

        def fit(terms: list[str], initial: MixtureFit | None) -> MixtureFit:
            model = replace(self, gating=opening + " + ".join(terms) if terms else None)
            return model._fit(ballots, starts, seed, initial, stopping, progress=False)

        comparison = Comparison(tuple(eliminate(list(design.terms), fit, progress)))
        # Overgrown models on the way are often separated. Each keeps its notes, unannounced.
        _warn(comparison.best())
        return comparison

    def _problem(self, ballots: Ballots) -> Problem:
        candidates = checked_ballots(ballots).candidates
        if len(candidates) < 2:
            raise InputError("A model of choices needs at least two candidates; there is only one.")
        matrix, gate = None, None
        if self.gating is not None:
            design = design_of(ballots, self.gating)
            if len(design.columns) * max(self.components - 1, 1) > MAX_COEFFICIENTS:
                raise InputError(
                    f"The formula {self.gating!r} makes {len(design.columns):,} columns, and the "
                    f"limit is {MAX_COEFFICIENTS:,} coefficients. Merge a covariate's categories."
                )
            design.require_independent()
            matrix = design.matrix
        tree, _, patterns = sample_of(ballots, candidates, matrix)
        if patterns is not None:
            gate = Gate(patterns, np.bincount(tree.groups, tree.counts))
        constraint = constraint_of(self.damping, int(tree.lengths.max()), len(candidates))
        if self.noise and self.components == 1:
            constraint = constraint._replace(free=np.zeros_like(constraint.free))
        loose = self.damping_step == "mm"
        return Problem(
            tree, candidates, self.components, self.noise, constraint, loose, self.prior, gate
        )

    def _initial(self, problem: Problem, ballots: Ballots, initial: Blocs | MixtureFit) -> Array:
        if isinstance(initial, Blocs):
            return problem.start_at(initial)
        if not isinstance(initial, MixtureFit):
            raise InputError(f"initial must be Blocs or a fit, not {type(initial).__name__}.")
        if self.gating is None or initial.model.gating is None:
            return problem.start_at(initial.blocs)
        # Whatever the two formulas, begin as near as this one comes to the other's log odds.
        log_odds = np.log(initial._voter_weights(ballots))
        matrix = design_of(ballots, self.gating).matrix
        return problem.start_at(initial.blocs, np.linalg.lstsq(matrix, log_odds, rcond=None)[0].T)


def _warn(fit: MixtureFit) -> None:
    if not fit.converged:
        warn_unconverged(fit.model.label, len(fit.trace) - 1, *vanishing_supports(fit))
    for note in fit.notes:
        warn_of_convergence(f"{fit.model.label}: {note}")


def _stopping(tolerance: float, max_iterations: int, accelerate: bool) -> Stopping:
    return Stopping(
        positive_number("tolerance", tolerance),
        whole_number("max_iterations", max_iterations, least=0),
        bool(accelerate),
    )
