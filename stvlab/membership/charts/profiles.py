"""The profiles' supports, in a panel each."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker, HoverTool, Range1d

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    new_source,
)
from stvlab.plots.colours import GREY, INK, PALETTE
from stvlab.plots.labels import party_beside, plain, shortened, surnames, unique_labels

_MAX_ROWS = 18
_PANEL = 0.86
# Letters that fit across all the panels of a full-width chart.
_LETTERS = 135
# Chains take the palette's first colours, so profiles take others.
_COLOURS = [PALETTE[index] for index in (9, 10, 5, 6, 11, 4, 8, 7, 0, 1, 2, 3)]


def profile_colours(profiles: int) -> list[str]:
    return [_COLOURS[index % len(_COLOURS)] for index in range(profiles)]


def favourites(support: Array, candidates: Sequence[str], width: int = 26) -> list[str]:
    """Each profile's two best-supported candidates, or as many of them as fit."""
    short = surnames(candidates)
    pairs = [[short[number] for number in np.argsort(-row)[:2]] for row in support]
    return [
        ", ".join(pair) if len(", ".join(pair)) <= width else shortened(pair[0], width)
        for pair in pairs
    ]


def _row_labels(ballots: Ballots) -> list[str]:
    """Each candidate, with their party if it is known."""
    if not (ballots.parties and any(ballots.parties)):
        return unique_labels(ballots.candidates)
    pairs = zip(surnames(ballots.candidates), ballots.parties, strict=True)
    beside = [(name, plain(shortened(party_beside(name, party), 20))) for name, party in pairs]
    return [f"{name} · {party}" if party else name for name, party in beside]


class ProfileChart:
    """A bar for each profile and candidate, with an interval and marks over it."""

    def __init__(
        self,
        ballots: Ballots,
        profiles: int,
        x_label: str,
        *,
        height: int = HEIGHT,
        name: str = "support",
    ) -> None:
        votes = ballots.first_preferences.to_numpy()
        self._shown = np.sort(np.argsort(-votes, kind="stable")[:_MAX_ROWS])
        self._candidates, self._profiles, self._top = ballots.candidates, profiles, 0.0
        rows, names = len(self._shown), _row_labels(ballots)
        heading = 36 * rows / (height - 90)
        self.figure = new_figure(
            "",
            x_label,
            "Candidate" if rows == len(votes) else f"The leading {rows} of {len(votes)} candidates",
            height=height,
            x_range=Range1d(-0.03, profiles - 0.05),
            y_range=Range1d(rows - 0.4, -0.6 - heading),
        )
        self.figure.yaxis.update(
            ticker=list(range(rows)),
            major_label_overrides={row: names[n] for row, n in enumerate(self._shown)},
            major_label_text_font_size="12px" if rows < 15 else "11px",
        )
        self.figure.axis.axis_line_color = None
        self.figure.yaxis.major_tick_line_color = None
        self._ticks = FixedTicker()
        self.figure.xaxis.ticker = self._ticks
        self.figure.grid.visible = False
        panels = np.arange(profiles)
        self.figure.quad(
            panels, panels + _PANEL, -0.55, rows - 0.4, color=GREY, alpha=0.1, line_width=0
        )

        self._left, self._y = np.repeat(panels, rows), np.tile(np.arange(rows), profiles)
        self._fixed = {
            "left": self._left,
            "y": self._y,
            "colour": np.repeat(profile_colours(profiles), rows).tolist(),
            "name": [names[number] for number in self._shown] * profiles,
        }
        moving = dict.fromkeys(("right", "low", "high", "support"), self._left)
        self._bars = ColumnDataSource(self._fixed | moving, name=name)
        bars = self.figure.hbar(
            "y", 0.68, "right", "left", source=self._bars, color="colour", alpha=0.85, line_width=0
        )
        self.figure.segment("low", "y", "high", "y", source=self._bars, color=INK, line_width=1.5)
        tips = [("", "@name"), ("Support", "@support{0.000}")]
        self.figure.add_tools(HoverTool(renderers=[bars], tooltips=tips))
        self._marks = new_source("x", "y", name=f"{name} marks")
        self.marks = self.figure.scatter(
            "x", "y", source=self._marks, size=4, color=INK, alpha=0.55, line_width=0
        )
        self._headings = new_source("x", "y", "text", name=f"{name} headings")
        self.figure.text(source=self._headings, y_offset=-3, **WORDS | {"text_baseline": "bottom"})

    def draw_posterior(self, draws: Array, latest: Array | None = None) -> None:
        """Means and 95% intervals of ``(draws, profiles, candidates)``, under any ``latest``."""
        mean = draws.mean(axis=0)
        notes = favourites(mean, self._candidates, _LETTERS // self._profiles)
        self.draw(mean, np.quantile(draws, [0.025, 0.975], axis=0), latest, notes)

    def draw(self, bars: Array, ends: Array, marks: Array | None, notes: Sequence[str]) -> None:
        """``ends`` is the two ends of each line; ``marks`` is ``(marks, profiles, candidates)``."""
        marks = np.empty((0, *bars.shape)) if marks is None else marks
        self._rescale(max(ends.max(), marks.max(initial=0)))
        low, high = self._place(ends)
        support = bars[:, self._shown].ravel()
        self._bars.data.update(right=self._place(bars), low=low, high=high, support=support)
        lanes = np.linspace(-0.3, 0.3, len(marks) + 2)[1:-1, None]
        self._marks.data = {"x": self._place(marks).ravel(), "y": (self._y + lanes).ravel()}
        texts = [f"Profile {k}\n{note}" for k, note in enumerate(notes, start=1)]
        if texts != self._headings.data["text"]:
            x = np.arange(self._profiles)
            self._headings.data = {"x": x, "y": np.full(len(x), -0.55), "text": texts}

    def _place(self, values: Array) -> Array:
        flat = values[..., self._shown].reshape(*values.shape[:-2], len(self._left))
        return np.asarray(self._left + _PANEL * np.maximum(flat / self._top, -0.03), np.float32)

    def _rescale(self, largest: float) -> None:
        if self._top - 0.4 < largest <= self._top:
            return
        self._top = min(1.0, float(np.ceil(largest * 5 + 0.2)) / 5)
        shares = (0, 0.5, 1) if self._profiles <= 6 else (0, 0.5)
        ticks = {
            round(panel + _PANEL * share, 3): f"{self._top * share:.2g}"
            for panel in range(self._profiles)
            for share in shares
        }
        self._ticks.ticks = list(ticks)
        self.figure.xaxis.major_label_overrides = ticks
