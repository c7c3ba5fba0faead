"""The workbench's first tab: what was read, and controls for reading it another way."""

from collections.abc import Callable
from typing import Any

from stvlab.ballots.charts import FirstPreferenceChart
from stvlab.core.markup import escape
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import Text, column, row
from stvlab_widgets.workbench.subject import File, Subject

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
_MAX_COVARIATES_NAMED = 12


class OverviewView:
    def __init__(self, lab: Lab, subject: Subject, reread: Callable[[File], None]) -> None:
        if subject.kind == "ballots":
            report = Text()
            report.html = _report(subject.data)
            details = [report]
            if subject.file is not None:
                details.append(_reading_controls(lab, subject.file, subject.data, reread).widget)
            chart = lab._pane(FirstPreferenceChart(subject.data, height=380).figure)
            self.widget = row(column(*details), chart, kind="split")
        else:
            self.widget = Text(kind="table")
            self.widget.html = (
                _polls(subject.data) if subject.kind == "polls" else subject.data._repr_html_()
            )

    def draw(self, subject: Subject) -> None:
        """Nothing here changes: new data gets a new view."""


def _report(ballots: Any) -> str:
    facts = [f"{ballots.total:,} valid ballots", f"{len(ballots.candidates):,} candidates"]
    if ballots.seats:
        facts.append(f"{ballots.seats} seat{'s' * (ballots.seats != 1)}")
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


def _reading_controls(
    lab: Lab, file: File, ballots: Any, reread: Callable[[File], None]
) -> Controls:
    defaults = {name: next(iter(choices.values())) for name, (_, choices) in _OPTIONS.items()}
    if not ballots.report.format.startswith(("CSV", "Workbook")):
        del defaults["layout"]

    def change() -> None:
        chosen = {name: controls[name] for name in defaults if controls[name] != defaults[name]}
        others = {name: value for name, value in file.options.items() if name not in defaults}
        reread(File(file.name, file.content, others | chosen))

    controls = Controls(lab, change)
    for name, default in defaults.items():
        label, choices = _OPTIONS[name]
        controls.choice(name, label, file.options.get(name, default), choices)
    return controls
