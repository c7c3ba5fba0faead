"""A lab's guide: one step at a time, beside the charts."""

import asyncio
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from stvlab.core.markup import emphasised
from stvlab.exercises.steps import Step
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.layout import Text, column, set_visible
from stvlab_widgets.parts.operator import Operator

_POLL_SECONDS = 0.05


class Guide:
    """Shows the step ``number``, counting from 0, with "Show me" and "Why"."""

    def __init__(self, lab: Any, steps: Sequence[Step]) -> None:
        self.steps, self.number, self.operator = list(steps), 0, Operator(lab)
        self._runner = lab.runner
        self._showing: Iterator[None] | None = None
        self._title, self._text, self._why = Text(kind="count"), Text(), Text(kind="why")
        turning, self.buttons = Controls(lab.runner, kind="row"), Controls(lab.runner, kind="row")
        turning.place(self._title)
        for label, move, tip in (("‹", -1, "The step before"), ("Next ›", 1, "The next step")):
            turning.button(tip, label, partial(self._turn, move), tip)
        self._earlier, self._later = turning.widgets.values()
        self.buttons.button("show", "Show me", self.show, "Do this step for me")
        self.buttons.button("why", "Why", self._explain, "Show the answer, or hide it again")
        self.widget = column(turning.widget, self._text, self.buttons.widget, self._why)
        self.widget.add_class("stv-guide")
        self._turn(0)

    @property
    def busy(self) -> bool:
        """Whether it is in the middle of showing a step."""
        return self._showing is not None

    def follow(self, view: Any) -> None:
        """Take note of the lab's open view."""
        self.operator.note_controls()
        self.buttons.widgets["show"].disabled = not view.workable

    def show(self) -> None:
        """Do the step on show, wherever the student has left the lab."""
        self.carry_out(self.operator.demonstrate(self.steps, self.number))

    def carry_out(self, moves: Iterable[None]) -> None:
        """Make the operator's moves, letting the lab come to rest after each."""
        if self._runner.loop is None:
            list(moves)
        else:
            self._showing = iter(moves)
            self._runner.spawn(self._carry_out_live(self._showing))

    def stop(self) -> None:
        """Give up showing a step."""
        self._showing = None

    def folded_html(self) -> str:
        """Every step, with an answer that folds out, for a page with no kernel."""
        items = "".join(
            f"<li>{emphasised(step.text)}<details><summary>Why</summary>"
            f"{emphasised(step.why)}</details></li>"
            for step in self.steps
        )
        return f"<div class='stv-steps'><b>Try this.</b><ol>{items}</ol></div>"

    async def _carry_out_live(self, moves: Iterator[None]) -> None:
        try:
            while self._showing is moves:
                if not self.operator.lab_is_busy and next(moves, False) is False:
                    return
                await asyncio.sleep(_POLL_SECONDS)
        except Exception as error:
            self._runner.show_error(error)
        finally:
            if self._showing is moves:
                self._showing = None

    def _turn(self, move: int) -> None:
        self.stop()
        self.number = max(0, min(self.number + move, len(self.steps) - 1))
        step = self.steps[self.number]
        self._title.html = f"<b>Try this</b> {self.number + 1} of {len(self.steps)}"
        self._text.html, self._why.html = emphasised(step.text), ""
        self._earlier.disabled = self.number == 0
        self._later.disabled = self.number == len(self.steps) - 1
        set_visible(self.buttons.widgets["show"], bool(step.do or step.first))

    def _explain(self) -> None:
        self._why.html = "" if self._why.html else emphasised(self.steps[self.number].why)
