"""Resize the blocs, and count the election again."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from stvlab.core.jobs import Progress
from stvlab.counting.rules import RULES
from stvlab.inference.charts.checks import SeatChart
from stvlab.inference.recount import Recount
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.mixture.charts.style import in_grid
from stvlab.plots.labels import surnames
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.mixture.view import HEIGHT, MixtureView
from stvlab_widgets.parts.layout import replace_children

if TYPE_CHECKING:
    from stvlab_widgets.mixture.lab import MixtureLab

_MAX_SEATS_OFFERED = 12
_SCALED = "The sizes are scaled to add up to 100%"


class RecountView(MixtureView):
    """Sliders are relative sizes, so moving one never makes the kernel move the others."""

    def __init__(self, lab: "MixtureLab") -> None:
        super().__init__(lab)
        self._fitted: MixtureFit | None = None
        self._resized: MixtureFit | None = None
        self._calls = ""
        self.toolbar = toolbar = self._toolbar()
        toolbar.button("fitted", "Fitted sizes", self._restore, "Put the sliders back")
        seats, most = self.ballots.seats or 1, len(self.ballots.candidates) - 1
        offered = sorted({seats, *range(1, min(most, _MAX_SEATS_OFFERED) + 1)})
        rules = {rule.title: name for name, rule in RULES.items() if not rule.one_seat}
        sizes = {f"{self.ballots.total:,}, as cast": 0, "500": 500, "5,000": 5000}
        choices: dict[str, tuple[str, Any, dict[str, Any], int]] = {
            "seats": ("Seats", seats, {str(number): number for number in offered}, 110),
            "rules": ("Rules", "irish", rules, 200),
            "size": ("Voters", 0, sizes, 190),
            "elections": ("Elections", 20, {str(number): number for number in (20, 100, 500)}, 140),
        }
        for name, (label, value, options, width) in choices.items():
            toolbar.choice(name, label, value, options).layout.width = f"{width}px"
        self._mosaic = MosaicChart(self.ballots, "The electorate", height=HEIGHT, name="electorate")
        self._seats = SeatChart(self.ballots, HEIGHT)
        figure = in_grid([self._mosaic.figure, self._seats.figure], [1, 1])
        self._assemble(toolbar.widget, figure, panel_columns=1, key=self.ballots)

    def load(self, setting: Setting) -> None:
        self._work(setting, setting.finished, self._adopt)

    def _adopt(self, fit: MixtureFit) -> None:
        if fit is not self._fitted:
            self._fitted, self._resized = fit, None
            replace_children(self.controls.widget)
            self.controls.widgets.clear()
            for name, size in self._fitted_sizes().items():
                self.controls.slider(name, f"Size of {name}", size, 0, 100).tooltip = _SCALED
        self._recount()

    def _fitted_sizes(self) -> dict[str, int]:
        weights = {} if self._fitted is None else self._fitted.weights
        return {name: round(100 * weight) for name, weight in weights.items()}

    def _restore(self) -> None:
        with self.controls.silently() as sliders:
            for name, size in self._fitted_sizes().items():
                sliders[name].value = size
        self.refresh()

    def _recount(self) -> None:
        fitted, seed = self._fitted, self.setting.seed
        assert fitted is not None
        sizes = [slider.value for slider in self.controls.widgets.values()]
        moved = sizes != list(self._fitted_sizes().values())
        names = ("elections", "seats", "rules", "size")
        options = {name: self.toolbar[name] for name in names if self.toolbar[name]}
        arguments = ", ".join(f"{k}={v!r}" for k, v in options.items())
        calls = f"fit = fit.with_weights({sizes})\n" * moved
        calls += f"recount = fit.recount({arguments}, seed={seed})\nrecount.plot()"
        self._mosaic.draw(replace(fitted.blocs, weights=np.array(sizes)) if moved else fitted.blocs)

        def work(progress: Progress) -> tuple[MixtureFit, Recount]:
            fit = fitted.with_weights(sizes) if moved else fitted
            return fit, fit.recount(**options, seed=seed, progress=progress)

        def show(outcome: tuple[MixtureFit, Recount]) -> None:
            (self._resized, recount), self._calls = outcome, calls
            self._seats.draw(recount)
            self._say(
                f"With the {'new' if moved else 'fitted'} sizes,", self._told(recount), fitted
            )

        self._work(self.setting, work, show, "Recounting")

    def _told(self, recount: Recount) -> str:
        short = dict(zip(self.ballots.candidates, surnames(self.ballots.candidates), strict=True))
        likeliest = list(recount.table.index[: len(recount.elected)])
        gained = ", ".join(short[name] for name in likeliest if name not in recount.elected)
        lost = ", ".join(short[name] for name in recount.elected if name not in likeliest)
        real = f"{lost}, not {gained}" if gained else "the same"
        return (
            f"{len(recount.won):,} simulated elections most often seat "
            f"{', '.join(short[name] for name in likeliest)}. "
            f"The real ballots elect {real}. Drag a slider to resize "
            "a bloc. The chances take the model as true."
        )

    def result(self) -> MixtureFit | None:
        return self._resized

    def code(self) -> str:
        return f"{self.setting.finished_code}{self._calls}"
