"""How totals, the last margin and the winners vary when the papers are remixed."""

import numpy as np
from bokeh.layouts import row

from stvlab.counting import Luck
from stvlab.counting.charts.rows import leading, name_rows
from stvlab.plots.canvas import (
    WORDS,
    new_figure,
    new_source,
    number_axis,
    set_rows,
)
from stvlab.plots.colours import BLUE, INK, RED, candidate_colours
from stvlab.plots.labels import plain, shortened, unique_labels

_MAX_CANDIDATES = 14
_MAX_BINS = 30


def _wins(chance: float) -> str:
    if chance in (0, 1):
        return "always wins" if chance else "never wins"
    return f"wins {chance:.1%}"


class LuckChart:
    def __init__(self, height: int = 280) -> None:
        self._spread = new_source(
            *["row", "least", "low", "high", "most", "colour", "edge", "chance", "text", "style"],
            name="spread",
        )
        self._beyond = new_source("x", "row", "text", name="off the scale")
        self._bins = new_source("left", "right", "remixes", "colour", name="margins")
        self._actual = new_source("x", "y")
        self._totals = totals = new_figure(
            "Totals and winners",
            "Change in highest total (bar: middle 90%; line: all)",
            height=height,
            x_range=(-1, 1),
            y_range=(1, -0.6),
        )
        totals.grid.visible = False
        totals.vspan(x=[0], color=INK, line_alpha=0.35)
        totals.segment(
            "least", "row", "most", "row", source=self._spread, color="colour", line_width=1.5
        )
        totals.hbar(
            "row", 0.6, left="low", right="high", source=self._spread, color="colour", line_width=2
        )
        totals.text(
            "edge",
            "row",
            "text",
            source=self._spread,
            text_align="right",
            text_font_style="style",
            **WORDS,
        )
        totals.text("x", "row", "text", source=self._beyond, text_align="center", **WORDS)
        self._margins = margins = new_figure(
            "The last seat", "Lead", "Remixes", height=height, x_range=(-1, 1), y_range=(0, 1)
        )
        margins.xgrid.visible = False
        margins.quad(
            "left",
            "right",
            "remixes",
            0,
            source=self._bins,
            color="colour",
            fill_alpha=0.7,
            line_alpha=0,
        )
        margins.vspan(x="x", source=self._actual, color=INK, line_dash=[5, 3])
        margins.text(
            "x",
            "y",
            {"value": "this count"},
            source=self._actual,
            x_offset=5,
            **WORDS,
        )
        for chart in (totals, margins):
            number_axis(chart.xaxis)
        self.figure = row(totals, margins, sizing_mode="stretch_width", spacing=16)

    def draw(self, luck: Luck) -> None:
        self._draw_totals(luck)
        self._draw_margins(luck)

    def _draw_totals(self, luck: Luck) -> None:
        count, chances = luck.count, luck.chances.to_numpy()
        shown = leading(count, _MAX_CANDIDATES)
        shown += [c for c in np.flatnonzero(chances).tolist() if c not in shown]
        rivals = count.ballots.numbers(luck.rivals)
        shown += [c for c in rivals if c not in shown]
        in_doubt = {c for c in shown if c in rivals or 0 < chances[c] < 1}
        shown.sort(key=lambda c: c not in in_doubt)
        shifts = (luck.totals - count.totals.max(axis=1)).to_numpy()[:, shown]
        # The scale suits the usual moves of those in doubt. One changed exclusion can give anyone
        # thousands of votes, beside which the few that decide the seat would vanish.
        sizes = np.abs(shifts[:, : len(in_doubt) or None])
        usual = max(4 * np.median(sizes, axis=0).max(), np.ptp(luck.margins) if rivals else 0, 10)
        reach = max(min(np.abs(shifts).max(), usual), 1)
        colours, edge = candidate_colours(count.ballots), reach * 2.1
        ranges = np.quantile(shifts, [0, 0.05, 0.95, 1], axis=0).T
        rows, beyond = [], []
        for place, (c, ends) in enumerate(zip(shown, ranges, strict=True)):
            told = chances[c], _wins(chances[c]), "bold" if c in in_doubt else "normal"
            rows.append((place, *ends.clip(-reach, reach), colours[c], edge, *told))
            beyond += [(-1.08 * reach, place, "←")] * int(ends[0] < -reach)
            beyond += [(1.08 * reach, place, "→")] * int(ends[-1] > reach)
        set_rows(self._spread, rows)
        set_rows(self._beyond, beyond)
        names = unique_labels([count.ballots.candidates[c] for c in shown], 20)
        name_rows(self._totals.yaxis[0], range(len(shown)), names)
        self._totals.x_range.update(start=-1.2 * reach, end=edge)
        self._totals.y_range.start = max(len(shown), 5) - 0.4

    @property
    def runs_off_the_scale(self) -> bool:
        return len(self._beyond.data["x"]) > 0

    def _draw_margins(self, luck: Luck) -> None:
        chart = self._margins
        if not luck.rivals:
            chart.xaxis.axis_label = "Nobody lost, so there is no margin"
            set_rows(self._bins, [])
            set_rows(self._actual, [])
            return
        margins = np.round(luck.margins.to_numpy())
        actual = round(luck.margin)
        low, high = min(margins.min(), actual), max(margins.max(), actual)
        # Bins hold whole numbers of votes, and none straddles the change of lead.
        width = 1 + (high - low) // _MAX_BINS
        edges = np.arange(low // width, high // width + 2) * width - 0.5
        remixes = np.histogram(margins, edges)[0]
        self._bins.data = {
            "left": edges[:-1] + width * 0.05,
            "right": edges[1:] - width * 0.05,
            "remixes": remixes,
            "colour": [RED if edge < 0 else BLUE for edge in edges[1:]],
        }
        self._actual.data = {"x": [actual], "y": [remixes.max() * 1.08]}
        pad = max((high - low) * 0.18, 4)
        chart.x_range.update(start=low - pad, end=high + pad)
        chart.y_range.end = remixes.max() * 1.15
        winner, runner_up = (shortened(name, 20) for name in luck.rivals)
        chart.xaxis.axis_label = plain(f"Lead of {winner} over {runner_up}, in votes")
