"""You are the returning officer: the papers move only when the student says where."""

from typing import Any

import ipywidgets as widgets

from stvlab.core.markup import escape, plural
from stvlab.core.source import call
from stvlab.counting import Question
from stvlab_widgets.counting.papers_view import PapersView
from stvlab_widgets.counting.shared import HEIGHT
from stvlab_widgets.parts import Text, column, row, styled

_WELCOME = (
    "The papers are sorted by first choice, and the rest is up to you. Type or choose each answer "
    "and press Check, or click a pile. Step gives an answer away."
)
_ASKED = {"A few papers": 3, "Every paper": None}


class OfficerView(PapersView):
    """The player's steps are the questions, so a replay asks each one and then answers it."""

    label = "Returning officer"
    noun, height, secret = "Question", HEIGHT - 42, True

    def build(self) -> widgets.Widget:
        piles, answers = super().build(), self.add_controls("player")
        self.toolbar.choice("asked", "Ask about", 3, _ASKED, width=195)
        self.toolbar.show({"play": False, "speed": False})
        self.toolbar.widgets["reset"].on_click(lambda _: self._start_afresh())
        self.answers, self.prompt = answers, Text(flex="1 1 300px")
        answers.on_change = lambda: None
        box = answers.add("quota", "Your answer", widgets.Text(), width=190)
        answers.choice("choice", "Your answer", "", {"Choose…": ""}, width=310)
        answers.button("check", "Check", self._check).add_class("stv-primary")
        enter = self.runner.guard(self._check)
        box.on_msg(lambda _, message, buffers: message.get("event") == "submit" and enter())
        asking = row(self.prompt, styled(answers.widget, flex="0 1 auto"), min_height="38px")
        return column(asking, piles, grid_gap="4px")

    def steps(self) -> Any:
        asked = self.toolbar["asked"]
        return lambda papers: list(papers.questions(asked))

    def first_step(self) -> int:
        return 0

    def begin(self) -> None:
        super().begin()
        self._asked = self.toolbar["asked"]
        self._start_afresh()
        self.pane.on_tap(self.chart.figure, self._tap)

    def _start_afresh(self) -> None:
        self._solved: dict[Question, str] = {}
        self._missed: set[Question] = set()

    def caption(self, question: Question) -> str:
        place, last = self.all_steps.index(question), len(self.all_steps) - 1
        return f"Question {place + 1} of {last}" if place < last else "The result"

    def draw(self, question: Question) -> None:
        place = self.all_steps.index(question)
        self.chart.draw(question.desk, question.paper)
        if place:
            self._tell_of(self.all_steps[place - 1], question.news)
        else:
            self.tell("You are the returning officer.", _WELCOME)
        score = ""
        if question.kind == "result" and self._solved:
            clean = len(self._solved.keys() - self._missed)
            score = f" You got {clean} of {plural(place, 'question')} right first time."
        self.prompt.html = f"<b>{escape(question.prompt)}</b>{score}"
        options = {"Choose…": ""} | {option: option for option in question.options}
        self.answers.set_options("choice", options, "")
        self.answers.set_values({"quota": "", "choice": ""})
        relevant = {"quota": question.kind == "quota", "choice": question.options}
        self.answers.show(relevant | {"check": question.kind != "result"})
        self.repeat(f"list({call('papers.questions', self._asked)})[{place}]")

    def _tell_of(self, last: Question, news: str) -> None:
        why = last.check(self._solved.get(last, last.answer)).why
        self.tell("Right." if last in self._solved else f"Answer: {last.answer}.", why, news)

    def _tap(self, x: float, y: float) -> None:
        pile = self.chart.pile_at(x, y)
        for option, candidate in self.snapshot.options.items():
            if candidate == pile:
                self.answers.set_values({"choice": option})
                self._check()
                return

    def _check(self) -> None:
        question = self.snapshot
        if question is None or question.kind == "result":
            return
        answer = self.answers["choice" if question.options else "quota"]
        if not answer:
            self.tell("Give an answer first,", "and then press Check.")
            return
        right, why = question.check(answer)
        if right:
            self._solved[question] = answer
            self.player.seek(self.player.track.position + 1)
        else:
            self._missed.add(question)
            self.tell("Not quite.", why)
        if self.snapshot.kind != "result":
            # The keyboard goes back to the answer, even when the quota's box has just gone.
            self.answers.widgets["choice" if self.snapshot.options else "quota"].focus()
