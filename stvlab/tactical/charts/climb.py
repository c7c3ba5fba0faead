"""The fit as it climbs: the log-likelihood, the tactical share and the coefficients."""

from collections.abc import Sequence

import numpy as np
from bokeh.layouts import row
from bokeh.models import ColumnDataSource, HoverTool, Range1d, Span

from stvlab.plots.canvas import new_figure, tidy_legend
from stvlab.plots.colours import GREEN, GREY, INK, PURPLE
from stvlab.plots.labels import plain, unique_labels
from stvlab.tactical import TacticalFit
from stvlab.tactical.charts.style import HEIGHT, SINCERE_COLOUR, first_share, first_type, in_percent

_MARKS = {"start": (GREY, "square"), "EM": (PURPLE, "circle"), "Newton": (GREEN, "triangle")}
_MAX_TERMS = 16


class ClimbChart:
    def __init__(self, height: int = HEIGHT) -> None:
        self._path = ColumnDataSource({"step": [], "loglik": [], "share": []}, name="climb")
        self._marks = {method: ColumnDataSource(dict(self._path.data)) for method in _MARKS}
        self._steps, self._shares = Range1d(-0.5, 10.5), Range1d(0, 0.55)
        options = {"height": height, "x_range": self._steps}
        loglik = new_figure("How well it fits", "Step", "Log-likelihood", **options)
        self._share = new_figure("", "Step", "Share of voters", y_range=self._shares, **options)
        self._share.title = loglik.title.clone()
        for chart, value in ((loglik, "loglik"), (self._share, "share")):
            chart.line("step", value, source=self._path, color=GREY, line_width=1.5)
            for method, (colour, marker) in _MARKS.items():
                legend = {"legend_label": method} if chart is loglik else {}
                size = 10 if method == "Newton" else 8
                source = self._marks[method]
                chart.scatter(
                    "step", value, source=source, color=colour, marker=marker, size=size, **legend
                )
            chart.xaxis.ticker.min_interval = 1
        tidy_legend(loglik, "bottom_right")
        self._key = dict(zip(_MARKS, loglik.legend[0].items, strict=True))
        in_percent(self._share.yaxis)
        self.figure = row(loglik, self._share, sizing_mode="stretch_width", spacing=10)

    def draw(self, steps: Sequence[TacticalFit]) -> None:
        data = {
            "step": np.array([step.number for step in steps]),
            "loglik": np.array([step.loglik for step in steps]),
            "share": np.array([first_share(step) for step in steps]),
        }
        self._path.data = data
        methods = np.array([step.method for step in steps])
        for method, source in self._marks.items():
            source.data = {name: values[methods == method] for name, values in data.items()}
            self._key[method].visible = method in methods
        self._steps.end = 10 * max(1, -(-steps[-1].number // 10)) + 0.5
        self._shares.end = max(0.55, data["share"].max() + 0.05)
        self._share.title.text = plain(f"How many are {first_type(steps[-1])}")


class CoefficientChart:
    """The choice coefficients, beside those of the plain logit from which a mixture starts."""

    def __init__(self, fit: TacticalFit, height: int = HEIGHT) -> None:
        self._terms = [str(term) for term in fit.coefficients.index[:_MAX_TERMS]]
        self._labels = unique_labels(self._terms, 16)
        columns = ("label", "term", "estimate", "low", "high", "plain")
        self._source = ColumnDataSource({name: [] for name in columns}, name="coefficients")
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
        tidy_legend(chart, "bottom_right")

    def draw(self, fit: TacticalFit) -> None:
        shown = len(self._terms)
        table = fit.intervals().iloc[:shown]
        self._source.data = {
            "label": self._labels,
            "term": self._terms,
            "plain": fit.path[0 if fit.model.types else -1, :shown],
        } | {name: column.to_numpy() for name, column in table.items()}
