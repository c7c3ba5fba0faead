"""Resize the blocs, and count the election again."""

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from stvlab.core.jobs import Progress
from stvlab.core.source import call
from stvlab.counting.rules import ASSUMED, RULES
from stvlab.inference.charts.checks import SeatChart
from stvlab.inference.recount import Recount
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.plots.canvas import in_grid
from stvlab.plots.labels import surnames
from stvlab_widgets.mixture.shared import HEIGHT, assemble
from stvlab_widgets.mixture.two_fits import FinishedView

_MAX_SEATS_OFFERED = 12
_SCALED = "The sizes are scaled to add up to 100%"
_CONTRADICTED = "This contradicts the real count, so do not rely on these chances."


class RecountView(FinishedView):
    """Sliders are relative sizes, so moving one never makes the kernel move the others."""

    label = "Recount"

    def build(self) -> widgets.Widget:
        self._fitted: Any = None
        self._sizes: dict[str, int] = {}
        ballots, toolbar = self.analysis.data, self.toolbar
        seats, most = ballots.seats or 1, min(len(ballots.candidates) - 1, _MAX_SEATS_OFFERED)
        rules = {
            rule.title: name
            for name, rule in RULES.items()
            if not rule.one_seat or name == ballots.rules
        }
        sizes = {f"{ballots.total:,}, as cast": 0, "500": 500, "5,000": 5000}
        toolbar.button("fitted", "Fitted sizes", self._restore, "Put the sliders back")
        toolbar.choice("seats", "Seats", seats, sorted({seats, *range(1, most + 1)}), width=110)
        toolbar.choice("rules", "Rules", ballots.rules or ASSUMED, rules, width=200)
        toolbar.choice("size", "Voters", 0, sizes, width=190)
        toolbar.choice("elections", "Elections", 20, (20, 100, 500), width=140)
        self._mosaic = MosaicChart(ballots, "The electorate", height=HEIGHT, name="electorate")
        self._seats = SeatChart(ballots, HEIGHT)
        return assemble(
            self, in_grid([self._mosaic.figure, self._seats.figure], [1, 1]), 1, ballots
        )

    def load(self) -> None:
        self.work(partial(self.lab.fits.of, self.lab.analysis), self._recount, "Fitting")

    def _restore(self) -> None:
        self.controls.set_values(self._sizes)
        self.refresh()

    def _recount(self, fitted: MixtureFit) -> None:
        if fitted is not self._fitted:
            self._fitted = fitted
            self._sizes = {name: round(100 * weight) for name, weight in fitted.weights.items()}
            self.controls.clear()
            for name, size in self._sizes.items():
                self.controls.slider(name, f"Size of {name}", size, (0, 100), tooltip=_SCALED)
        sizes = [self.controls[name] for name in self._sizes]
        moved = sizes != list(self._sizes.values())
        names = ("elections", "seats", "rules", "size")
        options = {name: self.toolbar[name] for name in names if self.toolbar[name]}
        options["seed"] = self.analysis.seed
        code = self.lab.fits.code(self.analysis) + f"fit = fit.with_weights({sizes})\n" * moved
        code += f"recount = {call('fit.recount', **options)}\nrecount.plot()"
        self._mosaic.set_title(f"The electorate ({'resized' if moved else self.origin})")
        self._mosaic.draw(replace(fitted.blocs, weights=np.array(sizes)) if moved else fitted.blocs)

        def work(progress: Progress) -> tuple[MixtureFit, Recount]:
            fit = fitted.with_weights(sizes) if moved else fitted
            return fit, fit.recount(**options, progress=progress)

        def show(outcome: tuple[MixtureFit, Recount]) -> None:
            self.fit, recount = outcome
            self._seats.draw(recount)
            doubts = [_CONTRADICTED] if recount.contradicts and not moved else []
            heading = f"With the {'new' if moved else 'fitted'} sizes,"
            self.say(heading, self._told(recount), [*doubts, *self.doubts(fitted)])
            self.reproduce(code, recount=recount)

        self.work(work, show, "Recounting")

    def _told(self, recount: Recount) -> str:
        names = self.analysis.data.candidates
        short = dict(zip(names, surnames(names), strict=True))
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
