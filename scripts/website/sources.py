"""The folder that Sphinx reads. It is laid out as the repository is, so links mean the same."""

import posixpath
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat

from scripts import build_course
from scripts.build_course import LESSONS, NO_CODE, ROOT

GUIDE = "notebooks/solutions/instructors-guide"
# Code comes first, so that what only looks like a link inside it is passed over.
_LINK = re.compile(
    r"(?s:^```.*?^```)|`[^`\n]*`|(!?)\[((?:[^\[\]])*)\]\(([\w./-]+)(#[^)]*)?\)", re.MULTILINE
)
_WAYS_IN = {
    "notebooks/welcome": ("The course", "Every lesson with its results, and labs that play"),
    "slides/index": ("Slides", "A short deck for each lesson"),
    "gallery": ("Gallery", "Every chart, with its code"),
    "reference/index": ("API reference", "Every public call"),
}


def manual(*, solutions: bool) -> dict[str, str]:
    """The pages that are written in Markdown, by name."""
    pages = {
        path.relative_to(ROOT).with_suffix("").as_posix(): path.read_text("utf-8")
        for path in sorted((ROOT / "docs").rglob("*.md"))
    }
    pages["notebooks/welcome"] = (LESSONS / "welcome.md").read_text("utf-8")
    if solutions:
        [pages[GUIDE]] = build_course.guide().values()
    return pages


def write(folder: Path, pages: Mapping[str, Any]) -> None:
    """Write a first page, and these: Markdown, notebooks, and the reference's reStructuredText."""
    pages = {"index": _first_page(list(pages)), **pages}
    for name, page in pages.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        if name.startswith("reference/"):
            suffix, text = ".rst", page
        elif isinstance(page, str):
            children = [other for other in pages if other.startswith(f"{name}/")]
            children.sort(key=lambda child: _place(child.partition("/")[2], page))
            suffix, text = ".md", _relinked(page, name, pages, folder) + _contents(children)
        else:
            for cell in page.cells:
                if cell.cell_type == "markdown":
                    cell.source = _relinked(cell.source, name, pages, folder)
            suffix, text = ".ipynb", nbformat.writes(page)
        path.with_name(path.name + suffix).write_text(text, "utf-8")


def _first_page(names: list[str]) -> str:
    readme = (ROOT / "README.md").read_text("utf-8")
    title, opening, rest = readme.split("\n\n", 2)
    ways = "".join(
        f'<a href="{name}.html"><b>{heading}</b> {words}</a>'
        for name, (heading, words) in _WAYS_IN.items()
        if name in names
    )
    page = "\n\n".join([title, opening, f'<nav class="stv-ways">{ways}</nav>', rest])

    def matching(pattern: str) -> list[str]:
        return [name for name in names if re.fullmatch(pattern, name)]

    parts = {
        "Start": matching("notebooks/welcome|slides/index"),
        "Lessons with no code": matching(f"notebooks/{NO_CODE}.*"),
        "Lessons in Python": matching(r"notebooks/\d.*"),
        "Tools": matching(rf"notebooks/(?!welcome|{NO_CODE}|\d)[^/]*"),
        "Replications": matching("notebooks/papers/.*"),
        "Manual": sorted(matching("docs/[^/]*"), key=lambda name: _place(name, readme)),
        "Reference": matching("gallery|reference/index"),
        "For instructors": sorted(matching("notebooks/solutions/.*"), key=lambda n: n != GUIDE),
    }
    return page + "".join(_contents(listed, caption) for caption, listed in parts.items())


def _place(name: str, text: str) -> int:
    """Pages go in the order of a text's last links to them, and then those that it lacks."""
    return text.rfind(f"({name}.md)") % (len(text) + 1)


def _contents(names: list[str], caption: str = "") -> str:
    options = ":hidden:\n" + f":caption: {caption}\n" * bool(caption)
    entries = "".join(f"/{name}\n" for name in names)
    return f"\n\n```{{toctree}}\n{options}\n{entries}```\n" if names else ""


def _relinked(text: str, page: str, pages: Mapping[str, Any], folder: Path) -> str:
    """Keep links to pages, copy in any other file, and unlink pages that this site leaves out."""

    def mended(link: re.Match[str]) -> str:
        if link[3] is None:
            return link[0]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), link[3]))
        name, suffix = posixpath.splitext(target)
        if name == "README":
            return link[0].replace("README.md", "index.md")
        if name in pages or not (ROOT / target).is_file():
            return link[0]  # Sphinx reports one that leads nowhere
        if suffix in (".md", ".ipynb"):
            return link[2]
        (folder / target).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / target, folder / target)
        return link[0]

    return _LINK.sub(mended, text)
