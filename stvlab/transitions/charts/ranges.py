"""Estimates with their intervals: a forecast's parties, or a matrix's cells."""

import numpy as np
import pandas as pd
from bokeh.models import FactorRange, NumeralTickFormatter, Range1d

from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    new_source,
)
from stvlab.plots.colours import INK, party_colours
from stvlab.plots.labels import unique_labels
from stvlab.transitions import Forecast
from stvlab.transitions.charts.parties import MAX_PARTIES

# With so few bars, each has room for two lines of figures.
_ROOMY = 6


class RangeChart:
    """A bar up to each estimate, a whisker for its interval, and the figures beside it."""

    def __init__(self, x_label: str, *, shares: bool, height: int = HEIGHT, name: str) -> None:
        self._shares = shares
        self.figure = chart = new_figure(
            " ", x_label, height=height, x_range=Range1d(0, 1), y_range=FactorRange()
        )
        chart.ygrid.visible = False
        chart.yaxis.update(major_tick_line_color=None)
        chart.xaxis.formatter = NumeralTickFormatter(format="0%" if shares else "0,0")
        columns = ("label", "colour", "estimate", "low", "high", "actual", "end", "text")
        self._source = source = new_source(*columns, name=name)
        chart.hbar(
            "label", 0.55, "estimate", source=source, color="colour", alpha=0.6, line_width=0
        )
        chart.segment("low", "label", "high", "label", source=source, color=INK, line_width=2)
        for end in ("low", "high"):
            chart.scatter(
                end, "label", source=source, marker="dash", angle=np.pi / 2, size=10, color=INK
            )
        chart.scatter("actual", "label", source=source, marker="diamond", size=13, color=INK)
        chart.text("end", "label", "text", source=source, x_offset=10, **WORDS)

    def draw(self, table: pd.DataFrame, colours: list[str], title: str) -> None:
        """``table`` has ``estimate``, ``low``, ``high`` and perhaps ``actual``."""
        labels = unique_labels(list(table.index), 23)
        table = table.reindex(columns=["estimate", "low", "high", "actual"]).astype(float)
        write = ("{:.1%}" if self._shares else "{:,.0f}").format
        gap = "\n" if len(table) <= _ROOMY else "  "
        texts = [
            f"{write(estimate)} ({write(low).rstrip('%')}–{write(high)})"
            + ("" if np.isnan(actual) else f"{gap}◆ {write(actual)}")
            for estimate, low, high, actual in table.to_numpy()
        ]
        table["end"] = table.max(axis=1)
        numbers = {name: values.to_numpy() for name, values in table.items()}
        self.figure.title.text, self.figure.y_range.factors = title, labels[::-1]
        # Held while it serves, so that the bars do not jump as a slider moves.
        needed, limits = 1.7 * max(table["end"].max(), 1e-3), self.figure.x_range
        if not 0.98 * needed <= limits.end <= 1.25 * needed:
            limits.end = 1.08 * needed
        self._source.data = numbers | {"label": labels, "colour": colours, "text": texts}


class ForecastChart:
    def __init__(self, kind: str, *, height: int = HEIGHT) -> None:
        self._kind = kind
        x_label = "Seats" if kind == "seats" else "Share of the votes cast"
        self._chart = RangeChart(x_label, shares=kind == "shares", height=height, name=kind)
        self.figure = self._chart.figure

    def draw(self, forecast: Forecast) -> None:
        table = forecast.seats if self._kind == "seats" else forecast.shares
        colours = pd.Series(party_colours(list(table.index)), table.index)
        shown = table.index.isin(forecast.shares["estimate"].nlargest(MAX_PARTIES).index)
        title = f"Forecast {self._kind}, with {100 * forecast.level:g}% intervals"
        title += " (◆ the real result)" if "actual" in table else ""
        self._chart.draw(table[shown], list(colours[shown]), title)
