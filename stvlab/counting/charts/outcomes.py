"""Two counts side by side: how far each candidate got in each, or where the two parted."""

import pandas as pd
from bokeh.layouts import row
from bokeh.models import Range1d

from stvlab.core.markup import signed
from stvlab.counting import Count, Stage, WhatIf
from stvlab.counting.charts.rows import label_start, leading, name_rows, rounded
from stvlab.counting.what_if import turning_point
from stvlab.plots.canvas import (
    WORDS,
    new_figure,
    new_source,
    number_axis,
    set_rows,
)
from stvlab.plots.colours import GREY, INK, PAPER, colours_by_name
from stvlab.plots.labels import plain, surnames

_MAX_CANDIDATES = 14


class _Side:
    def __init__(self, name: str, height: int, y_range: Range1d) -> None:
        self._name = name
        self._bars = new_source(
            "row", "name", "votes", "end", "colour", "alpha", "text", "style", name=name.lower()
        )
        self._quota = new_source("x")
        self._changes = new_source("row", "left", "right", "fill", name=f"{name.lower()} changes")
        self.figure = chart = new_figure(
            name,
            height=height,
            x_range=(0, 1),
            y_range=y_range,
        )
        number_axis(chart.xaxis, 3)
        chart.grid.visible = False
        chart.hbar(
            "row",
            0.72,
            right="votes",
            source=self._bars,
            color="colour",
            alpha="alpha",
            line_width=0,
        )
        chart.hbar("row", 0.72, "right", "left", source=self._changes, color=INK, fill_alpha="fill")
        chart.vspan(x="x", source=self._quota, color=INK, line_dash=[5, 3], line_alpha=0.6)
        chart.text(
            "x",
            -0.95,
            {"value": "quota"},
            source=self._quota,
            x_offset=4,
            **WORDS,
        )
        chart.text(
            "end",
            "row",
            "text",
            source=self._bars,
            x_offset=5,
            text_font_style="style",
            background_fill_color=PAPER,
            padding=(1, 2),
            **WORDS,
        )

    def draw(
        self, count: Count, colours: dict[str, str], changed: tuple[str, ...], end: float
    ) -> None:
        best, bars = count.totals.max(axis=1), []
        for place, (name, colour) in enumerate(colours.items()):
            won, votes = name in count.elected, best.get(name, 0)
            text = rounded(votes) + " ✓" * won if name in best.index else "not standing"
            style = "bold" if name in changed else "normal"
            start = label_start(votes, count.quota)
            bars.append((place, name, votes, start, colour, 1 if won else 0.45, text, style))
        set_rows(self._bars, bars)
        set_rows(self._changes, [])
        set_rows(self._quota, [(count.quota,)])
        self._frame(count.label.replace(" rules", ""), "Highest total (✓ is elected)", end)

    def draw_turn(
        self, count: Count, stage: Stage, colours: dict[str, str], was: pd.Series, end: float
    ) -> None:
        """The totals that decided a stage's exclusion, and how they differ from ``was``."""
        totals, bars, changes = count.totals[stage.number - 1], [], []
        for place, (name, colour) in enumerate(colours.items()):
            votes, change = totals[name], totals[name] - was[name]
            text = rounded(votes)
            if abs(change) >= 0.5:
                text += f" ({signed(change, '+,.0f')})"
                changes.append((place, *sorted([votes, was[name]]), 0.8 * (change > 0)))
            text += " ✗ out" if name in stage.excluded else " ✓" * (name in count.elected)
            style = "bold" if name in stage.excluded else "normal"
            bars.append((place, name, votes, max(votes, was[name]), colour, 1, text, style))
        set_rows(self._bars, bars)
        set_rows(self._changes, changes)
        short = dict(zip(count.ballots.candidates, surnames(count.ballots.candidates), strict=True))
        out = short[stage.excluded[0]] if len(stage.excluded) == 1 else len(stage.excluded)
        when = stage.label.lower()
        self._frame(f"{when} excludes {out}", f"Votes before {when} (✓ is a winner)", end)
        set_rows(self._quota, [])  # it plays no part in an exclusion

    def _frame(self, title: str, x_label: str, end: float) -> None:
        self.figure.title.text = plain(f"{self._name}: {title}")
        self.figure.xaxis.axis_label = x_label
        self.figure.x_range.end = end


class OutcomesChart:
    def __init__(self, height: int = 300) -> None:
        self._rows = Range1d(1, -1.5)
        self._before = _Side("Before", height, self._rows)
        self._after = _Side("After", height, self._rows)
        self.figure = row(self._before.figure, self._after.figure, sizing_mode="stretch_width")

    def draw(self, what_if: WhatIf) -> None:
        before, after = what_if.before, what_if.after
        known = colours_by_name(before.ballots)
        names = [before.ballots.candidates[c] for c in leading(before, _MAX_CANDIDATES)]
        if turn := turning_point(what_if):
            was = before.totals[turn.before.number - 1]
            names = [*(name for name in names if was[name]), *turn.before.excluded]
            names += turn.after.excluded
        colours = {name: known.get(name, GREY) for name in [*names, *after.elected]}
        for side in (self._before, self._after):
            name_rows(side.figure.yaxis[0], range(len(colours)), surnames(list(colours)))
        self._rows.start = max(len(colours), 5) - 0.4
        end = 1.55 * max(max(c.totals.max(axis=None), c.quota) for c in (before, after))
        if turn:
            end = 1.6 * max(was.max(), after.totals[turn.after.number - 1].max())
            self._before.draw_turn(before, turn.before, colours, was, end)
            self._after.draw_turn(after, turn.after, colours, was, end)
        else:
            self._before.draw(before, colours, what_if.unseated, end)
            self._after.draw(after, colours, what_if.seated, end)
