"""Asking for a guess, or for the meaning of a result."""

import logging
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from stvlab.core.errors import InputError
from stvlab.core.markup import emphasised, escape
from stvlab.exercises.lesson import find_question
from stvlab.exercises.questions import Guess, Question, chosen, in_words, understood
from stvlab.exercises.record import Entry, record
from stvlab.plots.colours import BLUE, GREEN, GREY, ORANGE
from stvlab_widgets.questions.card import NOT_IN_APP, Card, boxed

_CELL = "padding:2px 18px 2px 0;text-align:left;font-size:inherit;background:none;border:0"


class Ask(Card):
    """Take a guess before showing the truth, or ask a question and reply to each answer.

    The answer is kept in the saved notebook, and comes back when the notebook is run again. A
    guess is made once. A question can be tried again, and is marked by the first answer.

    Parameters
    ----------
    question : str, Guess or Question
        The name of one of the course's, or your own `stvlab.exercises.Guess` or
        `stvlab.exercises.Question`.
    truth : str, float, sequence of str or callable, optional
        The truth of a guess, or a function that works it out once the guess is made.
    options : sequence of str, optional
        The options of a guess, where they come from the data.
    answer : str, float or sequence of str, optional
        An answer given in code, for where there are no widgets.

    Raises
    ------
    InputError
        If there is no such question, a guess has no truth, or ``answer`` is not on offer.

    References
    ----------
    .. [1] Crouch, C., Fagen, A. P., Callan, J. P. and Mazur, E. (2004). Classroom demonstrations:
       learning tools or entertainment? American Journal of Physics, 72(6), 835-838.

    Examples
    --------
    >>> import stvlab_widgets as sw
    >>> from stvlab.exercises import Guess
    >>> quota = Guess("quota", "What share wins one of four seats?", "Just over a fifth.", unit="%")
    >>> sw.Ask(quota, truth=1 / 5, answer=25)
    Guess first. What share wins one of four seats? Your guess: 25%. The truth: 20%.
    """

    def __init__(
        self,
        question: str | Guess | Question,
        *,
        truth: Any = None,
        options: Sequence[str] | None = None,
        answer: Any = None,
    ) -> None:
        asked = question if isinstance(question, Guess | Question) else find_question(question)
        if isinstance(asked, Guess):
            asked = replace(
                asked,
                truth=asked.truth if truth is None else truth,
                options=[str(each) for each in (asked.options if options is None else options)],
            )
            if asked.truth is None:
                raise InputError(f"The guess {asked.name!r} needs its truth=.")
        elif truth is not None or options is not None:
            raise InputError("A question has its own options: truth= and options= are for a guess.")
        self._asked: Any = asked
        self._entry: Entry | None = None
        self._problem = ""
        if answer is not None:
            self._take(answer)
        elif kept := record().entries.get(asked.name):
            self._restore(kept)
        super().__init__()
        self._form.on_msg(lambda _, message, buffers: self._receive(**message))
        self._refresh()

    def __repr__(self) -> str:
        asked, answers = self._asked, self._entry.answers if self._entry else ()
        words = f"{self._heading} {asked.text}"
        if answers and isinstance(asked, Guess):
            return f"{words} Your guess: {in_words(asked, answers[0])}. The truth: {self._told}."
        return f"{words} Your answer: {answers[-1]}" if answers else words

    @property
    def _heading(self) -> str:
        return "Guess first." if isinstance(self._asked, Guess) else "Question."

    @property
    def _options(self) -> list[str]:
        if isinstance(asked := self._asked, Guess):
            return list(asked.options)
        return sorted([asked.right, *asked.wrong], key=lambda text: zlib.crc32(text.encode()))

    @cached_property
    def _truth(self) -> Any:
        guess = self._asked
        truth = guess.truth() if callable(guess.truth) else guess.truth
        if guess.rank:
            return [name for name in map(str, truth) if name in guess.options]
        return str(truth) if guess.options else float(truth) * (100 if guess.unit == "%" else 1)

    @property
    def _told(self) -> str:
        return in_words(self._asked, self._truth, decimals=self._asked.decimals)

    def _restore(self, kept: Entry) -> None:
        # An answer is dropped if its question has since changed.
        with suppress(InputError, TypeError):
            for answer in [None] if kept.status == "skipped" else kept.answers:
                self._take(answer)

    def _take(self, answer: Any) -> None:
        """None skips a guess."""
        asked = self._asked
        answers: tuple[Any, ...]
        if isinstance(asked, Guess):
            answers = () if answer is None else (understood(asked, answer),)
            _ = self._truth  # if it cannot be had, the guess stays open
            self._entry = Entry(asked.name, "guess", "made" if answers else "skipped", answers)
        else:
            answers = (*(self._entry.answers if self._entry else ()), chosen(answer, self._options))
            mistake = "" if answers[0] == asked.right else answers[0]
            status = "wrong" if mistake else "correct"
            self._entry = Entry(asked.name, "question", status, answers, mistake)
        record().add(self._entry)

    def _receive(self, answer: Any, skip: bool) -> None:
        self._problem = ""
        try:
            if self._open:
                self._take(None if skip else answer)
        except InputError as error:
            self._problem = "Choose one first." if answer == "" and self._options else str(error)
        except Exception as error:
            logging.getLogger("stvlab").exception("The truth of a guess could not be worked out")
            self._problem = f"The truth could not be worked out ({type(error).__name__}: {error})."
        self._refresh()

    @property
    def _open(self) -> bool:
        """Whether it will take an answer."""
        if self._entry is None:
            return True
        return isinstance(self._asked, Question) and self._entry.answers[-1] != self._asked.right

    def _refresh(self) -> None:
        self._form.covers = getattr(self._asked, "covers", 0) if self._open else 0
        super()._refresh()

    def _kept(self) -> dict[str, Any]:
        return super()._kept() | (self._entry.bundle() if self._entry else {})

    def _markup(self, live: bool) -> str:
        asked, answers = self._asked, self._entry.answers if self._entry else ()
        asking = f"<b>{self._heading}</b> {emphasised(asked.text)}"
        if isinstance(asked, Guess):
            reply = "" if self._open else self._revealed(*answers)
        else:
            reply = self._reply(answers[-1], quoted=not (live and self._open)) if answers else ""
        if self._problem and live:
            reply = boxed(ORANGE, escape(self._problem))
        if self._open and live:
            return boxed(BLUE, f"{self._form_markup(asking)}{reply}")
        if self._open:
            reply += f"<div class='{NOT_IN_APP}'><i>Run this cell to answer.</i></div>"
        return boxed(BLUE, f"<div>{asking}</div>{reply}")

    def _folded(self) -> str:
        """For a page with no kernel: the truth, or the reply to each option, folds out."""
        if self._entry:
            return super()._folded()

        def fold(summary: str, inside: str) -> str:
            return f"<details><summary>{summary}</summary>{inside}</details>"

        if isinstance(asked := self._asked, Question):
            folds = "".join(fold(emphasised(each), self._reply(each)) for each in self._options)
        else:
            listed = "".join(f"<li>{escape(option)}</li>" for option in self._options)
            folds = f"<ul>{listed}</ul>" * bool(listed) + fold("The truth", self._revealed())
        box = boxed(BLUE, f"<div><b>{self._heading}</b> {emphasised(asked.text)}</div>{folds}")
        return f"<div class='stv-asked' data-covers='{getattr(asked, 'covers', 0)}'>{box}</div>"

    def _form_markup(self, asking: str) -> str:
        asked, guessing = self._asked, isinstance(self._asked, Guess)
        fields, line = "", f"<button class='stv-send'>{'Guess' if guessing else 'Answer'}</button>"
        if guessing and asked.rank:
            buttons = "".join(
                f"<button type='button' data-rank='{escape(name)}' aria-pressed='false'>"
                f"<b></b>{escape(name)}</button>"
                for name in self._options
            )
            fields = f"<div class='stv-line'><i>Click them in order:</i>{buttons}</div>"
        elif self._options:
            last = self._entry and self._entry.answers[-1]
            fields = "".join(
                f"<label class='stv-option'><input type='radio' name='answer' "
                f"value='{escape(each)}'{' checked' * (each == last)}>"
                f"<span>{escape(each) if guessing else emphasised(each)}</span></label>"
                for each in self._options
            )
        else:
            box = "<input type='text' name='answer' inputmode='decimal' autocomplete='off'>"
            line = f"<label>Your guess: {box} {escape(asked.unit)}</label>{line}"
        if guessing:
            line += "<button name='skip'>Skip</button>"
            line += "<i>What follows is blurred until you do either.</i>" * bool(asked.covers)
        return (
            f"<form><fieldset><legend>{asking}</legend>{fields}"
            f"<div class='stv-line'>{line}</div></fieldset></form>"
        )

    def _reply(self, option: str, quoted: bool = False) -> str:
        asked = self._asked
        quote = f"<div><i>{emphasised(option)}</i></div>" * quoted
        if option == asked.right:
            return boxed(GREEN, f"{quote}<b>Right.</b> {emphasised(asked.why)}")
        return boxed(ORANGE, f"{quote}<b>Not quite.</b> {emphasised(asked.wrong[option])}")

    def _revealed(self, guess: Any = None) -> str:
        asked, truth = self._asked, self._truth
        rows = {"Your guess": (guess, GREY), "The truth": (truth, BLUE)}
        table = ""
        for label, (value, colour) in rows.items():
            if value is None:
                continue
            words = self._told if label == "The truth" else in_words(asked, value)
            cells = [label, f"<b>{escape(words)}</b>"]
            if not asked.options and guess is not None and min(guess, truth) >= 0:
                width = 16 * value / (max(guess, truth) or 1)
                style = f"width:{width:.2f}em;height:0.8em;background-color:{colour}"
                cells.append(f"<div style='{style}'></div>")
            row = "".join(f"<td style='{_CELL}'>{cell}</td>" for cell in cells)
            table += f"<tr style='background:none'>{row}</tr>"
        style = "margin:6px 0;font-size:inherit;table-layout:auto"
        return f"<table style='{style}'>{table}</table><div>{emphasised(asked.why)}</div>"
