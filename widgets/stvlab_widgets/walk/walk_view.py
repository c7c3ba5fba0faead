"""One sampler, proposal by proposal, with its trace and its histogram."""

import ipywidgets as widgets
import numpy as np
from bokeh.layouts import column as figure_column

from stvlab.inference.diagnostics import chain_readout
from stvlab.inference.posterior_fit import weights_notes
from stvlab.plots.canvas import percent_axis
from stvlab.plots.labels import surnames
from stvlab.plots.trace import ZOOMS, TraceChart
from stvlab.walk import Walk
from stvlab.walk.charts.bayes import corner_colours
from stvlab.walk.charts.histogram import MarginalChart
from stvlab.walk.charts.triangle import ProposalChart, support_at
from stvlab.walk.narration import SPECK, move_told, run_told
from stvlab_widgets.parts import Text, column, row, styled
from stvlab_widgets.walk.shared import HEIGHT, PLAYER, ChainsView, caption, walks

# Faster than this, nobody could read about each move.
_READING_SPEED = 3


class WalkView(ChainsView):
    label = "The walk"

    def build(self) -> widgets.Widget:
        self.add_player(caption, **PLAYER)
        self.triangle = ProposalChart(HEIGHT)
        self._trace, self._marginal = TraceChart("", "Support", height=158), MarginalChart(136)
        self._trace.figure.title = None
        percent_axis(self._trace.figure.yaxis)
        left = styled(
            self.add_pane(self.triangle.figure), flex=f"0 0 {self.triangle.figure.width}px"
        )
        left.on_tap(self.triangle.figure, self._start_at)
        charts = figure_column(
            self._trace.figure, self._marginal.figure, sizing_mode="stretch_width"
        )
        self.readout, self._shown = Text(), self.add_controls("player")
        self._shown.choice("trace", "Trace", 0, {"": 0}, on_change=self._reframe, width=150)
        self._shown.choice("zoom", "Zoom", 0, ZOOMS, on_change=self._zoom, width=170)
        self._shown.switch("close", "Close-up", False, on_change=self._reframe)
        right = column(self.readout, self.add_pane(charts), self._shown.widget, flex="1 1 380px")
        return column(self.toolbar.widget, self.story, row(left, right, kind="split"))

    def load(self) -> None:
        analysis, sweeps = self.lab.analysis, self.lab.sweeps
        self._framed: object = None
        self.play(lambda: walks(analysis, sweeps))

    def draw(self, step: Walk) -> None:
        self.fit = walk = self.counted(step)
        if self._framed is not walk.posterior:
            self._frame(walk)
        player, [table] = self.player, self.diagnostics([walk])
        slowly = not player.playing or player.speed.value <= _READING_SPEED
        self.triangle.draw(walk, slowly)
        # In a close-up, the plunge from the starts would flatten the rest of the trace.
        first = walk.warmup + 1 if self._shown["close"] and walk.draws.size else 0
        values = walk.visited[:, first:, self._shown["trace"]]
        self._trace.draw(np.arange(first, walk.number + 1), values, walk.warmup)
        self._marginal.draw(walk)
        self.readout.html = f"<b>{chain_readout(table, walk.acceptance)}</b>"
        heading, words = move_told(walk) if slowly and not player.at_end else run_told(walk, table)
        if walk.posterior.spreads.max() < SPECK and not self._shown["close"]:
            words += " The posterior is a speck: tick Close-up."
        elif walk.number == 0:
            words += " Click the triangle to move chain 1's start."
        self.say(heading, words, weights_notes(walk.ballots))
        steps = self.analysis.call("steps", sweeps=walk.number, warmup=walk.warmup)
        self.reproduce(f"{self.analysis.model_code}*_, walk = {steps}\nwalk.plot()")

    def _frame(self, walk: Walk) -> None:
        """Draw what stays the same for a whole run."""
        self._framed, shown, colours = walk.posterior, self._shown, corner_colours(walk)
        names = {name: at for at, name in enumerate(surnames(walk.candidates))}
        shown.set_options("trace", names, shown["trace"])
        self.triangle.draw_posterior(walk.posterior, walk.candidates, colours, shown["close"])
        self._marginal.draw_exact(walk, shown["trace"], colours[shown["trace"]])

    def _reframe(self) -> None:
        self._framed = None
        self.redraw()

    def _zoom(self) -> None:
        self._trace.show_last(self._shown["zoom"])

    def _start_at(self, x: float, y: float) -> None:
        if (support := support_at(x, y).round(4)).min() > 0:
            self.lab.start_at(support.tolist())
