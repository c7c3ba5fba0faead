"""From the sources to a checked site."""

import os
import shutil
import tempfile
from collections.abc import Sequence
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from fontTools import subset
from sphinx.cmd.build import build_main

from scripts.build_course import ROOT
from scripts.website import course, links, reference, slides, sources
from scripts.website.gallery import gallery
from scripts.website.outputs import Assets
from scripts.website.running import run_all

CACHE = ROOT / "build/site-cache"
_MARK = ".nojekyll"  # which also keeps GitHub Pages from dropping folders such as _static
# Latin, Greek, accents, punctuation, arrows, operators, brackets, and italic letters.
_MATH_LETTERS = (
    "20-17F,2C6-2DC,300-30C,391-3F5,2010-2063,20D7,2102-2131,2190-21D4,2200-22FF,2308-230B,"
    "23B4-23B5,23DC-23E1,27E8-27E9,1D400-1D467,1D6E2-1D71B"
)


class BuildError(Exception):
    """Why there is no new site."""


def build(
    site: Path, *, only: Sequence[str] = (), solutions: bool = False, binder: str = ""
) -> dict[str, str]:
    """Build the site, and return the pages that lack outputs, with why.

    An earlier site in that folder is replaced only by one that has passed its checks.
    """
    if site.exists() and (site.is_file() or (any(site.iterdir()) and not (site / _MARK).exists())):
        raise BuildError(f"{site} holds something other than this site. Choose another --output.")
    notebooks = [*course.notebooks(), gallery()]
    manual, api = sources.manual(solutions=solutions), reference.pages()
    for part in only:
        if not any(part in name for name in [*(n.name for n in notebooks), *manual, "reference"]):
            raise BuildError(f"No page has {part!r} in its name. Try 05, papers or docs/api.")

    def wanted(name: str) -> bool:
        return not only or any(part in name for part in only)

    notebooks = [notebook for notebook in notebooks if wanted(notebook.name)]
    runs = run_all({notebook.name: notebook.code for notebook in notebooks}, CACHE)
    missing = {name: run.missing for name, run in runs.items() if run.missing}
    failures = {name: run.error for name, run in runs.items() if run.error}
    if failures := failures | (missing if os.environ.get("CI") else {}):
        raise BuildError(
            "\n\n".join(f"{name} did not run: {why}" for name, why in failures.items())
        )

    pages: dict[str, Any] = {
        name: text
        for name, text in manual.items()
        # The reference links to the manual.
        if wanted(name) or (name.startswith("docs/") and wanted("reference"))
    }
    pages |= api if wanted("reference") else {}
    with tempfile.TemporaryDirectory() as scratch:
        source, html = Path(scratch, "source"), Path(scratch, "html")
        assets = Assets(html)
        for notebook in notebooks:
            for each in filter(None, [notebook, notebook.solution if solutions else None]):
                pages[each.name] = course.page(
                    each, notebook.code, runs[notebook.name], assets, binder
                )
                (download := html / f"{each.name}.ipynb").parent.mkdir(parents=True, exist_ok=True)
                download.write_text(each.file, "utf-8")
        lessons = {Path(each.name).name: each.title for each in notebooks if each.is_lesson}
        if lessons:
            pages["slides/index"] = slides.index(lessons)
        sources.write(source, pages)
        _run_sphinx(source, html)
        for stem in lessons:
            slides.write_deck(html / f"notebooks/{stem}.html", html / f"slides/{stem}.html")
        _write_math_font(html / "_static/math.woff")
        if faults := list(links.faults(html)):
            raise BuildError("\n".join(faults))
        (html / _MARK).touch()
        shutil.rmtree(site, ignore_errors=True)
        shutil.copytree(html, site, dirs_exist_ok=True)
    return missing


def _run_sphinx(source: Path, html: Path) -> None:
    folders = ["--conf-dir", Path(__file__).parent, "--doctree-dir", source.with_name("doctrees")]
    if build_main(["--quiet", "--fail-on-warning", *map(str, [*folders, source, html])]):
        raise BuildError("Sphinx gave the warnings above.")


def _write_math_font(path: Path) -> None:
    """Android and Linux may have no font that can stretch a bracket. ziamath ships STIX Two."""
    font = distribution("ziamath").locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf")
    options = [f"--unicodes={_MATH_LETTERS}", "--name-IDs=*", "--layout-features=ssty"]
    subset.main([str(font), *options, "--no-hinting", "--flavor=woff", f"--output-file={path}"])
