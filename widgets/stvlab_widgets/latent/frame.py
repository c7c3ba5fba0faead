"""What the views with a map in them share."""

from typing import TYPE_CHECKING, Generic, TypeVar

import ipywidgets as widgets

from stvlab_widgets.latent.session import Session
from stvlab_widgets.parts.layout import Text, column, row
from stvlab_widgets.parts.pane import Pane
from stvlab_widgets.parts.player import Player

if TYPE_CHECKING:
    from stvlab_widgets.latent.lab import MapLab

Step = TypeVar("Step")


def beside(pane: Pane, *others: widgets.Widget) -> widgets.Widget:
    """A map at its own fixed width, with a column to its right."""
    pane.layout.flex = f"0 0 {pane.figure.width}px"
    side = column(*others)
    side.layout.flex = "1 1 300px"
    return row(pane, side, kind="split")


def story(height: int) -> Text:
    text = Text(kind="story")
    text.layout.height = f"{height}px"
    return text


def candidate_options(names: tuple[str, ...]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


class SideShow(Generic[Step]):
    """A view with a player of its own, which is loaded afresh when the lab's settings change."""

    def __init__(self, lab: "MapLab", noun: str, speed: float) -> None:
        self.lab = lab
        self.player: Player[Step] = Player(
            lab, self.show, self.caption, noun=noun, speeds=(1, 3, 10), speed=speed
        )
        self.player.widget.layout.visibility = "hidden"
        self.body = column(Text("Working…", kind="note"))
        self.body.layout.min_height = "392px"
        self.widget = column(self.player.widget, self.body)
        self.loaded = False
        self._wanted: object = None

    def draw(self, snapshot: object) -> None:
        if self._wanted != (wanted := (self.lab.session, self.lab._dimensions)):
            self._wanted = wanted
            self.load(self.lab.session)

    def ready(self, session: Session) -> None:
        self.session, self.loaded = session, True
        self.player.widget.layout.visibility = None

    def load(self, session: Session) -> None:
        raise NotImplementedError

    def show(self, step: Step) -> None:
        raise NotImplementedError

    def caption(self, step: Step) -> str:
        raise NotImplementedError

    def code(self) -> str:
        raise NotImplementedError
