"""Charts that describe ballots. Each is built from `Ballots`, and `draw` shows others."""

import numpy as np
import pandas as pd
from bokeh.core.properties import value
from bokeh.models import (
    FactorRange,
    HoverTool,
    Legend,
    LegendItem,
    LinearColorMapper,
    NumeralTickFormatter,
    Range1d,
)

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.plots.canvas import (
    FONT,
    HEIGHT,
    Plot,
    new_figure,
    new_source,
    tidy_legend,
)
from stvlab.plots.colours import BLUE, GREY, INK, ORANGE, candidate_colours
from stvlab.plots.kinds import chart
from stvlab.plots.labels import surnames, unique_labels

_MAX_BARS = 18  # as many as half of a lab's width can label
_MAX_IN_A_PLOT, _MAX_IN_KEY = 40, 10
_MAX_ROWS = 20  # beyond this, a matrix's labels would overlap


def _leading(votes: Array, most: int) -> Array:
    return np.argsort(-votes, kind="stable")[:most]


def _cut(shown: int, available: int) -> str:
    return f" (leading {shown} of {available:,})" if shown < available else ""


class _Bars:
    """Upright bars, each with its share written above it."""

    def __init__(self, title: str, x_label: str, height: int) -> None:
        columns = ("label", "name", "ballots", "share", "text", "colour")
        self._source = new_source(*columns)
        self.figure = new_figure(
            title, x_label, "Ballots", height=height, x_range=FactorRange(), y_range=Range1d(0, 1)
        )
        self._bars = bars = self.figure.vbar(
            "label", 0.8, "ballots", color="colour", source=self._source
        )
        self.figure.text(
            "label", "ballots", "text", source=self._source, y_offset=-3, text_align="center",
            text_font=value(FONT), text_font_size="11px", text_color=INK,
        )  # fmt: skip
        tips = [("", "@name"), ("Ballots", "@ballots{0,0} (@share{0.0%})")]
        self.figure.add_tools(HoverTool(renderers=[bars], tooltips=tips))
        self.figure.xgrid.visible = False
        self.figure.yaxis.formatter = NumeralTickFormatter(format="0,0")
        self.figure.yaxis.ticker.min_interval = 1

    def _show(
        self, labels: list[str], names: list[str], values: Array, total: int, colours: list[str]
    ) -> None:
        shares = values / total
        self.figure.x_range.factors = labels
        self.figure.y_range.end = 1.12 * float(values.max())
        self._source.data = {
            "label": labels,
            "name": names,
            "ballots": values.astype(float),
            "share": shares,
            "text": [f"{share:.0%}" if share >= 0.005 else "" for share in shares],
            "colour": colours,
        }


class FirstPreferenceChart(_Bars):
    """First preferences, most first, coloured by party."""

    def __init__(self, ballots: Ballots, *, height: int = HEIGHT, most: int = _MAX_BARS) -> None:
        super().__init__("First preferences", "Candidate", height)
        self._most = most
        self.figure.xaxis.major_label_orientation = 0.8
        self.figure.min_border_left = 70
        self._key = Legend(ncols=2)
        self.figure.add_layout(self._key)
        tidy_legend(self.figure)
        self.draw(ballots)

    def draw(self, ballots: Ballots) -> None:
        votes = ballots.first_preferences.to_numpy()
        shown = _leading(votes, self._most)
        names = [ballots.candidates[number] for number in shown]
        parties = [ballots.parties[number] if ballots.parties else "" for number in shown]
        colours = candidate_colours(ballots)
        self.figure.xaxis.axis_label = "Candidate" + _cut(len(shown), len(votes))
        self._show(
            unique_labels(names, 18),
            [n if p in n else f"{n} ({p})" for n, p in zip(names, parties, strict=True)],
            votes[shown],
            ballots.total,
            [colours[number] for number in shown],
        )
        named = [party for party in dict.fromkeys(parties) if party][:_MAX_IN_KEY]
        self._key.items = [
            LegendItem(label=value(label), renderers=[self._bars], index=parties.index(party))
            for party, label in zip(named, unique_labels(named, 22), strict=True)
        ]


class LengthChart(_Bars):
    """How many candidates the voters ranked."""

    def __init__(self, ballots: Ballots, *, height: int = HEIGHT) -> None:
        super().__init__("How far down the paper voters went", "Candidates ranked", height)
        self.draw(ballots)

    def draw(self, ballots: Ballots) -> None:
        longest = int(ballots.lengths.max())
        step = 1 if longest <= _MAX_BARS else -(-longest // 9)
        starts = np.arange(0, longest, step)
        values = np.add.reduceat(ballots.length_counts.to_numpy()[:longest], starts)
        labels = [f"{n + 1}" if step == 1 else f"{n + 1}–{n + step}" for n in starts]
        names = [f"{label} ranked" for label in labels]
        self._show(labels, names, values, ballots.total, [BLUE] * len(labels))


class _Matrix:
    """A grid of percentages, shaded by opacity so that it suits either theme."""

    def __init__(self, title: str, x_label: str, y_label: str, height: int) -> None:
        columns = ("x", "y", "tip", "text", "shade", "tone")
        self._source = new_source(*columns)
        self._y_label = y_label
        self.figure = new_figure(
            title, x_label, y_label, height=height, x_range=FactorRange(), y_range=FactorRange()
        )
        tones = LinearColorMapper([ORANGE, GREY, BLUE], low=-1, high=1)
        tiles = self.figure.rect(
            "x", "y", 0.96, 0.92, source=self._source, line_color=None, fill_alpha="shade",
            fill_color={"field": "tone", "transform": tones},
        )  # fmt: skip
        self._numbers = self.figure.text(
            "x", "y", "text", source=self._source, text_align="center", text_baseline="middle",
            text_font=value(FONT), text_color=INK,
        ).glyph  # fmt: skip
        self.figure.add_tools(HoverTool(renderers=[tiles], tooltips=[("", "@tip")]))
        self.figure.grid.visible = False
        self.figure.axis.axis_line_color = self.figure.axis.major_tick_line_color = None
        self.figure.xaxis.major_label_orientation = 0.7

    def _leaders(self, votes: Array) -> Array:
        """As many of those with most votes as the height has room to label."""
        shown = _leading(votes, max(_MAX_ROWS * (self.figure.height - 110) // 290, 4))
        self.figure.yaxis.axis_label = self._y_label + _cut(len(shown), len(votes))
        return shown

    def _show(
        self, labels: tuple[list[str], list[str]], shares: Array, shades: Array, tones: Array,
        tips: list[list[str]],
    ) -> None:  # fmt: skip
        """Draw the cells whose share is not NaN; a tone is -1, 0 or 1 for orange, grey or blue."""
        rows, columns = labels
        down, across = np.nonzero(~np.isnan(shares))
        size = "11px" if len(rows) <= 12 else "10px"
        self._numbers.text_font_size = size
        self.figure.axis.major_label_text_font_size = size
        self.figure.x_range.factors, self.figure.y_range.factors = columns, rows[::-1]
        self._source.data = {
            "x": [columns[n] for n in across],
            "y": [rows[n] for n in down],
            "tip": [tips[i][j] for i, j in zip(down, across, strict=True)],
            "text": [f"{100 * share:.0f}" for share in shares[down, across]],
            "shade": 0.04 + 0.66 * np.clip(shades[down, across], 0, 1),
            "tone": tones[down, across].astype(float),
        }

    def _show_transfers(self, table: pd.DataFrame, *, people: bool) -> None:
        totals = table.to_numpy().sum(axis=1)
        shown = self._leaders(totals)
        names = [table.index[number] for number in shown]
        counts = table.to_numpy()[np.ix_(shown, np.append(shown, -1))]
        extras = ["No second"]
        if len(shown) < len(table):
            counts = np.insert(counts, -1, totals[shown] - counts.sum(axis=1), axis=1)
            extras.insert(0, "Others")
        shares = counts / np.where(totals[shown], totals[shown], np.nan)[:, None]
        if people:
            np.fill_diagonal(shares, np.nan)
        tones = np.zeros(shares.shape)
        tones[:, : len(shown)] = 1
        short = surnames(list(table.index)) if people else table.index
        labels = unique_labels([*(short[number] for number in shown), *extras], 18)
        tips = [
            [
                f"{first} → {second}: {count:,} of {total:,} ballots"
                for second, count in zip([*names, *extras], row, strict=True)
            ]
            for first, row, total in zip(names, counts, totals[shown], strict=True)
        ]
        shades = shares / np.nanmax(shares)
        self._show((labels[: len(shown)], labels), shares, shades, tones, tips)


class TransferChart(_Matrix):
    """Where each candidate's first-preference voters went next."""

    def __init__(self, ballots: Ballots, *, height: int = HEIGHT) -> None:
        title = "Where second choices went (% of each row)"
        super().__init__(title, "Second choice", "First choice", height)
        self.draw(ballots)

    def draw(self, ballots: Ballots) -> None:
        self._show_transfers(ballots.transfers, people=True)


class PartyTransferChart(_Matrix):
    """Where each party's first-preference voters went next."""

    def __init__(self, ballots: Ballots, *, height: int = HEIGHT) -> None:
        title = "Second choices by party (% of each row)"
        super().__init__(title, "Party of second choice", "First choice", height)
        self.draw(ballots)

    def draw(self, ballots: Ballots) -> None:
        self._show_transfers(ballots.party_transfers, people=False)


class PairwiseChart(_Matrix):
    """Each candidate against each other, among the voters who ranked at least one of the two."""

    def __init__(self, ballots: Ballots, *, height: int = HEIGHT) -> None:
        title = "Head to head: % who prefer the row (over 50 wins)"
        super().__init__(title, "Opponent", "Candidate", height)
        self.draw(ballots)

    def draw(self, ballots: Ballots) -> None:
        table = ballots.pairwise.to_numpy()
        shown = self._leaders((table > table.T).sum(axis=1))
        names = [ballots.candidates[number] for number in shown]
        wins = table[np.ix_(shown, shown)]
        shares = wins / np.where(wins + wins.T, wins + wins.T, np.nan)
        tips = [
            [f"{a} {wins[i, j]:,}, {b} {wins[j, i]:,}" for j, b in enumerate(names)]
            for i, a in enumerate(names)
        ]
        short = surnames(ballots.candidates)
        labels = [short[number] for number in shown]
        shades = 0.12 + 2 * np.abs(shares - 0.5)
        self._show((labels, labels), shares, shades, np.sign(wins - wins.T), tips)


@chart(Ballots, "first_preferences")
def _first_preferences(ballots: Ballots) -> Plot:
    drawn = FirstPreferenceChart(ballots, height=360, most=_MAX_IN_A_PLOT)
    caption = "Each bar counts the ballots that rank a candidate first, with their share above it."
    return Plot(drawn.figure, ballots.title or "Ballots", caption)


@chart(Ballots, "lengths")
def _lengths(ballots: Ballots) -> Plot:
    caption = "Each bar counts the ballots that rank so many candidates, with their share above it."
    return Plot(LengthChart(ballots).figure, ballots.title or "Ballots", caption)


@chart(Ballots, "transfers")
def _transfers(ballots: Ballots) -> Plot:
    drawn = TransferChart(ballots, height=_matrix_height(ballots))
    caption = (
        "Each row takes the voters who put one candidate first, and shows in percentages whom "
        "they put second. A stronger colour is a larger share."
    )
    return Plot(drawn.figure, ballots.title or "Ballots", caption)


@chart(Ballots, "pairwise")
def _pairwise(ballots: Ballots) -> Plot:
    drawn = PairwiseChart(ballots, height=_matrix_height(ballots))
    caption = (
        "Each cell is the percentage who prefer the row's candidate to the column's, of those who "
        "ranked either. The row wins the blue cells and loses the orange ones."
    )
    return Plot(drawn.figure, ballots.title or "Ballots", caption)


@chart(Ballots, "parties")
def _parties(ballots: Ballots) -> Plot:
    caption = (
        "Each row takes the voters whose first choice was of one party, and shows in percentages "
        "the party of their second. The diagonal is those who stayed with it."
    )
    return Plot(PartyTransferChart(ballots, height=360).figure, ballots.title or "Ballots", caption)


def _matrix_height(ballots: Ballots) -> int:
    return max(HEIGHT, 130 + 22 * min(len(ballots.candidates), _MAX_IN_A_PLOT))
