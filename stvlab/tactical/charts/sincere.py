"""The result had everyone voted sincerely, and the moves that made the difference."""

import numpy as np
from bokeh.layouts import row
from bokeh.models import HoverTool, Range1d

from stvlab.core.markup import signed
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    new_source,
    percent_axis,
    tidy_legend,
)
from stvlab.plots.colours import GREY
from stvlab.plots.labels import shortened, unique_labels
from stvlab.tactical import TacticalFit
from stvlab.tactical.breakdowns import counterfactual
from stvlab.tactical.charts.voter_types import SINCERE_COLOUR, TACTICAL_COLOUR

_MAX_PARTIES = 12
_MAX_MOVES = 8


class SincereChart:
    def __init__(self, fit: TacticalFit, height: int = HEIGHT) -> None:
        actual = fit.counterfactual["actual"]
        self._rows = np.argsort(-actual.to_numpy(), kind="stable")[:_MAX_PARTIES]
        self._names = names = [_joined(name) for name in actual.index[self._rows]]
        places = -np.arange(len(names))
        parties = ("name", "y", "upper", "lower", "actual", "sincere", "reach", "text")
        self._parties = new_source(*parties, name="parties")
        self._moves = new_source("y", "voters", "text", "move", name="moves")

        title = "The result, and the sincere result"
        if len(actual) > len(names):
            title += f" (the {len(names)} largest)"
        self._result = result = new_figure(
            title, "Share of the vote", height=height, x_range=Range1d(0, 1),
            y_range=Range1d(0.4 - len(names), 0.6),
        )  # fmt: skip
        result.yaxis.ticker = places.tolist()
        labels = unique_labels(names, 20)
        result.yaxis.major_label_overrides = dict(zip(places.tolist(), labels, strict=True))
        bars = {"source": self._parties, "height": 0.36}
        result.hbar("upper", right="actual", color=GREY, legend_label="as cast", **bars)
        result.hbar(
            "lower", right="sincere", color=SINCERE_COLOUR, legend_label="if all sincere", **bars
        )
        tips = [("Party", "@name"), ("As cast", "@actual{0.0%}"), ("Sincere", "@sincere{0.0%}")]
        result.add_tools(HoverTool(renderers=list(result.renderers), tooltips=tips))
        result.text("reach", "y", "text", source=self._parties, x_offset=6, **WORDS)
        percent_axis(result.xaxis)
        tidy_legend(result, "bottom_right")

        self._largest = moves = new_figure(
            "The largest moves, as favourite → vote", "Expected voters", height=height,
            x_range=Range1d(0, 1), y_range=Range1d(0.4 - _MAX_MOVES, 0.8),
        )  # fmt: skip
        moves.hbar("y", right="voters", height=0.34, source=self._moves, color=TACTICAL_COLOUR)
        moves.add_tools(HoverTool(renderers=list(moves.renderers), tooltips=[("Move", "@move")]))
        moves.text(0, "y", "text", source=self._moves, x_offset=2, y_offset=-13, **WORDS)
        moves.yaxis.visible = moves.ygrid.visible = result.ygrid.visible = False
        self.figure = row(result, moves, sizing_mode="stretch_width", spacing=24)

    def draw(self, fit: TacticalFit) -> None:
        switches = fit.switches
        table = counterfactual(switches).iloc[self._rows]
        y = -np.arange(len(table))
        actual, sincere = table["actual"].to_numpy(), table["sincere"].to_numpy()
        reach = np.maximum(actual, sincere)
        self._parties.data = {
            "name": self._names,
            "y": y,
            "upper": y + 0.19,
            "lower": y - 0.19,
            "actual": actual,
            "sincere": sincere,
            "reach": reach,
            "text": [signed(100 * c, "+z.1f") + " points" for c in table["change"]],
        }
        self._result.x_range.end = float(np.ceil(reach.max() * 1.25 * 20) / 20)

        counts, size = switches.to_numpy(copy=True), len(switches.columns)
        counts[np.arange(len(counts)), np.arange(len(counts)) % size] = 0
        largest = [i for i in np.argsort(-counts, axis=None)[:_MAX_MOVES] if counts.flat[i] > 0.01]
        pairs = [(_joined(switches.index[i // size]), switches.columns[i % size]) for i in largest]
        texts = [
            f"{shortened(left, 26)} → {shortened(vote, 26)}: {counts.flat[i]:,.1f}"
            for (left, vote), i in zip(pairs, largest, strict=True)
        ]
        self._moves.data = {
            "y": -np.arange(max(len(largest), 1)),
            "voters": counts.flat[largest] if largest else [0],
            "move": [" → ".join(pair) for pair in pairs] or [""],
            "text": texts or ["Nobody is thought to have left their favourite."],
        }
        self._largest.x_range.end = 1.05 * max(counts.max(), 1)


def _joined(name: str | tuple[str, str]) -> str:
    return name if isinstance(name, str) else f"{name[1]} ({name[0]})"
