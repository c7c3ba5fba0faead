"""One support's trace in every chain, beside its posterior."""

import ipywidgets as widgets
from bokeh.layouts import row as figure_row

from stvlab.membership.charts.posteriors import FillingChart
from stvlab.membership.watch import Watch
from stvlab.plots.labels import shortened
from stvlab.plots.trace import TraceChart
from stvlab_widgets.membership.shared import HEIGHT
from stvlab_widgets.parts import View


class TraceView(View):
    label = "Traces"

    def build(self) -> widgets.Widget:
        self._trace = TraceChart(y_label="Support", height=HEIGHT)
        self._posterior = FillingChart(HEIGHT)
        both = figure_row(self._trace.figure, self._posterior.figure, sizing_mode="stretch_width")
        return self.add_pane(both)

    def draw(self, watch: Watch) -> None:
        profile, candidate = self.lab.controls["trace"]
        if candidate is None:
            candidate = int(watch.means[profile].argmax())
        name, recording = shortened(self.analysis.data.candidates[candidate], 40), watch.recording
        sweeps, values = watch.trace(profile, candidate)
        self._trace.set_title(f"Profile {profile + 1}'s support for {name}")
        self._trace.draw(sweeps, values, recording.warmup)
        self._posterior.draw(
            values[:, sweeps > recording.warmup], recording.last - recording.warmup
        )
        self.reproduce(f'fit.plot("trace"{"" if watch.relabel else ", relabel=False"})')
