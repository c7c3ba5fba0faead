"""Traces of Markov chains."""

import numpy as np
from bokeh.core.properties import value
from bokeh.models import BasicTicker, ColumnDataSource, NumeralTickFormatter, Range1d

from stvlab.core.arrays import Array
from stvlab.plots.canvas import FONT, new_figure
from stvlab.plots.colours import GREY, INK, series_colours
from stvlab.plots.labels import plain

_MAX_POINTS = 300
_SHORTEST_AXIS = 20


class TraceChart:
    """One quantity against the sweep number, a line for each chain, with the warm-up shaded."""

    def __init__(
        self, title: str = "", y_label: str = "", *, height: int = 330, name: str = "trace"
    ) -> None:
        self._x, self._y = Range1d(0, _SHORTEST_AXIS), Range1d(0, 1)
        self.figure = new_figure(
            title or " ",
            "Sweep (a line for each chain)",
            y_label,
            height=height,
            x_range=self._x,
            y_range=self._y,
            min_border_left=68,
        )
        self.figure.xaxis.update(
            formatter=NumeralTickFormatter(format="0,0"), ticker=BasicTicker(min_interval=1)
        )
        self.figure.yaxis.formatter = NumeralTickFormatter(format="0,0.[0000]")
        self._shade = ColumnDataSource({"left": [], "right": [], "low": [], "high": [], "text": []})
        self.figure.quad(
            "left", "right", "high", "low", source=self._shade, color=GREY, alpha=0.14, line_width=0
        )
        self.figure.text(
            "left",
            "high",
            "text",
            source=self._shade,
            x_offset=5,
            y_offset=4,
            text_baseline="top",
            text_color=INK,
            text_alpha=0.7,
            text_font=value(FONT),
            text_font_size="11px",
        )
        columns = ("xs", "ys", "x", "y", "colour")
        self._lines = ColumnDataSource({column: [] for column in columns}, name=name)
        self.figure.multi_line(
            "xs", "ys", source=self._lines, color="colour", line_width=1.3, alpha=0.85
        )
        self.figure.scatter("x", "y", source=self._lines, color="colour", size=6)

    def set_title(self, title: str, y_label: str | None = None) -> None:
        self.figure.title.text = plain(title)
        if y_label is not None:
            self.figure.yaxis.axis_label = plain(y_label)

    def draw(self, sweep_numbers: Array, values: Array, warmup: int) -> None:
        """``values`` is ``(chains, sweeps)``. Long traces are thinned."""
        numbers, values = np.asarray(sweep_numbers), np.asarray(values, float)
        shown = _thinned(numbers)
        numbers, values = numbers[shown], values[:, shown]
        self._lines.data = {
            "xs": [numbers.astype(np.int32)] * len(values),
            "ys": list(values.astype(np.float32)),
            "x": np.full(len(values), numbers[-1]),
            "y": values[:, -1],
            "colour": series_colours(len(values)),
        }
        # Axes move in jumps, as every move makes the page lay the chart out again.
        first = 0 if numbers[0] <= 1 else int(numbers[0]) - 1
        length = _round_up(int(numbers[-1]) - first)
        self._x.update(start=first - 0.01 * length, end=first + 1.02 * length)
        self._fit_height(values[np.isfinite(values)])
        right = min(warmup, self._x.end)
        rows = int(right > first)
        wide = right - first > 0.12 * (self._x.end - first)
        shade = {"left": first, "right": right, "low": self._y.start, "high": self._y.end}
        wanted = {key: [cell] * rows for key, cell in (shade | {"text": "warm-up" * wide}).items()}
        if wanted != self._shade.data:
            self._shade.data = wanted

    def _fit_height(self, values: Array) -> None:
        if values.size == 0:
            return
        low, high = float(values.min()), float(values.max())
        span = high - low or max(abs(high) * 0.1, 0.1)
        start, end = self._y.start, self._y.end
        if low < start or high > end or end - start > 1.6 * span:
            self._y.update(start=low - 0.1 * span, end=high + 0.15 * span)


def _thinned(numbers: Array) -> Array:
    """Places to draw. The stride is a power of two, so that lines don't shimmer as they grow."""
    stride, kept = 1, np.ones(len(numbers), bool)
    steps = numbers - numbers[0]
    while kept.sum() > _MAX_POINTS:
        stride *= 2
        kept = np.diff(steps // stride, prepend=-1) > 0
    kept[-1] = True
    return kept


def _round_up(sweeps: int) -> int:
    power = 10 ** (len(str(max(sweeps, 1))) - 1)
    marks = (int(power * mark) for mark in (1, 1.5, 2, 3, 4, 5, 6, 8, 10))
    return max(_SHORTEST_AXIS, next(mark for mark in marks if mark >= sweeps))
