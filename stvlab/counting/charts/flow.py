"""A Sankey diagram of a whole count. Each candidate keeps to a lane, so names stay in line."""

from typing import NamedTuple

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool

from stvlab.core.arrays import Array
from stvlab.counting import Count
from stvlab.counting.charts.rows import Rows, label_rows, rounded, stage_ticker
from stvlab.counting.record import ELECTED, EXCLUDED
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    new_source,
    set_rows,
)
from stvlab.plots.colours import PAPER
from stvlab.plots.ribbon import ribbon

_MAX_CANDIDATES = 14
_MAX_MARKED = 40  # stages; with more, a bar at each would turn every lane into stripes
_MIN_LANE, _GAP = 13.0, 4.0  # pixels


class Band(NamedTuple):
    """An outline in stages across and pixels down."""

    xs: Array
    ys: Array
    colour: str
    stage: int
    kind: str  # "total", "kept" or "moved"
    what: str


class Flow:
    """The diagram's geometry, for the chart and for the exported page."""

    def __init__(self, count: Count, height: float, least_lane: float = _MIN_LANE) -> None:
        self.rows = rows = Rows(count, _MAX_CANDIDATES)
        self.stages = len(rows.totals)
        widest = rows.totals.max(axis=0)
        self.height = max(height, (least_lane + 4) * rows.size)
        scales = np.linspace(0, self.height / widest.sum(), 200)
        lanes = np.maximum(np.outer(scales, widest) + _GAP, least_lane)
        best = np.flatnonzero(lanes.sum(axis=1) <= self.height)[-1]
        self._scale = scales[best]
        self.middles = np.cumsum(lanes[best]) - lanes[best] / 2
        self._half = min(0.04, self.stages / 250) * (self.stages <= _MAX_MARKED)
        self.bands = [band for now in range(1, self.stages) for band in self._between(now)]
        self.bands.sort(key=lambda band: band.kind == "moved")
        for now, row in np.argwhere(rows.totals > 0).tolist():
            top, votes = self._tops(now)[row], rows.totals[now, row]
            outline = ribbon(
                now + 1 - self._half, now + 1 + self._half, top, top, votes * self._scale
            )
            what = f"{rows.names[row]} has {rounded(votes)}"
            self.bands.append(Band(*outline, rows.colours[row], now + 1, "total", what))

    def _tops(self, now: int) -> Array:
        return self.middles - self.rows.totals[now] * self._scale / 2

    def _between(self, now: int) -> list[Band]:
        """The ribbons into a stage, stacked at both ends so that they cross as little as can be."""
        rows = self.rows
        kept = np.minimum(rows.totals[now - 1], rows.totals[now])
        moves = [(row, row, votes) for row, votes in enumerate(kept) if votes > 0]
        # Under Meek's rules votes also pass through winners; only what stays with them is drawn.
        gains = rows.totals[now] - kept
        moves += [move for move in rows.flows[now] if gains[move[1]] > 0]
        leaving, arriving = self._tops(now - 1), self._tops(now)
        ends = now + self._half, now + 1 - self._half
        bands = []
        for giver, taker, votes in sorted(moves):
            outline = ribbon(*ends, leaving[giver], arriving[taker], votes * self._scale)
            kind, what = "kept", f"{rows.names[giver]} keeps {rounded(votes)}"
            if giver != taker:
                kind = "moved"
                what = f"{rounded(votes)} from {rows.names[giver]} to {rows.names[taker]}"
            bands.append(Band(*outline, rows.colours[giver], now + 1, kind, what))
            leaving[giver] += votes * self._scale
            arriving[taker] += votes * self._scale
        return bands

    def label(self, row: int, number: int) -> str:
        status = self.rows.status[number - 1, row]
        if status == EXCLUDED and not self.rows.totals[number - 1, row]:
            return ""
        return rounded(self.rows.totals[number - 1, row]) + " ✓ elected" * int(status == ELECTED)


class FlowChart:
    """Stages to come are faint, and the transfers of the current one are strong."""

    def __init__(self, count: Count, height: int = HEIGHT) -> None:
        self._flow = flow = Flow(count, height - 52)
        data = dict(zip(Band._fields, map(list, zip(*flow.bands, strict=True)), strict=True))
        self._stages, self._kinds = np.array(data.pop("stage")), np.array(data.pop("kind"))
        # An outline keeps a thin ribbon in sight, and must not make a few votes look like many.
        thickness = np.array([band.ys[-1] - band.ys[0] for band in flow.bands])
        faintest = 0.5 if flow.stages <= _MAX_MARKED else 0.2
        self._edges = np.where(self._kinds == "kept", 0, np.clip(thickness, faintest, 1))
        blank = np.zeros(len(flow.bands))
        self._bands = ColumnDataSource(data | {"alpha": blank, "edge": blank}, name="flow")
        self._labels = new_source("x", "y", "text", name="flow totals")
        word = count.words.stage_word.capitalize()
        self.figure = chart = new_figure(
            x_label=f"{word}. A band is as thick as the votes it carries.",
            height=int(flow.height) + 52,
            x_range=(1 - flow.stages / 100, flow.stages + max(flow.stages - 1, 1) / 4.5),
            y_range=(flow.height, -2),
            name="sankey",
        )
        chart.xaxis.ticker = stage_ticker(flow.stages)
        chart.xgrid.visible = False
        label_rows(chart, flow.rows, flow.middles)
        bands = chart.patches(
            "xs",
            "ys",
            source=self._bands,
            color="colour",
            fill_alpha="alpha",
            line_alpha="edge",
            line_width=0.6,
        )
        chart.add_tools(HoverTool(renderers=[bands], tooltips="@what", point_policy="follow_mouse"))
        chart.text(
            "x",
            "y",
            "text",
            source=self._labels,
            x_offset=8,
            background_fill_color=PAPER,
            background_fill_alpha=0.6,
            **WORDS,
        )

    def draw(self, number: int) -> None:
        flow, stages, kinds = self._flow, self._stages, self._kinds
        moved = kinds == "moved"
        alpha = np.select(
            [stages > number, kinds == "total", moved & (stages == number), moved],
            [0.07, 1, 0.9, 0.6],
            0.3,
        )
        edge = np.where(stages == number, 0.9, alpha) * self._edges
        if flow.stages > _MAX_MARKED:
            lane = ~moved & ((stages != number) | (kinds == "kept"))
            alpha[lane], edge[lane] = np.where(stages[lane] > number, 0.12, 0.75), 0
            edge[moved & (stages == number)] = 0.8
        self._bands.data.update(alpha=alpha, edge=edge)
        labels = [(number, y, flow.label(row, number)) for row, y in enumerate(flow.middles)]
        set_rows(self._labels, [label for label in labels if label[2]])
