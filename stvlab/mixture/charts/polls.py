"""Support, and the sizes of blocs, through a series of polls."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool, LayoutDOM, Range1d

from stvlab.mixture import MixtureFit
from stvlab.mixture.charts.experts import name_columns
from stvlab.mixture.charts.mosaic import bloc_colours
from stvlab.plots.canvas import WORDS, Plot, in_grid, new_figure, percent_axis
from stvlab.plots.colours import PAPER, joint_lineup, lineup_colours, text_colour_on
from stvlab.plots.labels import fitted_text, surnames, unique_labels, wordings

_MAX_NAMED = 10
_LABEL_GAP, _THINNEST_NAMED = 0.06, 0.055  # of the axis


def polls_plot(fits: Mapping[Any, MixtureFit], blocs: pd.DataFrame) -> Plot:
    """``blocs`` is what `follow_blocs` gives for the fits."""
    labels = unique_labels([str(label) for label in fits], 14)
    figures = [_support_figure(list(fits.values()), labels)]
    caption = (
        "Each candidate's support in each poll, averaged over the blocs. Where a poll has a single "
        "bloc, a bar gives the 95% interval."
    )
    if any(fit.model.components > 1 for fit in fits.values()):
        sizes = pd.DataFrame([blocs["weight"].loc[label].to_dict() for label in fits], labels)
        figures.append(_sizes_figure(sizes.fillna(0)))
        caption += " Below, a bloc keeps its name and colour from poll to poll."
    return Plot(in_grid(figures, [1]), "Support across polls", caption)


def _support_figure(fits: list[MixtureFit], labels: list[str]) -> LayoutDOM:
    support = pd.DataFrame([fit.weights @ fit.support for fit in fits]).reset_index(drop=True)
    low, high = support * np.nan, support * np.nan
    for poll, fit in enumerate(fits):
        if fit.model.components == 1:
            ends = fit.intervals().xs("support", level="parameter").droplevel("bloc")
            low.loc[poll], high.loc[poll] = ends["low"], ends["high"]
    top, last = 1.08 * np.nanmax([support.to_numpy(), high.to_numpy()]), len(fits) - 1
    chart = new_figure(
        "Support across polls",
        "Poll",
        "Support",
        x_range=Range1d(-0.5, last + 0.5 + 0.12 * len(fits)),
        y_range=Range1d(0, top),
    )
    chart.xgrid.visible = False
    percent_axis(chart.yaxis)
    chart.xaxis[0].update(
        ticker=list(range(len(fits)))[:: 1 + len(fits) // 14],
        major_label_overrides=dict(enumerate(labels)),
    )
    latest = support.ffill().iloc[-1].sort_values()
    named = latest.iloc[-_MAX_NAMED:]
    colours = lineup_colours(joint_lineup([fit.ballots for fit in fits]))
    dots = []
    for name in support:
        columns = {"x": np.arange(len(fits)), "support": support[name].to_numpy(), "poll": labels}
        columns |= {"low": low[name].to_numpy(), "high": high[name].to_numpy()}
        source = ColumnDataSource(columns | {"who": [name] * len(fits)}, name="polls")
        drawn = {"source": source, "color": colours[name]}
        chart.line("x", "support", line_width=2, **drawn)
        chart.segment("x", "low", "x", "high", line_width=1.5, **drawn)
        dots.append(chart.scatter("x", "support", size=7, **drawn))
    tips = [("Candidate", "@who"), ("Poll", "@poll"), ("Support", "@support{0.0%}")]
    chart.add_tools(HoverTool(renderers=dots, tooltips=tips))
    # From the lowest up, each name is raised until it clears the one below.
    gaps = _LABEL_GAP * top * np.arange(len(named))
    heights = (
        np.minimum(np.maximum.accumulate(named.to_numpy() - gaps), 0.96 * top - gaps[-1]) + gaps
    )
    places, style = ([last] * len(named), heights), WORDS | {"text_font_style": "bold"}
    swatches = WORDS | {"text_color": [colours[name] for name in named.index]}
    chart.text(*places, ["■"] * len(named), x_offset=10, **swatches)
    chart.text(*places, surnames(list(named.index)), x_offset=22, **style)
    return chart


def _sizes_figure(shares: pd.DataFrame) -> LayoutDOM:
    """A stacked bar for each poll."""
    (bars, blocs), values = shares.shape, shares.to_numpy()
    chart = new_figure(
        "The blocs' sizes",
        "Poll",
        "Share of voters",
        x_range=Range1d(-0.5, bars - 0.5),
        y_range=Range1d(0, 1),
        min_border_right=16,
    )
    chart.grid.visible = False
    percent_axis(chart.yaxis[0], whole=True)
    name_columns(chart, shares.index)
    names, colours = list(shares.columns) * bars, bloc_colours(list(shares.columns)) * bars
    cells = {
        "x": np.repeat(np.arange(bars), blocs),
        "y": (1 - values.cumsum(axis=1) + values / 2).ravel(),
        "share": values.ravel(),
        "room": np.full(values.size, 0.86 / bars),
        "colour": colours,
        "ink": [text_colour_on(colour) for colour in colours],
        "bloc": names,
        "poll": list(shares.index.repeat(blocs)),
        "label": [
            wordings(f"{name} · {share:.0%}", name) if share >= _THINNEST_NAMED else ""
            for name, share in zip(names, values.ravel(), strict=True)
        ],
    }
    source = ColumnDataSource(cells, name="shares")
    drawn = chart.rect("x", "y", 0.86, "share", source=source, color="colour", line_color=PAPER)
    fitted_text(chart, source, text_color="ink")
    tips = [("Poll", "@poll"), ("Bloc", "@bloc"), ("Size", "@share{0.0%}")]
    chart.add_tools(HoverTool(renderers=[drawn], tooltips=tips))
    return chart
