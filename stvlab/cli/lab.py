"""``stvlab lab``"""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from stvlab.core.errors import InputError
from stvlab.core.files import make_folder, write_atomically
from stvlab.datasets.downloads import FOLDER_VARIABLE

DEFAULT_FOLDER = "stvlab-course"
FIRST_NOTEBOOK = "00-start-here.ipynb"


def course_folder() -> Path:
    """The notebooks inside the installed package, or those of the checkout it runs from."""
    package = Path(__file__).resolve().parent.parent
    return package / "course" if (package / "course").is_dir() else package.parent / "notebooks"


def copy_course(folder: Path) -> tuple[int, int]:
    """Add the course's files that ``folder`` lacks. Return how many were added and kept."""
    course = course_folder()
    added = kept = 0
    for source in sorted(course.rglob("*")):
        relative = source.relative_to(course)
        if source.suffix not in (".ipynb", ".md") or any(p.startswith(".") for p in relative.parts):
            continue
        target = make_folder((folder / relative).parent) / relative.name
        if os.path.lexists(target):
            kept += 1
        else:
            write_atomically(target, source.read_bytes())
            added += 1
    return added, kept


def jupyter_arguments(folder: Path, extra: Sequence[str]) -> list[str]:
    """Our defaults, less any that the user sets: Jupyter refuses an option given twice."""
    given = {argument.partition("=")[0] for argument in extra}
    defaults = {
        ("--ServerApp.ip", "--ip"): "127.0.0.1",
        ("--ServerApp.root_dir", "--notebook-dir"): str(folder),
        ("--LabApp.default_url",): f"/lab/tree/{FIRST_NOTEBOOK}",
    }
    ours = [f"{names[0]}={value}" for names, value in defaults.items() if given.isdisjoint(names)]
    return [*ours, *extra]


def _anchor_data_folder() -> None:
    """Kernels start in their notebooks' folders, where a relative path would lead nowhere."""
    if named := os.environ.get(FOLDER_VARIABLE):
        folder = Path(named).expanduser().absolute()
        if not folder.is_dir():
            raise InputError(
                f"{FOLDER_VARIABLE} names {folder}, which is not a folder. Correct it, or unset it."
            )
        os.environ[FOLDER_VARIABLE] = str(folder)


@click.command("lab", context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[FOLDER] [JUPYTER_OPTIONS]")
def command(arguments: tuple[str, ...]) -> None:
    """Copy the course into FOLDER and open it in JupyterLab.

    FOLDER is ./stvlab-course unless given. Files already there are never overwritten: delete one
    to get a fresh copy. Options after FOLDER go to JupyterLab.
    """
    has_folder = bool(arguments) and not arguments[0].startswith("-")
    folder = make_folder(arguments[0] if has_folder else DEFAULT_FOLDER).resolve()
    _anchor_data_folder()
    added, kept = copy_course(folder)
    click.echo(f"The course is in {folder} ({added} files added, {kept} left as they were).")

    # In a group of its own, so that a Ctrl-C meant for Jupyter does not end in its traceback.
    compiler = subprocess.Popen(
        [sys.executable, "-m", "stvlab", "compile", "--jobs=1"],  # leaving a core for the lesson
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        from jupyterlab.labapp import LabApp

        LabApp.launch_instance(jupyter_arguments(folder, arguments[has_folder:]))
    finally:
        compiler.terminate()
        compiler.wait()
