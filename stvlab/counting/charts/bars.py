"""Bars against the quota, with each transfer as a segment in its giver's colour."""

from collections.abc import Iterator
from itertools import groupby

from bokeh.models import HoverTool

from stvlab.counting import Count
from stvlab.counting.charts.rows import Rows, label_rows, label_start, rounded
from stvlab.counting.record import ELECTED, EXCLUDED
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    new_source,
    number_axis,
    set_rows,
    sliding,
)
from stvlab.plots.colours import INK, PAPER

Piece = tuple[float, float, int, int]  # of a bar: its left end, right end, giver and stage

_MAX_CANDIDATES = 17


class BarChart:
    def __init__(self, count: Count, height: int = HEIGHT) -> None:
        self._rows = rows = Rows(count, _MAX_CANDIDATES)
        self._stage_word = count.words.stage_word
        place = ("row", "left", "right")
        columns = ("key", *place, *(f"{c}_from" for c in place), "colour", "alpha", "name", "what")
        self._segments = sliding(new_source(*columns, name="segments"), *place)
        self._gone = new_source("row", "left", "right", "colour", name="gone")
        columns = ("key", "row", "x", "total", "text", "alpha", "style")
        self._labels = sliding(new_source(*columns, name="totals"), "x")
        self._quota = new_source("x", "text", name="quota")
        longest = max(rows.totals.max(), rows.quotas[0])
        self._sliver = longest / 150  # under three pixels
        self.figure = chart = new_figure(
            x_label="Votes (in their giver's colour; dashed ones have just left)",
            height=max(height, 60 + 15 * rows.size),
            x_range=(-0.035 * longest, 1.5 * longest),
            y_range=(rows.size - 0.4, -0.6 - max(rows.size, 6) / 16),
            name="bars",
        )
        number_axis(chart.xaxis, 4)
        chart.xgrid.visible = False
        label_rows(chart, rows, range(rows.size))
        # A key to the colours, which outlasts each candidate's bar.
        keys = [-0.022 * longest] * rows.size
        chart.scatter(keys, list(range(rows.size)), size=7, color=rows.colours)
        thickness = min(0.76, rows.size / 9)
        bar = {"y": "row", "left": "left", "right": "right", "height": thickness}
        chart.hbar(
            **bar,
            source=self._gone,
            color="colour",
            fill_alpha=0.12,
            line_dash=[3, 2],
            line_width=1,
        )
        segments = chart.hbar(
            **bar,
            source=self._segments,
            fill_color="colour",
            fill_alpha="alpha",
            line_color=PAPER,
            line_width=0.6,
            line_alpha=0.5,
        )
        chart.add_tools(HoverTool(renderers=[segments], tooltips="<b>@name</b><br>@what"))
        chart.vspan(x="x", source=self._quota, color=INK, line_dash=[5, 3], line_alpha=0.7)
        chart.text(
            "x",
            -0.5 - max(rows.size, 6) / 32,
            "text",
            source=self._quota,
            x_offset=6,
            text_font_style="bold",
            **WORDS,
        )
        chart.text(
            "x",
            "row",
            "text",
            source=self._labels,
            x_offset=5,
            text_alpha="alpha",
            text_font_style="style",
            background_fill_color=PAPER,
            padding=(1, 2),
            **WORDS,
        )

    def draw(self, number: int) -> None:
        """Show the end of stage ``number``."""
        rows, now = self._rows, number - 1
        totals, before = rows.totals[now], rows.totals[max(now - 1, 0)]
        set_rows(self._segments, self._stacked(now))
        gone = [(r, totals[r], before[r], rows.colours[r]) for r in (before > totals).nonzero()[0]]
        set_rows(self._gone, gone)
        self._quota.data = {"x": [rows.quotas[now]], "text": [f"Quota {rounded(rows.quotas[now])}"]}
        labels = []
        for row, (total, status) in enumerate(zip(totals, rows.status[now], strict=True)):
            change = total - before[row]
            text = rounded(total)
            if status == EXCLUDED:
                text = f"excluded, {text} left" if total else "excluded"
            if abs(change) >= 0.005:
                text += f"  ({'+' if change > 0 else '−'}{rounded(abs(change))})"
            if status == ELECTED:
                text += "  ✓" if abs(change) >= 0.005 else "  ✓ elected"  # there is room for one
            alpha = 0.7 if status == EXCLUDED and change == 0 else 1
            style = "bold" if status == ELECTED else "normal"
            start = label_start(max(total, before[row]), rows.quotas[now])
            labels.append((row, row, start, total, text, alpha, style))
        set_rows(self._labels, labels)

    def _stacked(self, now: int) -> list[tuple[object, ...]]:
        """Each row's votes in order of arrival. A surplus leaves from the end."""
        rows = self._rows
        pieces = [[(0.0, total, row, 0)] for row, total in enumerate(rows.totals[0])]
        for stage in range(1, now + 1):
            ends = rows.totals[stage - 1].copy()
            for giver, taker, votes in rows.flows[stage]:
                pieces[taker].append((ends[taker], ends[taker] + votes, giver, stage))
                ends[taker] += votes
            for row in (ends > rows.totals[stage]).nonzero()[0]:
                total = rows.totals[stage, row]
                pieces[row] = [(a, min(b, total), g, s) for a, b, g, s in pieces[row] if a < total]
        return [
            segment for row, stack in enumerate(pieces) for segment in self._row(row, stack, now)
        ]

    def _row(self, row: int, pieces: list[Piece], now: int) -> Iterator[tuple[object, ...]]:
        """A row's segments. Old slivers side by side are joined, or their edges would hide them."""
        rows, name = self._rows, self._rows.names[row]

        departures = self._departures(now)

        def is_sliver(piece: Piece) -> bool:
            return piece[1] - piece[0] < self._sliver and 0 < piece[3] < now

        for slivers, group in groupby((p for p in pieces if p[1] > p[0]), is_sliver):
            run = list(group)
            if slivers and len(run) > 2:
                left, right = run[0][0], run[-1][1]
                what = f"{rounded(right - left)} from {len(run)} small transfers"
                place = row, left, right
                yield f"{row} slivers {left}", *place, *place, rows.colours[row], 0.5, name, what
                continue
            for left, right, giver, stage in run:
                source = f"from {rows.names[giver]} at {self._stage_word} {stage + 1}"
                what = f"{rounded(right - left)} {source if stage else 'first preferences'}"
                place, alpha = (row, left, right), 1 if stage in (0, now) else 0.75
                start = (giver, *departures[giver, row]) if 0 < stage == now else place
                key = f"{row} {giver} {stage}"
                yield key, *place, *start, rows.colours[giver], alpha, name, what

    def _departures(self, now: int) -> dict[tuple[int, int], tuple[float, float]]:
        """The stretch of its giver's bar that each of a stage's transfers slides from."""
        ends, stretches = self._rows.totals[now].copy(), {}
        for giver, taker, votes in self._rows.flows[now]:
            stretches[giver, taker] = ends[giver], ends[giver] + votes
            ends[giver] += votes
        return stretches
