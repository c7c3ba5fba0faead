"""How many components: a criterion's curve, filled in one fit at a time."""

from collections.abc import Iterator
from dataclasses import replace

import ipywidgets as widgets

from stvlab.core.markup import plural
from stvlab.core.source import Code, call, literal
from stvlab.inference.comparison import CRITERIA
from stvlab.mixture import Mixture, MixtureFit
from stvlab.mixture.charts.criterion import CriterionChart
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.plots.canvas import in_grid
from stvlab.plots.labels import shortened
from stvlab_widgets.mixture.model_controls import MAX_COMPONENTS
from stvlab_widgets.mixture.shared import HEIGHT, amount, assemble
from stvlab_widgets.mixture.two_fits import FinishedView
from stvlab_widgets.parts import Analysis

Curve = tuple[MixtureFit, ...]
_EARLIER_CURVES = 3
_SIZES = (4, 6, 8, 10, MAX_COMPONENTS)


class BicView(FinishedView):
    label = "How many?"

    def build(self) -> widgets.Widget:
        self.add_player(self._caption, noun="Fit", speeds=(3,), speed=3)
        self.toolbar.show({"speed": False})
        ballots, most = self.analysis.data, max(self.analysis.model.components, 8)
        criteria = {CRITERIA[name]: name for name in ("bic", "aic", "icl")}
        self.toolbar.choice("most", "Up to", most, sorted({*_SIZES, most}), width=110)
        self.toolbar.choice("criterion", "Criterion", "bic", criteria, width=135)
        self._most = 0
        self._chosen: int | None = None
        self._curves: dict[Mixture, Curve] = {}
        self._chart = CriterionChart(HEIGHT)
        self._mosaic = MosaicChart(ballots, height=HEIGHT, name="opened")
        widget = assemble(
            self, in_grid([self._chart.figure, self._mosaic.figure], [2, 3]), 0, ballots
        )
        self.panes[0].on_tap(self._chart.figure, lambda x, _: self.open(round(x)))
        return widget

    def open(self, components: int) -> None:
        """Make a fit of the curve the one that every view shows."""
        if 1 <= components <= len(self.snapshot or ()):
            self._chosen, sized = components, _sized(self.analysis, components)
            fit, code = self.snapshot[components - 1], self.lab.fits.code(sized)
            self.lab.model_controls.adopt(replace(sized, fit=fit, fit_code=code))

    def load(self) -> None:
        most, wanted, last = self.toolbar["most"], self.lab.analysis, self.analysis
        if (_family(wanted), wanted.seed, most) == (_family(last), last.seed, self._most):
            self.runner.cancel(self.job)
            if wanted.model.components != last.model.components:
                self._chosen = wanted.model.components
            self.analysis = wanted
            self.redraw()
            return
        announce = self.runner.guard(self.runner.announce, quietly=True)

        def frames() -> Iterator[Curve]:
            curve: Curve = ()
            for components in range(1, most + 1):
                announce(f"Fitting {plural(components, 'component')}…")
                try:
                    curve += (self.lab.fits.of(_sized(wanted, components)),)
                finally:
                    announce()
                yield curve

        def ready(_: object) -> None:
            self._most, self._chosen = most, None

        self.play(frames, ready)

    def draw(self, frame: Curve) -> None:
        family, criterion = _family(self.analysis), self.toolbar["criterion"]
        longest = max(self._curves.pop(family, ()), frame, key=len)
        kept = [item for item in self._curves.items() if len(item[1]) > 1][-_EARLIER_CURVES:]
        earlier = {shortened(m.label.removeprefix("K = 1 "), 36): curve for m, curve in kept}
        self._curves = dict(kept) | {family: longest}
        self.fit = fit = self._shown(frame)
        self._chart.draw(frame, criterion, self._most, fit, earlier)
        self._mosaic.set_title(f"The ringed fit: {plural(fit.model.components, 'component')}")
        self._mosaic.draw(fit.blocs)
        self.say(*self._told(frame, criterion), self.doubts(fit))
        model = literal(family).replace("(1", "(k", 1)
        options = {
            **self.analysis.options,
            "starts": self.lab.fits.starts,
            "seed": self.analysis.seed,
            "accelerate": True,  # as `fit` does, which made this curve
        }
        self.reproduce(
            f"{self.analysis.data_code}models = [{model} for k in range(1, {len(frame) + 1})]\n"
            f"comparison = {call('sl.compare', Code('models'), Code('ballots'), **options)}\n"
            f"fit = comparison.fits[{fit.model.components - 1}]\n"
            + call("comparison.plot", criterion)
        )

    def _caption(self, frame: Curve) -> str:
        return f"Fitted {len(frame)} of {self._most}"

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
                f"the best of {plural(self.lab.fits.starts, 'start')}."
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
        if self.analysis.fit is shown and len(self.lab.views.names) > 1:
            sentence += " The other tabs now use the ringed fit."
        return f"{name} is lowest at {plural(best.model.components, 'component')}.", sentence


def _sized(analysis: Analysis, components: int) -> Analysis:
    """Every point is fitted alike, even where the lab was given a fit of that size."""
    return replace(analysis.changed(components=components), fit=None, fit_code="")


def _family(analysis: Analysis) -> Mixture:
    return replace(analysis.model, components=1)
