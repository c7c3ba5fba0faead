"""Filling in a ballot paper by clicking."""

from collections.abc import Sequence
from functools import partial

from stvlab.ballots import Ballots
from stvlab.plots.labels import shortened
from stvlab_widgets.parts.layout import Text, column, set_primary, styled
from stvlab_widgets.parts.view import View


class BallotBuilder:
    """A button for each candidate: a click gives the next preference, or takes it back.

    Parameters
    ----------
    view : View
        Refreshed at each click. Its inputs gain "rank NAME" for each candidate, and "clear".
    ballots : Ballots
        Gives the candidates and their parties.
    start : sequence of str
        The first ``ranking``.
    **css : str
        The layout of the box of buttons.
    """

    def __init__(self, view: View, ballots: Ballots, start: Sequence[str] = (), **css: str) -> None:
        self.ranking, self._view, paper = list(start), view, view.add_controls("paper")
        parties = ballots.parties or [""] * len(ballots.candidates)
        self.buttons = {
            name: paper.button(f"rank {name}", name, partial(self._mark, name), f"{name} {party}")
            for name, party in zip(ballots.candidates, parties, strict=True)
        }
        # Outside the box of names, which may scroll.
        top = view.add_controls("row")
        top.button("clear", "Clear", partial(self._mark, None))
        how = "Click names in order of preference, or again to remove."
        top.place(Text(how, kind="note", flex="1 1 120px"))
        self.widget = column(top.widget, styled(paper.widget, **css))
        self._relabel()

    def _mark(self, name: str | None) -> None:
        if name is None:
            self.ranking.clear()
        elif name in self.ranking:
            self.ranking.remove(name)
        else:
            self.ranking.append(name)
        self._relabel()
        self._view.refresh()

    def _relabel(self) -> None:
        for name, face in self.buttons.items():
            prefix = f"{self.ranking.index(name) + 1}. " if name in self.ranking else ""
            face.description = prefix + shortened(name, 24)
            set_primary(face, name in self.ranking)
