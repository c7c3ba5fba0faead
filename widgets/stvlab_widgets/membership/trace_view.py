"""One support's trace in every chain, beside its posterior."""

from bokeh.layouts import row

from stvlab.membership.charts.posteriors import FillingChart
from stvlab.membership.watch import Watch
from stvlab.plots.labels import shortened
from stvlab.plots.trace import TraceChart
from stvlab_widgets.membership.view import HEIGHT, View


class TraceView(View):
    def _build(self) -> None:
        self._trace, self._posterior = (
            TraceChart(y_label="Support", height=HEIGHT),
            FillingChart(HEIGHT),
        )
        both = row(self._trace.figure, self._posterior.figure, sizing_mode="stretch_width")
        self.widget = self.lab._pane(both)

    def draw(self, watch: Watch) -> None:
        profile, candidate = self.lab.controls["trace"]
        if candidate is None:
            candidate = int(watch.means[profile].argmax())
        name, recording = shortened(self.ballots.candidates[candidate], 40), watch.recording
        sweeps, values = watch.trace(profile, candidate)
        self._trace.set_title(f"Profile {profile + 1}'s support for {name}")
        self._trace.draw(sweeps, values, recording.warmup)
        self._posterior.draw(
            values[:, sweeps > recording.warmup], recording.last - recording.warmup
        )
