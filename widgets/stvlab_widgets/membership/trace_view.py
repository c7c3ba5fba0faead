"""One support's trace in every chain, beside its posterior."""

import ipywidgets as widgets
from bokeh.layouts import row as figure_row

from stvlab.membership.charts.posteriors import FillingChart
from stvlab.membership.steps import LiveSummary
from stvlab.plots.labels import shortened
from stvlab.plots.trace import ZOOMS, TraceChart
from stvlab_widgets.membership.shared import SHORT
from stvlab_widgets.parts import View, column


class TraceView(View):
    label = "Traces"

    def build(self) -> widgets.Widget:
        self._trace = TraceChart(y_label="Support", height=SHORT)
        self._posterior = FillingChart(SHORT)
        both = figure_row(self._trace.figure, self._posterior.figure, sizing_mode="stretch_width")
        self.toolbar.choice("zoom", "Zoom", 0, ZOOMS, on_change=self._zoom)
        return column(self.add_pane(both), self.toolbar.widget)

    def _zoom(self) -> None:
        self._trace.show_last(self.toolbar["zoom"])

    def draw(self, summary: LiveSummary) -> None:
        profile, candidate = self.lab.controls["trace"]
        if candidate is None:
            candidate = int(summary.means[profile].argmax())
        name, record = shortened(self.analysis.data.candidates[candidate], 40), summary.step.record
        sweeps, values = summary.trace(profile, candidate)
        self._trace.set_title(f"Profile {profile + 1}'s support for {name}")
        self._trace.draw(sweeps, values, record.warmup)
        self._posterior.draw(values[:, sweeps > record.warmup], record.last - record.warmup)
        self.reproduce(f'fit.plot("trace"{"" if summary.relabel else ", relabel=False"})')
