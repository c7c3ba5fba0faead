"""Each paper as a card with its ranking, in its candidate's pile.

Lengths are in pixels, for a chart as wide as a lab. A narrower one squeezes the cards.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count as counting
from itertools import pairwise
from typing import NamedTuple

from bokeh.models import HoverTool

from stvlab.counting import PaperCount
from stvlab.counting.charts.rows import NOBODY_COLOUR, rounded
from stvlab.counting.desk import Card, Desk
from stvlab.counting.following import NOBODY
from stvlab.counting.record import ELECTED, EXCLUDED
from stvlab.counting.stage import NON_TRANSFERABLE
from stvlab.plots.canvas import HEIGHT, WORDS, new_figure, new_source, set_rows, sliding
from stvlab.plots.colours import GREY, INK, ORANGE, PAPER, candidate_colours, text_colour_on
from stvlab.plots.labels import shortened, surnames

_WIDTH, _MAX_COLUMNS, _MAX_COLUMN_WIDTH, _GAP = 1040, 6, 260, 8
_HEADING = 2  # rows
_MIN_ROW, _MAX_ROW = 17, 24
_CHIP, _NUMBER, _VALUE, _LETTER = 25, 21, 27, 7
_MAX_EMPTY_PILES = 12
_MAX_UNSPLIT = 24  # cards in one stack, even if the chart must grow for them


class _Pile(NamedTuple):
    """Its top left corner, in columns and rows, and how many cards it has across and down."""

    column: int
    row: int
    across: int
    down: int


def initials(names: Sequence[str]) -> list[str]:
    """Two letters for each name, all different."""
    codes: list[str] = []
    for name in surnames(names, 40):
        letters = [letter for letter in name if letter.isalnum()] or ["?"]
        first = letters[0].upper()
        tries = [first + letter.lower() for letter in letters[1:]] or [first]
        tries += [f"{first}{number}" for number in range(2, len(codes) + 3)]
        codes.append(next(code for code in tries if code not in codes))
    return codes


def _laid_out(sizes: dict[int, int], rows: int) -> dict[int, _Pile]:
    """Piles go down and then across. Each has a column of its own if there are enough."""
    piles, column, row = {}, 0, 0
    share = sum(-(-size // (rows - _HEADING)) for size in sizes.values()) > _MAX_COLUMNS
    for holder, size in sizes.items():
        across = -(-size // (rows - _HEADING))
        if row and (not share or row + _HEADING + size > rows):
            column, row = column + 1, 0
        piles[holder] = _Pile(column, row, across, rows - row - _HEADING)
        column, row = column + across - 1, rows if across > 1 else row + _HEADING + size
    # Each reaches to the next or to the foot, so that its size does not give the winner away.
    for (holder, pile), (_, below) in pairwise(list(piles.items())):
        if below.row:
            piles[holder] = pile._replace(down=below.row - pile.row - _HEADING)
    return piles


class PaperChart:
    def __init__(self, papers: PaperCount, height: int = HEIGHT) -> None:
        ballots, self._choices = papers.count.ballots, papers.choices
        self._names = [*ballots.candidates, NON_TRANSFERABLE]
        self._short = [*surnames(ballots.candidates, 40), NON_TRANSFERABLE]
        self._codes = [*initials(ballots.candidates), "–"]
        self._colours = [*candidate_colours(ballots), NOBODY_COLOUR]
        fractions = any(card.value < 1 for desk in papers.desks for card in desk.cards)
        self.guide = "Each card has its paper's number and choices; the bright one counts now."
        if fractions:
            self.guide += " On the right is its value. A dashed card is the part a winner kept."

        most = Counter[int]()
        for desk in papers.desks:
            most |= Counter(card.holder for card in desk.cards)
        order = papers.count.records[0].strongest_first()
        shown = [c for c in order if most[c] or len(order) <= _MAX_EMPTY_PILES]
        if len(shown) < len(order):
            self.guide += " Candidates who never hold a paper have no pile."
        sizes = {holder: max(most[holder], 1) for holder in [*shown, NOBODY]}
        self._piles, columns, rows = self._fitted(sizes, height)
        self._row = min(max(height / rows, _MIN_ROW), _MAX_ROW)
        self._column = min(_WIDTH / columns, _MAX_COLUMN_WIDTH)
        height = max(height, round(rows * self._row))
        self.figure = new_figure(
            height=height, x_range=(0, _WIDTH), y_range=(height, 0), min_border=0, name="papers"
        )
        self.figure.axis.visible = self.figure.grid.visible = False
        self._add_piles()
        self._add_cards()

    @staticmethod
    def _fitted(sizes: dict[int, int], height: int) -> tuple[dict[int, _Pile], int, int]:
        """The fewest rows that leave the cards wide enough. If they fit, no pile is split."""
        tallest = max(sizes.values()) + _HEADING
        if tallest > _MAX_UNSPLIT + _HEADING:
            tallest = height // _MIN_ROW
        for rows in counting(max(tallest, height // _MAX_ROW)):
            piles = _laid_out(sizes, rows)
            columns = max(pile.column + pile.across for pile in piles.values())
            if columns <= _MAX_COLUMNS + (rows * _MIN_ROW > height):
                break
        return piles, columns, rows

    def _add_piles(self) -> None:
        chart = self.figure
        self._trays = trays = new_source(
            "left", "right", "top", "bottom", "colour", "tint", "edge", "name", "state", "votes",
            "x", "y", "x2", "y2", "code", "ink", "alpha", "style", name="piles",
        )  # fmt: skip
        chart.quad(
            "left", "right", "top", "bottom", source=trays, fill_color="colour", fill_alpha="tint",
            line_color="colour", line_alpha="edge", line_width=2, border_radius=5,
        )  # fmt: skip
        chart.rect("x", "y", _CHIP - 2, 15, source=trays, color="colour", border_radius=3)
        small = WORDS | {"text_font_size": "11px", "text_color": "ink", "text_align": "center"}
        chart.text("x", "y", "code", source=trays, **small)
        words = WORDS | {"source": trays, "text_alpha": "alpha"}
        chart.text("x2", "y", "name", text_font_style="bold", **words)
        chart.text("left", "y2", "state", x_offset=5, text_font_style="style", **words)

    def _add_cards(self) -> None:
        chart, height = self.figure, self._row - 2
        self._cards = cards = new_source(
            "key", "x", "y", "left", "right", "number", "value", "edge", "weight", "fill",
            "tip", name="cards",
        )  # fmt: skip
        columns = ("key", "x", "y", "colour", "fill", "code", "ink", "alpha")
        self._chips = chips = sliding(new_source(*columns, name="choices"), "x", "y")
        sliding(cards, "x", "y", "left", "right")
        self._stubs = stubs = new_source(*cards.data, name="kept")
        sliding(stubs, "x", "y", "left", "right")
        small = WORDS | {"text_font_size": "11px"}
        for source, dash in ((stubs, "dashed"), (cards, "solid")):
            drawn = chart.rect(
                "x", "y", self._column - 2 * _GAP, height, source=source, fill_color=PAPER,
                fill_alpha="fill", line_color="edge", line_width="weight", line_dash=dash,
                border_radius=3,
            )  # fmt: skip
            chart.add_tools(HoverTool(renderers=[drawn], tooltips="@tip"))
            chart.text("left", "y", "number", source=source, x_offset=3, text_alpha=0.7, **small)
            chart.text(
                "right", "y", "value", source=source, x_offset=-3, text_align="right", **small
            )
        chart.rect(
            "x", "y", _CHIP - 2, height - 3, source=chips, fill_color="colour", fill_alpha="fill",
            line_color=None, border_radius=3,
        )  # fmt: skip
        small |= {"text_color": "ink", "text_alpha": "alpha", "text_align": "center"}
        chart.text("x", "y", "code", source=chips, **small)

    def _edges(self, pile: _Pile) -> tuple[float, float, float, float]:
        """Left, right, top and bottom."""
        left, right = pile.column * self._column, (pile.column + pile.across) * self._column
        top, bottom = pile.row * self._row, (pile.row + _HEADING + pile.down) * self._row
        return left + _GAP / 2, right - _GAP / 2, top + 1, bottom - 1

    def pile_at(self, x: float, y: float) -> str | None:
        """The candidate whose pile is at a point, "" for the non-transferable, or else None."""
        for holder, pile in self._piles.items():
            left, right, top, bottom = self._edges(pile)
            if left <= x <= right and top <= y <= bottom:
                return "" if holder == NOBODY else self._names[holder]
        return None

    def draw(self, desk: Desk, in_hand: int | None = None) -> None:
        """Show a desk. The paper numbered ``in_hand``, from 1, stands out."""
        set_rows(self._trays, [self._tray(desk, holder) for holder in self._piles])
        filled, width = Counter[int](), self._column - 2 * _GAP
        cards: dict[bool, list[tuple[object, ...]]] = {False: [], True: []}
        chips: list[tuple[object, ...]] = []
        for card in desk.cards:
            pile = self._piles[card.holder]
            across, down = divmod(filled[card.holder], pile.down)
            filled[card.holder] += 1
            left = (pile.column + across) * self._column + _GAP
            y = (pile.row + _HEADING + down + 0.5) * self._row - 3
            key = f"{card.paper} {card.holder}" if card.kept else f"{card.paper}"
            held = card.paper + 1 == in_hand and not card.kept
            fresh = card.arrived == desk.number > 1 and not card.kept
            edge = (ORANGE, 3) if held else (INK, 1.3) if fresh else (GREY, 0.8)
            value = "" if card.value == 1 else f"{card.value:.2f}"
            value = {"0.00": "<.01", "1.00": ">.99"}.get(value, value)
            place = left + width / 2, y, left, left + width
            face = f"{card.paper + 1}", value, *edge, 0.3 if card.kept else 1, self._tip(card)
            cards[card.kept].append((key, *place, *face))
            chips += self._ranking(card, key, left, y)
        set_rows(self._cards, cards[False])
        set_rows(self._stubs, cards[True])
        set_rows(self._chips, chips)

    def _tray(self, desk: Desk, holder: int) -> tuple[object, ...]:
        left, right, top, _ = edges = self._edges(self._piles[holder])
        status = None if holder == NOBODY else desk.status[holder]
        votes, colour = rounded(desk.votes[holder]), self._colours[holder]
        state = f"{votes} vote{'s' * (votes != '1')}"
        if status == ELECTED:
            state += "  ✓ elected"
        elif status == EXCLUDED:
            state = "excluded" if votes == "0" else f"excluded, {votes} to move"
        elif status is not None and desk.quota is not None:
            state = f"{votes if '.' in votes else state} (quota {rounded(desk.quota)})"
        room, name = int((right - left - _CHIP - 10) / _LETTER), self._names[holder]
        name = name if len(name) <= room else shortened(self._short[holder], room)
        look = {ELECTED: (0.16, 1), EXCLUDED: (0.03, 0)}.get(status or 0, (0.1, 0))
        places = (
            left + 4 + _CHIP / 2,
            top + 0.52 * self._row,
            left + _CHIP + 8,
            top + 1.33 * self._row,
        )
        return (
            *edges, colour, *look, name, state, desk.votes[holder], *places, self._codes[holder],
            text_colour_on(colour), 0.65 if status == EXCLUDED else 1,
            "bold" if status == ELECTED else "normal",
        )  # fmt: skip

    def _tip(self, card: Card) -> str:
        ranking = self._choices[card.paper]
        marks = ", ".join(f"{n} {self._names[c]}" for n, c in enumerate(ranking, start=1))
        worth = f" {'The part kept here' if card.kept else 'Its value'} is {card.value:.5g}."
        return f"Paper {card.paper + 1}: {marks}.{worth * (card.value != 1)}"

    def _ranking(self, card: Card, key: str, left: float, y: float) -> Iterator[tuple[object, ...]]:
        """A chip for each choice. Of a long ranking, the part around the present choice."""
        ranking = self._choices[card.paper]
        now = ranking.index(card.holder) if card.holder in ranking else len(ranking)
        room = int((self._column - 2 * _GAP - _NUMBER - _VALUE * (card.value != 1)) / _CHIP)
        first = max(min(now - 1, len(ranking) - room), 0)
        last = min(first + room, len(ranking)) - 1
        for slot, place in enumerate(range(first, last + 1)):
            choice, x = ranking[place], left + _NUMBER + (slot + 0.5) * _CHIP
            colour, code = self._colours[choice], self._codes[choice]
            if place != now and (0 < place == first or place == last < len(ranking) - 1):
                look = colour, 0.0, "…", INK, 0.8
            elif place == now:
                look = colour, 1, code, text_colour_on(colour), 1
            elif place < now or card.kept:
                look = GREY, 0.1, code, INK, 0.45
            else:
                look = colour, 0.28, code, INK, 1
            yield f"{key} slot {slot}", x, y, *look
