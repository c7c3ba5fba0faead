"""Bloc shares against a covariate."""

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool, LayoutDOM, Range1d

from stvlab.mixture.charts.mosaic import bloc_colours
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    percent_axis,
)
from stvlab.plots.colours import PAPER, text_colour_on
from stvlab.plots.labels import fitted_text, shortened, unique_labels, wordings

_MAX_BARS_OF_NUMBERS = 6
_MIN_NAMED = 0.055


def shares_figure(shares: pd.DataFrame, height: int = HEIGHT) -> LayoutDOM:
    """Stack `MixtureFit.shares_by`: as bands along a number, or as a bar for each category."""
    covariate = shortened(str(shares.index.name), 40)
    chart = new_figure(
        "Who joins which bloc",
        covariate,
        "Chance of each bloc",
        height=height,
        x_range=Range1d(0, 1),
        y_range=Range1d(0, 1),
        min_border_right=16,
    )
    chart.grid.visible = False
    percent_axis(chart.yaxis[0], whole=True)
    smooth = pd.api.types.is_numeric_dtype(shares.index) and len(shares) > _MAX_BARS_OF_NUMBERS
    (_bands if smooth else _bars)(chart, shares)
    return chart


def _bands(chart: LayoutDOM, shares: pd.DataFrame) -> None:
    x, values = shares.index.to_numpy(float), shares.to_numpy()
    chart.x_range.update(start=x[0], end=x[-1])
    bottoms, colours = 1 - values.cumsum(axis=1), bloc_colours(list(shares.columns))
    bands = {
        "xs": [np.r_[x, x[::-1]]] * len(colours),
        "ys": [np.r_[low, (low + v)[::-1]] for low, v in zip(bottoms.T, values.T, strict=True)],
        "colour": colours,
        "bloc": list(shares.columns),
        "change": [f"{share[0]:.0%} to {share[-1]:.0%}" for share in values.T],
    }
    source = ColumnDataSource(bands, name="shares")
    drawn = chart.patches("xs", "ys", source=source, color="colour", line_color=PAPER)
    chart.add_tools(HoverTool(renderers=[drawn], tooltips=[("Bloc", "@bloc"), ("From", "@change")]))
    for k, name in enumerate(shares.columns):
        # Each name goes near the end at which its band is thicker.
        right = values[-1, k] > values[0, k]
        at = x[0] + (0.87 if right else 0.13) * (x[-1] - x[0])
        low, thickness = (np.interp(at, x, column[:, k]) for column in (bottoms, values))
        if thickness >= _MIN_NAMED:
            style = WORDS | {"text_color": text_colour_on(colours[k]), "text_align": "center"}
            chart.text([at], [low + thickness / 2], [name], **style)


def _bars(chart: LayoutDOM, shares: pd.DataFrame) -> None:
    bars, blocs = shares.shape
    values = shares.to_numpy()
    chart.x_range.update(start=-0.5, end=bars - 0.5)
    chart.xaxis[0].update(
        ticker=list(range(bars))[:: 1 + bars // 30],
        major_label_overrides=dict(enumerate(unique_labels(list(map(str, shares.index)), 14))),
        major_label_orientation="horizontal" if bars <= 6 else 0.8,
    )
    names, colours = list(shares.columns) * bars, bloc_colours(list(shares.columns)) * bars
    cells = {
        "x": np.repeat(np.arange(bars), blocs),
        "y": (1 - values.cumsum(axis=1) + values / 2).ravel(),
        "share": values.ravel(),
        "room": np.full(values.size, 0.86 / bars),
        "colour": colours,
        "ink": [text_colour_on(colour) for colour in colours],
        "bloc": names,
        "value": [str(value) for value in shares.index.repeat(blocs)],
        "label": [
            wordings(f"{name} · {share:.0%}", name) if share >= _MIN_NAMED else ""
            for name, share in zip(names, values.ravel(), strict=True)
        ],
    }
    source = ColumnDataSource(cells, name="shares")
    drawn = chart.rect("x", "y", 0.86, "share", source=source, color="colour", line_color=PAPER)
    fitted_text(chart, source, text_color="ink")
    tips = [("Voters", "@value"), ("Bloc", "@bloc"), ("Chance", "@share{0.0%}")]
    chart.add_tools(HoverTool(renderers=[drawn], tooltips=tips))
