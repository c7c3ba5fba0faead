"""The workbench: any data set or file, through every lab that suits it."""

import os
from dataclasses import replace
from functools import partial
from typing import Any

import stvlab_widgets
from stvlab.core.errors import InputError
from stvlab.datasets.registry import DOWNLOADED, ENTRIES
from stvlab.plots.labels import shortened
from stvlab.tables import AmbiguityError
from stvlab.tables.sources import read_content
from stvlab_widgets.parts.controls import Controls, button
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import Text, column, replace_children, row
from stvlab_widgets.parts.views import Views
from stvlab_widgets.workbench.bench import LabView, add_to_header
from stvlab_widgets.workbench.overview import OverviewView
from stvlab_widgets.workbench.subject import File, Subject, subject_of
from stvlab_widgets.workbench.upload import Upload

# Each tab's label, its lab, and the model whose saved fits it opens.
_LABS = {
    "count": ("Count", "CountLab", ""),
    "blocs": ("Voting blocs", "MixtureLab", "Mixture"),
    "membership": ("Mixed membership", "MembershipLab", "GradeOfMembership"),
    "map": ("Map", "MapLab", "LatentSpace"),
    "transitions": ("Transitions", "TransitionLab", "Transitions"),
    "tactical": ("Tactical voting", "TacticalLab", "Tactical"),
}
_TABS = {
    "ballots": ("count", "blocs", "membership", "map"),
    "polls": ("map",),
    "returns": ("transitions",),
    "choices": ("tactical",),
}


class Workbench(Lab):
    """Pick a data set or upload a file, see how it was read, then count, fit and map it.

    ``data`` is what to start on: a data set's name, a ballot file, a saved fit, or data in memory.
    """

    def __init__(self, data: Any = None) -> None:
        super().__init__("Workbench")
        sets = {f"{n} (download)" if e.kind == DOWNLOADED else n: n for n, e in ENTRIES.items()}
        self._controls = Controls(self, self._pick)
        picker = self._controls.choice("data", "Data set", "", {"Your own": "", **sets})
        picker.layout.width = "340px"
        source = row(picker, Upload(self, lambda *file: self._read(File(*file))))
        source.layout.flex = "none"
        self._question = column()
        self._body = column()
        self._subject: Subject | None = None
        self._views: Views | None = None
        self._on_stop.append(self._stop_labs)
        if isinstance(data, os.PathLike) or (isinstance(data, str) and data not in ENTRIES):
            data = File(os.fspath(data), read_content(data).data)
        self._open("dublin-north-2002" if data is None else data, "Loading")
        self._lay_out(self._question, self._body)
        add_to_header(self, source)

    @property
    def data(self) -> Any:
        """The ballots, returns or choices that are open, for use in later cells."""
        return None if self._subject is None else self._subject.data

    def code(self) -> str:
        subject = self._subject
        if subject is None or subject.call is None:
            return "# The data is in workbench.data. Each lab shows its own Python."
        return f"import stvlab as sl\n\n{subject.kind} = {subject.call}"

    def _pick(self) -> None:
        if name := self._controls["data"]:
            self._open(name, f"Loading {name}")

    def _read(self, file: File) -> None:
        self._open(file, f"Reading {shortened(file.name, 30)}")

    def _open(self, source: Any, label: str) -> None:
        def attempt() -> Subject | InputError:
            try:
                return subject_of(source)
            except InputError as error:
                return error

        def done(outcome: Subject | InputError) -> None:
            if isinstance(outcome, Subject):
                self._show(outcome)
                return
            self._name_what_is_open()
            if not (isinstance(outcome, AmbiguityError) and isinstance(source, File)):
                raise outcome
            self._ask(source, outcome)

        replace_children(self._question)
        self._background("open", attempt, done, label)

    def _ask(self, file: File, ambiguity: AmbiguityError) -> None:
        def answer(value: Any) -> None:
            self._read(replace(file, options={**file.options, ambiguity.option: value}))

        buttons = [
            button(self, shortened(label, 70), partial(answer, value), label)
            for label, value in ambiguity.choices.items()
        ]
        words = Text(f"{ambiguity} Which is meant?", kind="question")
        replace_children(self._question, words, row(*buttons))

    def _show(self, subject: Subject) -> None:
        builders: dict[str, Any] = {
            "data": ("Data", lambda: OverviewView(self, subject, self._read))
        }
        for name in _TABS[subject.kind]:
            builders[name] = (_LABS[name][0], partial(self._open_lab, name, subject))
        self._subject, self._views = subject, Views(self, builders)
        stop = self._guard(self._stop_labs, quietly=True)
        self._views.tabs.observe(lambda _: stop(), "value")
        replace_children(self._body, self._views.widget)
        self._set_subtitle(subject.name)
        self._name_what_is_open()
        self._views.draw(subject)
        for name in _TABS[subject.kind]:
            if _fits(name, subject):
                self._views.tabs.value = name

    def _name_what_is_open(self) -> None:
        name = self._subject.name if self._subject else ""
        with self._controls.silently() as controls:
            controls["data"].value = name if name in ENTRIES else ""

    def _open_lab(self, name: str, subject: Subject) -> LabView:
        lab_class = getattr(stvlab_widgets, _LABS[name][1])
        return LabView(self, lab_class(subject.fit if _fits(name, subject) else subject.data), name)

    def _stop_labs(self) -> None:
        for view in self._views.built.values() if self._views else ():
            if isinstance(view, LabView):
                view.lab.stop()


def _fits(name: str, subject: Subject) -> bool:
    """Whether the subject has a saved fit that belongs in this tab."""
    return subject.fit is not None and type(subject.fit.model).__name__ == _LABS[name][2]
