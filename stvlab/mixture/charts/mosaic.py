"""The mosaic: a column for each bloc, as wide as its weight, cut up by its support."""

import re
from collections.abc import Sequence
from itertools import count

import numpy as np
from bokeh.models import HoverTool, Legend, LegendItem, Range1d

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.mixture import Blocs
from stvlab.mixture.blocs import NOISE
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    new_source,
    percent_axis,
    tidy_legend,
)
from stvlab.plots.colours import (
    GREY,
    PALETTE,
    PAPER,
    candidate_colours,
    text_colour_on,
    tinted,
)
from stvlab.plots.labels import (
    UPRIGHT,
    fitted_text,
    plain,
    shortened,
    surnames,
    unique_labels,
    wordings,
)

_GAP, _HEADROOM = 0.004, 0.085
_PIXELS_OUTSIDE_COLUMNS, _PIXELS_A_LINE, _PIXELS_A_LETTER = 92, 12.5, 7
# A thinner segment could not be seen, and hundreds of candidates would make thousands of them.
_THINNEST = 0.001
_MAX_IN_KEY = 14


class MosaicChart:
    """Candidates keep one order in every column, with each party's together.

    Colours are the candidates', or with ``by_bloc`` the blocs', to match a chart beside this one.
    """

    def __init__(
        self,
        ballots: Ballots,
        title: str = "Voting blocs",
        *,
        height: int = HEIGHT,
        by_bloc: bool = False,
        legend: bool = False,
        name: str = "mosaic",
    ) -> None:
        self._order = _party_order(ballots)
        self._by_bloc = by_bloc
        self._pixels = height - _PIXELS_OUTSIDE_COLUMNS
        self._colours = np.array(candidate_colours(ballots))[self._order].tolist()
        parties = ballots.parties or [""] * len(ballots.candidates)
        short = surnames(ballots.candidates, 18)
        self._short = [" ".join(short[j].split()) for j in self._order]
        self._full = [
            ballots.candidates[j] + (f" ({parties[j]})" if parties[j] else "") for j in self._order
        ]
        self.figure = chart = new_figure(
            title,
            "Share of voters (a bloc's width is its weight)",
            "Support within the bloc",
            height=height,
            x_range=Range1d(0, 1),
            y_range=Range1d(0, 1 + _HEADROOM),
            min_border_right=16,
            name=f"{name} chart",
        )
        chart.grid.visible = False
        for axis in chart.axis:
            percent_axis(axis, whole=True)
        self._heads = new_source("x", "y", "room", "label", "weight", name=f"{name} blocs")
        chart.rect("x", 0.5, "room", 1, source=self._heads, color=GREY, alpha=0.12, line_color=None)
        fitted_text(chart, self._heads, text_font_style="bold")
        self._cells = new_source("x", "y", "room", "support", "colour", "who", "bloc", name=name)
        cells = chart.rect(
            "x", "y", "room", "support", source=self._cells, color="colour", line_color=PAPER,
            line_width=1,
        )  # fmt: skip
        tips = [("Candidate", "@who"), ("In", "@bloc"), ("Support", "@support{0.0%}")]
        chart.add_tools(HoverTool(renderers=[cells], tooltips=tips))
        self._names = new_source("x", "y", "room", "label", "ink", name=f"{name} names")
        fitted_text(chart, self._names, text_color="ink")
        self._notice = new_source("text")
        chart.text(0.5, 0.5, "text", source=self._notice, text_align="center", **WORDS)
        if legend:
            self._add_legend(colour_key(ballots))

    def set_title(self, title: str) -> None:
        self.figure.title.text = plain(title)

    def draw(self, blocs: Blocs) -> None:
        heads = []
        for name, weight in zip(blocs.names, blocs.weights, strict=True):
            brief = name.removeprefix("Bloc ")
            initial = ["N"] * (name == NOISE)
            heads.append(
                wordings(f"{name} · {weight:.0%}", f"{brief} · {weight:.0%}", brief, *initial)
            )
        self.draw_columns(blocs.weights, blocs.support, blocs.names, heads)

    def draw_columns(
        self, weights: Array, support: Array, names: Sequence[str], heads: Sequence[str]
    ) -> None:
        shares = support[:, self._order]
        x, room = np.cumsum(weights) - weights / 2, np.maximum(weights - 2 * _GAP, weights / 2)
        y = 1 - np.cumsum(shares, axis=1) + shares / 2
        top = np.full(len(x), 1 + _HEADROOM / 2)
        self._heads.data = {"x": x, "y": top, "room": room, "label": list(heads), "weight": weights}
        fills = [self._colours] * len(names)
        if self._by_bloc:
            fills = [_shades(colour, len(self._order)) for colour in bloc_colours(names)]

        def places(least: float) -> tuple[list[tuple[int, int]], dict[str, Array]]:
            k, j = np.nonzero(shares >= least)
            columns = {"x": x[k], "y": y[k, j], "room": room[k]}
            return list(zip(k, j, strict=True)), {n: v.astype("f4") for n, v in columns.items()}

        cells, columns = places(_THINNEST)
        self._cells.data = columns | {
            "support": shares[shares >= _THINNEST].astype("f4"),
            "colour": [fills[k][j] for k, j in cells],
            "who": [self._full[j] for _, j in cells],
            "bloc": [names[k] for k, _ in cells],
        }
        cells, columns = places(_PIXELS_A_LINE / self._pixels)
        self._names.data = columns | {
            "label": [_label(self._short[j], shares[k, j], self._pixels) for k, j in cells],
            "ink": [text_colour_on(fills[k][j]) for k, j in cells],
        }
        if self._notice.data["text"]:
            self._notice.data = {"text": []}

    def cover(self, notice: str) -> None:
        """Show a few words in place of any blocs."""
        self.draw_columns(np.ones(1), np.zeros((1, len(self._order))), [""], [""])
        self._notice.data = {"text": [notice]}

    def _add_legend(self, key: dict[str, str]) -> None:
        nowhere = [np.nan] * len(key)
        swatches = self.figure.rect(nowhere, nowhere, 0, 0, color=list(key.values()))
        items = [
            LegendItem(label={"value": label}, renderers=[swatches], index=index)
            for index, label in enumerate(unique_labels(list(key)))
        ]
        self.figure.add_layout(Legend(items=items), "right")
        tidy_legend(self.figure, "center")


def bloc_colours(names: Sequence[str]) -> list[str]:
    """By its number, wherever it stands. A bloc without one takes the next colour that is free."""
    found = {name: re.fullmatch(r"Bloc ([1-9]\d{0,3})", str(name)) for name in names}
    places = {name: int(number[1]) - 1 for name, number in found.items() if number}
    free = (place for place in count() if place not in places.values())
    return [
        GREY
        if name == NOISE
        else PALETTE[(places[name] if found[name] else next(free)) % len(PALETTE)]
        for name in names
    ]


def colour_key(ballots: Ballots) -> dict[str, str]:
    """What each colour of the mosaic stands for, from the top. Empty if there are too many."""
    colours, parties = candidate_colours(ballots), ballots.parties
    names = [p or "No party" for p in parties] if parties and any(parties) else ballots.candidates
    key = {names[j]: colours[j] for j in _party_order(ballots)}
    return key if len(key) <= _MAX_IN_KEY else {}


def favourites(blocs: Blocs, bloc: int) -> str:
    """Up to three names that hold most of a bloc's support."""
    if blocs.names[bloc] == NOISE:
        return "nobody"
    support = blocs.support[bloc]
    leading = [j for j in np.argsort(-support, kind="stable")[:3] if support[j] > support.max() / 2]
    *others, last = (surnames(blocs.candidates)[j] for j in leading)
    return f"{', '.join(others)} and {last}" if others else last


def _label(name: str, share: float, column_pixels: int) -> str:
    height = share * column_pixels
    stacked = [f"{name}\n{share:.0%}"] if height > 2.7 * _PIXELS_A_LINE else []
    upright = [UPRIGHT + name] if height > _PIXELS_A_LETTER * len(name) else []
    cut = [shortened(name, letters) for letters in (11, 6, 4) if letters < len(name)]
    return wordings(f"{name} {share:.0%}", *stacked, name, *upright, *cut)


def _party_order(ballots: Ballots) -> Array:
    """Parties by their first preferences, and then candidates by theirs."""
    votes = ballots.first_preferences.to_numpy()
    if not ballots.parties or not any(ballots.parties):
        return np.arange(len(votes))
    party = np.unique(ballots.parties, return_inverse=True)[1]
    return np.lexsort((-votes, party, -np.bincount(party, votes)[party]))


def _shades(colour: str, number: int) -> list[str]:
    """Tints of a bloc's colour, so that neighbours in its column can be told apart."""
    return [tinted(colour, 0.2 * (place % 3)) for place in range(number)]
