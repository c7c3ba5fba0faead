"""The workbench: any data set or file, through every lab that suits it."""

import os
from typing import Any

from stvlab.core.errors import InputError
from stvlab.datasets.registry import DOWNLOADED, ENTRIES
from stvlab.plots.labels import shortened
from stvlab.tables.sources import read_content
from stvlab_widgets.parts import Controls, Lab, Text, View, column
from stvlab_widgets.parts.layout import set_visible
from stvlab_widgets.workbench.box_panel import BoxPanel
from stvlab_widgets.workbench.data_view import DataView
from stvlab_widgets.workbench.files import File
from stvlab_widgets.workbench.lab_view import LabView
from stvlab_widgets.workbench.paste import Paste
from stvlab_widgets.workbench.subject import Subject, model_labs, subject_of
from stvlab_widgets.workbench.upload import Upload
from stvlab_widgets.workbench.wording import keep_plain

_MAX_UNDONE = 30
_NO_CALL = "# The data is in workbench.data. Each lab shows its own Python."


class Workbench(Lab):
    """Pick a data set, upload a file or paste a table, then count, fit and map it.

    The first tab shows how a file was read, and lets you correct that. Each lab that opens the
    data has a tab, with downloads of its report, figures, tables, notebook and fit.

    Parameters
    ----------
    data : str, path, data or fit, optional
        What to start on: a data set's name, a file of ballots, returns or a survey, a saved fit,
        or data or a fit in memory. By default, Dublin North 2002.

    Raises
    ------
    InputError
        If the file cannot be read, or no lab opens this kind of data. A file that could be read
        in two ways raises nothing: the workbench asks which is meant.

    References
    ----------
    .. [1] Marden, J. I. (1995). Analyzing and Modeling Rank Data. Chapman and Hall.

    Examples
    --------
    >>> import stvlab_widgets as sw
    >>> sw.Workbench("dublin-north-2002").data.total
    43942
    """

    tabs_name = "lab"

    def __init__(self, data: Any = None) -> None:
        super().__init__("Workbench")
        sets = {f"{n} (download)" if e.kind == DOWNLOADED else n: n for n, e in ENTRIES.items()}
        options = {"Your own": "", **sets}
        self.header.choice("data", "Data set", "", options, on_change=self._pick, width=340)
        self.header.button("undo", "Undo", self._undo, "Go back to what was open before")
        self.subject: Any = None
        self._history: list[Any] = []  # what was opened, ending with what is open
        self.open_source = self._open
        # A source of data is a button here that ends by calling `open_source`.
        self.sources, self.paste = (
            Controls(self.runner, kind="column"),
            Paste(self.runner, self._open),
        )
        self.sources.place(Upload(self.runner, lambda *f: self._open(File(*f)), "Upload a file"))
        self.sources.button("paste", "Paste a table", self.paste.show)
        self.box_panel = BoxPanel(self)
        self._download_title, self._downloads = Text("Download", kind="title"), column()
        keep_plain(self.runner.message)
        if isinstance(data, os.PathLike) or (isinstance(data, str) and data not in ENTRIES):
            data = File(os.fspath(data), read_content(data).data)
        self.views.after_draw = self._follow_tab
        self._open("dublin-north-2002" if data is None else data)
        rail = column(
            Text("Open", kind="title"),
            self.sources.widget,
            Text("Look at", kind="title"),
            self.views.tabs,
            self._download_title,
            self._downloads,
            self.runner.busy,
        )
        self.add_class("stv-bench")
        stage = column(self.paste.widget, self.box_panel.widget, self.views.page)
        self.lay_out(rail.add_class("stv-rail"), stage.add_class("stv-stage"))

    @property
    def data(self) -> Any:
        """The ballots, returns or choices that are open, for use in later cells."""
        return self.analysis and self.analysis.data

    @property
    def view(self) -> View:
        """The open view of the open lab, or the view of the data."""
        view = self.views.current
        return view.inner.view if isinstance(view, LabView) else view

    @property
    def result(self) -> Any:
        """The open lab's count or fit, or None."""
        return self.views.current.result()

    def code(self) -> str:
        """Give the Python that reads the data. Each lab shows its own for the rest.

        Returns
        -------
        str
            Lines to run in a cell.
        """
        code = self.analysis.data_code if self.analysis else "# "
        return _NO_CALL if any(line.startswith("# ") for line in code.splitlines()) else code

    def _pick(self) -> None:
        if name := self.header["data"]:
            self._open(name)

    def _undo(self) -> None:
        *earlier, last, _ = self._history
        self._open(last, earlier)

    def _open(self, source: Any, history: list[Any] | None = None) -> None:
        def attempt() -> Subject | InputError:
            try:
                return subject_of(source)
            except InputError as error:
                return error

        def done(outcome: Subject | InputError) -> None:
            if isinstance(outcome, Subject):
                self._adopt(outcome, [*(self._history if history is None else history), source])
            self.header.set_values({"data": self.subtitle if self.subtitle in ENTRIES else ""})
            if isinstance(outcome, InputError):
                raise outcome

        reading = isinstance(source, File)
        label = f"Reading {shortened(source.name, 30)}" if reading else "Loading"
        self.runner.background("open", attempt, done, label)

    def _adopt(self, subject: Subject, history: list[Any]) -> None:
        found = subject.inspection
        # Returns may only be waiting for their second file.
        waits = self.runner.started or not found or found.answers or found.file.kind == "returns"
        if found and found.problem and not waits:
            raise found.problem
        self.subject, self.subtitle = subject, subject.name
        self.analysis = subject.analysis or self.analysis
        # Only the last two files are worth their memory.
        contents = list({id(each.content): None for each in history if isinstance(each, File)})
        kept = [e for e in history if not isinstance(e, File) or id(e.content) in contents[-2:]]
        self._history = kept[-_MAX_UNDONE:]
        self.header.show({"undo": len(self._history) > 1})
        self.paste.show(False)
        self._offer_labs(subject.analysis)

    def _offer_labs(self, analysis: Any) -> None:
        suited = (lab for lab in model_labs() if analysis and analysis.variable in lab.opens.data)
        labs = {lab.opens.tab: lab for lab in suited}
        tabs = {
            tab: type("LabView", (LabView,), {"label": lab.opens.label, "lab_type": lab})
            for tab, lab in labs.items()
        }
        owners = [tab for tab, lab in labs.items() if lab.opens.read(analysis.fit)]
        if chosen := self.box_panel.tab_for(self._history[-1]):
            owners = [chosen]
        self.views.offer({"data": DataView, **tabs}, first=[*owners, "data"][0])
        set_visible(self.views.tabs, True)
        self.views.draw()

    def _follow_tab(self) -> None:
        self.box_panel.hide()
        view = self.views.current
        # A lab has a heading of its own.
        (self.add_class if isinstance(view, LabView) else self.remove_class)("stv-in-lab")
        self._downloads.children = [view.downloads.widget]
        set_visible(self._download_title, bool(view.downloads.widgets))
