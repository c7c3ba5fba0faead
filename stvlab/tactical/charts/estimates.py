"""The log-likelihood and the tactical share at each iteration, and the coefficients."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.layouts import row
from bokeh.models import HoverTool, Span

from stvlab.plots.canvas import (
    HEIGHT,
    new_figure,
    new_source,
    percent_axis,
    set_rows,
    tidy_legend,
)
from stvlab.plots.colours import GREEN, GREY, INK, PURPLE
from stvlab.plots.labels import unique_labels
from stvlab.plots.trace import TraceChart
from stvlab.tactical import TacticalFit
from stvlab.tactical.charts.voter_types import (
    SINCERE_COLOUR,
    first_share,
    first_type,
)

_MARKS = {
    "start": (GREY, "square", 8),
    "EM": (PURPLE, "circle", 8),
    "Newton": (GREEN, "triangle", 11),
}
_MAX_TERMS = 16
# How a formula names one level of a factor, as in "party[T.Green]".
_LEVEL = re.compile(r"\[(?:T\.)?(.*?)\]")
_STEP_TIPS = [("Step", "@step"), ("Log-likelihood", "@loglik{0,0.00}"), ("Share", "@share{0.0%}")]


class IterationChart:
    """Two traces, with each step marked by the method that made it."""

    def __init__(self, height: int = HEIGHT) -> None:
        options: dict[str, Any] = {"x_label": "Step", "height": height}
        self._traces = {
            "loglik": TraceChart("How well it fits", "Log-likelihood", **options),
            "share": TraceChart("", "Share of voters", name="share trace", **options),
        }
        loglik, share = (trace.figure for trace in self._traces.values())
        self._marks = {method: new_source("step", *self._traces) for method in _MARKS}
        hovers = [HoverTool(renderers=[], tooltips=_STEP_TIPS) for _ in self._traces]
        loglik.add_tools(hovers[0])
        share.add_tools(hovers[1])
        for method, (colour, marker, size) in _MARKS.items():
            style = {"source": self._marks[method], "color": colour, "marker": marker, "size": size}
            hovers[0].renderers += [loglik.scatter("step", "loglik", legend_label=method, **style)]
            hovers[1].renderers += [share.scatter("step", "share", **style)]
        tidy_legend(loglik, "bottom_right")
        self._key = dict(zip(_MARKS, loglik.legend[0].items, strict=True))
        percent_axis(share.yaxis)
        self.figure = row(loglik, share, sizing_mode="stretch_width", spacing=10)

    def draw(self, steps: Sequence[TacticalFit]) -> None:
        rows = np.array([(step.number, step.loglik, first_share(step)) for step in steps])
        for trace, values in zip(self._traces.values(), rows.T[1:], strict=True):
            trace.draw(rows[:, 0].astype(int), values[None])
        methods = np.array([step.method for step in steps])
        for method, source in self._marks.items():
            set_rows(source, rows[methods == method].tolist())
            self._key[method].visible = method in methods
        self._traces["share"].set_title(f"How many are {first_type(steps[-1])}")


class CoefficientChart:
    """The choice coefficients, beside those of the plain logit from which a mixture starts."""

    def __init__(self, fit: TacticalFit, height: int = HEIGHT) -> None:
        self._terms = [str(term) for term in fit.coefficients.index[:_MAX_TERMS]]
        self._labels = unique_labels([_LEVEL.sub(r": \1", term) for term in self._terms], 20)
        columns = ("label", "term", "estimate", "low", "high", "plain")
        self._source = new_source(*columns, name="coefficients")
        hidden = len(fit.coefficients) - len(self._terms)
        title = "What draws a vote" + (f" (and {hidden} more terms)" if hidden else "")
        self.figure = chart = new_figure(
            title, "Coefficient, with 95% interval", height=height, y_range=self._labels[::-1]
        )
        chart.add_layout(Span(location=0, dimension="height", line_color=GREY))
        drawn = {"source": self._source, "color": SINCERE_COLOUR}
        chart.segment("low", "label", "high", "label", line_width=3, alpha=0.45, **drawn)
        dots = chart.scatter("estimate", "label", size=9, legend_label="this model", **drawn)
        chart.scatter(
            "plain", "label", source=self._source, marker="diamond", size=11, fill_color=None,
            line_color=INK, legend_label="plain logit",
        )  # fmt: skip
        tips = [("Term", "@term"), ("Estimate", "@estimate{0.000}")]
        chart.add_tools(HoverTool(renderers=[dots], tooltips=tips))
        estimates = fit.coefficients.to_numpy()[:_MAX_TERMS]
        room_below = estimates[-2:].max() <= estimates[:2].max()
        tidy_legend(chart, "bottom_right" if room_below else "top_right")

    def draw(self, fit: TacticalFit) -> None:
        shown = len(self._terms)
        table = fit.intervals().iloc[:shown]
        self._source.data = {
            "label": self._labels,
            "term": self._terms,
            "plain": fit.path[0 if fit.model.types else -1, :shown],
        } | {name: column.to_numpy() for name, column in table.items()}
