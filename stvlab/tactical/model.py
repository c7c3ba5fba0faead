"""The model's specification."""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any

import numpy as np

from stvlab.core.arguments import one_of, whole_number
from stvlab.core.arrays import frozen
from stvlab.core.errors import InputError
from stvlab.core.jobs import Progress, job_seeds, warn_of_convergence
from stvlab.inference.model import Model
from stvlab.inference.optimisation import (
    MAX_STARTS,
    Iteration,
    OptimisationRun,
    Stopping,
    multistart,
    warn_unconverged,
)
from stvlab.tactical.choices import Choices
from stvlab.tactical.fit import Path, TacticalFit, run_along
from stvlab.tactical.maximising import iterate
from stvlab.tactical.problem import CHOICE, SINCERE, Problem, mixing_formulas, without_blanks

_MAX_TYPES = 100


@dataclass(frozen=True)
class Tactical(Model):
    """Sincere and tactical voters, told apart by the alternatives that they consider.

    A finite mixture of conditional logits: all voters weigh the same things, but each type chooses
    within its own consideration set.

    Parameters
    ----------
    formula : str
        What draws a voter to an alternative, such as ``"party + party_id + feeling"``. The column
        of alternatives, as a term, gives each of them a constant.
    types : dict of str, optional
        Each type's name, and the true/false column of the alternatives that it considers. A
        sincere type, which considers them all, is always there. With no others, the model is the
        plain conditional logit.
    mixing : str or dict of str, optional
        A formula for each type's log-odds against being sincere, or a formula by type. By default,
        a constant.
    ballots : dict of str, optional
        With two ballots, the one on which each type occurs. A type not named occurs on both.
    errors : {"information", "robust"}, default "information"
        "information" inverts Louis's observed information, and takes weights as counts of voters.
        "robust" is the sandwich clustered by voter, which suits sampling weights.

    Raises
    ------
    InputError
        If ``mixing`` or ``ballots`` names a type that ``types`` does not.

    References
    ----------
    Elff, M. (2014). *Separating Tactical from Sincere Voting*.

    Examples
    --------
    >>> sl.Tactical("party_id + feeling", {"tactical": "viable"}, mixing="gap").label
    'Sincere or tactical by gap'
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
        whole_number("The number of types", len(self.types), least=0, most=_MAX_TYPES)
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
        """The model's name in tables and titles."""
        formulas = mixing_formulas(self).items()
        kinds = [name if mixing == "1" else f"{name} by {mixing}" for name, mixing in formulas]
        return f"Sincere or {' or '.join(kinds)}" if kinds else "Conditional logit"

    def _in_words(self) -> list[str]:
        said = [
            "A voter picks one alternative, and is likelier to pick the more attractive (a "
            f"conditional logit). What makes one attractive is {self.formula}."
        ]
        if self.types:
            said.append("A sincere voter considers every alternative.")
        for name, mixing in mixing_formulas(self).items():
            said.append(f"A {name} voter considers only those marked {self.types[name]}.")
            said += [f"The chance of being one depends on {mixing}."] * (mixing != "1")
        return [" ".join(said)]

    def fit(
        self,
        choices: Choices,
        *,
        seed: int = 0,
        progress: Progress = True,
        starts: int = 1,
        em_steps: int | None = 5,
        tolerance: float = 1e-9,
        max_iterations: int = 2000,
    ) -> TacticalFit:
        """Estimate what draws a vote, and how many voters are of each type, by maximum likelihood.

        Parameters
        ----------
        choices : Choices
            The survey. Blanks in the model's columns are left out, and counted in ``fit.notes``.
        seed : int, default 0
            The seed of the random starts.
        progress : bool or callable, default True
            Whether to show a bar, or a function to call with ``(done, total)``.
        starts : int, default 1
            The first start is the plain logit with all types equally likely, and needs no seed.
            Further ones draw the mixing at random.
        em_steps : int or None, default 5
            EM steps before the switch to Newton's method. None stays with EM.
        tolerance : float, default 1e-9
            Stop when less log-likelihood than this is left to gain.
        max_iterations : int, default 2000
            Stop after this many steps in any case.

        Returns
        -------
        TacticalFit
            The best start. ``fit.starts`` lists them all.

        Raises
        ------
        InputError
            If a column is missing, or the terms or types cannot be told apart.

        References
        ----------
        Elff, M. (2014). *Separating Tactical from Sincere Voting*.

        Examples
        --------
        >>> model = sl.Tactical("party_id + feeling + leader + minor", {"tactical": "viable"})
        >>> model.fit(sl.datasets.load("simulated-survey")).shares.round(1).to_dict()
        {'sincere': 0.9, 'tactical': 0.1}
        """
        stopping, problem = Stopping(tolerance, max_iterations), Problem(self, choices)
        streams = _streams(seed, whole_number("starts", starts, most=MAX_STARTS))
        job = partial(_run_from, problem, self._em_limit(em_steps, stopping), stopping, streams)
        fit = TacticalFit(problem, seed, *multistart(job, starts, progress, decimals=6))
        if not fit.finished:
            warn_unconverged(self.label, fit.number)
        elif not fit.converged:
            warn_of_convergence(" ".join(fit.notes))
        return fit

    def steps(
        self,
        choices: Choices,
        *,
        seed: int = 0,
        start: int = 0,
        em_steps: int | None = 5,
        tolerance: float = 1e-9,
        max_iterations: int = 2000,
    ) -> Iterator[TacticalFit]:
        """Give the fit as it stands at one start, and after each EM or Newton step from there.

        Parameters
        ----------
        choices : Choices
            The survey. Blanks in the model's columns are left out, as in `fit`.
        seed : int, default 0
            The seed of the random starts, as in `fit`. It has no effect on start 0.
        start : int, default 0
            Which of `fit`'s starts to follow. Start 0 is the plain logit with all types equally
            likely, and needs no seed. Later ones draw the mixing at random.
        em_steps : int or None, default 5
            EM steps before the switch to Newton's method. None stays with EM.
        tolerance : float, default 1e-9
            Stop when less log-likelihood than this is left to gain.
        max_iterations : int, default 2000
            Stop after this many steps in any case.

        Returns
        -------
        iterator of TacticalFit
            The start is number 0.

        Raises
        ------
        InputError
            If a column is missing, or the terms or types cannot be told apart.

        References
        ----------
        Elff, M. (2014). *Separating Tactical from Sincere Voting*.

        Examples
        --------
        >>> model = sl.Tactical("party_id + feeling", {"tactical": "viable"})
        >>> steps = model.steps(sl.datasets.load("simulated-survey"), em_steps=1)
        >>> [step.method for step in steps][:3]
        ['start', 'EM', 'Newton']
        """
        stopping, problem = Stopping(tolerance, max_iterations), Problem(self, choices)
        stream = _streams(seed, whole_number("start", start, least=0, most=MAX_STARTS - 1) + 1)[-1]
        em_limit = self._em_limit(em_steps, stopping)

        def snapshots() -> Iterator[TacticalFit]:
            seen = []
            for iteration in iterate(problem.likelihood, em_limit, stopping, stream):
                seen.append(iteration)
                yield TacticalFit(problem, seed, (_run_of(problem, em_limit, seen),), 0)

        return snapshots()

    def _usable(self, data: Any) -> Any:
        return without_blanks(self, data) if isinstance(data, Choices) else data

    def _em_limit(self, em_steps: int | None, stopping: Stopping) -> int:
        wanted = stopping.max_iterations if em_steps is None else em_steps
        return whole_number("em_steps", wanted, least=0) * bool(self.types)


def _texts(name: str, given: Any, example: str) -> dict[str, str]:
    given = {} if given is None else given
    if isinstance(given, Mapping) and all(
        isinstance(text, str) for pair in given.items() for text in pair
    ):
        return dict(given)
    raise InputError(f"{name} must be a dict of text such as {example}, not {given!r}.")


def _streams(seed: int, starts: int) -> list[np.random.SeedSequence | None]:
    return [None, *job_seeds(seed, starts)[1:]]


def _run_from(
    problem: Problem, em_limit: int, stopping: Stopping, streams: list[Any], start: int
) -> OptimisationRun[Path]:
    iterations = iterate(problem.likelihood, em_limit, stopping, streams[start])
    return _run_of(problem, em_limit, list(iterations))


def _run_of(problem: Problem, em_limit: int, seen: list[Iteration]) -> OptimisationRun[Path]:
    estimates = frozen(np.array([each.parameters for each in seen]) @ problem.basis.T)
    path = Path(estimates, min(em_limit, len(seen) - 1))
    return run_along(path, frozen([each.objective for each in seen]), bool(seen[-1].converged))
