"""Make the notebooks and the instructor's guide from the sources in ``lessons/``.

    python scripts/build_course.py [NAME ...]     # names as in 01-counting or papers/thesis

A source is a percent-format script. Three cell tags matter:

exercise    the student's starting point, ending in ``check("name", name)``
claims      `stated` calls that hold the prose to the code; left out of the student's copy
instructor  Markdown for the guide; left out of both notebooks

A lesson's guides and questions are in ``stvlab/exercises/lessons``. Its notebooks end with the
student's progress, and its solution has the questions answered.

A lesson named ``no-code-*`` has its code folded, and each cell begins with a comment, which is all
that JupyterLab then shows of it.
"""

import json
import re
import sys
from pathlib import Path

import jupytext
import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from stvlab.exercises.exercise import find
from stvlab.exercises.lesson import all_lessons, find_question
from stvlab.exercises.questions import Question

ROOT = Path(__file__).resolve().parent.parent
LESSONS, NOTEBOOKS = ROOT / "lessons", ROOT / "notebooks"
CHECK_CALL = re.compile(r'^check\("(\w+)", \w+\)$', re.MULTILINE)
_ASK_CALL = re.compile(r'sw\.Ask\("([\w-]+)"\)')
NO_CODE = "no-code-"
_NOQA = re.compile(r" *# noqa\b.*")
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def sources() -> list[Path]:
    return sorted(LESSONS.glob("*.py")) + sorted(LESSONS.glob("papers/*.py"))


def read_cells(source: Path) -> list[nbformat.NotebookNode]:
    return list(jupytext.reads(source.read_text("utf-8"), "py:percent").cells)


def tag(cell: nbformat.NotebookNode) -> str:
    return str(next(iter(cell.metadata.get("tags", [])), ""))


def _solved(starter: str) -> str:
    [call] = CHECK_CALL.finditer(starter)
    return f"{find(call[1]).source}\n\n{call[0]}"


def _answered(call: re.Match[str]) -> str:
    if isinstance(question := find_question(call[1]), Question):
        return f'sw.Ask("{call[1]}", answer={json.dumps(question.right, ensure_ascii=False)})'
    return call[0]


def _notebook(source: Path, *, solved: bool) -> str:
    cells: list[nbformat.NotebookNode] = []
    for cell in read_cells(source):
        if tag(cell) == "instructor" or (tag(cell) == "claims" and not solved):
            continue
        text = _solved(cell.source) if solved and tag(cell) == "exercise" else cell.source
        if solved:
            text = _ASK_CALL.sub(_answered, text)
        if tag(cell) == "claims":
            text = f"# Checks that the text above matches the results.\n{text}"
        folded = tag(cell) == "claims" or source.name.startswith(NO_CODE)
        cells.append(_code(text, folded) if cell.cell_type == "code" else new_markdown_cell(text))
    if source.parent != LESSONS or source.stem not in all_lessons():
        return written(cells)
    progress = f'# Your progress.\nsw.Progress("{source.stem}")'
    cells.append(_code(progress, folded=True))
    return written(cells, stvlab={"lesson": source.stem})


def _code(text: str, folded: bool = False) -> nbformat.NotebookNode:
    metadata = {"jupyter": {"source_hidden": True}} if folded else {}
    return new_code_cell(_NOQA.sub("", text), metadata=metadata)


def written(cells: list[nbformat.NotebookNode], **metadata: object) -> str:
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    notebook = new_notebook(cells=cells, metadata={"kernelspec": _KERNEL, **metadata})
    return str(nbformat.writes(notebook)) + "\n"


def pages() -> dict[Path, str]:
    """The notebooks that are not lessons: the first page, and two that hold a single tool."""
    imports = "import stvlab_widgets as sw\n\n"
    pack = f"# Choose Run ▸ Run All Cells, and the form appears here.\n{imports}sw.PaperPack()"
    cells = {
        "welcome": new_markdown_cell((LESSONS / "welcome.md").read_text("utf-8").strip()),
        "workbench": _code(f"{imports}sw.Workbench()"),
        "paper-pack": _code(pack, folded=True),
    }
    return {NOTEBOOKS / f"{name}.ipynb": written([cell]) for name, cell in cells.items()}


def notebooks_from(source: Path) -> dict[Path, str]:
    name = source.with_suffix(".ipynb").name
    if source.parent.name == "papers":
        return {NOTEBOOKS / "papers" / name: _notebook(source, solved=True)}
    return {
        NOTEBOOKS / name: _notebook(source, solved=False),
        NOTEBOOKS / "solutions" / name: _notebook(source, solved=True),
    }


def guide() -> dict[Path, str]:
    sections = [(LESSONS / "guide.md").read_text("utf-8").strip()]
    for source in sorted(LESSONS.glob("*.py")):
        cells = read_cells(source)
        title = cells[0].source.splitlines()[0].lstrip("# ")
        sections.append(f"## [{title}](../{source.stem}.ipynb)")
        sections += [cell.source for cell in cells if tag(cell) == "instructor"]
    return {NOTEBOOKS / "solutions" / "instructors-guide.md": "\n\n".join(sections) + "\n"}


def main(names: list[str]) -> None:
    files = {} if names else guide() | pages()
    for source in [LESSONS / f"{name}.py" for name in names] or sources():
        files |= notebooks_from(source)
    for path, text in files.items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8", newline="\n")
        print(path.relative_to(ROOT))


if __name__ == "__main__":
    main(sys.argv[1:])
