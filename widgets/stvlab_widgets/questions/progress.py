"""A student's progress through a lesson."""

from stvlab.core.markup import emphasised, escape
from stvlab.exercises.lesson import find_lesson
from stvlab.exercises.record import Entry, record
from stvlab.plots.colours import BLUE, GREEN, GREY, ORANGE
from stvlab_widgets.questions.card import NOT_IN_APP, Card, boxed

_TOTALS = {
    "exercise": "Exercises solved",
    "question": "Questions right first time",
    "guess": "Guesses made",
}


class Progress(Card):
    """Show what has been solved, answered and guessed in a lesson. It keeps itself up to date.

    Parameters
    ----------
    lesson : str
        The name of the lesson's notebook, without ``.ipynb``.

    Raises
    ------
    InputError
        If there is no such lesson.

    References
    ----------
    Marks are described in ``docs/teaching.md``.

    Examples
    --------
    >>> import stvlab_widgets as sw
    >>> sw.Progress("05-voting-blocs")  # doctest: +ELLIPSIS
    Your progress. Exercises solved: ... of 3. ...
    """

    def __init__(self, lesson: str) -> None:
        self._lesson = find_lesson(lesson)
        super().__init__()
        record().listeners[lesson] = self._refresh
        self._refresh()

    def __repr__(self) -> str:
        return " ".join(["Your progress.", *(f"{self._total(kind)}." for kind in self._kinds)])

    @property
    def _kinds(self) -> list[str]:
        return [kind for kind in _TOTALS if self._entries(kind)]

    def _entries(self, kind: str) -> dict[str, Entry | None]:
        kinds = self._lesson.kinds
        return {name: record().entries.get(name) for name in kinds if kinds[name] == kind}

    def _total(self, kind: str) -> str:
        entries = self._entries(kind).values()
        done = sum(bool(entry and entry.is_done) for entry in entries)
        return f"{_TOTALS[kind]}: {done} of {len(entries)}"

    def _markup(self, live: bool) -> str:
        texts = {each.name: emphasised(each.text) for each in self._lesson.questions}
        parts = [
            f"<b>Your progress.</b> <span class='{NOT_IN_APP}'>Save the notebook to keep it.</span>"
        ]
        for kind in self._kinds:
            parts.append(f"<div style='margin-top:6px'><b>{self._total(kind)}</b></div>")
            for name, entry in self._entries(kind).items():
                sign, colour, words = _standing(entry)
                parts.append(
                    "<div style='overflow:hidden;text-overflow:ellipsis;white-space:nowrap'>"
                    f"<span style='display:inline-block;width:1.3em;color:{colour}'>{sign}</span>"
                    f"<span style='display:inline-block;width:9.5em'>{words}</span>"
                    f"{texts.get(name) or f'<code>{escape(name)}</code>'}</div>"
                )
        return boxed(BLUE, "".join(parts))


def _standing(entry: Entry | None) -> tuple[str, str, str]:
    if entry is None or entry.status == "unsolved":
        return "○", GREY, "to do"
    if entry.is_done:
        return "✓", GREEN, {"exercise": "solved", "question": "right", "guess": "made"}[entry.kind]
    if entry.kind == "exercise":
        return "✗", ORANGE, "not right yet"
    return ("–", GREY, "skipped") if entry.kind == "guess" else ("✗", ORANGE, "missed at first")
