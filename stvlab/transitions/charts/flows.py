"""Voters flowing from the first election's parties to the second's."""

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, FixedTicker, HoverTool

from stvlab.core.arrays import Array
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
)
from stvlab.plots.ribbon import ribbon
from stvlab.transitions import Returns
from stvlab.transitions.charts.parties import Parties

_BAR = 0.04
# Between parties, as a share of all voters: room for a line of text however small they are.
_GAP_FEW, _GAP_MANY = 0.06, 0.13


class FlowChart:
    def __init__(self, returns: Returns, title: str, *, height: int = HEIGHT) -> None:
        self._parties = parties = Parties(returns, 14)
        rows, columns = parties.rows, parties.columns
        most = max(len(rows), len(columns))
        self._gap = _GAP_FEW if most < 6 else _GAP_MANY
        self._span = 1 + self._gap * (most - 1)
        margin = 0.22 + 0.027 * max(map(len, rows.labels + columns.labels))
        self.figure = chart = new_figure(
            title,
            "A band is as thick as the voters it carries",
            height=height,
            x_range=(-margin, 1 + margin),
            y_range=(self._span + self._gap / 2, -self._gap / 2),
            name="flows chart",
        )
        chart.grid.visible = chart.yaxis.visible = False
        chart.xaxis.update(
            ticker=FixedTicker(ticks=[0, 1]),
            major_label_overrides={0: "First election", 1: "Second election"},
            axis_line_color=None,
            major_tick_line_color=None,
        )
        cells = len(parties.moves)
        loyal = np.array([a == b for a in rows.names for b in columns.names])
        self._bands = ColumnDataSource(
            {
                "xs": [[]] * cells,
                "ys": [[]] * cells,
                "voters": np.zeros(cells),
                "move": parties.moves,
                "colour": np.repeat(rows.colours, len(columns)).tolist(),
                "alpha": np.where(loyal, 0.25, 0.65),
            },
            name="flows",
        )
        bands = chart.patches(
            "xs", "ys", source=self._bands, color="colour", fill_alpha="alpha", line_color=None
        )
        tooltip = "@move: @voters{0,0} voters"
        chart.add_tools(HoverTool(renderers=[bands], tooltips=tooltip, point_policy="follow_mouse"))

        self._labels = rows.labels + columns.labels
        left = np.arange(len(self._labels)) < len(rows)
        ends = {
            "x": np.where(left, -_BAR / 2, 1 + _BAR / 2),
            "edge": np.where(left, -_BAR, 1 + _BAR),
            "offset": np.where(left, -5, 5),
            "align": np.where(left, "right", "left").tolist(),
            "colour": rows.colours + columns.colours,
            "text": self._labels,
        }
        self._ends = ColumnDataSource(ends | {"y": left * 0.0, "size": left * 0.0})
        chart.rect("x", "y", _BAR, "size", source=self._ends, color="colour", line_color=None)
        chart.text(
            "edge", "y", "text", source=self._ends, x_offset="offset", text_align="align",
            **WORDS,
        )  # fmt: skip

    def draw(self, flows: pd.DataFrame) -> None:
        voters = self._parties.merged(flows)
        shares = voters / voters.sum()
        sent, received = shares.sum(axis=1), shares.sum(axis=0)
        left, right = self._tops(sent), self._tops(received)
        leaving = left[:, None] + shares.cumsum(axis=1) - shares
        arriving = right + shares.cumsum(axis=0) - shares
        bands = zip(leaving.flat, arriving.flat, shares.flat, strict=True)
        xs, ys = zip(*(ribbon(0, 1, *band) for band in bands), strict=True)
        self._bands.data.update(xs=list(xs), ys=list(ys), voters=voters.ravel())
        sizes = np.append(sent, received)
        self._ends.data.update(
            y=np.append(left, right) + sizes / 2,
            size=sizes,
            text=[f"{label} {size:.0%}" for label, size in zip(self._labels, sizes, strict=True)],
        )

    def _tops(self, sizes: Array) -> Array:
        spare = self._span - 1 - self._gap * (len(sizes) - 1)
        return spare / 2 + np.cumsum(sizes + self._gap) - sizes - self._gap
