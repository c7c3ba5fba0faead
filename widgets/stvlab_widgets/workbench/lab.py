"""The workbench: any data set or file, through every lab that suits it."""

import os
from dataclasses import replace
from functools import partial
from typing import Any

from stvlab.core.errors import InputError
from stvlab.datasets.registry import DOWNLOADED, ENTRIES
from stvlab.plots.labels import shortened
from stvlab.tables import AmbiguityError
from stvlab.tables.sources import read_content
from stvlab_widgets.parts import (
    Controls,
    Lab,
    Text,
    View,
)
from stvlab_widgets.workbench.data_view import DataView
from stvlab_widgets.workbench.lab_view import LabView
from stvlab_widgets.workbench.subject import File, Subject, model_labs, subject_of
from stvlab_widgets.workbench.upload import Upload

_NO_CALL = "# The data is in workbench.data. Each lab shows its own Python."


class Workbench(Lab):
    """Pick a data set or upload a file, see how it was read, then count, fit and map it.

    Each lab that opens the data has a tab, with downloads of its tables, figures and fit.

    Parameters
    ----------
    data : str, path, data or fit, optional
        What to start on: a data set's name, a ballot file, a saved fit, or data or a fit in
        memory. By default, Dublin North 2002.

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

    def __init__(self, data: Any = None) -> None:
        super().__init__("Workbench")
        sets = {f"{n} (download)" if e.kind == DOWNLOADED else n: n for n, e in ENTRIES.items()}
        options = {"Your own": "", **sets}
        self.header.choice("data", "Data set", "", options, on_change=self._pick, width=340)
        self.header.place(Upload(self.runner, lambda *file: self._open(File(*file))))
        self.subject: Subject | None = None
        self.open_source = self._open
        self.question, self.answers = Text(kind="question"), Controls(self.runner, kind="row")
        if isinstance(data, os.PathLike) or (isinstance(data, str) and data not in ENTRIES):
            data = File(os.fspath(data), read_content(data).data)
        self.views.offer({"data": DataView})
        self.views.draw()
        self._open("dublin-north-2002" if data is None else data)
        self.lay_out(self.question, self.answers.widget, self.views.tabs, self.views.page)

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

    def _open(self, source: Any) -> None:
        def attempt() -> Subject | InputError:
            try:
                return subject_of(source)
            except InputError as error:
                return error

        def done(outcome: Subject | InputError) -> None:
            if isinstance(outcome, Subject):
                self.subject, self.analysis, self.subtitle = outcome, outcome.analysis, outcome.name
            self.header.set_values({"data": self.subtitle if self.subtitle in ENTRIES else ""})
            if isinstance(outcome, Subject):
                self._offer_labs()
            elif isinstance(outcome, AmbiguityError) and isinstance(source, File):
                self._ask(source, outcome)
            else:
                raise outcome

        self.question.text = ""
        self.answers.clear()
        reading = isinstance(source, File)
        label = f"Reading {shortened(source.name, 30)}" if reading else "Loading"
        self.runner.background("open", attempt, done, label)

    def _ask(self, file: File, ambiguity: AmbiguityError) -> None:
        self.question.text = f"{ambiguity} Which is meant?"
        for label, value in ambiguity.choices.items():
            answered = replace(file, options={**file.options, ambiguity.option: value})
            self.answers.button(label, shortened(label, 70), partial(self._open, answered), label)

    def _offer_labs(self) -> None:
        labs = {
            lab.opens.tab: lab for lab in model_labs() if self.analysis.variable in lab.opens.data
        }
        tabs = {
            tab: type("LabView", (LabView,), {"label": lab.opens.label, "lab_type": lab})
            for tab, lab in labs.items()
        }
        owners = [tab for tab, lab in labs.items() if lab.opens.read(self.analysis.fit)]
        self.views.offer({"data": DataView, **tabs}, first=[*owners, "data"][0])
        self.views.draw()
