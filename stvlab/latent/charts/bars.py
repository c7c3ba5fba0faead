"""The bar charts that stand beside a map."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import FixedTicker, Range1d

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.core.markup import signed
from stvlab.latent.maps import LEAST_USEFUL_SHARE, MapFit
from stvlab.plots.canvas import (
    WORDS,
    new_figure,
    new_source,
    percent_axis,
)
from stvlab.plots.colours import BLUE, GREY, INK, RED, candidate_colours
from stvlab.plots.labels import plain, shortened, surnames

_MIN_ROW_PIXELS = 14
_NAME_AND_PARTY = 29  # letters
# Shares of the width: names end, parties begin, bars begin, bars end.
_BARS_WITH_PARTIES, _BARS_WITHOUT, _BARS_END = 0.5, 0.3, 0.73


class CandidateBars:
    """A ranked bar for each candidate, with name and party beside it: also the map's legend."""

    def __init__(self, ballots: Ballots, *, height: int = 310, name: str = "bars") -> None:
        self._names, self._colours = surnames(ballots.candidates, 12), candidate_colours(ballots)
        pairs = zip(self._names, ballots.parties or [""] * len(self._names), strict=True)
        self._parties = [shortened(party, _NAME_AND_PARTY - len(name)) for name, party in pairs]
        self._start = _BARS_WITH_PARTIES if any(self._parties) else _BARS_WITHOUT
        self._rows = min(len(self._names), (height - 36) // _MIN_ROW_PIXELS)
        self.figure = chart = new_figure(
            " ", height=height, x_range=Range1d(0, 1), min_border_left=0, min_border_right=0,
            y_range=Range1d(max(self._rows, 8) - 0.4, -0.6),
        )  # fmt: skip
        chart.axis.visible = chart.grid.visible = False
        columns = ("y", "left", "right", "before", "name", "party", "colour", "value", "text")
        self._source = source = new_source(*columns, name=name)
        chart.hbar("y", 0.68, "right", "left", source=source, color="colour")
        chart.scatter(
            "before", "y", source=source, marker="dash", angle=np.pi / 2, size=14, color=INK,
            line_width=2,
        )  # fmt: skip
        chart.text(0, "y", "name", source=source, **WORDS)
        quiet = WORDS | {"text_font_size": "11px", "text_alpha": 0.65}
        chart.text(self._start - 0.015, "y", "party", source=source, text_align="right", **quiet)
        chart.text(1, "y", "text", source=source, text_align="right", **WORDS)

    def draw(
        self,
        title: str,
        values: Array,
        texts: Sequence[str],
        *,
        before: Array | None = None,
        keep: int | None = None,
    ) -> None:
        """Largest first, leaving out NaN. Ticks mark ``before``; ``keep`` is never cut off."""
        ranked = [int(j) for j in np.argsort(-values, kind="stable") if np.isfinite(values[j])]
        shown = ranked[: self._rows]
        if keep is not None and keep not in shown:
            shown[-1] = keep
        cut = f" ({len(shown)} of {len(ranked)})" * (len(shown) < len(ranked))
        self.figure.title.text = plain(title + cut)
        self.figure.y_range.start = max(len(shown), min(self._rows, 12), 8) - 0.4

        marks = np.full(len(values), np.nan) if before is None else before
        every = np.concatenate([[0], values[shown], marks[shown]])
        low, span = np.nanmin(every), (np.nanmax(every) - np.nanmin(every)) or 1
        end = _BARS_END if max(map(len, texts)) > 7 else _BARS_END + 0.13

        def across(number: Array) -> Array:
            return np.asarray(self._start + (number - low) / span * (end - self._start))

        words = {
            "name": self._names,
            "party": self._parties,
            "colour": self._colours,
            "text": texts,
        }
        self._source.data = {
            "y": np.arange(len(shown)),
            "left": across(np.zeros(len(shown))),
            "right": across(values[shown]),
            "before": across(marks[shown]),
            "value": values[shown],
            **{column: [items[j] for j in shown] for column, items in words.items()},
        }


def draw_popularity(
    bars: CandidateBars, fit: MapFit, names: Sequence[str] | None = None, shown: Array | None = None
) -> None:
    """Valences or, without them, first preferences. ``names`` are the bars', if not the fit's."""
    values = fit.valence if fit.model.valence else fit.ballots.first_preferences / fit.ballots.total
    values = (values if names is None else values.reindex(list(names))).to_numpy()
    values = values if shown is None else np.where(shown, values, np.nan)
    if fit.model.valence:
        texts = [signed(value, "+.2f") for value in values]
        bars.draw("Valence: appeal apart from place", values, texts)
    else:
        bars.draw("First preferences", values, [f"{share:.0%}" for share in values])


class VarianceChart:
    """Each axis's share of the candidates' variance, against the thesis's 20% line."""

    def __init__(self, dimensions: int, *, height: int = 310) -> None:
        self.figure = chart = new_figure(
            "Is each dimension worth keeping?", "Dimension", "Share of the candidates' variance",
            height=height, x_range=Range1d(0.4, dimensions + 1.2), y_range=Range1d(0, 1.08),
        )  # fmt: skip
        chart.xaxis.ticker = FixedTicker(ticks=list(range(1, dimensions + 1)))
        percent_axis(chart.yaxis)
        chart.xgrid.visible = False
        columns = ("x", "share", "colour", "text")
        self._source = new_source(*columns, name="variance")
        chart.vbar("x", 0.6, "share", source=self._source, color="colour")
        chart.hspan(y=[LEAST_USEFUL_SHARE], line_color=RED, line_dash="dashed", line_width=1.5)
        rule = {"text_align": "right", "y_offset": -9, **WORDS}
        chart.text([dimensions + 1.2], [LEAST_USEFUL_SHARE], ["20% rule"], **rule)
        chart.text("x", "share", source=self._source, text_align="center", y_offset=-9, **WORDS)

    def draw(self, shares: Array) -> None:
        self._source.data = {
            "x": np.arange(1, len(shares) + 1),
            "share": np.array(shares),
            "colour": [BLUE if share >= LEAST_USEFUL_SHARE else GREY for share in shares],
            "text": [f"{share:.0%}" for share in shares],
        }
