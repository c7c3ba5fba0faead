"""Filling in a ballot paper by clicking."""

from collections.abc import Callable, Sequence
from functools import partial

from stvlab.ballots import Ballots
from stvlab.plots.labels import shortened
from stvlab_widgets.parts.controls import button
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import Text, column, row


class BallotBuilder:
    """A button for each candidate: a click gives the next preference, or takes it back."""

    def __init__(
        self, lab: Lab, ballots: Ballots, on_change: Callable[[], None], start: Sequence[str] = ()
    ) -> None:
        self.ranking = list(start)
        self._on_change = on_change
        parties = ballots.parties or [""] * len(ballots.candidates)
        self.buttons = {
            name: button(lab, name, partial(self._toggle, name), f"{name} {party}".strip())
            for name, party in zip(ballots.candidates, parties, strict=True)
        }
        self.widget = column(
            Text("Click names in order of preference. Click one again to remove it.", kind="note"),
            row(*self.buttons.values(), button(lab, "Clear", self._clear), kind="paper"),
        )
        self._relabel()

    def _toggle(self, name: str) -> None:
        if name in self.ranking:
            self.ranking.remove(name)
        else:
            self.ranking.append(name)
        self._relabel()
        self._on_change()

    def _clear(self) -> None:
        self.ranking.clear()
        self._relabel()
        self._on_change()

    def _relabel(self) -> None:
        for name, face in self.buttons.items():
            ranked = name in self.ranking
            prefix = f"{self.ranking.index(name) + 1}. " if ranked else ""
            face.description = prefix + shortened(name, 24)
            (face.add_class if ranked else face.remove_class)("stv-primary")
