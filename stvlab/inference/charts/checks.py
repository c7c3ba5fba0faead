"""Charts of predictive checks and of simulated recounts."""

from collections.abc import Sequence

import numpy as np
from bokeh.layouts import row
from bokeh.models import FactorRange, HoverTool, Range1d

from stvlab.ballots import Ballots
from stvlab.core.arguments import one_of
from stvlab.inference.checks import STATISTICS, PredictiveCheck
from stvlab.inference.recount import Recount
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    Plot,
    new_figure,
    new_source,
    percent_axis,
)
from stvlab.plots.colours import (
    BLUE,
    GREY,
    INK,
    PAPER,
    RED,
    colours_by_name,
)
from stvlab.plots.kinds import chart
from stvlab.plots.labels import surnames

_MAX_BARS = 16
_SEATS = "Chance of a seat (★ really won one)"
_CONTRADICTED = "This contradicts the real count (★)"


class CheckChart:
    """Real shares against the model's. Points off the diagonal are what the model misses."""

    def __init__(self, statistic: str, height: int = HEIGHT) -> None:
        self._statistic = statistic
        self._range = Range1d(0, 1)
        self.figure = new_figure(
            STATISTICS[statistic],
            "Simulated share, with 95% range",
            "Real share",
            height=height,
            x_range=self._range,
            y_range=self._range,
        )
        percent_axis(self.figure.axis)
        self.figure.line([0, 1], [0, 1], color=GREY, line_dash="dashed")
        columns = ("observed", "simulated", "low", "high", "name", "colour", "marker")
        self._cells = new_source(*columns, name=f"check {statistic}")
        cells = {"source": self._cells, "color": "colour"}
        self.figure.segment("low", "observed", "high", "observed", alpha=0.5, **cells)
        dots = self.figure.scatter(
            "simulated", "observed", marker="marker", size=7, alpha=0.8, **cells
        )
        tips = [("", "@name"), ("Real", "@observed{0.0%}"), ("Simulated", "@simulated{0.0%}")]
        self.figure.add_tools(HoverTool(renderers=[dots], tooltips=tips))
        self._ring = new_source("x", "y")
        self.figure.scatter(source=self._ring, size=15, fill_color=None, line_color=INK)
        self._worst = new_source("x", "y", "text")
        self.figure.text(
            "x",
            "y",
            "text",
            source=self._worst,
            y_offset=-4,
            text_align="right",
            background_fill_color=PAPER,
            background_fill_alpha=0.85,
            **WORDS | {"text_baseline": "bottom", "text_font_size": "11px"},
        )

    def draw(self, check: PredictiveCheck) -> None:
        table = check.table(self._statistic)
        short = dict(zip(check.candidates, surnames(check.candidates), strict=True))
        joiner = " → " if self._statistic == "transfers" else " over "
        names = [joiner.join(short[n] for n in key) for key in table.index.to_frame().to_numpy()]
        outside = (table["observed"] < table["low"]) | (table["observed"] > table["high"])
        self._cells.data = {column: table[column].to_numpy() for column in table} | {
            "name": names,
            "colour": [RED if missed else BLUE for missed in outside],
            "marker": ["triangle" if missed else "circle" for missed in outside],
        }
        top = min(1.02, 1.15 * float(table.to_numpy().max(initial=0.01)))
        self._range.update(start=0, end=top)
        text = "No ballot has a second choice"
        if len(table):
            worst = int(np.argmax((table["observed"] - table["simulated"]).abs()))
            real, simulated = table.iloc[worst][["observed", "simulated"]]
            text = (
                f"▲ {outside.sum():,} of {len(table):,} out of range\n"
                f"Ringed: {names[worst]}\n{real:.1%} real, {simulated:.1%} simulated"
            )
            self._ring.data = {"x": [simulated], "y": [real]}
        self._worst.data = {"x": [top * 0.99], "y": [0], "text": [text]}


class SeatChart:
    """Each candidate's chance of a seat, with a mark on those whom the real ballots elect."""

    def __init__(self, ballots: Ballots, height: int = HEIGHT) -> None:
        self._labels = dict(zip(ballots.candidates, surnames(ballots.candidates, 16), strict=True))
        self._colours = colours_by_name(ballots)
        self.figure = new_figure(
            _SEATS,
            "Share of simulated elections won",
            height=height,
            x_range=Range1d(0, 1.25),
            y_range=FactorRange(),
        )
        percent_axis(self.figure.xaxis, whole=True)
        self.figure.ygrid.visible = False
        columns = ("label", "name", "chance", "colour", "text", "first")
        self._bars = new_source(*columns, name="seat chances")
        bars = self.figure.hbar("label", 0.7, "chance", color="colour", source=self._bars)
        self.figure.text(
            "chance",
            "label",
            "text",
            source=self._bars,
            x_offset=5,
            **WORDS,
        )
        tips = [("", "@name"), ("Simulated first preferences", "@first{0.0%}")]
        self.figure.add_tools(HoverTool(renderers=[bars], tooltips=tips))

    def draw(self, recount: Recount) -> None:
        table = recount.table
        self.figure.title.text = _CONTRADICTED if recount.contradicts else _SEATS
        if len(table) > _MAX_BARS:
            leading = table.sort_values("really_elected", ascending=False, kind="stable")
            table = table[table.index.isin(leading.index[:_MAX_BARS])]
            self.figure.yaxis.axis_label = f"The leading {_MAX_BARS} of {len(self._labels)}"
        # A fixed order, so that bars grow and shrink in place between recounts.
        real_votes = recount.ballots.first_preferences[table.index]
        table = table.loc[real_votes.sort_values(kind="stable").index]
        labels = [self._labels[name] for name in table.index]
        self.figure.y_range.factors = labels
        marks = np.where(table["really_elected"], " ★", "")
        self._bars.data = {
            "label": labels,
            "name": list(table.index),
            "chance": table["chance"].to_numpy(),
            "first": table["first_preferences"].to_numpy(),
            "colour": [self._colours[name] for name in table.index],
            "text": [f"{c:.0%}{mark}" for c, mark in zip(table["chance"], marks, strict=True)],
        }


@chart(PredictiveCheck, "check")
def plot_check(check: PredictiveCheck, statistic: str | None = None) -> Plot:
    shown: Sequence[str] = list(STATISTICS)
    if statistic is not None:
        shown = [one_of("statistic", statistic, STATISTICS)]
    charts = [CheckChart(name) for name in shown]
    for drawn in charts:
        drawn.draw(check)
    caption = (
        "Shares in the real ballots against the same shares in ballots simulated from the model. "
        "Points near the diagonal are well fitted, and red triangles fall outside the 95% range."
    )
    panels = row([drawn.figure for drawn in charts], sizing_mode="stretch_width")
    return Plot(panels, "Predictive check", caption)


@chart(Recount, "seats")
def plot_recount(recount: Recount) -> Plot:
    drawn = SeatChart(recount.ballots)
    drawn.draw(recount)
    caption = (
        "Each bar is the share of elections simulated from the model in which a candidate wins a "
        "seat. A star marks those whom the real ballots elect."
    )
    return Plot(drawn.figure, "Simulate and recount", " ".join([caption, *recount.notes]))
