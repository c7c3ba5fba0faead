"""The lab's calls to the library, each beside the Python that repeats it."""

from collections.abc import Iterator
from dataclasses import replace
from string import ascii_uppercase
from typing import Any, NamedTuple

from stvlab.core.jobs import Progress
from stvlab.mixture import Blocs, MixtureFit, MixtureStep
from stvlab.mixture.blocs import NOISE
from stvlab_widgets.parts import Analysis

# Looser than a fit's own, as nobody wants to watch the fourth decimal place settle.
_TOLERANCE = 0.01
_MAX_FITS_KEPT = 64


class Iterate(NamedTuple):
    """``logliks`` is shared by the iterates of one run, and runs on past this one."""

    step: MixtureStep
    logliks: list[float]


class Played(NamedTuple):
    """The end of one start, as a tab showed it."""

    tab: str
    start: int
    loglik: float


def weights_as_fitted(fit: MixtureFit | None) -> dict[str, Any]:
    """The options that weight every further fit as an opened one was."""
    if fit is None:
        return {}
    if (weights := fit.sampling_weights) is None:
        return {"weights": False} if fit.ballots.report.weights else {}
    return {"weights": weights.name or weights.to_numpy()}


def em_steps(analysis: Analysis, start: int = 0) -> Iterator[MixtureStep]:
    return analysis.run("steps", start=start, tolerance=_TOLERANCE)


def iterates(analysis: Analysis, start: int) -> Iterator[Iterate]:
    logliks: list[float] = []
    for step in em_steps(analysis, start):
        logliks.append(step.loglik)
        yield Iterate(step, logliks)


def shown_blocs(step: MixtureStep) -> Blocs:
    """A step's blocs, as every view names them.

    A number goes by size, as in any fit, and so is given only once the sizes have settled. Until
    then blocs have letters, and keep their places.
    """
    if step.converged:
        return step.to_fit().blocs
    names = enumerate(step.blocs.names)
    lettered = tuple(name if name == NOISE else f"Bloc {_letters(k)}" for k, name in names)
    return replace(step.blocs, names=lettered)


def _letters(place: int) -> str:
    return ascii_uppercase[place % 26] * (1 + place // 26)


def step_code(analysis: Analysis, number: int, start: int = 0) -> str:
    steps = analysis.call("steps", start=start, tolerance=_TOLERANCE, max_iterations=number)
    return f"{analysis.model_code}*_, step = {steps}\nfit = step.to_fit()\n"


class Fits:
    """Finished fits: an opened one, or else the best of several starts, made once and kept."""

    def __init__(self, starts: int) -> None:
        self.starts = starts
        self._kept: dict[object, MixtureFit] = {}
        self._played: dict[object, dict[str, Played]] = {}

    def of(self, analysis: Analysis, progress: Progress = False) -> MixtureFit:
        if analysis.fit is not None:
            return analysis.fit
        key, starts = _key(analysis), self._starts(analysis)
        fit = self._kept.pop(key, None) or analysis.run("fit", starts=starts, progress=progress)
        self._kept[key] = fit
        for oldest in list(self._kept)[:-_MAX_FITS_KEPT]:
            self._kept.pop(oldest, None)
        return fit

    def at_hand(self, analysis: Analysis) -> MixtureFit | None:
        """What `of` would give, if that needs no fitting."""
        return analysis.fit or self._kept.get(_key(analysis))

    def note(self, analysis: Analysis, played: Played) -> None:
        """Remember where a run ended that the user watched. Only the latest model's are kept."""
        key = _key(analysis)
        self._played = {key: self._played.get(key, {}) | {played.tab: played}}

    def played(self, analysis: Analysis) -> tuple[Played, ...]:
        return tuple(self._played.get(_key(analysis), {}).values())

    def code(self, analysis: Analysis) -> str:
        fitting = analysis.call("fit", starts=self._starts(analysis))
        return analysis.fit_code or f"{analysis.model_code}fit = {fitting}\n"

    def _starts(self, analysis: Analysis) -> int:
        return self.starts if analysis.model.components > 1 else 1


def _key(analysis: Analysis) -> object:
    return analysis.data, analysis.model, analysis.seed
