"""Voters' posteriors, and what the voters in each band of them say."""

import numpy as np
import pandas as pd
from bokeh.layouts import row
from bokeh.models import FactorRange, HoverTool, Range1d

from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    new_source,
    number_axis,
    percent_axis,
)
from stvlab.plots.colours import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PALETTE,
    RED,
    SKY,
    party_colours,
    text_colour_on,
)
from stvlab.plots.labels import plain, shortened, unique_labels
from stvlab.tactical import TacticalFit
from stvlab.tactical.breakdowns import BANDS
from stvlab.tactical.charts.voter_types import NOBODY, first_type

_BANDS = [band.rstrip("%") for band in BANDS]
_MAX_ANSWERS, _OTHERS = 8, "(all others)"
# Cool for the answers most common at a low posterior, warm for those at a high one.
_COOL_TO_WARM = {2: [ORANGE, BLUE], 3: [ORANGE, GREEN, BLUE], 4: [RED, ORANGE, SKY, BLUE]}


class PosteriorChart:
    def __init__(self, height: int = HEIGHT) -> None:
        self._bands = new_source("band", "voters", "text", name="bands")
        cells = ("band", "answer", "bottom", "top", "middle", "voters", "colour", "ink", "text")
        self._cells = new_source(*cells, name="answers")
        self._key = new_source("y", "colour", "answer")

        self._counts = counts = new_figure(
            "How sure the model is", "", "Voters", height=height, x_range=_BANDS,
            y_range=Range1d(0, 1),
        )  # fmt: skip
        number_axis(counts.yaxis)
        counts.vbar("band", top="voters", width=0.8, source=self._bands, color=GREY, alpha=0.7)
        above = WORDS | {"text_align": "center", "y_offset": -9}
        counts.text("band", "voters", "text", source=self._bands, **above)

        self._answers = answers = new_figure(
            "Answers", "", "Share of the band", height=height, x_range=FactorRange(*_BANDS),
            y_range=Range1d(0, 1),
        )  # fmt: skip
        bars = answers.vbar(
            "band", bottom="bottom", top="top", width=0.88, source=self._cells, color="colour"
        )
        inside = WORDS | {"text_align": "center", "text_color": "ink", "text_font_size": "11px"}
        answers.text("band", "middle", "text", source=self._cells, **inside)
        tips = [("Answer", "@answer"), ("Voters", "@voters{0,0}")]
        answers.add_tools(HoverTool(renderers=[bars], tooltips=tips))
        percent_axis(answers.yaxis)

        key = new_figure(
            height=height, x_range=(0, 1), y_range=(-13, 1.3), sizing_mode="fixed", width=180
        )
        key.axis.visible = key.grid.visible = False
        key.scatter(0.05, "y", source=self._key, color="colour", marker="square", size=13)
        key.text(0.13, "y", "answer", source=self._key, **WORDS)
        for chart in (counts, answers):
            chart.xgrid.visible = False
            chart.xaxis.major_label_text_font_size = "11px"
        self.figure = row(counts, answers, key, sizing_mode="stretch_width", spacing=6)

    def draw(self, fit: TacticalFit, column: str) -> None:
        table = fit.by_posterior(column)
        if not fit.model.types:
            table = table.iloc[::-1].set_axis(table.index)
        table, voters = _in_order(table), table.sum(axis="columns").to_numpy()
        self._bands.data = {"band": _BANDS, "voters": voters, "text": [f"{n:,.0f}" for n in voters]}
        self._counts.y_range.end = 1.1 * max(voters.max(), 1)

        names, is_vote = [str(name) for name in table.columns], column == fit.choices.chosen
        colours = _COOL_TO_WARM.get(len(names), list(PALETTE[: len(names)]))
        if is_vote or set(names) <= set(fit.choices.alternatives):
            colours = party_colours(names)
        colours = [GREY if n == _OTHERS else c for n, c in zip(names, colours, strict=True)]
        shares = table.to_numpy() / np.where(voters > 0, voters, 1)[:, None]
        tops = shares.cumsum(axis=1)
        self._cells.data = {
            "band": [band for band in _BANDS for _ in names],
            "answer": names * len(_BANDS),
            "colour": colours * len(_BANDS),
            "ink": [text_colour_on(colour) for colour in colours] * len(_BANDS),
            "bottom": (tops - shares).ravel(),
            "top": tops.ravel(),
            "middle": (tops - shares / 2).ravel(),
            "voters": table.to_numpy().ravel(),
            "text": [f"{share:.0%}" if share >= 0.06 else "" for share in shares.ravel()],
        }
        self._key.data = {
            "y": -np.arange(len(names))[::-1] - 0.5,
            "colour": colours,
            "answer": unique_labels(names, 18) if max(map(len, names)) > 24 else names,
        }
        what = "vote" if is_vote else shortened(column.replace("_", " "), 30)
        self._answers.title.text = plain(f"Each band, by {what}") if fit.model.types else NOBODY
        for chart in (self._counts, self._answers):
            chart.xaxis.axis_label = plain(f"Posterior of being {first_type(fit)} (%)")


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Answers typical of a high posterior first, and the rarest merged if there are many."""
    if len(table.columns) > _MAX_ANSWERS:
        common = table.sum().nlargest(_MAX_ANSWERS - 1).index
        table = table[common].assign(**{_OTHERS: table.drop(columns=common).sum(axis=1)})
    mean_band = np.arange(len(table)) @ table.to_numpy() / table.sum().to_numpy()
    return table.iloc[:, np.argsort(-mean_band, kind="stable")]
