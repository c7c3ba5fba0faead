"""One support's draws, filling its exact marginal posterior."""

import numpy as np
from bokeh.models import Range1d

from stvlab.plots.canvas import WORDS, frame_shares, new_figure, new_source, percent_axis, set_rows
from stvlab.plots.colours import INK, PAPER
from stvlab.plots.labels import surnames
from stvlab.walk.result import Walk

_BINS, _POINTS_A_BIN = 36, 2
# The bars grow until there are so many draws, and then keep their area.
_FULL = 600


class MarginalChart:
    def __init__(self, height: int) -> None:
        self._x, self._y = Range1d(0, 1), Range1d(0, 1)
        self.figure = chart = new_figure(
            "", " ", height=height, x_range=self._x, y_range=self._y, min_border_left=68,
            min_border_right=14, name="marginal",
        )  # fmt: skip
        chart.yaxis.visible = chart.grid.visible = False
        percent_axis(chart.xaxis)
        self._bars = new_source("x", "top", name="histogram")
        self._glyph = chart.vbar("x", 1, "top", source=self._bars, alpha=0.75, line_width=0).glyph
        self._curve = new_source("x", "y", name="exact marginal")
        chart.line(source=self._curve, color=INK, line_width=2)
        self._notes = new_source("x", "text", "align", name="marginal notes")
        style = WORDS | {"text_baseline": "top", "text_align": "align"}
        style |= {"background_fill_color": PAPER, "background_fill_alpha": 0.8}
        chart.text(y=0.98, source=self._notes, **style, **frame_shares(chart))

    def draw_exact(self, walk: Walk, candidate: int, colour: str) -> None:
        """Choose the support, and draw its curve."""
        posterior, self._candidate = walk.posterior, candidate
        low, high = posterior.quantiles(candidate, (0.001, 0.999))
        low, high = max(0, low - 0.25 * (high - low)), min(1, high + 0.25 * (high - low))
        self._edges = np.linspace(low, high, _BINS + 1)
        width = (high - low) / _BINS
        # The curve is the chance of a bin about each point, which is what the bars estimate.
        x = np.linspace(low + width / 2, high - width / 2, _POINTS_A_BIN * (_BINS - 1) + 1)
        below, above = (posterior.chance_below(candidate, x + side * width / 2) for side in (-1, 1))
        self._curve.data = {"x": x, "y": above - below}
        self._x.update(start=low, end=high)
        self._y.end = 1.5 * (above - below).max()
        self._glyph.update(width=0.9 * width, fill_color=colour)
        name = surnames(walk.candidates)[candidate]
        self.figure.xaxis.axis_label = f"Support for {name}: draws (bars) and exact (curve)"

    def draw(self, walk: Walk) -> None:
        values, posterior = walk.draws[..., self._candidate].ravel(), walk.posterior
        counts = np.histogram(values, _BINS, (self._edges[0], self._edges[-1]))[0]
        x = (self._edges[1:] + self._edges[:-1]) / 2
        self._bars.data = {"x": x, "top": (counts / max(len(values), _FULL)).astype(np.float32)}
        places = 1 if posterior.spreads[self._candidate] > 0.005 else 2
        found = "Draws gather after the warm-up"
        if len(values):
            found = f"{len(values):,} draws, mean {values.mean():.{places}%}"
        if lost := len(values) - counts.sum():
            found += f", {lost:,} off the scale"
        exact = f"Exact mean {posterior.means[self._candidate]:.{places}%}"
        set_rows(self._notes, [(0.01, found, "left"), (0.99, exact, "right")])
