"""What the lab's views share."""

from collections.abc import Container
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets
from bokeh.models import LayoutDOM, Spacer

from stvlab.counting import Count, Stage
from stvlab.counting.rules import RULES
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.layout import column, row

if TYPE_CHECKING:
    from stvlab_widgets.counting.lab import CountLab

HEIGHT = 330
_MAX_SEATS_OFFERED = 12


class CountView:
    """A tab that outlives a recount, so that what the user set in it stays."""

    widget: widgets.Widget

    def __init__(self, lab: "CountLab") -> None:
        self.lab = lab
        self._shown: Count | None = None

    def draw(self, stage: Stage) -> None:
        if self._shown is not self.lab.result:
            self.load(self.lab.result)
            self._shown = self.lab.result
        self.show(stage)

    def load(self, count: Count) -> None:
        """Take up a new count."""

    def show(self, stage: Stage) -> None:
        """Move to a stage of it."""

    def code(self) -> str:
        """The Python for what is showing, given the count as ``result``."""
        return "result"


class RulesAndSeats:
    """The pair of controls. Rules for one seat pin the seats until they are left again."""

    def __init__(self, controls: Controls, count: Count) -> None:
        self._controls = controls
        titles = {rules.title: name for name, rules in RULES.items()}
        controls.choice("rules", "Rules", count.rules, titles)
        most = max(min(len(count.ballots.candidates) - 1, _MAX_SEATS_OFFERED), 2)
        self._slider = controls.slider("seats", "Seats", count.seats, 1, most)
        self._seats = count.ballots.seats or 1
        self._slider.max = max(self._slider.max, self._seats)
        self._slider.disabled = RULES[count.rules].one_seat

    def read(self) -> dict[str, Any]:
        pinned, slider = RULES[self._controls["rules"]].one_seat, self._slider
        if not slider.disabled:
            self._seats = slider.value
        if pinned != slider.disabled:
            with self._controls.silently():
                slider.value, slider.disabled = 1 if pinned else self._seats, pinned
        return {"seats": slider.value, "rules": self._controls["rules"]}

    def follow(self, count: Count, but: Container[str]) -> None:
        """Take a count's rules and seats, other than the settings named in ``but``."""
        with self._controls.silently() as controls:
            if "rules" not in but:
                controls["rules"].value = count.rules
            if "seats" not in but:
                self._seats = count.seats
                if not self._slider.disabled:
                    self._slider.max = max(self._slider.max, count.seats)
                    self._slider.value = count.seats


def placeholder() -> LayoutDOM:
    """What a pane holds until its view has a count."""
    return Spacer(height=1)


def side_by_side(
    left: widgets.Widget, right: widgets.Widget, widths: tuple[int, int], height: int = HEIGHT
) -> widgets.Box:
    """Two columns in proportion, which scroll rather than grow, and stack on a narrow page."""
    sides = [column(left), column(right)]
    for side, width in zip(sides, widths, strict=True):
        side.layout = {
            "flex": f"{width} 1 {width * 0.7:.0f}px",
            "height": f"{height}px",
            "overflow": "hidden auto",
        }
    return row(*sides, kind="split")
