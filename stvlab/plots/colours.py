"""Colours that stay apart under colour blindness, on light and dark backgrounds.

They are Okabe and Ito's, then Paul Tol's. Charts always put a name beside a colour.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import cycle, repeat
from typing import Protocol

import pandas as pd

BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, RED, SAND, PURPLE = "#56B4E9", "#D55E00", "#C2A878", "#AA4499"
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


# Every candidate of an election and their party, in the order in which they take colours.
Lineup = tuple[tuple[str, str], ...]


class Election(Protocol):
    """What colours need of `Ballots`, which lies above this package."""

    @property
    def candidates(self) -> Sequence[str]: ...

    @property
    def parties(self) -> Sequence[str] | None: ...

    @property
    def lineup(self) -> Lineup | None: ...

    @property
    def first_preferences(self) -> pd.Series: ...


def series_colours(number: int) -> list[str]:
    """Colours for chains, starts and the like. They repeat after twelve."""
    return [PALETTE[index % len(PALETTE)] for index in range(number)]


def party_colours(parties: Sequence[str]) -> list[str]:
    """A colour for each entry: its party's customary one, or else one not yet taken."""
    colours = {p: _CUSTOMARY[p.casefold()] for p in parties if p.casefold() in _CUSTOMARY}
    spare = _handed_out(set(colours.values()))
    for party in parties:
        if party not in colours:
            colours[party] = next(spare)
    return [colours[party] for party in parties]


def lineup_of(ballots: Election) -> Lineup:
    """The lineup that the ballots inherited, or else their own.

    That is the order of the paper, which no vote can change. Only where the palette would run out
    do the leaders come first.
    """
    own = tuple(zip(ballots.candidates, ballots.parties or repeat(""), strict=False))
    if ballots.lineup and set(own) <= set(ballots.lineup):
        return ballots.lineup
    if len(set(ballots.parties or ()) - {""} or own) <= len(PALETTE):
        return own
    votes = ballots.first_preferences.to_numpy()
    return tuple(own[number] for number in (-votes).argsort(kind="stable"))


def joint_lineup(polls: Sequence[Election]) -> Lineup:
    """Everyone in a series of polls. Those in the latest keep the colours that they have there."""
    parties: dict[str, str] = {}
    for poll in reversed(polls):
        parties |= {name: party for name, party in lineup_of(poll) if name not in parties}
    return tuple(parties.items())


def lineup_colours(lineup: Lineup) -> dict[str, str]:
    """Each candidate's colour: their party's where parties are known, or else one of their own."""
    names, parties = zip(*lineup, strict=True)
    return dict(zip(names, party_colours(parties) if any(parties) else _handed_out(), strict=False))


def candidate_colours(ballots: Election) -> list[str]:
    """The same in a sample, a what-if or a simulation as in the ballots that it came from."""
    colours = lineup_colours(lineup_of(ballots))
    return [colours[name] for name in ballots.candidates]


def colours_by_name(ballots: Election) -> dict[str, str]:
    return dict(zip(ballots.candidates, candidate_colours(ballots), strict=True))


def _handed_out(taken: Collection[str] = ()) -> Iterator[str]:
    """The palette, and then two rounds of it that are greyer."""
    rounds = (_mixed(colour, GREY, amount) for amount in (0, 0.45, 0.7) for colour in PALETTE)
    return cycle(colour for colour in rounds if colour not in taken)


def text_colour_on(background: str) -> str:
    """Black or white, whichever reads better on a ``#rrggbb`` fill."""
    red, green, blue = (int(background[start : start + 2], 16) for start in (1, 3, 5))
    return "#111111" if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else "#FFFFFF"


def tinted(colour: str, amount: float) -> str:
    """Move a ``#rrggbb`` colour part of the way to white."""
    return _mixed(colour, "#FFFFFF", amount)


def _mixed(colour: str, other: str, amount: float) -> str:
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + "".join(f"{round(ours + (theirs - ours) * amount):02X}" for ours, theirs in pairs)
