"""Pinning damping levels, and seeing what it costs."""

from typing import TYPE_CHECKING

import ipywidgets as widgets

from stvlab.core.jobs import Progress
from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.damping import DampingChart, FlatteningChart, levels_reached, pins_of
from stvlab.mixture.charts.style import in_grid, signed
from stvlab_widgets.mixture.blocs import amount
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.mixture.view import HEIGHT, MixtureView, counted
from stvlab_widgets.parts.layout import Text

if TYPE_CHECKING:
    from stvlab_widgets.mixture.lab import MixtureLab

_FREE = "free"
_LEVELS_A_COLUMN = 6


class DampingView(MixtureView):
    """Free is a position on each slider, so that the kernel never has to move one during a drag."""

    def __init__(self, lab: "MixtureLab") -> None:
        super().__init__(lab)
        self._fit: MixtureFit | None = None
        self._levels = levels_reached(self.ballots)
        for level, pin in enumerate(pins_of(lab.controls.pins, self._levels)[1:], 2):
            values = sorted({step / 20 for step in range(21)} | {pin or 0.0})
            slider = widgets.SelectionSlider(
                options=[(_FREE, _FREE), *((f"{v:.2f}", v) for v in values)]
            )
            self.controls.add(str(level), f"Level {level}", slider, self._pin)
        toolbar = self._toolbar()
        toolbar.button("free", "Free every level", lambda: lab._pin("free"))
        toolbar.button("none", "Pin all at 1", lambda: lab._pin("none"), "Plackett-Luce")
        note = (
            "Drag a slider to pin its level, or to the far left to free it. All else is refitted."
        )
        toolbar.widget.children += (Text(note, kind="note"),)
        self._curve = DampingChart(self.ballots, HEIGHT)
        self._choices = FlatteningChart(self.ballots, HEIGHT)
        self._assemble(
            toolbar.widget,
            in_grid([self._curve.figure, self._choices.figure], [3, 5]),
            panel_columns=1 + (self._levels - 1 > _LEVELS_A_COLUMN),
            key=self.ballots,
        )

    def _pin(self) -> None:
        pins = [None if s.value == _FREE else s.value for s in self.controls.widgets.values()]
        self.lab._pin((1.0, *pins) if any(pin is not None for pin in pins) else "free")

    def load(self, setting: Setting) -> None:
        pins = pins_of(setting.model.damping, self._levels)[1:]
        with self.controls.silently() as sliders:
            for slider, pin in zip(sliders.values(), pins, strict=True):
                slider.value = _FREE if pin is None else pin

        def work(progress: Progress) -> tuple[MixtureFit, MixtureFit]:
            free = setting.changed(damping="free").finished(progress)
            if _needs_no_refit(setting):
                return free, setting.finished()
            # From the free fit, so that the blocs stay the same ones as a slider moves.
            fit = setting.model.fit(self.ballots, initial=free, progress=False)
            return free, fit.matched_to(free)

        self._work(setting, work, lambda fits: self._show(*fits))

    def _show(self, free: MixtureFit, fit: MixtureFit) -> None:
        self._fit = fit
        self._curve.draw(fit.blocs.damping, fit.model.damping, free.blocs.damping)
        self._choices.draw(fit.blocs)
        if fit.model.damping == "free":
            self._say(
                "Every level is free.",
                f"The log-likelihood is {signed(fit.loglik)}. At a damping of 1, voters choose by "
                "their support just as they did for first place; at 0, they pick at random. "
                "Pin a level to see how much the ballots object.",
                fit,
            )
            return
        saved, cost = free.parameters - fit.parameters, free.loglik - fit.loglik
        verdict = "prefers this to" if fit.bic < free.bic else "rates this worse than"
        self._say(
            f"{counted(saved, 'level')} pinned." if saved else "No level may rise.",
            f"The log-likelihood is {signed(fit.loglik)}, which is {amount(cost)} "
            f"{'below' if cost > -1e-3 else 'above'} the fit with every level free. BIC, which "
            f"charges for each parameter, {verdict} the free fit, by {amount(fit.bic - free.bic)}.",
            fit,
        )

    def result(self) -> MixtureFit | None:
        return self._fit

    def code(self) -> str:
        setting = self.setting
        if _needs_no_refit(setting):
            return f"{setting.finished_code}fit.plot('damping')"
        return (
            f"{setting.data_code}free = {setting.changed(damping='free').fit_call}\n"
            f"fit = {setting.model_code}.fit(ballots, initial=free).matched_to(free)\n"
            "fit.plot('damping')"
        )


def _needs_no_refit(setting: Setting) -> bool:
    return setting.opened is not None or setting.model.damping == "free"
