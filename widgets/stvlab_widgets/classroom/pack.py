"""PaperPack."""

from collections.abc import Sequence
from pathlib import Path

import ipywidgets as widgets

from stvlab.core.arguments import whole_number
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike, require_page_name, write_atomically
from stvlab.core.markup import plural
from stvlab_widgets.ballot_box.sheet import checked_candidates, typed_names
from stvlab_widgets.classroom.printing import (
    MAX_CANDIDATES,
    MAX_PAPERS,
    MAX_TITLE_LENGTH,
    blank_paper,
    pack_page,
    papers_on_a_page,
)
from stvlab_widgets.parts import Lab, Text, View, column, row, set_visible, styled

_EXAMPLE = ("Burgers", "Cake", "Curry", "Pizza", "Salad")


class _FormView(View):
    def build(self) -> widgets.Widget:
        self._preview = Text(flex="0 0 93mm", border="1px dashed #888")
        self._actions = self.add_controls("row")
        self._actions.download("download", "Download the pack", "paper-pack.html", self.lab.page)
        self._actions.widgets["download"].add_class("stv-primary")
        styled(self.story, height="auto")
        form = column(self.lab.controls.widget, self.story, self._actions.widget, max_width="520px")
        return row(form, self._preview, kind="split")

    def draw(self, snapshot: None) -> None:
        button = self._actions.widgets["download"]
        try:
            title, names, _, papers = self.lab.settings()
        except InputError as error:
            if not self.runner.started:
                raise
            button.disabled = True
            self.say("Not ready.", str(error))
            return
        button.disabled, self._preview.html = False, blank_paper(title, names)
        each = papers_on_a_page(len(names))
        pages = -(-papers // each)
        self.say(
            f"{plural(pages + 2, 'page')}:",
            f"the steps, a count sheet, and {pages * each} ballot papers to cut out. Download the "
            "pack, open it in your browser, and print it on A4 or Letter.",
        )


class PaperPack(Lab):
    """Make ballot papers to cut out and a count sheet, for a room with no computers.

    A form takes the candidates, and a button downloads one web page that prints on A4 or Letter.

    Parameters
    ----------
    candidates : sequence of str, optional
        From 2 to 20 names, in the paper's order. By default, some to type over.
    title : str, default "Ballot paper"
        The question at the head of each paper.
    seats : int, default 1
        How many to elect.
    papers : int, default 30
        How many voters there are. The last page is filled with spares.

    Raises
    ------
    InputError
        If the names cannot be told apart or are too many, or there are as many seats as names.

    References
    ----------
    .. [1] Electoral Act 1992 (Ireland), sections 118 to 124.

    Examples
    --------
    >>> import stvlab_widgets as sw
    >>> sw.PaperPack(["Soup", "Pie", "Curry"], seats=2).save("pack.html").name
    'pack.html'
    """

    def __init__(
        self,
        candidates: Sequence[str] | None = None,
        *,
        title: str = "Ballot paper",
        seats: int = 1,
        papers: int = 30,
    ) -> None:
        names = _EXAMPLE if candidates is None else checked_candidates(candidates)
        seats, papers = (
            whole_number("seats", seats),
            whole_number("papers", papers, most=MAX_PAPERS),
        )
        super().__init__("Paper pack")
        self.subtitle, controls = "for a room with no computers", self.controls
        self.settings, self.page = self._settings, self._page  # for the view
        controls.on_change = self.views.draw
        controls.add("title", "Question", widgets.Text(str(title)), width=300)
        controls.number("seats", "Seats", seats, (1, MAX_CANDIDATES - 1))
        controls.number("papers", "Voters", papers, (1, MAX_PAPERS))
        entry = widgets.Textarea("\n".join(names), rows=9)
        controls.add("candidates", "Candidates, one on each line", entry, width=492)
        self.views.offer({"form": _FormView})
        self.views.draw()
        self.lay_out(self.views.page)
        self.header.show({"replay": False})
        set_visible(self.code_button, False)

    def save(self, path: PathLike) -> Path:
        """Write the pack, as the form stands.

        Parameters
        ----------
        path : str or path
            A name that ends in ``.html``.

        Returns
        -------
        pathlib.Path
            The file, to print from a browser.

        Raises
        ------
        InputError
            If the name has another suffix, the form is not ready, or the file cannot be written.
        """
        require_page_name(path, "The pack")
        return write_atomically(path, self._page())

    def _page(self) -> bytes:
        return pack_page(*self._settings()).encode()

    def _settings(self) -> tuple[str, tuple[str, ...], int, int]:
        controls = self.controls
        names = typed_names(controls["candidates"])
        title = controls["title"].strip() or "Ballot paper"
        if not 2 <= len(names) <= MAX_CANDIDATES:
            raise InputError(f"Name from 2 to {MAX_CANDIDATES} candidates, not {len(names):,}.")
        if controls["seats"] >= len(names):
            raise InputError(f"Have fewer seats than candidates: {len(names) - 1} at most.")
        if len(title) > MAX_TITLE_LENGTH:
            raise InputError(f"Shorten the question to {MAX_TITLE_LENGTH} letters.")
        return title, checked_candidates(names), controls["seats"], controls["papers"]
