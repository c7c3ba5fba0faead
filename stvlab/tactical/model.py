"""The model's specification."""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any

import numpy as np

from stvlab.core.arguments import checked_seed, one_of, positive_number, whole_number
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress, job_seeds, run_jobs, warn_of_convergence
from stvlab.inference.model import Model
from stvlab.inference.optimisation import MAX_STARTS, warn_unconverged
from stvlab.tactical.choices import Choices
from stvlab.tactical.climbing import TOLERANCE, Rung, climb, starting_point
from stvlab.tactical.fit import TacticalFit
from stvlab.tactical.problem import CHOICE, SINCERE, Problem


@dataclass(frozen=True)
class Tactical(Model):
    """A mixture of conditional logits that share coefficients but not consideration sets.

    Parameters
    ----------
    formula
        What draws a voter to an alternative, such as ``"party_id + feeling"``.
    types
        Each type's name, and the true/false column of the alternatives that it considers. A
        sincere type, which considers them all, is always there. With no others, the model is the
        plain conditional logit.
    mixing
        A formula for each type's log-odds against being sincere, or a formula by type.
    ballots
        With two ballots, the one on which each type occurs. A type not named occurs on both.
    errors
        "information" inverts Louis's observed information, and takes weights as counts of voters.
        "robust" is the sandwich clustered by voter, which suits sampling weights.
    """

    formula: str
    types: Mapping[str, str] = field(default_factory=dict)
    _: KW_ONLY
    mixing: str | Mapping[str, str] | None = None
    ballots: Mapping[str, str] = field(default_factory=dict)
    errors: str = "information"

    _data_type = Choices

    def __post_init__(self) -> None:
        object.__setattr__(self, "types", _texts("types", self.types, "{'tactical': 'viable'}"))
        object.__setattr__(self, "ballots", _texts("ballots", self.ballots, "{'tactical': 'list'}"))
        if not isinstance(self.mixing, str | None):
            object.__setattr__(self, "mixing", _texts("mixing", self.mixing, "{'tactical': 'gap'}"))
        one_of("kind of errors", self.errors, ("information", "robust"))
        for reserved in {SINCERE, CHOICE} & set(self.types):
            raise InputError(f"The name {reserved!r} is taken. Give that type another name.")
        if (self.mixing or self.ballots) and not self.types:
            raise InputError(
                "mixing and ballots describe types of voter, but there are none. "
                "Add some, as in types={'tactical': 'viable'}."
            )
        for name in [*self.ballots, *(self.mixing if isinstance(self.mixing, Mapping) else ())]:
            one_of("type", name, self.types)

    def __hash__(self) -> int:
        return hash((self.formula, frozenset(self.types.items())))

    @property
    def label(self) -> str:
        kinds = [
            name if self._mixing_of(name) == "1" else f"{name} by {self._mixing_of(name)}"
            for name in self.types
        ]
        return f"Sincere or {' or '.join(kinds)}" if kinds else "Conditional logit"

    def fit(
        self,
        choices: Choices,
        *,
        seed: int = 0,
        progress: Progress = True,
        starts: int = 1,
        em_steps: int | None = 5,
        tolerance: float = TOLERANCE,
        max_iterations: int = 2000,
    ) -> TacticalFit:
        """Maximise the likelihood.

        Parameters
        ----------
        starts
            The first start is the plain logit with all types equally likely, and needs no seed.
            Further ones draw the mixing at random, and the best is kept.
        em_steps
            EM steps before the switch to Newton's method. None stays with EM.
        """
        limits = _limits(em_steps, tolerance, max_iterations)
        streams = [None, *job_seeds(seed, whole_number("starts", starts, most=MAX_STARTS))[1:]]
        problem = Problem(self, choices)
        job = partial(_climb_from, problem, limits)
        climbs = run_jobs(job, streams, progress=progress, label="Fitting")
        best = max(climbs, key=lambda rungs: round(rungs[-1].loglik, 6))
        fit = TacticalFit._from_rungs(self, problem, seed, best)
        if not best[-1].converged:
            warn_unconverged(self.label, fit.number)
        elif not fit.converged:
            warn_of_convergence(" ".join(fit.notes))
        return fit

    def steps(
        self,
        choices: Choices,
        *,
        seed: int = 0,
        em_steps: int | None = 5,
        tolerance: float = TOLERANCE,
        max_iterations: int = 2000,
    ) -> Iterator[TacticalFit]:
        """The fit as it stands at the start, and after each EM or Newton step."""
        limits, seed = _limits(em_steps, tolerance, max_iterations), checked_seed(seed)
        problem = Problem(self, choices)

        def snapshots() -> Iterator[TacticalFit]:
            rungs = []
            start = starting_point(problem.likelihood, None)
            for rung in climb(problem.likelihood, start, *limits):
                rungs.append(rung)
                yield TacticalFit._from_rungs(self, problem, seed, rungs)

        return snapshots()

    def _mixing_of(self, name: str) -> str:
        formula = self.mixing.get(name) if isinstance(self.mixing, Mapping) else self.mixing
        return formula or "1"


def _texts(name: str, given: Any, example: str) -> dict[str, str]:
    given = {} if given is None else given
    if isinstance(given, Mapping) and all(
        isinstance(text, str) for pair in given.items() for text in pair
    ):
        return dict(given)
    raise InputError(f"{name} must be a dict of text such as {example}, not {given!r}.")


def _limits(
    em_steps: int | None, tolerance: float, max_iterations: int
) -> tuple[int | None, float, int]:
    return (
        None if em_steps is None else whole_number("em_steps", em_steps, least=0),
        positive_number("tolerance", tolerance),
        whole_number("max_iterations", max_iterations, least=0),
    )


def _climb_from(
    problem: Problem, limits: tuple[int | None, float, int], stream: np.random.SeedSequence | None
) -> list[Rung]:
    rng = None if stream is None else np.random.default_rng(stream)
    return list(climb(problem.likelihood, starting_point(problem.likelihood, rng), *limits))
