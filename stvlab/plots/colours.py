"""Colours that stay apart under colour blindness, on light and dark backgrounds.

They are Okabe and Ito's, then Paul Tol's. Charts always put a name beside a colour.
"""

from collections.abc import Sequence
from itertools import cycle
from typing import Protocol

import pandas as pd

BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, RED, SAND, PURPLE = "#56B4E9", "#D55E00", "#DDCC77", "#AA4499"
OLIVE, INDIGO, TEAL, WINE = "#999933", "#6F63BB", "#44AA99", "#A83A5E"
# Mid grey reads on both themes: for guide lines, noise and non-transferable votes.
GREY = "#8A8F98"
# Text and background. In a lab, these two exact values are swapped for the theme's own.
INK, PAPER = "#1F2329", "#FFFFFE"

PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, SAND, PURPLE, OLIVE, INDIGO, TEAL, WINE)

_CUSTOMARY = {
    "con": BLUE, "conservative": BLUE, "fine gael": BLUE, "fianna fáil": GREEN, "lab": RED,
    "labour": RED, "lib": ORANGE, "lib dem": ORANGE, "liberal": ORANGE, "ld": ORANGE,
    "liberal democrat": ORANGE, "green": OLIVE, "green party": OLIVE, "snp": SAND,
    "sinn féin": INDIGO, "socialist party": PINK, "progressive democrats": SKY,
    "independent": GREY, "ind": GREY, "non-voters": GREY, "": GREY,
}  # fmt: skip


class Election(Protocol):
    """What colours need of `Ballots`, which lies above this package."""

    @property
    def parties(self) -> Sequence[str] | None: ...

    @property
    def first_preferences(self) -> pd.Series: ...


def series_colours(number: int) -> list[str]:
    """Colours for blocs, chains or starts. They repeat after twelve."""
    return [PALETTE[index % len(PALETTE)] for index in range(number)]


def party_colours(parties: Sequence[str]) -> list[str]:
    """A colour for each entry: its party's customary one, or else one not yet taken."""
    colours = {p: _CUSTOMARY[p.casefold()] for p in parties if p.casefold() in _CUSTOMARY}
    spare = cycle([colour for colour in PALETTE if colour not in colours.values()] or PALETTE)
    for party in parties:
        if party not in colours:
            colours[party] = next(spare)
    return [colours[party] for party in parties]


def candidate_colours(ballots: Election) -> list[str]:
    """By party where parties are known. Otherwise the palette goes to the leaders first."""
    if ballots.parties and any(ballots.parties):
        return party_colours(ballots.parties)
    places = ballots.first_preferences.rank(method="first", ascending=False).astype(int) - 1
    return [PALETTE[place % len(PALETTE)] for place in places]


def text_colour_on(background: str) -> str:
    """Black or white, whichever reads better on a ``#rrggbb`` fill."""
    red, green, blue = (int(background[start : start + 2], 16) for start in (1, 3, 5))
    return "#111111" if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else "#FFFFFF"


def tinted(colour: str, amount: float) -> str:
    """Move a ``#rrggbb`` colour part of the way to white."""
    channels = (int(colour[start : start + 2], 16) for start in (1, 3, 5))
    return "#" + "".join(f"{round(c + (255 - c) * amount):02X}" for c in channels)
