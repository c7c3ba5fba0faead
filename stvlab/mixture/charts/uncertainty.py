"""How sure a fit is: of each ballot's bloc, and of each candidate's worth."""

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool, LayoutDOM, Range1d

from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.plots.canvas import WORDS, frame_shares, new_figure, percent_axis
from stvlab.plots.colours import BLUE, PAPER
from stvlab.plots.labels import unique_labels

_BIN = 0.05
_MAX_WORTHS = 100


def uncertainty_figure(uncertainty: Array, voters: Array, components: int) -> LayoutDOM:
    """A histogram, up to the most that there can be: every bloc as likely as the rest."""
    bins = int(np.ceil((1 - 1 / components) / _BIN - 1e-9))
    places = np.minimum(uncertainty // _BIN, bins - 1).astype(int)
    shares, edges = np.bincount(places, voters, bins) / voters.sum(), _BIN * np.arange(bins + 1)
    chart = new_figure(
        "How surely ballots are assigned to blocs",
        "Uncertainty: the chance that a ballot is not from its likeliest bloc",
        "Share of ballots",
        x_range=Range1d(0, edges[-1]),
        y_range=Range1d(0, 1.15 * shares.max()),
        min_border_right=20,
    )
    chart.xgrid.visible = False
    percent_axis(chart.axis)
    columns = {"left": edges[:-1], "right": edges[1:], "share": shares}
    source = ColumnDataSource(columns, name="uncertainty")
    bars = chart.quad("left", "right", "share", 0, source=source, color=BLUE, line_color=PAPER)
    tips = [("Uncertainty", "@left{0%} to @right{0%}"), ("Ballots", "@share{0.0%}")]
    chart.add_tools(HoverTool(renderers=[bars], tooltips=tips))
    mean = uncertainty @ voters / voters.sum()
    told = f"{shares[0]:.0%} are below {_BIN:.0%}. The mean is {mean:.0%}."
    chart.text([0.99], [0.95], [told], text_align="right", **WORDS, **frame_shares(chart))
    return chart


def worths_figure(worths: pd.DataFrame, bloc: str) -> LayoutDOM:
    """From `MixtureFit.log_worths`, best first."""
    known = worths.dropna().sort_values("log_worth", ascending=False)
    if known.empty:
        raise InputError("No two candidates can be compared. The fit's notes say why.")
    shown = known.iloc[:_MAX_WORTHS]
    some = f"The top {len(shown)} of {len(worths):,}" if len(shown) < len(known) else ""
    chart = new_figure(
        f"Log worth{bloc and f' in {bloc}'}, with comparison intervals",
        "Log worth, against the mean",
        some,
        height=110 + 17 * len(shown),
        y_range=Range1d(len(shown) - 0.4, -0.6),
    )
    chart.yaxis[0].update(
        ticker=list(range(len(shown))),
        major_label_overrides=dict(enumerate(unique_labels(list(shown.index)))),
    )
    worth, reach = shown["log_worth"].to_numpy(), 1.96 * shown["quasi_standard_error"].to_numpy()
    columns = {"y": np.arange(len(shown)), "worth": worth, "who": list(shown.index)}
    source = ColumnDataSource(
        columns | {"low": worth - reach, "high": worth + reach}, name="worths"
    )
    chart.segment("low", "y", "high", "y", source=source, color=BLUE, line_width=2, alpha=0.6)
    dots = chart.scatter("worth", "y", source=source, color=BLUE, size=7)
    chart.add_tools(
        HoverTool(renderers=[dots], tooltips=[("", "@who"), ("Log worth", "@worth{0.00}")])
    )
    return chart
