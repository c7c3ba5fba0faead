"""The tactical share against a covariate."""

import numpy as np
from bokeh.models import HoverTool, Range1d

from stvlab.plots.canvas import (
    HEIGHT,
    new_figure,
    new_source,
    percent_axis,
    tidy_legend,
)
from stvlab.plots.colours import INK
from stvlab.plots.labels import plain, shortened
from stvlab.tactical import TacticalFit
from stvlab.tactical.charts.voter_types import (
    NOBODY,
    TACTICAL_COLOUR,
    first_share,
    first_type,
)

_MEANINGS = {
    "gap": "The gap: second party's share less the third's",
    "margin": "The margin: first party's share less the second's",
}


class ShareChart:
    def __init__(self, height: int = HEIGHT) -> None:
        self._curve = new_source("x", "estimate", "low", "high", name="curve")
        self._groups = new_source("x", "posterior", "voters", name="groups")
        self.figure = chart = new_figure(
            "Who is tactical", "", "Share of voters", height=height, y_range=Range1d(0, 1)
        )
        curve = {"source": self._curve, "color": TACTICAL_COLOUR}
        chart.varea("x", "low", "high", alpha=0.22, legend_label="model, with 95% band", **curve)
        chart.line("x", "estimate", line_width=3, legend_label="model, with 95% band", **curve)
        dots = chart.scatter(
            "x", "posterior", source=self._groups, color=INK, size=7,
            legend_label="mean posterior of a group of voters",
        )  # fmt: skip
        tips = [("Voters", "@voters{0,0}"), ("Mean posterior", "@posterior{0.0%}")]
        chart.add_tools(HoverTool(renderers=[dots], tooltips=tips))
        chart.x_range.range_padding = 0.02
        percent_axis(chart.yaxis)
        tidy_legend(chart, "top_left")

    def draw(self, fit: TacticalFit, column: str | None) -> None:
        chart, name = self.figure, first_type(fit)
        if column is None or not fit.model.types:
            chart.y_range.end = 1
            level = np.full(2, first_share(fit))
            self._curve.data = {"x": [0, 1], "estimate": level, "low": level, "high": level}
            self._groups.data = {"x": [], "posterior": [], "voters": []}
            chart.title.text = plain(f"The {name} share overall") if fit.model.types else NOBODY
            chart.xaxis.axis_label = "All voters: there is no covariate to draw"
            return
        for source, table in (
            (self._curve, fit.share_curve(column)),
            (self._groups, fit.posterior_by(column)),
        ):
            columns = {key: values.to_numpy() for key, values in table.items()}
            source.data = {"x": table.index.to_numpy(float)} | columns
        chart.y_range.end = 0.6 if self._curve.data["high"].max() < 0.6 else 1
        chart.title.text = plain(f"The {name} share against the {shortened(column, 30)}")
        chart.xaxis.axis_label = plain(_MEANINGS.get(column, shortened(column, 60)))
