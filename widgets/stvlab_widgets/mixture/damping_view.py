"""Pinning damping levels, and seeing what it costs."""

from functools import partial
from typing import Any

import ipywidgets as widgets
import pandas as pd

from stvlab.core.jobs import Progress
from stvlab.core.markup import plural, signed
from stvlab.core.source import Code, call, literal
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.damping import DampingChart, FlatteningChart, levels_reached, pins_of
from stvlab.plots.canvas import in_grid
from stvlab_widgets.mixture.shared import HEIGHT, amount, assemble
from stvlab_widgets.mixture.two_fits import FinishedView
from stvlab_widgets.parts import Text

_FREE = "free"
_HINT = "Drag a slider to pin its level, or to the far left to free it. All else is refitted."
_NO_JUDGE = (
    "BIC charges for every level in both fits, tied or not, so it cannot judge between them. To "
    "ask it about a rise, pin those levels at one value."
)


class DampingView(FinishedView):
    """Free is a position on each slider, so that the kernel never has to move one during a drag."""

    label = "Pin the damping"

    def build(self) -> widgets.Widget:
        ballots, model_controls = self.analysis.data, self.lab.model_controls
        self._levels, pin_all = levels_reached(ballots), model_controls.pin
        self.controls = self.add_controls("sliders")
        for level, pin in enumerate(pins_of(model_controls.pins, self._levels)[1:], 2):
            values = sorted({step / 20 for step in range(21)} | {pin or 0.0})
            options = [(_FREE, _FREE), *((f"{value:.2f}", value) for value in values)]
            slider = widgets.SelectionSlider(options=options)
            self.controls.add(f"level {level}", f"Level {level}", slider, self._pin)
        self.toolbar.button("free", "Free every level", partial(pin_all, "free"))
        self.toolbar.button("none", "Pin all at 1", partial(pin_all, "none"), "Plackett-Luce")
        self.toolbar.place(Text(_HINT, kind="note"))
        self._curve, self._choices = DampingChart(ballots, HEIGHT), FlatteningChart(ballots, HEIGHT)
        figure = in_grid([self._curve.figure, self._choices.figure], [9, 11])
        return assemble(self, figure, 1.2, ballots)

    def _pin(self) -> None:
        pins = [None if s.value == _FREE else s.value for s in self.controls.widgets.values()]
        self.lab.model_controls.pin((1.0, *pins) if set(pins) != {None} else "free")

    def load(self) -> None:
        analysis, fits = self.lab.analysis, self.lab.fits
        freed = analysis.changed(damping="free")
        pins = enumerate(pins_of(analysis.model.damping, self._levels)[1:], 2)
        self.controls.set_values({f"level {n}": _FREE if pin is None else pin for n, pin in pins})

        def work(progress: Progress) -> tuple[MixtureFit, MixtureFit, str]:
            free = fits.of(freed, progress)
            if analysis.fit is not None or freed is analysis:
                return free, fits.of(analysis), fits.code(analysis)
            # From the free fit, so that the blocs stay the same ones as a slider moves.
            fit = analysis.run("fit", initial=free, progress=False).matched_to(free)
            refitting = call(
                f"{literal(analysis.model)}.fit",
                Code("ballots"),
                initial=Code("fit"),
                **analysis.options,
            )
            refit = f"fit = {refitting}.matched_to(fit)\n"
            return free, fit, fits.code(freed) + refit

        def with_intervals(progress: Progress) -> tuple[Any, ...]:
            # Only the free fit's, which are worked out once, so that a slider stays live.
            return *(outcome := work(progress)), outcome[0].intervals()

        self.work(with_intervals, lambda outcome: self._compare(*outcome), "Fitting")

    def _compare(self, free: MixtureFit, fit: MixtureFit, code: str, ends: pd.DataFrame) -> None:
        self.fit = fit
        self.reproduce(f'{code}fit.plot("damping")')
        self._curve.draw(fit.blocs.damping, fit.model.damping, free.blocs.damping)
        self._curve.draw_intervals(ends)
        self._choices.draw(fit.blocs)
        if fit.model.damping == "free":
            self.say(
                "Every level is free.",
                f"The log-likelihood is {signed(fit.loglik)}. At a damping of 1, voters choose by "
                "their support just as they did for first place; at 0, they pick at random. "
                "Pin a level to see how much the ballots object.",
                self.doubts(fit),
            )
            return
        saved, cost = free.parameters - fit.parameters, free.loglik - fit.loglik
        verdict = "prefers this to" if fit.bic < free.bic else "rates this worse than"
        judged = (
            f"BIC, which charges for each parameter, {verdict} the free fit, by "
            f"{amount(fit.bic - free.bic)}."
        )
        self.say(
            f"{plural(saved, 'level')} pinned." if saved else "No level may rise.",
            f"The log-likelihood is {signed(fit.loglik)}, which is {amount(cost)} "
            f"{'below' if cost > -1e-3 else 'above'} the fit with every level free. "
            + (judged if saved else _NO_JUDGE),
            self.doubts(fit),
        )
