"""A few ballots, each shared out among the blocs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from bokeh.models import HoverTool, Range1d

from stvlab.ballots import Ballots
from stvlab.mixture.charts.mosaic import bloc_colours
from stvlab.plots.canvas import (
    HEIGHT,
    new_figure,
    new_source,
    percent_axis,
    set_rows,
)
from stvlab.plots.colours import GREY, PAPER, text_colour_on
from stvlab.plots.labels import fitted_text, plain, surnames, wordings

_LONGEST_LABEL = 34


class ResponsibilityChart:
    """A bar for each row of ``sample``."""

    def __init__(self, sample: Ballots, height: int = HEIGHT) -> None:
        short, rows = surnames(sample.candidates, 11), len(sample.counts)
        ranked = [[short[j] for j in ranking if j >= 0] for ranking in sample.rankings]
        self._rankings = [" › ".join(names) for names in ranked]
        self.labels = [_abridged(names) for names in ranked]
        self.figure = chart = new_figure(
            "Ballots",
            "Each bloc's responsibility",
            "Ballot, first choice first",
            height=height,
            x_range=Range1d(0, 1),
            y_range=Range1d(rows - 0.5, -0.5),
            min_border_right=16,
        )
        chart.grid.visible = False
        percent_axis(chart.xaxis[0], whole=True)
        chart.yaxis[0].update(
            ticker=list(range(rows)),
            major_label_overrides=dict(enumerate(self.labels)),
            axis_line_color=None,
            major_tick_line_color=None,
        )
        chart.hbar(list(range(rows)), 0.78, 1, color=GREY, alpha=0.12, line_color=None)
        self._columns = ("x", "y", "room", "colour", "ink", "label", "bloc", "ballot")
        self._cells = new_source(*self._columns, name="responsibilities")
        drawn = {"source": self._cells, "color": "colour", "line_color": PAPER}
        bars = chart.rect("x", "y", "room", 0.78, **drawn)
        fitted_text(chart, self._cells, text_color="ink")
        tips = [("Ballot", "@ballot"), ("From", "@bloc"), ("Chance", "@room{0.0%}")]
        chart.add_tools(HoverTool(renderers=[bars], tooltips=tips))

    def draw(self, responsibilities: pd.DataFrame | None, title: str) -> None:
        """Leave the bars blank if there has been no E step yet."""
        self.figure.title.text = plain(title)
        if responsibilities is None:
            set_rows(self._cells, [])
            return
        shares, (rows, blocs) = responsibilities.to_numpy(), responsibilities.shape
        names = list(responsibilities.columns)
        colours = bloc_colours(names) * rows
        self._cells.data = {
            "x": (shares.cumsum(axis=1) - shares / 2).ravel(),
            "y": np.repeat(np.arange(rows), blocs),
            "room": shares.ravel(),
            "colour": colours,
            "ink": [text_colour_on(colour) for colour in colours],
            "label": [
                wordings(f"{name} · {share:.0%}", f"{share:.0%}")
                for name, share in zip(names * rows, shares.ravel(), strict=True)
            ],
            "bloc": names * rows,
            "ballot": [ranking for ranking in self._rankings for _ in names],
        }


def _abridged(names: Sequence[str]) -> str:
    shown = len(names)
    while shown > 1 and len(" › ".join(names[:shown])) > _LONGEST_LABEL - 4 * (shown < len(names)):
        shown -= 1
    return " › ".join(names[:shown]) + (f" +{len(names) - shown}" if shown < len(names) else "")
