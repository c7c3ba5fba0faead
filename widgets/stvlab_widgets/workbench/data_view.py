"""The workbench's first tab: what was read, and controls for reading it another way."""

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets

from stvlab.ballots.charts import FirstPreferenceChart
from stvlab.core.markup import escape, plural
from stvlab_widgets.parts import (
    Text,
    View,
    column,
    row,
)
from stvlab_widgets.workbench.subject import File

# Each option's label and choices, the default first.
_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "gaps": ("A skipped rank", {"is closed up": "close", "ends the ballot": "stop"}),
    "layout": (
        "Layout of the table",
        {
            "Work it out": "",
            "A column a candidate": "candidates",
            "A column a rank": "ranks",
            "A list in each cell": "lists",
            "A row a mark": "long",
            "A column an oval": "ovals",
        },
    ),
    "split_parties": ("Parties in names", {"stay there": False, "are split off": True}),
}
_DEFAULTS = {name: next(iter(choices.values())) for name, (_, choices) in _OPTIONS.items()}
_MAX_COVARIATES_NAMED = 12


class DataView(View):
    label = "Data"

    def build(self) -> widgets.Widget:
        if self.analysis is None:
            return column()
        data, kind = self.analysis.data, self.analysis.variable
        report = Text(kind="plain" if kind == "ballots" else "table")
        if kind != "ballots":
            report.html = _polls(data) if kind == "polls" else data._repr_html_()
            return report
        report.html = _report(data)
        if (file := self.lab.subject.file) is not None:
            self.controls.on_change = partial(self._reread, file)
            for name, (label, choices) in _OPTIONS.items():
                if name != "layout" or data.report.format.startswith(("CSV", "Workbook")):
                    self.controls.choice(
                        name, label, file.options.get(name, _DEFAULTS[name]), choices
                    )
        chart = self.add_pane(FirstPreferenceChart(data, height=380).figure)
        return row(column(report, self.controls.widget), chart, kind="split")

    def _reread(self, file: File) -> None:
        options = {**file.options, **{name: self.controls[name] for name in self.controls.widgets}}
        changed = {name: v for name, v in options.items() if (name, v) not in _DEFAULTS.items()}
        self.lab.open_source(replace(file, options=changed))


def _report(ballots: Any) -> str:
    facts = [f"{ballots.total:,} valid ballots", f"{len(ballots.candidates):,} candidates"]
    if ballots.seats:
        facts.append(plural(ballots.seats, "seat"))
    lines = [
        *filter(None, [ballots.title]),
        *(ballots.report.sentences or ["Every ballot was read as it stood."]),
    ]
    if ballots.report.format:
        lines.append(f"Format: {ballots.report.format}.")
    if ballots.covariates is not None:
        names = ", ".join(map(str, ballots.covariates.columns[:_MAX_COVARIATES_NAMED]))
        more = "…" if ballots.covariates.shape[1] > _MAX_COVARIATES_NAMED else "."
        lines.append(f"Known about each voter: {names}{more}")
    if ballots.credit:
        lines.append(f"Source: {ballots.credit}")
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f"<h4>{escape(', '.join(facts))}</h4><ul>{items}</ul>"


def _polls(polls: dict[str, Any]) -> str:
    items = (f"{date}: {poll.total:,} ballots. {poll.title}" for date, poll in polls.items())
    return f"<h4>{len(polls)} polls</h4><ul>{''.join(f'<li>{escape(i)}</li>' for i in items)}</ul>"
