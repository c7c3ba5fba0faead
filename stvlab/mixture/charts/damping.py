"""Benter's damping, and what it does to a voter's choices."""

import numpy as np
import pandas as pd
from bokeh.models import HoverTool, Range1d

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.mixture import Blocs
from stvlab.mixture.blocs import NOISE
from stvlab.mixture.charts.mosaic import MosaicChart
from stvlab.mixture.damping import Damping
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    new_source,
)
from stvlab.plots.colours import GREY, INK, PAPER, PURPLE
from stvlab.plots.labels import wordings

_MAX_COLUMNS = 6


def levels_reached(ballots: Ballots) -> int:
    """How many levels hold a free choice on some ballot."""
    return min(int(ballots.lengths.max()), len(ballots.candidates) - 1)


def pins_of(damping: Damping, levels: int) -> list[float | None]:
    """Any constraint as a pin for each level, with None where it is estimated."""
    if isinstance(damping, str):
        return [1.0, *[1.0 if damping == "none" else None] * (levels - 1)]
    return list(damping[:levels])


class DampingChart:
    def __init__(self, ballots: Ballots, height: int = HEIGHT) -> None:
        self._levels = np.arange(1, levels_reached(ballots) + 1)
        self.figure = chart = new_figure(
            "Damping",
            "Preference level",
            "Damping (1 firm, 0 random)",
            height=height,
            x_range=Range1d(0.4, len(self._levels) + 0.6),
            y_range=Range1d(-0.03, 1.1),
        )
        chart.xaxis.ticker = self._levels[:: 1 + len(self._levels) // 7].tolist()
        chart.yaxis[0].update(ticker=[0, 0.25, 0.5, 0.75, 1], bounds=(0, 1))
        chart.xgrid.visible = False
        self._reference = new_source("level", "damping")
        chart.line("level", "damping", source=self._reference, color=GREY, line_dash=[4, 3])
        self._curve = new_source("level", "damping", "marker", name="damping")
        drawn = {"source": self._curve, "color": PURPLE}
        chart.varea("level", 0, "damping", alpha=0.1, **drawn)
        chart.line("level", "damping", line_width=2, **drawn)
        self._ends = new_source("level", "low", "high", name="damping intervals")
        chart.segment("level", "low", "level", "high", source=self._ends, color=INK, line_width=1.5)
        dots = chart.scatter("level", "damping", marker="marker", size=7, line_color=PAPER, **drawn)
        tips = [("Level", "@level"), ("Damping", "@damping{0.000}")]
        chart.add_tools(HoverTool(renderers=[dots], tooltips=tips))
        self._key = new_source("text")
        chart.text(0.5, 1.065, "text", source=self._key, **WORDS | {"text_font_size": "11px"})

    def draw(self, values: Array, damping: Damping, reference: Array | None = None) -> None:
        """``damping`` is the model's constraint, and ``reference`` the estimate with no pins."""
        levels = self._levels
        markers = ["circle" if pin is None else "square" for pin in pins_of(damping, len(levels))]
        self._curve.data = {"level": levels, "damping": values[: len(levels)], "marker": markers}
        key = ["■ fixed", *["● free"] * ("circle" in markers)]
        if reference is not None:
            self._reference.data = {"level": levels, "damping": reference[: len(levels)]}
            key.append("- - all free")
        if self._key.data["text"] != (text := ["   ".join(key)]):
            self._key.data = {"text": text}

    def draw_intervals(self, intervals: pd.DataFrame) -> None:
        """From `MixtureFit.intervals`. A level that is pinned, tied or on a bound has none."""
        rows = intervals.xs("damping", level="parameter").iloc[: len(self._levels)]
        ends = {end: rows[end].to_numpy() for end in ("low", "high")}
        self._ends.data = {"level": self._levels, **ends}
        if np.isfinite(ends["low"]).any():
            self.figure.title.text = "Damping, with 95% intervals"


class FlatteningChart:
    """The first bloc's chances at several levels, as if every candidate were still to be ranked."""

    def __init__(self, ballots: Ballots, height: int = HEIGHT) -> None:
        reached = levels_reached(ballots)
        self._levels = np.unique(np.geomspace(1, reached, _MAX_COLUMNS + 1).round().astype(int))
        if reached <= _MAX_COLUMNS:
            self._levels = np.arange(1, reached + 1)
        self._mosaic = MosaicChart(ballots, "Choices", height=height, name="flattening")
        self.figure = self._mosaic.figure
        self.figure.xaxis[0].update(
            axis_label="Preference level", major_tick_line_color=None, major_label_text_alpha=0
        )
        self.figure.yaxis.axis_label = "Chance, if nobody were yet ranked"

    def draw(self, blocs: Blocs) -> None:
        bloc = int(np.argmax([name != NOISE for name in blocs.names]))
        damped = blocs.support[bloc] ** blocs.damping[self._levels - 1, None]
        names = [f"Level {level}" for level in self._levels]
        self._mosaic.draw_columns(
            np.full(len(names), 1 / len(names)),
            damped / damped.sum(axis=1, keepdims=True),
            names,
            [wordings(name, name.removeprefix("Level ")) for name in names],
        )
        who = "A voter" if len(blocs.names) == 1 else blocs.names[bloc]
        self._mosaic.set_title(f"{who}, level by level")
