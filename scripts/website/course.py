"""The pages that have code to run: lessons, solutions and replications."""

import re
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

import nbformat
from nbformat.v4 import new_markdown_cell, new_notebook

from scripts import build_course
from scripts.build_course import CHECK_CALL, NOTEBOOKS, ROOT
from scripts.website.outputs import Assets
from scripts.website.running import Run
from stvlab.core.markup import escape

_CLAIMS = re.compile(r"\bstated\(")
_LEFT_OUT = re.compile(r"\b(stated|sw\.Progress)\(")
_ONLY_ASKS = re.compile(r"(#.*\n)*sw\.Ask\(.*(\n[ )].*)*")
_COVERS = re.compile(r"data-covers='([1-9]\d*)'")
_NO_BOX = "```{note}\nThe ballot box appears here when you run the notebook.\n```"
_TOOLS = {
    "workbench": "# The Workbench\n\nIt takes your own file through every lab that suits it. "
    "It needs Python behind it, so run the notebook. "
    "[The manual](../docs/teaching.md#the-workbench) says more.",
    "paper-pack": "# The paper pack\n\nBallot papers and a count sheet, to print. "
    "To make them for your own candidates, run the notebook. "
    "[The manual](../docs/teaching.md#a-room-with-no-computers) says more.",
}


@dataclass(frozen=True)
class Notebook:
    """A page's cells, and the ``file`` that it offers. ``name`` is its path, with no suffix."""

    name: str
    cells: Sequence[Any]
    file: str
    solution: "Notebook | None" = None
    is_lesson: bool = field(default=False, kw_only=True)

    @property
    def title(self) -> str:
        return str(self.cells[0].source.partition("\n")[0].lstrip("# "))

    @property
    def code(self) -> list[str]:
        """What to run: its own cells, and then those of its solution that can differ."""
        more = _code(self.solution.cells) if self.solution else []
        return _code(self.cells) + [c for c in more if self.needs_answers(c) or _CLAIMS.search(c)]

    def needs_answers(self, code: str) -> bool:
        """Whether some code is an exercise, or calls the function that one asks for."""
        names = CHECK_CALL.findall("\n".join(_code(self.cells)))
        return any(re.search(rf"\b{name}\(", code) for name in names)


def notebooks() -> list[Notebook]:
    found = []
    for source in build_course.sources():
        (path, text), *solved = build_course.notebooks_from(source).items()
        cells, solution = _cells(text), None
        for its_path, its_text in solved:
            # Its questions stay as the student's are, with answers that fold out.
            answers = iter(c for c in _cells(its_text) if _is_exercise(c))
            its_cells = [next(answers) if _is_exercise(c) else c for c in cells]
            its_cells += [c for c in _cells(its_text) if _CLAIMS.search(c.source)]
            solution = Notebook(_name(its_path), its_cells, its_text)
        found.append(Notebook(_name(path), cells, text, solution, is_lesson=bool(solved)))
    for name, words in _TOOLS.items():
        text = build_course.pages()[path := NOTEBOOKS / f"{name}.ipynb"]
        found.append(Notebook(_name(path), [new_markdown_cell(words)], text))
    return found


def page(notebook: Notebook, code: Sequence[str], run: Run, assets: Assets, binder: str) -> Any:
    """A notebook for myst-nb, with the outputs that ``code`` gave."""
    given: dict[str, deque[Any]] = defaultdict(deque)
    for source, outputs in zip(code, run.outputs, strict=False):
        given[source].append(outputs)
    opening = notebook.cells[0].source.partition("\n")[2]
    is_solution = "/solutions/" in notebook.name
    parts = [f"# {notebook.title}{' (solutions)' * is_solution}", _offers(notebook, binder)]
    if run.missing:
        why = f"**This page has no outputs.** It {run.missing}"
        parts.append(f"```{{warning}}\n{why} Run the notebook to see them.\n```")
    cells = [new_markdown_cell("\n\n".join([*parts, opening]))]
    ends: dict[int, list[int]] = defaultdict(list)
    for number, cell in enumerate(notebook.cells[1:], 1):
        if cell.cell_type == "markdown":
            cells.append(new_markdown_cell(cell.source))
        elif "sw.BallotBox(" in cell.source:
            cells.append(new_markdown_cell(_NO_BOX))
        elif not _LEFT_OUT.search(cell.source):
            ran = given[cell.source] or deque([[]])
            if notebook.needs_answers(cell.source):
                # What an unsolved exercise gives is of no use to a reader.
                outputs = ran.pop() if is_solution else []
            else:
                outputs = ran.popleft()
            cells.append(_shown(cell, [assets.lightened(each, notebook.name) for each in outputs]))
            if covers := _COVERS.search("".join(_html(each) for each in outputs)):
                cells.append(new_markdown_cell(f'<div data-cover-from="{number}"></div>'))
                ends[min(number + int(covers[1]), len(notebook.cells) - 1)].append(number)
        cells += [new_markdown_cell(f'<div data-cover-to="{n}"></div>') for n in ends[number]]
    language = {"name": "python", "pygments_lexer": "ipython3", "file_extension": ".py"}
    return new_notebook(cells=cells, metadata={"language_info": language})


def binder_address(repository: str, ref: str) -> str:
    """The address at which mybinder.org opens a public repository."""
    address = urlsplit(repository)
    path = address.path.strip("/").removesuffix(".git")
    if address.scheme not in ("http", "https") or not path or "@" in address.netloc:
        raise ValueError("give its public address, such as https://github.com/OWNER/REPOSITORY")
    spec = {"github.com": f"gh/{quote(path)}", "gitlab.com": f"gl/{quote(path, safe='')}"}
    where = spec.get(address.netloc, f"git/{quote(repository, safe='')}")
    return f"https://mybinder.org/v2/{where}/{quote(ref, safe='')}"


def _offers(notebook: Notebook, binder: str) -> str:
    stem = notebook.name.rpartition("/")[2]
    links = [f'<a href="{stem}.ipynb" download>Download the notebook</a>']
    if binder and (ROOT / f"{notebook.name}.ipynb").exists():
        address = f"{binder}?urlpath=lab/tree/{notebook.name}.ipynb"
        links.append(f'<a href="{escape(address)}">Run it on Binder</a>')
    if notebook.is_lesson:
        links.append(f'<a href="../slides/{stem}.html">Slides</a>')
    return f'<p class="stv-offers">{" ".join(links)}</p>'


def _shown(cell: Any, outputs: list[Any]) -> Any:
    folded = cell.metadata.get("jupyter", {}).get("source_hidden")
    tags = ["remove-input"] if folded or _ONLY_ASKS.fullmatch(cell.source) else []
    shown = {"outputs": [each for each in outputs if each], "metadata": {"tags": tags}}
    return nbformat.from_dict({**cell, **shown})


def _html(output: dict[str, Any]) -> str:
    return str(output.get("data", {}).get("text/html", ""))


def _cells(text: str) -> list[Any]:
    return list(nbformat.reads(text, 4).cells)


def _code(cells: Sequence[Any]) -> list[str]:
    return [cell.source for cell in cells if cell.cell_type == "code"]


def _is_exercise(cell: Any) -> bool:
    return cell.cell_type == "code" and bool(CHECK_CALL.search(cell.source))


def _name(path: Path) -> str:
    return path.relative_to(ROOT).with_suffix("").as_posix()
