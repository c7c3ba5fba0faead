"""A criterion against the number of components, filling in as the fits arrive."""

from collections.abc import Mapping, Sequence

import numpy as np
from bokeh.models import HoverTool, Range1d

from stvlab.inference.comparison import CRITERIA
from stvlab.mixture import MixtureFit
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    frame_shares,
    new_figure,
    new_source,
    number_axis,
)
from stvlab.plots.colours import BLUE, INK, PAPER, series_colours


class CriterionChart:
    def __init__(self, height: int = HEIGHT) -> None:
        ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(0, 1)}
        self.figure = chart = new_figure(
            "Click a point to open that fit",
            "Components",
            height=height,
            name="criterion chart",
            **ranges,
        )
        number_axis(chart.yaxis[0], 5)
        chart.xgrid.visible = False
        self._earlier = new_source("xs", "ys", "colour", "y", "label", name="earlier curves")
        dashed = {"source": self._earlier, "color": "colour", "line_dash": [4, 3], "line_width": 2}
        chart.multi_line(**dashed)
        frame = frame_shares(chart)
        chart.segment(0.94, "y", 1, "y", **dashed, **frame)
        chart.text(0.92, "y", "label", source=self._earlier, text_align="right", **frame, **WORDS)
        self._curve = new_source("x", "y", "parameters", "note", name="criterion")
        chart.line(source=self._curve, color=BLUE, line_width=2.5)
        dots = chart.scatter(source=self._curve, color=BLUE, size=11, line_color=PAPER)
        below = {"text_align": "center", "y_offset": 20}
        chart.text("x", "y", "note", source=self._curve, **below, **WORDS)
        self._ring = new_source("x", "y")
        chart.scatter(source=self._ring, size=20, fill_color=None, line_color=INK, line_width=1.5)
        tips = [("Components", "@x"), ("Parameters", "@parameters"), ("Value", "@y{0,0.0}")]
        chart.add_tools(HoverTool(renderers=[dots], tooltips=tips))

    def draw(
        self,
        fits: Sequence[MixtureFit],
        criterion: str,
        most: int,
        opened: MixtureFit,
        earlier: Mapping[str, Sequence[MixtureFit]],
    ) -> None:
        """``earlier`` holds the curves of other kinds of model, by name."""

        def points(curve: Sequence[MixtureFit]) -> tuple[list[int], list[float]]:
            shown = curve[:most]
            return [f.model.components for f in shown], [getattr(f, criterion) for f in shown]

        x, y = points(fits)
        self._curve.data = {
            "x": x,
            "y": y,
            "parameters": [fit.parameters for fit in fits],
            "note": ["lowest" if len(y) > 1 and value == min(y) else "" for value in y],
        }
        self._ring.data = {"x": [opened.model.components], "y": [getattr(opened, criterion)]}
        others = [points(curve) for curve in earlier.values()]
        self._earlier.data = {
            "xs": [xs for xs, _ in others],
            "ys": [ys for _, ys in others],
            "colour": series_colours(1 + len(others))[1:],
            "y": 0.96 - 0.065 * np.arange(len(others)),
            "label": list(earlier),
        }
        values = np.concatenate([y, *(ys for _, ys in others)])
        span = float(np.ptp(values)) or 0.02 * abs(values[0]) or 1.0
        self.figure.x_range.update(start=0.4, end=most + 0.6)
        self.figure.y_range.update(start=values.min() - span / 7, end=values.max() + span / 12)
        if self.figure.yaxis[0].axis_label != (
            label := f"{CRITERIA[criterion]} (smaller is better)"
        ):
            self.figure.yaxis.axis_label = label
        self.figure.xaxis[0].ticker.update(min_interval=1, desired_num_ticks=min(most, 15))
