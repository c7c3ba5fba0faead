"""A transition matrix as a heat map."""

from itertools import pairwise

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool

from stvlab.plots.canvas import (
    HEIGHT,
    TEXT,
    in_grid,
    new_figure,
)
from stvlab.plots.colours import BLUE, INK
from stvlab.transitions import KnownReturns, Returns, TransitionFit
from stvlab.transitions.charts.parties import Parties
from stvlab.transitions.model import KINDS


class MatrixChart:
    """``width`` is about how many pixels it will get, which decides how much text fits."""

    def __init__(
        self,
        returns: Returns,
        title: str = "Where each party's voters went",
        *,
        height: int = HEIGHT,
        width: int = 520,
        name: str = "matrix",
    ) -> None:
        self._parties = parties = Parties(returns, 16 if width > 400 else 11)
        rows, columns = parties.rows.labels, parties.columns.labels
        cell = (width - 110) / len(columns)
        self._format = "{:.1f}%" if cell > 50 else "{:.0f}%" if cell > 34 else "{:.0f}"
        self.figure = chart = new_figure(
            title,
            "Second election (% of each row)",
            "First election",
            height=height,
            x_range=columns,
            y_range=rows[::-1],
            name=f"{name} chart",
        )
        chart.grid.visible = False
        for axis in chart.axis:
            axis.update(axis_line_color=None, major_tick_line_color=None, major_tick_out=0)
        # Labels are centred, so a long one may borrow room from a short neighbour.
        if any(7 * (len(left) + len(right)) / 2 > cell for left, right in pairwise(columns)):
            chart.xaxis.major_label_orientation = 0.6
        places = {"row": [row for row in rows for _ in columns], "column": columns * len(rows)}
        blank = {key: [""] * len(parties.moves) for key in ("dark", "light")}
        zeros = {key: np.zeros(len(parties.moves)) for key in ("rate", "shade")}
        self._source = ColumnDataSource(places | blank | zeros | {"move": parties.moves}, name=name)
        cells = chart.rect(
            "column", "row", 0.97, 0.95, source=self._source, color=BLUE, fill_alpha="shade",
            line_color=None, border_radius=3,
        )  # fmt: skip
        size = "14px" if cell > 65 else "12px" if cell > 30 else "10px"
        style = TEXT | {"text_align": "center", "text_font_size": size}
        for column, colour in (("dark", INK), ("light", "#FFFFFF")):
            chart.text("column", "row", column, source=self._source, text_color=colour, **style)
        chart.add_tools(HoverTool(renderers=[cells], tooltips="@move: @rate{0.00%}"))

    def draw(self, flows: pd.DataFrame, title: str | None = None) -> None:
        """Each row of ``flows`` is shown as shares of its total."""
        voters = self._parties.merged(flows)
        totals = voters.sum(axis=1, keepdims=True)
        rates = (voters / np.where(totals > 0, totals, np.nan)).ravel()
        # The root lets a small rate show beside a large one.
        shade = 0.04 + 0.96 * np.sqrt(np.nan_to_num(rates))
        texts = [self._format.format(100 * r) if r > 0 else "0" if r == 0 else "–" for r in rates]
        self._source.data.update(
            rate=rates,
            shade=shade,
            dark=np.where(shade < 0.7, texts, "").tolist(),
            light=np.where(shade < 0.7, "", texts).tolist(),
        )
        if title is not None:
            self.figure.title.text = title


class TruthChart:
    """An estimated matrix, and beside it the true one, which is left blank if it is unknown."""

    def __init__(self, returns: Returns) -> None:
        self._estimate = MatrixChart(returns, " ", width=480, name="estimated")
        truth = MatrixChart(returns, "The truth is not known", width=480, name="true")
        if isinstance(returns, KnownReturns):
            truth.draw(returns.truth, "The truth, counted from the ballots")
        self.figure = in_grid([self._estimate.figure, truth.figure], [1, 1])

    def draw(self, fit: TransitionFit) -> None:
        title, flows = f"{KINDS[fit.model.kind]} estimate", fit.flows
        if isinstance(fit.returns, KnownReturns):
            title += f": {fit.returns.misplaced(flows):.1%} of votes in the wrong cell"
        self._estimate.draw(flows, title)
