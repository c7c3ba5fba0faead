"""A criterion against model size, with a line for each family of models."""

import dataclasses
import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

import pandas as pd
from bokeh.models import BasicTicker, ColumnDataSource, HoverTool, NumeralTickFormatter

from stvlab.inference.comparison import CRITERIA, LARGER_IS_BETTER, Comparison
from stvlab.plots.canvas import (
    Plot,
    new_figure,
    tidy_legend,
)
from stvlab.plots.colours import INK, series_colours
from stvlab.plots.kinds import chart
from stvlab.plots.labels import plain, unique_labels


@chart(Comparison, "criterion")
def plot_comparison(comparison: Comparison, criterion: str | None = None) -> Plot:
    criterion = comparison._criterion(criterion)
    values = comparison[criterion]
    sizes, families, size_name = _arranged([fit.model for fit in comparison.fits])
    points = pd.DataFrame(
        {"size": sizes, "family": families, "value": values.to_numpy(), "label": values.index}
    )
    larger = criterion in LARGER_IS_BETTER
    best = points.loc[points["value"].idxmax() if larger else points["value"].idxmin()]
    drawn = new_figure(
        f"Preferred (ringed): {best['label']}",
        size_name.capitalize(),
        f"{CRITERIA[criterion]} ({'larger' if larger else 'smaller'} is better)",
    )
    groups = list(points.groupby("family", sort=False))
    dots = []
    for (family, group), colour in zip(groups, series_colours(len(groups)), strict=True):
        style = {
            "source": ColumnDataSource(group.sort_values("size").to_dict("list")),
            "color": colour,
        }
        legend = {"legend_label": plain(family)} if len(groups) > 1 else {}
        if size_name != "model":
            drawn.line("size", "value", line_width=2, **style, **legend)
        dots.append(drawn.scatter("size", "value", size=7, **style, **legend))
    drawn.scatter([best["size"]], [best["value"]], size=16, fill_color=None, line_color=INK)
    drawn.add_tools(HoverTool(renderers=dots, tooltips=[("", "@label"), ("", "@value{0,0.0}")]))
    drawn.xaxis.ticker = BasicTicker(min_interval=1, desired_num_ticks=15)
    if size_name == "model":
        shared, differences = _split_labels(list(values.index))
        drawn.xaxis.axis_label = plain(f"Model: {shared}" if shared else "Model")
        drawn.xaxis.major_label_overrides = dict(enumerate(unique_labels(differences, 36), 1))
        drawn.xaxis.major_label_orientation = 0.4 if len(values) > 4 else "horizontal"
        drawn.x_range.range_padding = 0.4
    drawn.yaxis.formatter = NumeralTickFormatter(format="0,0.[0]")
    tidy_legend(drawn, "center")
    if len(groups) > 1:  # lines may reach any corner
        key = drawn.legend[0]
        drawn.center.remove(key)
        drawn.add_layout(key, "right")
    caption = (
        f"Each dot is one model's {CRITERIA[criterion]}, where {'larger' if larger else 'smaller'} "
        "is better. The preferred model is ringed."
    )
    return Plot(drawn, "Model comparison", caption)


def _split_labels(labels: list[str]) -> tuple[str, list[str]]:
    """The clauses that every label begins with, and the rest of each."""
    clauses = [label.split(", ") for label in labels]
    places = zip(*(each[:-1] for each in clauses), strict=False)
    shared = [same[0] for same in takewhile(lambda place: len(set(place)) == 1, places)]
    return ", ".join(shared), [", ".join(each[len(shared) :]) for each in clauses]


def _arranged(models: Sequence[Any]) -> tuple[list[int], list[str], str]:
    """Each model's size and family, and what the size counts.

    A model's first option is its size. Its family is the other options that differ between models,
    in the words of its label where those tell the families apart.
    """
    options = pd.DataFrame(
        [{f.name: getattr(model, f.name) for f in dataclasses.fields(model)} for model in models]
    )
    sizes = options.iloc[:, 0]
    if not pd.api.types.is_integer_dtype(sizes) or sizes.nunique() == 1:
        return list(range(1, len(models) + 1)), [""] * len(models), "model"
    others = options.iloc[:, 1:].map(str)
    varying = others.loc[:, others.nunique() > 1]
    families = [", ".join(f"{k}={v}" for k, v in row.items()) for _, row in varying.iterrows()]
    names = [re.sub(r"^K = \d+ ", "", model.label) for model in models]
    if len(set(names)) == len(set(families)) == len(set(zip(names, families, strict=True))):
        families = names
    return list(sizes), families, str(sizes.name)
