"""Three ways of fitting one model, iteration by iteration."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from bokeh.layouts import row
from bokeh.models import FixedTicker, NumeralTickFormatter, Range1d

from stvlab.plots.canvas import (
    HEIGHT,
    new_figure,
    new_source,
    tidy_legend,
)
from stvlab.plots.colours import BLUE, GREEN, GREY, RED
from stvlab.plots.labels import plain, shortened
from stvlab.transitions import Returns
from stvlab.transitions.race import CLOSE, Runner, slowest_cell

NAMES = {"direct": "Direct", "em": "Plain EM", "accelerated-em": "Accelerated EM"}
_COLOURS = {"direct": BLUE, "em": RED, "accelerated-em": GREEN}
_FLOOR = 1e-5
# Iteration 0 has no place on a log axis, so it stands a little to the left of 1.
_ZERO = 0.5


class RaceChart:
    def __init__(self, iterations: int, *, height: int = HEIGHT) -> None:
        axis: dict[str, Any] = {
            "x_axis_type": "log",
            "x_range": (0.45, 1.15 * iterations),
            "height": height,
        }
        errors = new_figure(
            "Still to go (dashed: three decimals)",
            "Iteration (log scale)",
            "Largest error in any rate",
            y_axis_type="log",
            y_range=(0.7 * _FLOOR, 1),
            **axis,
        )
        self._cell = new_figure(" ", "Iteration (log scale)", "Rate", y_range=Range1d(), **axis)
        errors.yaxis.formatter = NumeralTickFormatter(format="0.[00000]")
        errors.line([0.1, 10 * iterations], [CLOSE] * 2, color=GREY, line_dash="dashed")
        self._sources = {}
        for method, colour in _COLOURS.items():
            self._sources[method] = source = new_source(
                "x", "error", "rate", "size", name=f"race {method}"
            )
            for chart, y in ((errors, "error"), (self._cell, "rate")):
                legend = {"legend_label": NAMES[method]} if chart is errors else {}
                chart.line("x", y, source=source, color=colour, line_width=2.5, **legend)
                chart.scatter("x", y, source=source, color=colour, size="size", line_color=None)
        for chart in (errors, self._cell):
            ticks = [_ZERO, 1, 3, 10, 30, 100, 300, 1000]
            chart.xaxis.ticker = FixedTicker(ticks=ticks)
            chart.xaxis.major_label_overrides = {tick: str(int(tick)) for tick in ticks}
        tidy_legend(errors, "bottom_left")
        self.figure = row(errors, self._cell, sizing_mode="stretch_width")
        self._paths: dict[str, dict[str, np.ndarray]] = {}

    def load(self, returns: Returns, runners: Mapping[str, Runner]) -> None:
        source, target = slowest_cell(runners["em"])
        move = (shortened(returns.before.columns[source], 16), returns.after.columns[target])
        self._cell.title.text = plain(f"EM's slowest rate: {move[0]} → {shortened(move[1], 16)}")
        self._paths = {
            method: {
                "x": np.maximum(np.arange(len(runner.matrices)), _ZERO),
                "error": np.maximum(runner.errors, _FLOOR),
                "rate": runner.matrices[:, source, target],
            }
            for method, runner in runners.items()
        }
        rates = np.concatenate([path["rate"] for path in self._paths.values()])
        self._cell.y_range.update(start=rates.min() - 0.01, end=rates.max() + 0.01)

    def draw(self, iteration: int) -> None:
        for method, path in self._paths.items():
            last = min(iteration, len(path["x"]) - 1)
            # On a log axis, late iterations are too close together to tell apart.
            shown = np.union1d(np.rint(np.geomspace(1, last + 1, 120)).astype(int) - 1, [last])
            data = {name: values[shown].astype(np.float32) for name, values in path.items()}
            self._sources[method].data = data | {"size": np.where(shown == last, 9, 0)}
