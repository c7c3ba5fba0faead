"""The trace chart: a quantity against the sweep or iteration, with a line for each run."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from weakref import WeakValueDictionary

import numpy as np
from bokeh.document import Document
from bokeh.models import (
    BasicTicker,
    BoxZoomTool,
    ColumnDataSource,
    NumeralTickFormatter,
    PanTool,
    Range1d,
    ResetTool,
)

from stvlab.core.arrays import Array
from stvlab.core.markup import signed
from stvlab.plots.canvas import HEIGHT, WORDS, frame_shares, new_figure, new_source, set_rows
from stvlab.plots.colours import BLUE, GREY, ORANGE, PAPER, series_colours
from stvlab.plots.labels import fitted_text, plain, wordings

MAX_POINTS = 300
# What a lab offers for `TraceChart.show_last`.
ZOOMS = {"The whole run": 0, "The last 200": 200, "The last 50": 50}
ZOOM_CAPTION = "Every step is drawn: on the live chart, drag a box to zoom in."
_MAX_DOTTED = 100
_SHORTEST_AXIS = 10
_MAX_IN_KEY = 12
_LEAST_LOGLIK_SPAN = 0.05

Line = tuple[Array, Array]
_BY_FIGURE: "WeakValueDictionary[str, TraceChart]" = WeakValueDictionary()


class TraceChart:
    """A line for each chain, with the warm-up shaded.

    A long trace is thinned until it is zoomed, by `drag` or `show_last`. A plot has no Python
    behind it to do that, so it is drawn ``whole``, with the page's own tools to zoom.
    """

    def __init__(
        self,
        title: str = "",
        y_label: str = "",
        *,
        x_label: str = "Sweep (a line for each chain)",
        height: int = HEIGHT,
        name: str = "trace",
        whole: bool = False,
    ) -> None:
        self._whole, self._x_label, self._draggable = whole, x_label, False
        self._last, self._grasped = 0, 0.0
        self._window: tuple[int, int] | None = None
        self._again: Callable[[], None] = lambda: None
        self._x, self._y = Range1d(0, _SHORTEST_AXIS), Range1d(0, 1)
        self.figure = chart = new_figure(
            title or " ", x_label, y_label, height=height, x_range=self._x, y_range=self._y,
            min_border_left=68, min_border_right=14, name=f"{name} chart",
        )  # fmt: skip
        chart.xaxis.update(
            formatter=NumeralTickFormatter(format="0,0"),
            ticker=BasicTicker(min_interval=1, desired_num_ticks=5),
        )
        self._x_axis, chart.xgrid.visible = chart.xaxis[0], False
        chart.yaxis.formatter = NumeralTickFormatter(format="0,0.[0000]")
        chart.yaxis.ticker.desired_num_ticks = 5
        self._shade = new_source("left", "right", "high", "low", "text")
        chart.quad(
            "left", "right", "high", "low", source=self._shade, color=GREY, alpha=0.14, line_width=0
        )
        quiet = WORDS | {"text_baseline": "top", "text_alpha": 0.7, "text_font_size": "11px"}
        chart.text("left", "high", "text", source=self._shade, x_offset=5, y_offset=4, **quiet)
        self._lines = new_source("xs", "ys", "x", "y", "colour", "width", name=name)
        drawn = {"source": self._lines, "color": "colour"}
        chart.multi_line("xs", "ys", line_width="width", alpha=0.85, **drawn)
        self._dots = new_source("x", "y", "colour", name=f"{name} dots")
        chart.scatter("x", "y", source=self._dots, color="colour", size=4, line_width=0)
        chart.scatter("x", "y", size=8, line_color=PAPER, **drawn)
        self._band = new_source("x0", "x1")
        chart.vstrip("x0", "x1", source=self._band, color=BLUE, alpha=0.2, line_width=0)
        if whole:
            box = BoxZoomTool()
            chart.add_tools(box, PanTool(), ResetTool())
            chart.toolbar.update(logo=None, active_drag=box)
            chart.toolbar_location = "right"
        else:
            _BY_FIGURE[chart.id] = self

    def set_title(self, title: str, y_label: str | None = None) -> None:
        self.figure.title.text = plain(title)
        if y_label is not None:
            self.figure.yaxis.axis_label = plain(y_label)

    def draw(
        self,
        sweep_numbers: Array,
        values: Array,
        warmup: int = 0,
        colours: Sequence[str] | None = None,
    ) -> None:
        """``values`` is ``(chains, sweeps)``."""
        self._again = partial(self.draw, sweep_numbers, values, warmup, colours)
        numbers, values = np.asarray(sweep_numbers), np.asarray(values, float)
        lines = [(numbers, chain) for chain in values]
        first, _ = self._draw_lines(lines, [1.3] * len(values), colours)
        self._fit_height(np.concatenate(self._lines.data["ys"]))
        right = min(warmup, self._x.end)
        text = "warm-up" if right - first > 0.12 * (self._x.end - first) else ""
        shade = [(first, right, self._y.end, self._y.start, text)]
        _change_rows(self._shade, shade if right > first else [])

    def show_last(self, steps: int) -> None:
        """Follow the latest steps, and draw every one. 0 shows the whole run."""
        self._last, self._window = steps, None
        self._again()

    def offer_drag(self) -> None:
        """Say under the axis that a pane will call `drag` and `zoom_out`."""
        self._draggable = True
        self._again()

    def drag(self, phase: str, x: float, _y: float = 0) -> None:
        """Zoom to the stretch that the pointer crosses, from its "start" to its "end"."""
        if phase == "start":
            self._grasped = x
        low, high = sorted(np.clip([self._grasped, x], self._x.start, self._x.end))
        set_rows(self._band, [] if phase == "end" else [(low, high)])
        if phase == "end" and high - low > 0.01 * (self._x.end - self._x.start):
            self._window = max(0, math.floor(low)), math.ceil(high)
            self._again()

    def zoom_out(self, *_where: float) -> None:
        """Undo a `drag`."""
        if self._window:
            self.show_last(self._last)

    def _stretch(self, begin: int, end: int) -> tuple[int, int]:
        """Where the axis starts, and how many steps it has room for."""
        # Axes move in jumps, as every move makes the page lay the chart out again.
        if self._window and self._window[0] < end and self._window[1] > begin:
            return self._window[0], self._window[1] - self._window[0]
        self._window, first = None, 0 if begin <= 1 else begin - 1
        if not self._last:
            return first, _rounded_up(end - first)
        jump = max(1, self._last // 5)
        return max(first, (end - self._last) // jump * jump), self._last + jump

    def _draw_lines(
        self, lines: Sequence[Line], widths: Sequence[float], colours: Sequence[str] | None = None
    ) -> tuple[int, int]:
        """Draw what is in the `_stretch` of each line's numbers and values, and return that."""
        end = max(int(numbers[-1]) for numbers, _ in lines)
        first, length = self._stretch(int(lines[0][0][0]), end)
        rows, dots, is_thinned = [], [], False
        for (numbers, values), colour, width in zip(
            lines, colours or series_colours(len(lines)), widths, strict=True
        ):
            low, high = np.searchsorted(numbers, [first, first + length + 1])
            # A run that ended before this stretch keeps its last point, out of sight.
            inside = slice(min(low, high - 1), high)
            xs, ys = numbers[inside].astype(np.int32), values[inside]
            if len(xs) > MAX_POINTS and not (self._whole or self._last):
                kept, is_thinned = thinned(xs, ys), True
                xs, ys = xs[kept], ys[kept]
            rows.append((xs, ys, int(xs[-1]), _finite_or_nan(ys[-1]), colour, width))
            if self._zoomed and length <= _MAX_DOTTED:
                dots += [(int(x), _finite_or_nan(y), colour) for x, y in zip(xs, ys, strict=True)]
        set_rows(self._lines, rows)
        _change_rows(self._dots, dots)
        self._x.update(start=first - 0.02 * length, end=first + 1.03 * length)
        self._label_axis(is_thinned)
        return first, length

    @property
    def _zoomed(self) -> bool:
        return bool(self._window or self._last)

    def _label_axis(self, is_thinned: bool) -> None:
        hint = "thinned: drag to zoom" if is_thinned else "click to zoom out" * bool(self._window)
        label = f"{self._x_label} · {hint}" if hint and self._draggable else self._x_label
        self._x_axis.axis_label = plain(label)

    def _fit_height(self, values: Array) -> None:
        values = values[np.isfinite(values)]
        if values.size == 0:
            return
        low, high = float(values.min()), float(values.max())
        span = high - low or max(abs(high) * 0.1, 0.1)
        start, end = self._y.start, self._y.end
        if min(low - start, end - high) < 0.02 * span or end - start > 1.6 * span:
            self._y.update(start=low - 0.1 * span, end=high + 0.15 * span)


class LoglikChart(TraceChart):
    """The log-likelihood of one run or of several starts, with a key.

    The first gains dwarf the later ones, so the view closes in on the top as a run goes on.
    """

    def __init__(
        self,
        title: str = "The climb",
        *,
        height: int = HEIGHT,
        name: str = "trace",
        whole: bool = False,
    ) -> None:
        y_label = "Log-likelihood (higher fits better)"
        super().__init__(title, y_label, x_label="Iteration", height=height, name=name, whole=whole)
        chart = self.figure
        self._limit = new_source("y", name="limit")
        chart.hspan(y="y", source=self._limit, color=ORANGE, line_width=2, line_dash=[6, 4])
        self._key = new_source("x", "y", "room", "label", "mark", "colour", name=f"{name} key")
        placed = {"text_align": "right", **frame_shares(chart)}
        backed = {"background_fill_color": PAPER, "background_fill_alpha": 0.8}
        fitted_text(chart, self._key, x_offset=-16, **placed, **backed)
        chart.text("x", "y", "mark", source=self._key, **placed, **WORDS | {"text_color": "colour"})
        self._row = 16 / (height - 75)

    def draw_run(self, logliks: Array, limit: float = math.nan, word: str = "Now") -> None:
        """One run, and Aitken's estimate of its ``limit`` if there is one."""
        self._again = partial(self.draw_run, logliks, limit, word)
        latest = float(logliks[-1])
        low, high = self._draw_runs([logliks], [2.5])
        key = [(f"{word} {signed(latest)}", "●", self._lines.data["colour"][0])]
        if not math.isnan(limit):
            # An early estimate can be wild, and must not flatten the trace itself.
            high = high if self._window else min(max(limit, high), 2 * high - low)
            texts = (f"{name} {signed(limit)}" for name in ("Aitken's limit", "Limit"))
            key.insert(0, (wordings(*texts, "Limit"), "- -", ORANGE))
        set_rows(self._limit, [] if math.isnan(limit) else [(limit,)])
        self._show(low, high, key)

    def draw_starts(
        self, traces: Sequence[Array], converged: Sequence[bool], chosen: int, first: int = 0
    ) -> None:
        """A line for each start, numbered from ``first``. ``traces[chosen]`` is drawn thick."""
        self._again = partial(self.draw_starts, traces, converged, chosen, first)
        widths = [3.5 if start == chosen else 1.6 for start in range(len(traces))]
        low, high = self._draw_runs(traces, widths)
        latest, colours = np.array([trace[-1] for trace in traces]), self._lines.data["colour"]
        if (
            all(converged)
            and not self._zoomed
            and (gap := np.ptp(latest)) > 10 * _LEAST_LOGLIK_SPAN
        ):
            low = high - 3 * gap
        key = [
            (f"{'✓ ' * bool(converged[n])}Start {first + n}:  {signed(latest[n])}", "■", colours[n])
            for n in np.argsort(-latest.round(1), kind="stable")[:_MAX_IN_KEY]
        ]
        self._show(low, high, key)

    def _draw_runs(self, traces: Sequence[Array], widths: Sequence[float]) -> tuple[float, float]:
        """Returns the lowest and highest log-likelihoods worth seeing."""
        _, length = self._draw_lines([(np.arange(len(trace)), trace) for trace in traces], widths)
        skipped = length // 7 if length > _SHORTEST_AXIS else 0
        later = [trace[min(skipped, len(trace) - 1) :] for trace in traces]
        seen = np.concatenate(self._lines.data["ys"] if self._zoomed else later)
        seen = seen[np.isfinite(seen)] if np.isfinite(seen).any() else np.zeros(1)
        low, high = float(seen.min()), float(seen.max())
        return low, high if max(map(len, traces)) > 1 or high > low else low + abs(low) / 8

    def _show(self, low: float, high: float, key: Sequence[tuple[str, str, str]]) -> None:
        # Rounding up to one of a few sizes keeps the axis still for most frames.
        span = 1.2 ** math.ceil(math.log(1.04 * max(high - low, _LEAST_LOGLIK_SPAN), 1.2))
        self._y.update(start=low - 0.04 * span, end=low + span)
        rows = [(1, self._row * (len(key) - n), 0.85, *entry) for n, entry in enumerate(key)]
        set_rows(self._key, rows)


def traces_in(document: Document) -> list[TraceChart]:
    """The traces whose figures are in a document."""
    return [trace for key, trace in list(_BY_FIGURE.items()) if document.get_model_by_id(key)]


def thinned(numbers: Array, values: Array) -> Array:
    """Which steps to draw: an even selection, and both ends of each flat stretch that would show.

    The stride is a power of two, so lines don't shimmer as they grow.
    """
    stride, kept = 1, np.ones(len(numbers), bool)
    steps = numbers - numbers[0]
    while kept.sum() > MAX_POINTS:
        stride *= 2
        kept = np.diff(steps // stride, prepend=-1) > 0
    moves = np.flatnonzero(values[1:] != values[:-1])
    starts, ends = np.append(0, moves + 1), np.append(moves, len(values) - 1)
    # Half a stride is about a pixel.
    flat = steps[ends] - steps[starts] >= stride / 2
    kept[starts[flat]] = kept[ends[flat]] = kept[-1] = True
    return kept


def _change_rows(source: ColumnDataSource, rows: Sequence[Sequence[object]]) -> None:
    """`set_rows`, sparing the page a message that would change nothing."""
    if list(zip(*source.data.values(), strict=True)) != rows:
        set_rows(source, rows)


def _finite_or_nan(value: float) -> float:
    return float(value) if math.isfinite(value) else math.nan


def _rounded_up(steps: int) -> int:
    power = 10 ** (len(str(max(steps, 1))) - 1)
    marks = (int(power * mark) for mark in (1, 1.5, 2, 3, 4, 5, 6, 8, 10))
    return max(_SHORTEST_AXIS, next(mark for mark in marks if mark >= steps))
