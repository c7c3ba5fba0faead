"""ClassLab."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import ipywidgets as widgets

import stvlab as sl
from stvlab.ballots import Ballots
from stvlab.core.errors import InputError
from stvlab.core.markup import plural
from stvlab.plots.labels import unique_labels
from stvlab_widgets.classroom.elections import Election, Elections
from stvlab_widgets.parts import Lab, ModelLab, Text, column, row, set_visible, styled
from stvlab_widgets.parts.view import HoldingView
from stvlab_widgets.workbench.wording import keep_plain, plain

_WATCH_SECONDS = 1
_SIMULATED = _NOBODY = ""


class _InnerView(HoldingView):
    def build(self) -> widgets.Widget:
        try:
            self.inner = self.lab.make_inner()
        except InputError as error:
            self.workable = False
            remedy = "Choose the simulated poll under Ballots to carry on."
            self.say("These ballots will not do here.", f"{plain(str(error))} {remedy}")
            return column(styled(self.story, height="auto"))
        keep_plain(self.inner.runner.message)
        set_visible(self.inner.children[0], False)  # one heading is enough
        return column(self.inner)


class ClassLab(Lab):
    """Show a lab on the class's own ballots, or on a simulated poll until there are some.

    It follows every `BallotBox` in the notebook's folder, and turns to a box's ballots when that
    is closed, with no cell to run again. It also reads a ``ballots*.csv`` that was copied there.
    A list chooses among the elections and the simulated poll.

    Parameters
    ----------
    kind : type
        A lab that opens ballots, such as `CountLab`.
    withdraw : bool, default False
        Whether to offer a list that takes one candidate out of the election.
    **options
        The lab's own arguments. ``seats`` is lowered to half the number of candidates, if need be.

    Raises
    ------
    InputError
        If ``kind`` is no lab for ballots, or refuses these options on the simulated poll.

    References
    ----------
    The route with no code is described in ``docs/teaching.md``.

    Examples
    --------
    >>> import stvlab_widgets as sw
    >>> sw.ClassLab(sw.CountLab, seats=1, views=["bars"]).result.seats
    1
    """

    def __init__(self, kind: type[ModelLab], *, withdraw: bool = False, **options: Any) -> None:
        is_lab = isinstance(kind, type) and issubclass(kind, ModelLab)
        if not is_lab or "ballots" not in kind.opens.data:
            raise InputError("Give ClassLab a lab for ballots, as in sw.ClassLab(sw.CountLab).")
        super().__init__("")
        self._kind: Callable[..., ModelLab] = kind
        self._options = options
        self._simulated = sl.datasets.load("simulated-class")
        self._elections = Elections(Path.cwd())
        self._found: dict[str, Election] | None = None
        self._note, self._busy = Text(kind="note"), self.header.place(row())
        self.make_inner = self._make_inner  # for the view
        lists = {"withdrawn": ("Withdraw", self._show), "source": ("Ballots", self._choose)}
        for name, (label, handler) in lists.items():
            chooser = self.header.choice(name, label, "", {"": ""}, on_change=handler, width=210)
            chooser.style.description_width = "initial"
        self.header.show({"withdrawn": withdraw})
        self.views.offer({"lab": _InnerView})
        self._follow()
        if self.views.current.inner is None and self.header["source"] == _SIMULATED:
            self._make_inner()  # raises: the options are at fault
        self.lay_out(self._note, self.views.page)
        self.header.show({"replay": False})
        set_visible(self.code_button, False)
        if self.runner.loop:
            self.runner.spawn(self._watch())

    @property
    def player(self) -> Any:
        """The player of the lab inside, or None."""
        return self.views.current.inner and self.views.current.inner.player

    @property
    def ballots(self) -> Ballots:
        """The ballots chosen in the list, with nobody withdrawn."""
        ballots = (self._found or {}).get(self.header["source"], Election(None)).ballots
        return self._simulated if ballots is None else ballots

    async def _watch(self) -> None:
        follow = self.runner.guard(self._follow, quietly=True)
        while self.comm is not None:
            if self._elections.current() != self._found:
                follow()
            await asyncio.sleep(_WATCH_SECONDS)

    def _follow(self) -> None:
        """Turn to the latest election that may be shown."""
        self._found = found = self._elections.current()
        usable = [name for name, election in found.items() if election.ballots is not None]
        labels = dict(zip(unique_labels(usable, 40), usable, strict=True))
        self.header.set_options("source", labels | {"Simulated poll": _SIMULATED}, _SIMULATED)
        self.header.set_values({"source": next(iter(usable), _SIMULATED)})
        self._note.text = plain(next((election.note for election in found.values()), ""))
        self._choose()

    def _choose(self) -> None:
        if self.guide:
            self.guide.stop()  # its moves were meant for the other ballots
        names = self.ballots.candidates
        names = names if len(names) > 2 else ()
        options = {"Nobody": _NOBODY} | {f"{name} ": name for name in names}
        self.header.set_options("withdrawn", options, _NOBODY)
        self.header.set_values({"withdrawn": _NOBODY})
        self._show()

    def _show(self) -> None:
        self._busy.children = []
        self.views.discard()
        self.views.draw()
        source, gone = self.ballots, self.header["withdrawn"]
        self.title = source.title or self.header["source"]
        self.subtitle = plural(source.total, "ballot") + f", without {gone}" * bool(gone)
        if inner := self.views.current.inner:
            self._busy.children = [inner.runner.busy]

    def _make_inner(self) -> ModelLab:
        ballots, options = self.ballots, dict(self._options)
        seats = ballots.seats
        if isinstance(options.get("seats"), int):
            seats = options["seats"] = min(options["seats"], max(1, len(ballots.candidates) // 2))
        if gone := self.header["withdrawn"]:
            ballots = ballots.without(gone)
        # The lesson names the rules, so no note need say that they were assumed.
        ballots = replace(ballots, seats=seats, rules=ballots.rules or "irish")
        return self._kind(ballots, **options)
