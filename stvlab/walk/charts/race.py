"""Samplers side by side: each one's triangle, over a bar for its effective sample size."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from bokeh.layouts import column
from bokeh.models import Range1d

from stvlab.inference.diagnostics import chain_readout
from stvlab.plots.canvas import WORDS, in_grid, new_figure, new_source, number_axis, set_rows
from stvlab.plots.colours import INDIGO
from stvlab.walk.charts.triangle import ChainsChart
from stvlab.walk.result import Walk
from stvlab.walk.samplers import SAMPLERS

_BARS_HEIGHT = 150
# The longest bar leaves this share of the axis for its label.
_ROOM = 0.5


class RaceChart:
    def __init__(self, height: int) -> None:
        labels = [kind.label for kind in SAMPLERS.values()]
        self.triangles = [
            ChainsChart(height - _BARS_HEIGHT, dots=200, fixed=False, title=kind.label, name=name)
            for name, kind in SAMPLERS.items()
        ]
        self._x = Range1d(0, 100)
        bars = new_figure(
            "", "ESS: how many independent draws each sampler's are worth", height=_BARS_HEIGHT,
            x_range=self._x, y_range=labels[::-1], min_border_right=20,
        )  # fmt: skip
        number_axis(bars.xaxis)
        bars.ygrid.visible = False
        self._sizes = new_source("label", "ess", "text", name="race")
        bars.hbar("label", 0.7, "ess", source=self._sizes, color=INDIGO, line_width=0)
        bars.text("ess", "label", "text", source=self._sizes, x_offset=6, **WORDS)
        grid = in_grid([each.figure for each in self.triangles], [1] * len(labels))
        self.figure = column(grid, bars, sizing_mode="stretch_width")

    def draw(self, walks: Sequence[Walk], diagnostics: Sequence[pd.DataFrame]) -> None:
        rows = []
        for triangle, walk, table in zip(self.triangles, walks, diagnostics, strict=True):
            triangle.draw(walk)
            text = chain_readout(table, walk.acceptance) + " · wrong target" * walk.is_biased
            size = float(np.nan_to_num(table["ess"].min()))
            rows.append((SAMPLERS[walk.model.sampler].label, size, text))
        set_rows(self._sizes, rows)
        wanted = max(100, max(size for _, size, _ in rows) / (1 - _ROOM))
        if not wanted <= self._x.end < 2 * wanted:
            self._x.end = 1.15 * wanted
