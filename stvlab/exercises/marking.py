"""Marking the notebooks that a class hands in."""

import json
import re
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

from stvlab.core.errors import InputError
from stvlab.exercises.lesson import all_lessons
from stvlab.exercises.record import Entry, entries_in, output_data
from stvlab.exercises.tutor import HEADINGS

# Some browsers and mail programs add a suffix of their own.
_NOTEBOOK = re.compile(r".*\.ipynb(\.json|\.txt)?", re.IGNORECASE | re.DOTALL)
_NAMED = re.compile(r"""^[^#\n]*\b(check|Ask)\(\s*["']([\w-]+)["']""", re.MULTILINE)
_STATUS = {heading: status for status, (heading, _) in HEADINGS.items()}
_VERDICT = re.compile(f"^({'|'.join(list(_STATUS)[:5])})\\. (.*)", re.MULTILINE)


@dataclass
class Marks:
    """One notebook's results. ``kinds`` has all that it should answer, answered or not."""

    file: str
    lesson: str = ""
    kinds: dict[str, str] = field(default_factory=dict)
    entries: dict[str, Entry] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def tally(self, kind: str) -> tuple[int, int]:
        names = [name for name in self.kinds if self.kinds[name] == kind]
        return sum(self.entries[name].is_done for name in names if name in self.entries), len(names)

    def row(self) -> dict[str, Any]:
        """A notebook that could not be marked has no score, which is not a score of 0."""
        exercises, questions, guesses = map(self.tally, ("exercise", "question", "guess"))
        # A question gives its answer away, so it is scored only where there is nothing else.
        figures = [*(exercises if exercises[1] else questions), *questions, *guesses]
        columns = ["score", "out_of", "questions_right", "questions", "guesses_made", "guesses"]
        return {
            "file": self.file,
            "lesson": self.lesson,
            **{key: n if self.kinds else "" for key, n in zip(columns, figures, strict=True)},
            "note": " ".join(self.notes),
            **{name: _outcome(self.entries.get(name)) for name in self.kinds},
        }


def handed_in(folder: Path) -> tuple[list[Path], list[Path]]:
    """The notebooks in a folder and its subfolders, and the other files. Hidden ones are left."""
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if not path.is_dir()
        if not any(part[0] == "." or part == "__MACOSX" for part in path.relative_to(folder).parts)
    ]
    notebooks = [path for path in files if _NOTEBOOK.fullmatch(path.name)]
    return notebooks, [path for path in files if path not in notebooks]


def mark(path: Path, file: str, rerun_seconds: float | None = None) -> Marks:
    """Read a notebook's saved results or, given a time limit, run it for those of its exercises."""
    marks = Marks(file)
    try:
        notebook = _read(path)
        cells = [cell for cell in notebook["cells"] if _is_code(cell)]
        entries = dict(_results(cells))
    except InputError as error:
        marks.notes.append(f"Broken: {error}")
        return marks
    marks.lesson, marks.kinds = _expected(notebook, cells, entries)
    if not marks.kinds:
        marks.notes.append("It holds no exercise or question of stvlab's.")
        return marks
    if rerun_seconds is not None:
        cells = _rerun(cells, rerun_seconds, marks.notes)
        saved = {name: entry for name, entry in entries.items() if entry.kind != "exercise"}
        fresh = dict(_results(cells))
        changed = [
            name
            for name, entry in entries.items()
            if (entry.kind, entry.status) == ("exercise", "correct")
            if name not in fresh or fresh[name].status != "correct"
        ]
        if changed:
            marks.notes.append(f"Saved as correct, but not when run: {', '.join(changed)}.")
        entries = fresh | saved
    elif not any(cell.get("outputs") for cell in cells):
        marks.notes.append("It was saved with no outputs. Mark it with --rerun.")
    elif unrun := [n for n, kind in marks.kinds.items() if kind == "exercise" and n not in entries]:
        marks.notes.append(f"No saved result for {', '.join(unrun)}. --rerun may find one.")
    marks.entries = entries
    return marks


def commonest_mistakes(everyone: Iterable[Marks]) -> list[tuple[tuple[str, str], int]]:
    """Each exercise or question with a mistake made in it, and how often, the commonest first."""
    unnamed = {"wrong": "A wrong result, of no known kind.", "error": "It stops with an error."}
    entries = (entry for marks in everyone for entry in marks.entries.values())
    made = ((entry.name, entry.mistake or unnamed.get(entry.status, "")) for entry in entries)
    return Counter(pair for pair in made if pair[1]).most_common()


def _read(path: Path) -> dict[str, Any]:
    try:
        content = path.read_bytes() if path.is_file() else b""
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}).") from None
    if not content.strip():
        raise InputError("the file is empty.")
    try:
        # An editor may have saved it in a legacy encoding, which spoils only accents.
        text = content.decode(json.detect_encoding(content), "replace")
        notebook = json.loads(text, strict=False)
    except (ValueError, RecursionError):
        raise InputError("it is not a notebook, or was cut short or damaged.") from None
    if not (isinstance(notebook, dict) and isinstance(notebook.get("cells"), list)):
        raise InputError("it is JSON, but not a notebook: it has no cells.")
    return notebook


def _is_code(cell: Any) -> bool:
    return isinstance(cell, dict) and cell.get("cell_type") == "code"


def _text(lines: Any) -> str:
    return "".join(map(str, lines)) if isinstance(lines, list) else str(lines or "")


def _results(cells: list[Any]) -> Iterator[tuple[str, Entry]]:
    """In the order that they were run, so that the latest attempt stands."""
    counts = [cell.get("execution_count") for cell in cells]
    order = sorted(range(len(cells)), key=lambda n: counts[n] if isinstance(counts[n], int) else 0)
    for cell in (cells[n] for n in order):
        entries = list(entries_in(cell)) or _printed_results(cell)
        yield from ((entry.name, entry) for entry in entries)


def _printed_results(cell: Any) -> list[Entry]:
    """A verdict that was printed, or saved by the first release, has only its words."""
    names = [name for call, name in _NAMED.findall(_text(cell.get("source"))) if call == "check"]
    words = "\n".join(_text(data.get("text/plain")) for data in output_data(cell))
    verdicts = [(_STATUS[heading], message) for heading, message in _VERDICT.findall(words)]
    if len(verdicts) != len(names):
        return []
    return [
        Entry(name, "exercise", status, mistake=message * (status == "mistake"))
        for name, (status, message) in zip(names, verdicts, strict=True)
    ]


def _expected(
    notebook: dict[str, Any], cells: list[Any], entries: dict[str, Entry]
) -> tuple[str, dict[str, str]]:
    """A lesson is marked on all that it asks, so that deleting a cell gains nothing."""
    lessons = all_lessons()
    match notebook:
        case {"metadata": {"stvlab": {"lesson": str(name)}}} if name in lessons:
            return name, lessons[name].kinds
    found = {name for cell in cells for _, name in _NAMED.findall(_text(cell.get("source")))}
    found |= set(entries)
    owners = [lesson for lesson in lessons.values() if found & set(lesson.kinds)]
    known = {name: kind for lesson in owners for name, kind in lesson.kinds.items()}
    kinds = {name: kind for name, kind in known.items() if name in found}
    kinds |= {name: entry.kind for name, entry in entries.items()}
    return " ".join(lesson.name for lesson in owners), kinds


def _rerun(cells: list[Any], seconds: float, notes: list[str]) -> list[Any]:
    """Run the code in a kernel of its own, in an empty folder, and give the cells as they end."""
    from nbclient.exceptions import CellTimeoutError, DeadKernelError

    from stvlab.exercises.fresh_kernel import FreshKernel

    class Client(FreshKernel):
        def output(self, outs: list[Any], *arguments: Any) -> Any:
            # A loop that prints must not fill the marker's memory.
            del outs[20:-20]
            return super().output(outs, *arguments)

    deadline = time.monotonic() + seconds
    client = Client(
        (_text(cell.get("source")) for cell in cells),
        allow_errors=True,
        timeout_func=lambda cell: max(deadline - time.monotonic(), 0.01),
    )
    client.log.disabled = True
    try:
        client.execute(stdout=DEVNULL, stderr=DEVNULL)
    except CellTimeoutError:
        notes.append(f"Stopped at the time limit of {seconds:g} seconds.")
    except DeadKernelError:
        notes.append("Its kernel died.")
    fresh = client.nb.cells
    if errors := [out for cell in fresh for out in cell.outputs if out.output_type == "error"]:
        notes.append(f"Its first error when run: {errors[0].ename}: {errors[0].evalue[:100]}")
    return fresh


def _outcome(entry: Entry | None) -> str:
    if entry is None:
        return "no result"
    if entry.kind == "guess" and entry.answers:
        if isinstance(guess := entry.answers[0], list):
            return " > ".join(map(str, guess))
        return f"{guess:.10g}" if isinstance(guess, float) else str(guess)
    return f"{entry.status}: {entry.mistake}" if entry.mistake else entry.status
