"""What the lab's controls ask for, the fits made for it, and the Python that repeats them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any

from stvlab.ballots import Ballots
from stvlab.core.jobs import Progress
from stvlab.mixture import Mixture, MixtureFit, MixtureStep
from stvlab_widgets.parts.lab import data_line

# Looser than a fit's own, as nobody wants to watch the fourth decimal place settle.
_TOLERANCE = 0.01
_MAX_FITS_KEPT = 64


@dataclass(frozen=True, eq=False)
class Setting:
    """``opened`` is a finished fit to show as it is, and ``opening`` the Python that gives it."""

    ballots: Ballots
    model: Mixture
    seed: int
    starts: int
    opened: MixtureFit | None = None
    opening: str = ""
    _fits: dict[tuple[Mixture, int], MixtureFit] = field(default_factory=dict)

    def changed(self, seed: int | None = None, **options: Any) -> "Setting":
        """The same ballots, and the same store of fits, under another model or seed."""
        model, seed = replace(self.model, **options), self.seed if seed is None else seed
        if (model, seed) == (self.model, self.seed):
            return self
        return replace(self, model=model, seed=seed, opened=None, opening="")

    def steps(self, start: int = 0) -> Iterator[MixtureStep]:
        return self.model.steps(self.ballots, seed=self.seed, start=start, tolerance=_TOLERANCE)

    def finished(self, progress: Progress = False) -> MixtureFit:
        """The opened fit, or else the best of several starts. Slow the first time."""
        if self.opened is not None:
            return self.opened
        key = (self.model, self.seed)
        fit = self._fits.pop(key, None) or self.model.fit(
            self.ballots, starts=self._starts, seed=self.seed, progress=progress
        )
        self._fits[key] = fit
        for oldest in list(self._fits)[:-_MAX_FITS_KEPT]:
            self._fits.pop(oldest, None)
        return fit

    @property
    def _starts(self) -> int:
        return self.starts if self.model.components > 1 else 1

    @property
    def model_code(self) -> str:
        options = [
            f"{option.name}={getattr(self.model, option.name)!r}"
            for option in fields(self.model)[1:]
            if getattr(self.model, option.name) != option.default
        ]
        return f"sl.Mixture({', '.join([str(self.model.components), *options])})"

    @property
    def fit_call(self) -> str:
        return f"{self.model_code}.fit(ballots, starts={self._starts}, seed={self.seed})"

    @property
    def data_code(self) -> str:
        return data_line("ballots", self.ballots)

    @property
    def finished_code(self) -> str:
        return self.opening or f"{self.data_code}fit = {self.fit_call}\n"

    def step_code(self, number: int, start: int = 0) -> str:
        return (
            f"{self.data_code}model = {self.model_code}\n"
            f"*_, step = model.steps(ballots, seed={self.seed}, {f'start={start}, ' * (start > 0)}"
            f"tolerance={_TOLERANCE}, max_iterations={number})\n"
            "fit = step.to_fit(sort=False)\n"
        )
