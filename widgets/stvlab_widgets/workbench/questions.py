"""What the workbench asks about a file, with what each answer would give."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets

import stvlab as sl
from stvlab.core.errors import InputError
from stvlab.core.jobs import stop_if_cancelled
from stvlab.core.markup import escape
from stvlab.counting.rules import RULES
from stvlab.plots.labels import shortened
from stvlab_widgets.parts import Text, View, column, row
from stvlab_widgets.workbench import glimpses
from stvlab_widgets.workbench.files import File, Inspection, inspected
from stvlab_widgets.workbench.wording import plain

_MAX_PREVIEWS = 12


class ReadingQuestion:
    """How to read the file. Each answer is a card, with a button and the data that it gives."""

    def __init__(self, view: View, inspection: Inspection) -> None:
        problem, self._answers = inspection.problem, inspection.answers
        self.text = Text(plain(getattr(problem, "question", str(problem))), kind="question")
        self.previews, cards = [], []
        for number, (label, file) in enumerate(self._answers, start=1):
            card, words = view.add_controls("column"), plain(label[:1].upper() + label[1:])
            answer = partial(view.lab.open_source, file)
            card.button(f"answer {number}", shortened(words, 120), answer, words)
            self.previews.append(card.place(Text("Reading…" * (number <= _MAX_PREVIEWS))))
            cards.append(card.widget.add_class("stv-reading"))
        self.widget = column(self.text, row(*cards).add_class("stv-readings"))

    def work(self, _: Any) -> list[str]:
        return [_preview(file) for _, file in self._answers[:_MAX_PREVIEWS]]

    def show(self, previews: list[str]) -> None:
        for text, markup in zip(self.previews, previews, strict=False):
            text.html = markup


def _preview(file: File) -> str:
    stop_if_cancelled()
    found = inspected(file)
    if found.data is None:
        then = "Then another question: " * bool(found.answers)
        return escape(then + plain(getattr(found.problem, "question", str(found.problem))))
    parts = [f"<b>{escape(glimpses.headline(found.data))}</b>", glimpses.totals(found.data, 3)]
    return "".join([*parts, glimpses.first_rows(found.data, 3) * (file.kind == "ballots")])


class RulesQuestion:
    """Which rules to count by. Those that elect the same candidates stand together."""

    def __init__(self, view: View, inspection: Inspection) -> None:
        self._file, self._ballots = inspection.file, view.analysis.data
        self._seats = self._ballots.seats or 1
        asked = "Which rules was this election counted by? The file does not say."
        if self._ballots.seats is None:
            asked += " Nor does it give the seats, so set those below if there are several."
        self.text, self._lines = Text(asked), column()
        self._choices = view.add_controls("row")
        for name, rules in RULES.items():
            if self._seats == 1 or not rules.one_seat:
                answer = partial(view.lab.open_source, self._under(name))
                self._choices.button(f"rules {name}", rules.title, answer, rules.description)
        self._lines.children = [self._choices.widget]
        self.widget = column(self.text, self._lines).add_class("stv-question")

    def _under(self, rules: str) -> File:
        return replace(self._file, facts={**self._file.facts, "rules": rules})

    def work(self, _: Any) -> dict[str, list[str]]:
        report, outcomes = self._ballots.report, defaultdict(list)
        # The rules differ in how they read a spoilt rank, which matters only if there is one.
        spoilt = report.causes.drop(["blank", "repeats", "only_withdrawn"], errors="ignore").any()
        read = {repr(self._file.reading): self._ballots}
        for button in self._choices.widgets:
            stop_if_cancelled()
            file, ballots = self._under(name := button.removeprefix("rules ")), self._ballots
            if spoilt and repr(file.reading) not in read:
                read[repr(file.reading)] = inspected(file).data
            ballots, outcome = read.get(repr(file.reading), ballots), "cannot count these ballots"
            with suppress(InputError):
                elected = sl.count(ballots, self._seats, name).elected
                outcome = f"elect {', '.join(shortened(each, 28) for each in sorted(elected))}"
            outcomes[outcome].append(button)
        return outcomes

    def show(self, outcomes: dict[str, list[str]]) -> None:
        buttons: dict[str, widgets.Widget] = self._choices.widgets
        self._lines.children = [
            row(*(buttons[name] for name in names), Text(f"would {outcome}", flex="1 1 200px"))
            for outcome, names in outcomes.items()
        ]
