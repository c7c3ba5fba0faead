"""The workbench's first tab: a file beside what was made of it, and the means to correct that."""

from typing import Any

import ipywidgets as widgets

from stvlab.ballots.charts import FirstPreferenceChart
from stvlab.core.markup import escape
from stvlab.plots.labels import shortened
from stvlab_widgets.parts import Text, View, column, row
from stvlab_widgets.workbench import glimpses
from stvlab_widgets.workbench.corrections import candidate_controls, reading_controls
from stvlab_widgets.workbench.downloads import notebook
from stvlab_widgets.workbench.files import ROWS, Inspection, Sheet
from stvlab_widgets.workbench.grid import Grid
from stvlab_widgets.workbench.questions import ReadingQuestion, RulesQuestion

_UNDERSTOOD = {"ballots": "ballots", "returns": "units", "choices": "voters"}


class DataView(View):
    label = "Data"

    def build(self) -> widgets.Widget:
        self.question: Any = None
        self.downloads, self.report = self.add_controls("column"), Text(kind="report")
        self._owned.append(self.report)
        if (subject := self.lab.subject) is None:
            return column()
        self.analysis = subject.analysis
        if self.analysis:
            self.downloads.download("save notebook", "Notebook", "data.ipynb", self.notebook)
        if subject.inspection:
            return self._of_file(subject.inspection)
        data, kind = self.analysis.data, self.analysis.variable
        self.report.html = glimpses.report(data)
        if kind == "polls":
            return column(self.report)
        if kind == "ballots":
            chart = self.add_pane(FirstPreferenceChart(data, height=400).figure)
            shown = column(chart, flex="4 1 600px")
        else:
            shown = _titled("Totals", glimpses.totals(data))
        return row(self.report, shown, kind="split")

    def load(self) -> None:
        if self.question:
            self.work(self.question.work, self.question.show, "Trying each answer")

    def notebook(self) -> bytes:
        return notebook(self.lab.subject, self.analysis.data_code, self.analysis.variable)

    def _of_file(self, inspection: Inspection) -> widgets.Widget:
        def reassign(name: str, role: str) -> None:
            self.lab.open_source(inspection.with_role(name, role))

        files = [
            column(
                Text(_described(sheet), kind="title"),
                Grid(self.runner, sheet, inspection.roles, reassign),
            )
            for sheet in inspection.sheets
            if sheet.rows
        ]
        controls = reading_controls(self, inspection)
        if not self.analysis:
            self.question = ReadingQuestion(self, inspection)
            return column(self.question.widget, row(*files, kind="split"), controls)

        data, kind = self.analysis.data, self.analysis.variable
        if kind == "ballots" and data.rules is None:
            self.question = RulesQuestion(self, inspection)
        self.report.html = glimpses.report(data, inspection.doubts)
        rows = glimpses.first_rows(data, ROWS + (kind == "ballots"))
        understood = _titled(f"The first {_UNDERSTOOD[kind]}, as understood", rows)
        totals = _titled(
            "First preferences" if kind == "ballots" else "Totals", glimpses.totals(data)
        )
        return column(
            *([self.question.widget] if self.question else []),
            row(*files, understood, kind="split").add_class("stv-beside"),
            controls,
            row(self.report, totals, kind="split").add_class("stv-findings"),
            *([candidate_controls(self, inspection)] if kind == "ballots" else []),
        )


def _described(sheet: Sheet) -> str:
    wide = f": {len(sheet.columns):,} columns, so scroll across" * (len(sheet.columns) > 5)
    return f"The first rows of {shortened(sheet.name, 40)}{wide}"


def _titled(title: str, markup: str) -> Text:
    text = Text(kind="glimpse")
    text.html = f"<div class='stv-title'>{escape(title)}</div>{markup}"
    return text
