"""The log-likelihood on its way up, from one start or from several."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import Range1d

from stvlab.core.arrays import Array
from stvlab.mixture.charts.style import (
    HEIGHT,
    fitted_text,
    frame_shares,
    loglik_axis,
    signed,
    table,
    wordings,
)
from stvlab.plots.canvas import WORDS, new_figure
from stvlab.plots.colours import BLUE, ORANGE, PAPER, series_colours

_MAX_POINTS = 150
_MAX_STANDINGS = 12
SAME_OPTIMUM = 0.5


class ClimbChart:
    """The first gains dwarf the later ones, so the view closes in on the top as the climb goes."""

    def __init__(self, height: int = HEIGHT) -> None:
        self.figure = chart = _figure("The climb", height, "climb chart")
        self._path = table("iteration", "loglik", name="climb")
        self._limit = table("x", "y", name="limit")
        self._latest = table("x", "y")
        self._key = table("x", "y", "room", "mark", "colour", "label")
        chart.line("x", "y", source=self._limit, color=ORANGE, line_width=2, line_dash=[6, 4])
        chart.line("iteration", "loglik", source=self._path, color=BLUE, line_width=2.5)
        chart.scatter("x", "y", source=self._latest, size=10, color=BLUE, line_color=PAPER)
        placed = {"text_align": "right", **frame_shares(chart)}
        fitted_text(chart, self._key, x_offset=-16, **placed)
        chart.text("x", "y", "mark", source=self._key, **placed, **WORDS | {"text_color": "colour"})

    def draw(self, logliks: Array, limit: float = math.nan) -> None:
        number, latest = len(logliks) - 1, float(logliks[-1])
        end = _axis_end(number)
        low = float(logliks[_first_in_view(end)])
        rise = latest - low if number else abs(latest) / 8
        # An early estimate can be wild, and must not flatten the climb itself.
        high = low + rise if math.isnan(limit) else min(max(limit, latest), latest + rise)
        _show(self.figure, end, low, high)
        shown = _thinned(len(logliks))
        self._path.data = {"iteration": shown, "loglik": logliks[shown]}
        self._latest.data = {"x": [number], "y": [latest]}
        key = [("●", BLUE, f"Now {signed(latest)}")]
        if math.isnan(limit):
            self._limit.data = {"x": [], "y": []}
        else:
            self._limit.data = {"x": [-end, 2 * end], "y": [limit, limit]}
            texts = (f"{name} {signed(limit)}" for name in ("Aitken's limit", "Limit"))
            key.append(("- -", ORANGE, wordings(*texts, "Limit")))
        marks, colours, labels = map(list, zip(*key, strict=True))
        places = {"x": [1] * len(key), "y": [0.05, 0.12][: len(key)], "room": [0.85] * len(key)}
        self._key.data = places | {"mark": marks, "colour": colours, "label": labels}


class RaceChart:
    """A line for each start, and the standings."""

    def __init__(self, height: int = HEIGHT) -> None:
        self.figure = chart = _figure("The starts, racing", height, "race chart")
        self._lines = table("iteration", "loglik", "colour", "width", name="race")
        self._ends = table("x", "y", "colour")
        self._standings = table("y", "colour", "text", name="standings")
        drawn = {"source": self._lines, "color": "colour", "line_width": "width"}
        chart.multi_line("iteration", "loglik", **drawn)
        chart.scatter("x", "y", source=self._ends, size=9, color="colour", line_color=PAPER)
        placed = {"source": self._standings, **frame_shares(chart)}
        chart.text(
            0.96, "y", "text", text_align="right", background_fill_color=PAPER,
            background_fill_alpha=0.8, **placed, **WORDS,
        )  # fmt: skip
        chart.scatter(0.98, "y", size=9, marker="square", color="colour", **placed)
        self._row = 16 / (height - 75)

    def draw(self, traces: Sequence[Array], converged: Sequence[bool], chosen: int) -> None:
        latest = np.array([trace[-1] for trace in traces])
        end = _axis_end(max(map(len, traces)) - 1)
        low = min(float(trace[min(_first_in_view(end), len(trace) - 1)]) for trace in traces)
        high, spread = float(latest.max()), float(np.ptp(latest))
        if all(converged) and spread > SAME_OPTIMUM:
            low = high - 3 * spread
        _show(self.figure, end, low, high if high > low else low + abs(low) / 8)
        colours, shown = series_colours(len(traces)), [_thinned(len(t)) for t in traces]
        self._lines.data = {
            "iteration": shown,
            "loglik": [trace[kept] for trace, kept in zip(traces, shown, strict=True)],
            "colour": colours,
            "width": [3.5 if start == chosen else 1.6 for start in range(len(traces))],
        }
        self._ends.data = {
            "x": [len(trace) - 1 for trace in traces],
            "y": latest,
            "colour": colours,
        }
        ranked = np.argsort(-latest.round(1), kind="stable")[:_MAX_STANDINGS]
        self._standings.data = {
            "y": self._row * (len(ranked) - np.arange(len(ranked))),
            "colour": [colours[start] for start in ranked],
            "text": [
                f"{'✓ ' if converged[start] else ''}Start {start}:  {signed(latest[start])}"
                for start in ranked
            ],
        }


def _figure(title: str, height: int, name: str) -> Any:
    ranges = {"x_range": Range1d(0, 10), "y_range": Range1d(-1, 0)}
    label = "Log-likelihood (higher fits better)"
    chart = new_figure(title, "Iteration", label, height=height, name=name, **ranges)
    loglik_axis(chart.yaxis[0])
    chart.xaxis[0].ticker.desired_num_ticks = 4
    chart.xgrid.visible = False
    return chart


def _axis_end(number: int) -> int:
    """The next of 10, 20, 30, 50, 100, ..., so that the axis seldom moves."""
    scale = 10 ** int(math.log10(max(number - 1, 10)))
    return next(step * scale for step in (1, 2, 3, 5, 10) if step * scale >= number)


def _first_in_view(end: int) -> int:
    return end // 7 if end > 10 else 0


def _show(chart: Any, end: int, low: float, high: float) -> None:
    span = max(high - low, 0.05)
    # Rounding up to one of a few sizes keeps the axis still for most frames.
    span = 1.2 ** math.ceil(math.log(1.04 * span, 1.2))
    chart.x_range.update(start=-0.03 * end, end=1.05 * end)
    chart.y_range.update(start=low - 0.04 * span, end=low + span)


def _thinned(length: int) -> Array:
    """Iterations to draw: every early one, where the curve bends, and fewer of the rest."""
    if length <= _MAX_POINTS:
        return np.arange(length, dtype=np.int32)
    return np.unique((np.linspace(0, 1, _MAX_POINTS) ** 2 * (length - 1)).round().astype(np.int32))
