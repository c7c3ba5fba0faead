"""BallotBox."""

import asyncio
import os
import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from stvlab.ballots import Ballots
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike
from stvlab.core.markup import plural
from stvlab.core.source import call
from stvlab_widgets.ballot_box.paper_view import PaperView
from stvlab_widgets.ballot_box.phones import Phones
from stvlab_widgets.ballot_box.phones_view import PhonesView
from stvlab_widgets.ballot_box.result_view import ResultView, lab_views
from stvlab_widgets.ballot_box.setup_view import SetupView
from stvlab_widgets.ballot_box.shared import Stylesheet
from stvlab_widgets.ballot_box.sheet import checked_candidates
from stvlab_widgets.ballot_box.store import Store, default_path, is_used, new_entry
from stvlab_widgets.ballot_box.typed_view import TypedView
from stvlab_widgets.parts import Analysis, Controls, Lab, Text, View, column, set_visible

_VIEWS: dict[str, type[View]] = {"paper": PaperView, "typed": TypedView, "phones": PhonesView}
_WATCH_SECONDS = 0.5


class BallotBox(Lab):
    """Hold an election in class: on a ballot paper, by typing, or from phones.

    Each ballot goes into a CSV file at once, which `stvlab.read_ballots` reads, and a box opened
    on that file carries on. The screen shows no result until the box is closed. It is for
    teaching, and not for a binding vote.

    Parameters
    ----------
    candidates : sequence of str, optional
        From 2 to 60 names, in the paper's order. By default those in the file, or, if there is no
        file yet, the box asks for them.
    path : str or path, optional
        The CSV file. By default ``ballots.csv``, or ``ballots-2.csv`` and so on if that holds
        another election.
    title : str, optional
        The question at the head of the paper.
    labs : bool, default True
        Whether a closed box offers the labs that open ballots, or shows first choices alone.

    Raises
    ------
    InputError
        If the names cannot be told apart, or the file holds another election, is not a ballot
        box's, or cannot be written.

    References
    ----------
    .. [1] Tideman, N. (1995). The single transferable vote. Journal of Economic Perspectives,
       9(1), 27-38.

    Examples
    --------
    >>> import stvlab_widgets as sw
    >>> box = sw.BallotBox(["Soup", "Pie"], path="class.csv")
    >>> box.cast(["Pie", "Soup"])
    >>> box.ballots.first_preferences.to_dict()
    {'Soup': 0, 'Pie': 1}
    """

    def __init__(
        self,
        candidates: Sequence[str] | None = None,
        path: PathLike | None = None,
        *,
        title: str | None = None,
        labs: bool = True,
    ) -> None:
        if not isinstance(path, str | os.PathLike | None) or not isinstance(title, str | None):
            raise InputError("path and title must be text, as in path='class.csv'.")
        if candidates is not None:
            candidates = checked_candidates(candidates)
            path = default_path(candidates) if path is None else path
        store = (
            Store(path, candidates, title)
            if path is not None and (candidates or is_used(path))
            else None
        )
        super().__init__("Ballot box")
        self.wanted_path, self.wanted_title, self.offers_labs = path, title, bool(labs)
        self.store: Any = None
        self.phones: Any = None
        self.status: Any = None
        # Set by a host, such as the workbench, that opens the labs itself.
        self.hand_over: Callable[[Path, str], None] | None = None
        # For the views.
        self.take_up, self.refresh, self.open_in = self._take_up, self._refresh, self._open_in
        self._phase: object = None
        self._drawing = threading.RLock()
        self._add_buttons()
        self.take_up(store)
        self.add_class("stv-poll")
        self.lay_out(self._notice, self.views.tabs, self.views.page, Stylesheet())
        self.header.show({"replay": False})
        if self.runner.loop:
            self.runner.spawn(self._watch())

    @property
    def ballots(self) -> Ballots:
        """The ballots so far, as `stvlab.read_ballots` gives them. An empty box raises."""
        ballots: Ballots = self._started().ballots()
        return ballots

    @property
    def total(self) -> int:
        """How many ballots are in the box."""
        return self.store.status().total if self.store else 0

    @property
    def path(self) -> Path | None:
        """The CSV file, once the candidates are named."""
        return self.store.path if self.store else None

    def cast(self, ranking: Sequence[str]) -> None:
        """Put one ballot in the box.

        Parameters
        ----------
        ranking : sequence of str
            Names, best first. It need not rank everyone.

        Raises
        ------
        InputError
            If it is empty, has an unknown name or one twice, or the box is closed or full.
        """
        self._started().put(new_entry("paper"), [ranking])
        self._changed()

    def close_voting(self) -> None:
        """Close the box: take no more ballots, stop serving phones, and show the results."""
        self._started().set(closed=True)
        self.phones.halt()
        self._changed()

    def reopen(self) -> None:
        """Hide the results, and take ballots again."""
        self._started().set(closed=False)
        self.phones.resume()
        self._changed()

    def serve(self, room: bool | str = False) -> str:
        """Serve the ballot paper to browsers, until the box is closed or the kernel stops.

        Parameters
        ----------
        room : bool or str, default False
            Whether phones on this computer's network can reach it, or which of this computer's
            addresses to listen on. By default, only this computer can.

        Returns
        -------
        str
            The link, which is the same after a restart.

        Raises
        ------
        InputError
            If the box is closed, or ``room`` is asked for where phones cannot reach it.
        """
        self._started()
        link: str = self.phones.start(room).link
        self._changed()
        return link

    def stop_serving(self) -> None:
        """Stop serving phones. The other two ways stay open."""
        self._started()
        self.phones.stop()
        self._changed()

    def code(self) -> str:
        """Give the Python that reads the ballots.

        Returns
        -------
        str
            Lines to run in a cell.
        """
        if self.store is None:
            return 'import stvlab_widgets as sw\n\nbox = sw.BallotBox(["Soup", "Pie"])\n'
        return f"import stvlab as sl\n\nballots = {call('sl.read_ballots', self.store.given)}\n"

    def close(self) -> None:
        """Stop serving phones, and free the widgets. The file stays, and so does `ballots`."""
        if getattr(self, "phones", None):
            self.phones.release()
        super().close()

    def _take_up(self, store: Store | None) -> None:
        if self.phones:
            self.phones.release()
        self.store, self.phones = store, store and Phones(store)
        self._refresh()

    def _open_in(self, tab: str) -> None:
        if self.hand_over:
            self.hand_over(Path(self.store.given), tab)
        else:
            self.views.tabs.value = tab

    def _started(self) -> Any:
        if self.store is None:
            raise InputError("This box has no candidates yet. Name them, and open the box.")
        return self.store

    def _add_buttons(self) -> None:
        add, mend = self.header.button, Controls(self.runner, kind="row")
        add("new", "New election", partial(self._take_up, None), "These ballots stay in their file")
        add("undo", "Undo", lambda: self._act(self.store.undo, self.status.last[0]))
        add("redo", "Put back", lambda: self._act(self.store.redo, self.status.undone[0]))
        add("close", "Close the box", self._close_if_used, "End the voting, and show the results")
        add("reopen", "Reopen", self.reopen, "Hide the results, and take more ballots")
        for name, label in {"restore": "Put them back", "forget": "Leave them out"}.items():
            settle = partial(
                self._act, lambda yes: self.store.settle_missing(yes), name == "restore"
            )
            self.controls.widgets[name] = mend.button(name, label, settle)
        self._warning, self._mend = Text(), mend.widget
        self._notice = column(self._warning, self._mend).add_class("stv-question")

    def _act(self, action: Callable[[Any], None], argument: Any) -> None:
        action(argument)
        self._refresh()

    def _close_if_used(self) -> None:
        if not self.total:
            raise InputError("The box is empty, so there is nothing to show yet.")
        self.close_voting()

    def _changed(self) -> None:
        if self.comm is not None:
            with self._drawing:
                self.runner.guard(self._refresh, quietly=True)()

    async def _watch(self) -> None:
        """Follow the phones, and any other box on the file."""
        seen = None
        while self.comm is not None:
            server = self.phones and self.phones.server
            now = (
                self.store and self.store.stamp,
                server and (server, server.visited, server.trouble),
            )
            if now != seen:
                seen = now
                self._changed()
            await asyncio.sleep(_WATCH_SECONDS)

    def _refresh(self) -> None:
        store = self.store
        status = self.status = store and store.status()
        is_closed = bool(status and status.closed)
        shows_results = is_closed and status.total > 0
        phase = store, shows_results and store.stamp
        if phase != self._phase:
            self._offer_views(shows_results)
            self._phase = phase
        if is_closed:
            self.phones.halt()
        is_open = bool(status) and not is_closed
        self.subtitle = (
            " · ".join(filter(None, [store.settings["title"], store.path.name])) if store else ""
        )
        self.header.show(
            {
                "undo": is_open and status.last,
                "redo": is_open and status.undone,
                "close": is_open,
                "reopen": is_closed,
                "new": status and (is_closed or not status.total),
            }
        )
        if is_open:
            for name, verb, entry in (
                ("undo", "Undo", status.last),
                ("redo", "Put back", status.undone),
            ):
                self.header.widgets[name].description = (
                    f"{verb} {_described(*entry)}" if entry else verb
                )
        self._warn()
        self.views.draw()

    def _offer_views(self, shows_results: bool) -> None:
        self.analysis, views = None, _VIEWS if self.store else {"setup": SetupView}
        if shows_results:
            self.analysis = Analysis(self.ballots, "ballots", self.code())
            views = {"result": ResultView} | (
                lab_views() if self.offers_labs and not self.hand_over else {}
            )
        self.views.offer(views)

    def _warn(self) -> None:
        status, server, sentences = self.status, self.phones and self.phones.server, []
        if status and status.missing:
            sentences.append(
                f"Another program saved {self.store.path.name} without ballots that this box had "
                f"taken ({status.missing:,} affected). A spreadsheet does that if it was opened "
                "before they were cast."
            )
        if status and status.torn:
            sentences.append(
                "The file's last line was cut off before the box had taken it, and is not counted. "
                "A voter who was not told that their ballot was in should cast it again."
            )
        if server and server.trouble:
            sentences.append(f"A phone was turned away. {server.trouble}")
        self._warning.text = " ".join(sentences)
        set_visible(self._mend, bool(status and status.missing))
        set_visible(self._notice, bool(sentences))


def _described(entry: str, size: int) -> str:
    return plural(size, "typed ballot") if entry.startswith("typed") else "last paper"
