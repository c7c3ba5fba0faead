"""Histograms of posterior draws."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import NumeralTickFormatter, Range1d

from stvlab.core.arrays import Array
from stvlab.membership.charts.profiles import profile_colours
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    new_source,
    percent_axis,
    set_rows,
)
from stvlab.plots.colours import GREY, INK, series_colours

_MAX_BINS = 40
_MEMBERSHIP_BINS = 25
_BOXES = ("left", "right", "top", "bottom")


class FillingChart:
    """One support's draws, stacked by chain, on an axis that leaves room for those to come."""

    def __init__(self, height: int = HEIGHT) -> None:
        self._x, self._y = Range1d(0, 1), Range1d(0, 10)
        self.figure = new_figure(
            "Its posterior",
            "Support",
            "Draws (a colour for each chain)",
            height=height,
            width=370,
            sizing_mode="fixed",
            x_range=self._x,
            y_range=self._y,
            min_border_left=58,
            min_border_right=16,
        )
        self.figure.xaxis.ticker.desired_num_ticks = 4
        self.figure.xaxis.formatter = NumeralTickFormatter(format="0.[00000]")
        self._bins = new_source(*_BOXES, "colour", name="posterior")
        self.figure.quad(*_BOXES, source=self._bins, color="colour", alpha=0.85, line_width=0)
        self._note = new_source("x", "y", "text")
        self.figure.text(source=self._note, text_align="center", **WORDS | {"text_baseline": "top"})

    def draw(self, values: Array, planned: int) -> None:
        """``values`` is ``(chains, draws so far)``, of ``planned`` draws a chain."""
        if values.size == 0:
            set_rows(self._bins, [])
            self._x.update(start=0, end=1)
            self._y.end = 10
            self._note.data = {
                "x": [0.5],
                "y": [6],
                "text": ["Draws gather here\nafter the warm-up"],
            }
            return
        width = _round_width(max(np.ptp(values), 1e-5) / _MAX_BINS)
        bins = (values // width).astype(int)
        first, last = int(bins.min()), int(bins.max()) + 1
        counts = np.array([np.bincount(row - first, minlength=last - first) for row in bins])
        tops = counts.cumsum(axis=0)
        chain, place = np.nonzero(counts)
        self._bins.data = {
            "left": (first + place + 0.05) * width,
            "right": (first + place + 0.95) * width,
            "top": tops[chain, place],
            "bottom": (tops - counts)[chain, place],
            "colour": np.array(series_colours(len(values)))[chain].tolist(),
        }
        self._x.update(start=first // 5 * 5 * width, end=-(-last // 5) * 5 * width)
        wanted = 1.25 * tops.max() * min(3, (planned / values.shape[1]) ** 0.5)
        if not 0.9 * wanted < self._y.end < 1.4 * wanted:
            self._y.end = 1.1 * wanted
        low, high = np.quantile(values, [0.025, 0.975])
        self._note.data = {
            "x": [(self._x.start + self._x.end) / 2],
            "y": [0.98 * self._y.end],
            "text": [f"Mean {values.mean():.3f}, 95% from {low:.3f} to {high:.3f}"],
        }


def _round_width(least: float) -> float:
    power = 10.0 ** np.floor(np.log10(least))
    return float(next(power * step for step in (1, 2, 2.5, 5, 10) if power * step >= least))


class VoterChart:
    """One voter: a histogram of their membership of each profile, with its mean and interval."""

    def __init__(self, profiles: int, height: int = HEIGHT) -> None:
        self.figure = new_figure(
            "",
            "This voter's membership: posterior draws, with their mean and 95% interval",
            "Profile",
            height=height,
            x_range=Range1d(-0.01, 1.02),
            y_range=Range1d(profiles + 0.15, 0),
        )
        percent_axis(self.figure.xaxis)
        self.figure.yaxis.ticker = list(range(1, profiles + 1))
        self.figure.ygrid.update(grid_line_color=GREY, grid_line_alpha=0.4)
        self._bins = new_source(*_BOXES, "colour")
        self.figure.quad(*_BOXES, source=self._bins, color="colour", alpha=0.85, line_width=0)
        columns = ("mean", "low", "high", "base", "x", "y", "text")
        self._rows = new_source(*columns, name="voter")
        rows = {"source": self._rows, "color": INK}
        self.figure.segment("low", "base", "high", "base", line_width=2, **rows)
        self.figure.scatter("mean", "base", size=8, **rows)
        self.figure.text(source=self._rows, text_align="right", **WORDS | {"text_baseline": "top"})

    def draw(self, draws: Array, names: Sequence[str]) -> None:
        """``draws`` is ``(draws, profiles)``."""
        profiles, edges = draws.shape[1], np.linspace(0, 1, _MEMBERSHIP_BINS + 1)
        counts = np.array([np.histogram(column, edges)[0] for column in draws.T])
        bases = np.arange(1, profiles + 1)
        bottoms = bases.repeat(_MEMBERSHIP_BINS)
        self._bins.data = {
            "left": np.tile(edges[:-1], profiles) + 0.001,
            "right": np.tile(edges[1:], profiles) - 0.001,
            "top": bottoms - 0.62 * (counts / counts.max(axis=1, keepdims=True)).ravel(),
            "bottom": bottoms,
            "colour": np.repeat(profile_colours(profiles), _MEMBERSHIP_BINS).tolist(),
        }
        means, (low, high) = draws.mean(axis=0), np.quantile(draws, [0.025, 0.975], axis=0)
        rows = zip(names, means, low, high, strict=True)
        self._rows.data = {
            "mean": means,
            "low": low,
            "high": high,
            "base": bases,
            "x": np.ones(profiles),
            "y": bases - 0.88,
            "text": [f"{name}: {m:.0%} ({a:.0%} to {b:.0%})" for name, m, a, b in rows],
        }
