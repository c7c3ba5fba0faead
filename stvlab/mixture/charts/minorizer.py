"""The MM algorithm along one parameter."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import Range1d

from stvlab.mixture import Minorizer
from stvlab.plots.canvas import (
    HEIGHT,
    in_grid,
    new_figure,
    new_source,
    number_axis,
    tidy_legend,
)
from stvlab.plots.colours import BLUE, GREY, ORANGE, PAPER
from stvlab.plots.labels import plain


class MinorizerChart:
    """The log-likelihood with the minorizer beneath it, and beside them the value at each step."""

    def __init__(self, height: int = HEIGHT) -> None:
        ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(-1, 0)}
        self._hill = hill = new_figure(
            "Climb the easy curve instead",
            "Value",
            "Log-likelihood",
            height=height,
            name="hill",
            **ranges,
        )
        number_axis(hill.yaxis[0], 5)
        self._loglik, self._bound = (
            new_source("x", "y", name="loglik"),
            new_source("x", "y", name="minorizer"),
        )
        self._visited, self._move = new_source("x", "y"), new_source("x", "y")
        self._marks = new_source("x", "y", "colour", "marker", name="touch")
        hill.line(source=self._loglik, color=BLUE, line_width=2.5, legend_label="Log-likelihood")
        hill.line(source=self._bound, color=ORANGE, line_width=2.5, legend_label="Minorizer")
        hill.line(source=self._move, color=GREY, line_width=1.5, line_dash=[3, 3])
        hill.scatter(source=self._visited, color=BLUE, size=6, alpha=0.55)
        hill.scatter(source=self._marks, color="colour", marker="marker", size=13, line_color=PAPER)
        tidy_legend(hill, "top_right")
        hill.legend.orientation, hill.legend.spacing, hill.legend.margin = "horizontal", 12, 0

        ranges = {"x_range": Range1d(0, 10), "y_range": Range1d(0, 1)}
        self._steps = steps = new_figure("Step by step", "Step", "Value", height=height, **ranges)
        steps.xaxis[0].ticker.update(min_interval=1, desired_num_ticks=4)
        self._values = new_source("x", "y", name="values")
        steps.line(source=self._values, color=BLUE, line_width=2)
        steps.scatter(source=self._values, color=BLUE, size=6)
        self.figure = in_grid([hill, steps], [5, 2])

    def start(self, first: Minorizer, parameter: str) -> None:
        """Frame the stretch of the hill between the first step and the top."""
        self._hill.xaxis.axis_label = plain(parameter)
        (left, right), top = first.window, float(first.logliks.max())
        # From a start that is on the top already, show as much as the gentler side falls.
        falls = top - np.interp([left, right], first.grid, first.logliks)
        drop = max(top - first.loglik, falls.min() / 1.45, 0.01)
        pad = 0.02 * (right - left)
        self._hill.x_range.update(start=left - pad, end=right + pad)
        self._hill.y_range.update(start=top - 1.45 * drop, end=top + 0.24 * drop)
        self._steps.y_range.update(start=left - pad, end=right + pad)

    def draw(self, seen: Sequence[Minorizer]) -> None:
        step = seen[-1]
        values, logliks = (np.array([getattr(s, n) for s in seen]) for n in ("value", "loglik"))
        # Both lines go through the same places. A chord of the log-likelihood sags, and would
        # pass under a minorizer that was drawn more finely.
        places = np.r_[step.value, step.next_value, step.grid]
        x, first = np.unique(places, return_index=True)
        y = np.r_[step.loglik, step.next_loglik, step.logliks][first]
        # A canvas cannot draw to a point millions of pixels away.
        floor = 20 * self._hill.y_range.start - 19 * self._hill.y_range.end
        self._loglik.data = {"x": x, "y": np.maximum(y, floor)}
        self._bound.data = {"x": step.surrogate_grid, "y": np.maximum(step.surrogates, floor)}
        self._visited.data = {"x": values[:-1], "y": logliks[:-1]}
        self._move.data = {"x": [step.next_value] * 2, "y": [step.next_surrogate, step.next_loglik]}
        self._marks.data = {
            "x": [step.next_value, step.value],
            "y": [step.next_surrogate, step.loglik],
            "colour": [ORANGE, BLUE],
            "marker": ["triangle", "circle"],
        }
        self._values.data = {"x": np.array([s.number for s in seen]), "y": values}
        end = 10 * 2 ** int(np.ceil(np.log2(max(step.number / 10, 1))))
        self._steps.x_range.update(start=-0.04 * end, end=1.04 * end)
