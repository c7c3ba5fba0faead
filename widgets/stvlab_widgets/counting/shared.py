"""What the lab's views share."""

import re
from collections.abc import Container
from typing import Any

import ipywidgets as widgets

from stvlab.core.markup import escape
from stvlab.counting import Count
from stvlab.counting.rules import RULES
from stvlab_widgets.parts import (
    Controls,
    View,
    column,
    row,
)

HEIGHT = 330
SPEEDS = (0.25, 0.5, 1, 3, 10)
_MAX_SEATS_OFFERED = 12


def bold_then(heading: str, text: str) -> str:
    return f"<b>{escape(heading)}</b> {escape(text)}"


class OwnStory(View):
    """A view that does not follow the count's stages. Its toolbar takes the player's place."""

    standalone = True
    told = "Working…"
    aside = ""  # HTML to stand in place of the notes on the whole count

    def tell(self, heading: str, *paragraphs: str) -> None:
        """Narrate in the lab's box, now if this view is open and again whenever it is."""
        first, *rest = paragraphs
        self.told = "<br>".join([bold_then(heading, first), *map(escape, filter(None, rest))])
        if self.lab.view is self:
            self.lab.views.after_draw()


class WholeCount(OwnStory):
    """A view of the lab's count as a whole, which no stage's number or story should stand over."""

    standalone = False

    def __init__(self, lab: Any) -> None:
        super().__init__(lab)
        self.player = None


class RulesAndSeats:
    """The pair of controls. Rules for one seat pin the seats until they are left again."""

    def __init__(self, controls: Controls, count: Count, other: bool = False) -> None:
        self._controls = controls
        titles = {rules.title: name for name, rules in RULES.items()}
        rules, seats = ("Other rules", "Other seats") if other else ("Rules", "Seats")
        self._rules = controls.choice(rules.lower(), rules, count.rules, titles)
        self._rules.tooltip = RULES[count.rules].description
        self._seats = count.ballots.seats or 1
        most = max(min(len(count.ballots.candidates) - 1, _MAX_SEATS_OFFERED), 2, self._seats)
        pinned = RULES[count.rules].one_seat
        self._slider = controls.slider(
            seats.lower(), seats, count.seats, (1, most), disabled=pinned
        )

    def read(self) -> dict[str, Any]:
        pinned, slider = RULES[self._rules.value].one_seat, self._slider
        self._rules.tooltip = RULES[self._rules.value].description
        if not slider.disabled:
            self._seats = slider.value
        if pinned != slider.disabled:
            with self._controls.silently():
                slider.value, slider.disabled = 1 if pinned else self._seats, pinned
        return {"seats": slider.value, "rules": self._rules.value}

    def follow(self, count: Count, but: Container[str]) -> None:
        """Take a count's rules and seats, other than the settings named in ``but``."""
        with self._controls.silently():
            if "rules" not in but:
                self._rules.value = count.rules
            if "seats" not in but:
                self._seats = count.seats
                if not self._slider.disabled:
                    self._slider.max = max(self._slider.max, count.seats)
                    self._slider.value = count.seats


def side_by_side(
    left: widgets.Widget, right: widgets.Widget, widths: tuple[int, int], height: int = HEIGHT
) -> widgets.Box:
    """Two columns in proportion, which scroll rather than grow, and stack on a narrow page."""
    css = {"height": f"{height}px", "overflow": "hidden auto"}
    sides = [
        column(side, flex=f"{width} 1 {width * 0.7:.0f}px", **css)
        for side, width in zip((left, right), widths, strict=True)
    ]
    return row(*sides, kind="split")


def naming_no_hidden_seed(text: str, controls: Controls) -> str:
    """With no Seed control, nothing on screen would explain the word."""
    return text if controls.offers("seed") else re.sub(r",? with seed \d+| \(seed \d+\)", "", text)
