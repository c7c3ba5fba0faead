"""A figure with a row for each leading candidate or party."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from bokeh.plotting import figure

from stvlab.counting.charts.rows import name_rows
from stvlab.methods import Outcome
from stvlab.plots.canvas import HEIGHT, new_figure, new_source, set_rows
from stvlab.plots.labels import fitted_text, unique_labels

MAX_ROWS = 14
_MAX_WINNERS = 40
_HEADING = 40  # pixels above the first row


def leaders(scores: pd.Series, winners: Iterable[str], most: int = MAX_ROWS) -> list[str]:
    """The winners, and then the best of the rest, in order of score."""
    ranked, won = scores.sort_values(ascending=False, kind="stable").index, set(winners)
    kept = set(sorted(ranked, key=lambda name: name not in won)[: max(most, len(won))])
    return [name for name in ranked if name in kept][:_MAX_WINNERS]


def left_out(shown: int, available: int) -> str:
    return f"The leading {shown} of {available:,}" * (shown < available)


def mark(outcome: Outcome, name: str) -> str:
    return "  tie" if name in outcome.tied else "  ✓" * (name in outcome.winners)


def row_figure(
    names: Sequence[str], available: int, width: float, title: str = "", x_label: str = ""
) -> figure:
    """Rows run down from 0, and x from 0 to ``width``."""
    chart = new_figure(
        title,
        x_label,
        left_out(len(names), available),
        height=max(HEIGHT, 70 + 17 * len(names)),
        x_range=(0, width),
        y_range=(max(len(names), 4) - 0.4, -0.6),
    )
    chart.grid.visible = False
    name_rows(chart.yaxis[0], range(len(names)), unique_labels(names, 30))
    return chart


def head_columns(chart: figure, headings: Sequence[tuple[str, str]]) -> None:
    """Put two lines above each column of width 1. Each line is given as its `wordings`."""
    chart.xaxis.visible = False
    line = (chart.y_range.start + 0.6) * _HEADING / (chart.height - _HEADING) / 2
    chart.y_range.end = -0.6 - 2 * line
    room = 1 / chart.x_range.end
    for level, style in enumerate(("bold", "normal")):
        y = -0.6 - (1.5 - 0.9 * level) * line
        cells = [(at + 0.5, y, heading[level], room) for at, heading in enumerate(headings)]
        write_cells(chart, cells, text_font_style=style, text_alpha=1 - 0.25 * level)


def write_cells(
    chart: figure, cells: Sequence[tuple[float, float, str, float]], **style: Any
) -> None:
    """Centre each label at its x and y, if it fits its share of the chart's width."""
    source = new_source("x", "y", "label", "room")
    set_rows(source, cells)
    fitted_text(chart, source, **style)
