"""A value for each unit against one of its traits, with names on hover."""

import numpy as np
import pandas as pd
from bokeh.models import HoverTool, NumeralTickFormatter, Range1d
from bokeh.plotting import figure

from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    new_source,
    tidy_legend,
)
from stvlab.plots.colours import BLUE, GREY, INK
from stvlab.plots.labels import plain, shortened
from stvlab.transitions import DistanceCheck, Returns, TransitionFit
from stvlab.transitions.charts.parties import colours_of

_NAMED = 4


def numeric_traits(returns: Returns) -> list[str]:
    traits = returns.traits.select_dtypes("number")
    return [name for name, values in traits.items() if values.nunique() > 1] or ["size"]


def trait_label(returns: Returns, trait: str) -> str:
    if trait in returns.covariates:
        return trait[:1].upper() + trait[1:]
    return "Size" if trait == "size" else f"{trait.removesuffix('_share')} share before"


class UnitChart:
    """Dots for units, a guide line, and a few names."""

    def __init__(self, *, height: int = HEIGHT, name: str = "units") -> None:
        self.figure = chart = new_figure(
            " ", height=height, x_range=Range1d(), y_range=Range1d(), name=f"{name} chart"
        )
        chart.axis.formatter = NumeralTickFormatter(format="0,0.[000]")
        self._units = new_source("x", "y", "unit", "size", name=name)
        self._guide = new_source("x", "y")
        self._names = new_source("x", "y", "text", "align", "offset")
        self._dots = chart.scatter(
            "x", "y", source=self._units, size="size", fill_alpha=0.7, line_color=None
        )
        chart.line("x", "y", source=self._guide, color=GREY, line_dash="dashed", line_width=2)
        chart.text(
            "x", "y", "text", source=self._names, text_align="align", x_offset="offset",
            **WORDS,
        )  # fmt: skip
        tooltips = [("Unit", "@unit"), ("Across", "@x{0,0.[000]}"), ("Up", "@y{0,0.[00]}")]
        chart.add_tools(HoverTool(renderers=[self._dots], tooltips=tooltips))

    def draw(
        self,
        x: pd.Series,
        y: pd.Series,
        labels: tuple[str, str, str],
        guide: tuple[Array, Array],
        *,
        colour: str = BLUE,
        named: int = 0,
        sizes: Array | float = 7,
    ) -> None:
        """``labels`` are the title and the axes'. The ``named`` furthest from zero get a name."""
        chart, known = self.figure, x.notna().to_numpy()
        across, up, units = x.to_numpy(float)[known], y.to_numpy(float)[known], list(x.index[known])
        chart.title.text, chart.xaxis.axis_label, chart.yaxis.axis_label = map(plain, labels)
        self._dots.glyph.fill_color = colour
        sizes = np.broadcast_to(sizes, len(known))[known]
        self._units.data = {"x": across, "y": up, "unit": units, "size": sizes}
        self._guide.data = {"x": guide[0], "y": guide[1]}
        spans = []
        for limits, *values in ((chart.x_range, across, guide[0]), (chart.y_range, up, guide[1])):
            low, high = np.nanmin(np.concatenate(values)), np.nanmax(np.concatenate(values))
            spans.append((high - low) or 1)
            limits.update(start=low - 0.05 * spans[-1], end=high + 0.05 * spans[-1])
        chosen: list[int] = []
        for unit in np.argsort(-np.abs(up))[:named]:
            level = np.abs(up[chosen] - up[unit]) < 0.06 * spans[1]
            if not (level & (np.abs(across[chosen] - across[unit]) < 0.6 * spans[0])).any():
                chosen.append(unit)
        left = across[chosen] < (chart.x_range.start + chart.x_range.end) / 2
        self._names.data = {
            "x": across[chosen],
            "y": up[chosen],
            "text": [shortened(units[unit], 24) for unit in chosen],
            "align": np.where(left, "left", "right").tolist(),
            "offset": np.where(left, 7, -7),
        }


def draw_residuals(chart: UnitChart, fit: TransitionFit, against: str, party: str | None) -> None:
    """One party's signed residuals, or with None each unit's distance."""
    returns = fit.returns
    x = returns.traits[one_of("trait", against, returns.traits.select_dtypes("number").columns)]
    x = x.astype(float).replace([np.inf, -np.inf], np.nan)
    across = shortened(trait_label(returns, against), 60)
    if party is None:
        y, colour, level = fit.distances, BLUE, fit.distance_check.limit
        labels = (
            "Distance from the model (1 in 20 should top the line)",
            across,
            "Squared distance",
        )
    else:
        y = fit.residuals[one_of("party", party, returns.after.columns)]
        colour, level = colours_of(returns)[party], 0.0
        labels = (
            f"{shortened(party, 24)}: actual votes minus expected",
            across,
            "Residual (votes)",
        )
    guide = np.array([x.min(), x.max()] if x.notna().any() else [0, 1]), np.full(2, level)
    chart.draw(x, y, labels, guide, colour=colour, named=_NAMED)


def distance_histogram(check: DistanceCheck) -> figure:
    ranges, (observed, expected) = list(check.table.index), check.table.to_numpy().T
    title = f"Distances against the chi-square distribution (p = {check.p_value:.3f})"
    chart = new_figure(title, "Squared distance", "Units", x_range=ranges)
    chart.vbar(ranges, 0.8, observed, color=BLUE, alpha=0.6, line_width=0, legend_label="Observed")
    chart.line(ranges, expected, color=INK, line_width=2, legend_label="Expected")
    chart.scatter(ranges, expected, color=INK, size=6)
    chart.y_range.start, chart.xgrid.visible = 0, False
    tidy_legend(chart, "top_center")
    return chart
