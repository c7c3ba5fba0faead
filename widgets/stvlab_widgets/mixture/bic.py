"""How many components: a criterion's curve, filled in one fit at a time."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from stvlab.inference.comparison import CRITERIA
from stvlab.mixture import Mixture, MixtureFit
from stvlab.mixture.charts.criterion import CriterionChart
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.mixture.charts.style import in_grid
from stvlab.plots.labels import shortened
from stvlab_widgets.mixture.blocs import amount
from stvlab_widgets.mixture.model_controls import MAX_COMPONENTS
from stvlab_widgets.mixture.setting import Setting
from stvlab_widgets.mixture.view import HEIGHT, PlayedView, counted
from stvlab_widgets.parts.layout import set_visible

if TYPE_CHECKING:
    from stvlab_widgets.mixture.lab import MixtureLab

Curve = tuple[MixtureFit, ...]
_EARLIER_CURVES = 3


class BicView(PlayedView[Curve]):
    def __init__(self, lab: "MixtureLab") -> None:
        super().__init__(lab, "Components", (3,), 3)
        set_visible(self.player.speed, False)
        components = self.setting.model.components
        sizes = sorted({4, 6, 8, 10, MAX_COMPONENTS, max(components, 8)})
        criteria = {CRITERIA[name]: name for name in ("bic", "aic", "icl")}
        self.toolbar.choice("most", "Up to", max(components, 8), {str(n): n for n in sizes})
        self.toolbar.choice("criterion", "Criterion", "bic", criteria, self._redraw)
        self.toolbar.widgets["most"].layout.width = "110px"
        self.toolbar.widgets["criterion"].layout.width = "135px"
        self._most = 0
        self._chosen: int | None = None
        self._curves: dict[Mixture, Curve] = {}
        self._chart = CriterionChart(HEIGHT)
        self._mosaic = MosaicChart(self.ballots, height=HEIGHT, name="opened")
        figure = in_grid([self._chart.figure, self._mosaic.figure], [2, 3])
        self._assemble(self.player.widget, figure, key=self.ballots)
        self.pane.on_tap(self._chart.figure, lambda x, _: self.open(round(x)))

    def open(self, components: int) -> None:
        if self.frame is not None and 1 <= components <= len(self.frame):
            self._chosen = components
            self.lab._open(_sized(self.setting, components), self.frame[components - 1])

    def load(self, setting: Setting) -> None:
        most, last = self.toolbar["most"], self.setting
        if (_family(setting), setting.seed, most) == (_family(last), last.seed, self._most):
            self.lab._cancel(self._job)
            if setting.model.components != last.model.components:
                self._chosen = setting.model.components
            self.setting = setting
            self._redraw()
            return
        announce = self.lab._guard(self._announce, quietly=True)

        def frames() -> Iterator[Curve]:
            curve: Curve = ()
            for components in range(1, most + 1):
                announce(components)
                try:
                    curve += (_sized(setting, components).finished(),)
                finally:
                    announce(0)
                yield curve

        def ready() -> None:
            self._most, self._chosen = most, None

        self._play(setting, frames, ready)

    def _announce(self, components: int) -> None:
        self.lab._show_busy()
        if components:
            self.lab._busy.text = f"Fitting {counted(components, 'component')}…"

    def show(self, frame: Curve) -> None:
        family, criterion = _family(self.setting), self.toolbar["criterion"]
        longest = max(self._curves.pop(family, ()), frame, key=len)
        kept = [item for item in self._curves.items() if len(item[1]) > 1][-_EARLIER_CURVES:]
        earlier = {shortened(m.label.removeprefix("K = 1 "), 36): curve for m, curve in kept}
        self._curves = dict(kept) | {family: longest}
        fit = self._shown(frame)
        self._chart.draw(frame, criterion, self._most, fit, earlier)
        self._mosaic.set_title(f"The ringed fit: {counted(fit.model.components, 'component')}")
        self._mosaic.draw(fit.blocs)
        self._say(*self._told(frame, criterion), fit)

    def caption(self, frame: Curve) -> str:
        return f"Fitted {len(frame)} of {self._most}"

    def result(self) -> MixtureFit | None:
        return None if self.frame is None else self._shown(self.frame)

    def code(self) -> str:
        assert self.frame is not None
        setting = self.setting
        model = _sized(setting, 1).model_code.replace("(1", "(k", 1)
        return (
            f"{setting.data_code}models = [{model} for k in range(1, {len(self.frame) + 1})]\n"
            f"comparison = sl.compare(models, ballots, starts={setting.starts}, "
            f"seed={setting.seed})\n"
            f"fit = comparison.fits[{self._shown(self.frame).model.components - 1}]\n"
            f"comparison.plot({self.toolbar['criterion']!r})"
        )

    def _lowest(self, curve: Curve) -> MixtureFit:
        return min(curve, key=lambda fit: getattr(fit, self.toolbar["criterion"]))

    def _shown(self, curve: Curve) -> MixtureFit:
        if self._chosen is not None and self._chosen <= len(curve):
            return curve[self._chosen - 1]
        return self._lowest(curve)

    def _told(self, curve: Curve, criterion: str) -> tuple[str, str]:
        name, best, shown = CRITERIA[criterion], self._lowest(curve), self._shown(curve)
        if len(curve) == 1:
            return "How many blocs?", (
                f"Another component always fits a little better, so {name} adds a charge for each "
                "parameter, and the smallest total wins. Press Play to fit 2, 3 and more, each "
                f"the best of {counted(self.setting.starts, 'start')}."
            )
        if best is curve[-1]:
            fall = getattr(curve[-2], criterion) - getattr(best, criterion)
            sentence = f"The last one lowered it by {amount(fall)}, so more may do better still."
        else:
            sentence = "Those after it did not earn their extra parameters."
        if shown is not best:
            excess = getattr(shown, criterion) - getattr(best, criterion)
            sentence += (
                f" The ringed fit, with {shown.model.components}, is {amount(excess)} higher."
            )
        if self.setting.opened is shown:
            sentence += " The other tabs now use the ringed fit." * (
                len(self.lab.views.tabs.options) > 1
            )
        return f"{name} is lowest at {counted(best.model.components, 'component')}.", sentence


def _sized(setting: Setting, components: int) -> Setting:
    """Every point is fitted alike, even where the lab was given a fit of that size."""
    return replace(setting.changed(components=components), opened=None, opening="")


def _family(setting: Setting) -> Mixture:
    return setting.changed(components=1).model
