"""The trace chart: a quantity against the sweep or iteration, with a line for each run."""

import math
from collections.abc import Sequence

import numpy as np
from bokeh.models import BasicTicker, NumeralTickFormatter, Range1d

from stvlab.core.arrays import Array
from stvlab.core.markup import signed
from stvlab.plots.canvas import HEIGHT, WORDS, frame_shares, new_figure, new_source, set_rows
from stvlab.plots.colours import GREY, ORANGE, PAPER, series_colours
from stvlab.plots.labels import fitted_text, plain, wordings

MAX_POINTS = 300
_SHORTEST_AXIS = 10
_MAX_IN_KEY = 12
_LEAST_LOGLIK_SPAN = 0.05


class TraceChart:
    """A line for each chain, with the warm-up shaded.

    The axes and the thinning follow whatever stretch is drawn, so to zoom in, draw a slice.
    """

    def __init__(
        self,
        title: str = "",
        y_label: str = "",
        *,
        x_label: str = "Sweep (a line for each chain)",
        height: int = HEIGHT,
        name: str = "trace",
    ) -> None:
        self._x, self._y = Range1d(0, _SHORTEST_AXIS), Range1d(0, 1)
        self.figure = chart = new_figure(
            title or " ", x_label, y_label, height=height, x_range=self._x, y_range=self._y,
            min_border_left=68, min_border_right=14, name=f"{name} chart",
        )  # fmt: skip
        chart.xaxis.update(
            formatter=NumeralTickFormatter(format="0,0"),
            ticker=BasicTicker(min_interval=1, desired_num_ticks=5),
        )
        chart.xgrid.visible = False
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
        chart.scatter("x", "y", size=8, line_color=PAPER, **drawn)

    def set_title(self, title: str, y_label: str | None = None) -> None:
        self.figure.title.text = plain(title)
        if y_label is not None:
            self.figure.yaxis.axis_label = plain(y_label)

    def draw(self, sweep_numbers: Array, values: Array, warmup: int = 0) -> None:
        """``values`` is ``(chains, sweeps)``. Long traces are thinned."""
        numbers, values = np.asarray(sweep_numbers), np.asarray(values, float)
        first = 0 if numbers[0] <= 1 else int(numbers[0]) - 1
        self._draw_lines([(numbers, chain) for chain in values], [1.3] * len(values), first)
        self._fit_height(values[:, thinned(numbers)])
        right = min(warmup, self._x.end)
        text = "warm-up" if right - first > 0.12 * (self._x.end - first) else ""
        shade = [(first, right, self._y.end, self._y.start, text)]
        set_rows(self._shade, shade if right > first else [])

    def _draw_lines(
        self, lines: Sequence[tuple[Array, Array]], widths: Sequence[float], first: int = 0
    ) -> int:
        """Draw each line's numbers and values. Returns how many steps the axis has room for."""
        rows = []
        for (numbers, values), colour, width in zip(
            lines, series_colours(len(lines)), widths, strict=True
        ):
            kept = thinned(numbers)
            xs, ys = numbers[kept].astype(np.int32), values[kept]
            rows.append((xs, ys, int(xs[-1]), _finite_or_nan(ys[-1]), colour, width))
        set_rows(self._lines, rows)
        # Axes move in jumps, as every move makes the page lay the chart out again.
        length = _rounded_up(max(self._lines.data["x"]) - first)
        self._x.update(start=first - 0.02 * length, end=first + 1.03 * length)
        return length

    def _fit_height(self, values: Array) -> None:
        values = values[np.isfinite(values)]
        if values.size == 0:
            return
        low, high = float(values.min()), float(values.max())
        span = high - low or max(abs(high) * 0.1, 0.1)
        start, end = self._y.start, self._y.end
        if low < start or high > end or end - start > 1.6 * span:
            self._y.update(start=low - 0.1 * span, end=high + 0.15 * span)


class LoglikChart(TraceChart):
    """The log-likelihood of one run or of several starts, with a key.

    The first gains dwarf the later ones, so the view closes in on the top as a run goes on.
    """

    def __init__(self, title: str = "The climb", *, height: int = HEIGHT, name: str = "trace"):
        y_label = "Log-likelihood (higher fits better)"
        super().__init__(title, y_label, x_label="Iteration", height=height, name=name)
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
        latest = float(logliks[-1])
        low, high = self._draw_runs([logliks], [2.5])
        key = [(f"{word} {signed(latest)}", "●", self._lines.data["colour"][0])]
        if not math.isnan(limit):
            # An early estimate can be wild, and must not flatten the trace itself.
            high = min(max(limit, high), 2 * high - low)
            texts = (f"{name} {signed(limit)}" for name in ("Aitken's limit", "Limit"))
            key.insert(0, (wordings(*texts, "Limit"), "- -", ORANGE))
        set_rows(self._limit, [] if math.isnan(limit) else [(limit,)])
        self._show(low, high, key)

    def draw_starts(
        self, traces: Sequence[Array], converged: Sequence[bool], chosen: int, first: int = 0
    ) -> None:
        """A line for each start, numbered from ``first``. ``traces[chosen]`` is drawn thick."""
        widths = [3.5 if start == chosen else 1.6 for start in range(len(traces))]
        low, high = self._draw_runs(traces, widths)
        latest, colours = np.array(self._lines.data["y"]), self._lines.data["colour"]
        if all(converged) and (gap := np.ptp(latest)) > 10 * _LEAST_LOGLIK_SPAN:
            low = high - 3 * gap
        key = [
            (f"{'✓ ' * bool(converged[n])}Start {first + n}:  {signed(latest[n])}", "■", colours[n])
            for n in np.argsort(-latest.round(1), kind="stable")[:_MAX_IN_KEY]
        ]
        self._show(low, high, key)

    def _draw_runs(self, traces: Sequence[Array], widths: Sequence[float]) -> tuple[float, float]:
        """Returns the lowest and highest log-likelihoods worth seeing."""
        length = self._draw_lines([(np.arange(len(trace)), trace) for trace in traces], widths)
        skipped = length // 7 if length > _SHORTEST_AXIS else 0
        seen = np.concatenate([trace[min(skipped, len(trace) - 1) :] for trace in traces])
        seen = seen[np.isfinite(seen)] if np.isfinite(seen).any() else np.zeros(1)
        low, high = float(seen.min()), float(seen.max())
        return low, high if max(map(len, traces)) > 1 or high > low else low + abs(low) / 8

    def _show(self, low: float, high: float, key: Sequence[tuple[str, str, str]]) -> None:
        # Rounding up to one of a few sizes keeps the axis still for most frames.
        span = 1.2 ** math.ceil(math.log(1.04 * max(high - low, _LEAST_LOGLIK_SPAN), 1.2))
        self._y.update(start=low - 0.04 * span, end=low + span)
        rows = [(1, self._row * (len(key) - n), 0.85, *entry) for n, entry in enumerate(key)]
        set_rows(self._key, rows)


def thinned(numbers: Array) -> Array:
    """Which steps to draw. The stride is a power of two, so lines don't shimmer as they grow."""
    stride, kept = 1, np.ones(len(numbers), bool)
    steps = numbers - numbers[0]
    while kept.sum() > MAX_POINTS:
        stride *= 2
        kept = np.diff(steps // stride, prepend=-1) > 0
    kept[-1] = True
    return kept


def _finite_or_nan(value: float) -> float:
    return float(value) if math.isfinite(value) else math.nan


def _rounded_up(steps: int) -> int:
    power = 10 ** (len(str(max(steps, 1))) - 1)
    marks = (int(power * mark) for mark in (1, 1.5, 2, 3, 4, 5, 6, 8, 10))
    return max(_SHORTEST_AXIS, next(mark for mark in marks if mark >= steps))
