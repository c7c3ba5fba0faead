"""Bloc shares against a covariate, with their intervals."""

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool, LayoutDOM, Legend, LegendItem, Range1d

from stvlab.mixture.charts.mosaic import bloc_colours
from stvlab.plots.canvas import HEIGHT, new_figure, percent_axis, tidy_legend
from stvlab.plots.labels import plain, shortened, unique_labels

_MAX_NUMBERS_APART = 6
_MAX_IN_LEGEND = 12


def shares_figure(table: pd.DataFrame, height: int = HEIGHT) -> LayoutDOM:
    """Draw `MixtureFit.intervals_by`: as ribbons along a number, or as points for categories."""
    values, blocs = (table.index.get_level_values(level).unique() for level in (0, 1))
    chart = new_figure(
        f"Blocs by {shortened(str(values.name), 24)}, with 95% intervals",
        shortened(str(values.name), 40),
        "Chance of each bloc",
        height=height,
        x_range=Range1d(-0.5, len(values) - 0.5),
        y_range=Range1d(0, min(1.02, 1.08 * float(np.nanmax(table.to_numpy())))),
    )
    chart.xgrid.visible = False
    percent_axis(chart.yaxis[0])
    smooth = pd.api.types.is_numeric_dtype(values) and len(values) > _MAX_NUMBERS_APART
    if smooth:
        chart.x_range.update(start=float(values[0]), end=float(values[-1]))
    else:
        name_columns(chart, values)
    marks = []
    for k, (bloc, colour) in enumerate(zip(blocs, bloc_colours(list(blocs)), strict=True)):
        rows = table.iloc[k :: len(blocs)]
        beside = np.arange(len(values)) + 0.7 * ((k + 0.5) / len(blocs) - 0.5)
        columns = {name: rows[name].to_numpy() for name in rows} | {
            "x": values.to_numpy(float) if smooth else beside,
            "value": [f"{value:,.4g}" if smooth else str(value) for value in values],
            "bloc": [bloc] * len(values),
        }
        drawn = {"source": ColumnDataSource(columns, name=f"shares {k}"), "color": colour}
        if smooth:
            chart.varea("x", "low", "high", alpha=0.18, **drawn)
            marks.append(chart.line("x", "estimate", line_width=2.5, **drawn))
        else:
            chart.segment("x", "low", "x", "high", line_width=2, **drawn)
            marks.append(chart.scatter("x", "estimate", size=9, **drawn))
    chance = "@estimate{0.0%} (@low{0.0%} to @high{0.0%})"
    tips = [("Voters", "@value"), ("Bloc", "@bloc"), ("Chance", chance)]
    chart.add_tools(HoverTool(renderers=marks, tooltips=tips))
    items = [
        LegendItem(label={"value": plain(bloc)}, renderers=[mark])
        for bloc, mark in zip(blocs, marks, strict=True)
    ]
    chart.add_layout(Legend(items=items[:_MAX_IN_LEGEND], margin=14), "right")
    tidy_legend(chart, "center")
    return chart


def name_columns(chart: LayoutDOM, names: pd.Index) -> None:
    """Label the places 0, 1, 2... of the horizontal axis."""
    chart.xaxis[0].update(
        ticker=list(range(len(names)))[:: 1 + len(names) // 30],
        major_label_overrides=dict(enumerate(unique_labels(list(map(str, names)), 14))),
        major_label_orientation="horizontal" if len(names) <= 6 else 0.8,
    )
