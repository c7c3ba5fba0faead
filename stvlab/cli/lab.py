"""``stvlab lab``"""

import os
import subprocess
import sys
import threading
import webbrowser
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from stvlab.core.errors import InputError
from stvlab.core.files import make_folder, write_atomically
from stvlab.datasets.downloads import FOLDER_VARIABLE, supplied_folder

DEFAULT_FOLDER = "stvlab-course"
FIRST_NOTEBOOK = "welcome.ipynb"
PRELOAD = Path(__file__).resolve().parent.parent / "core" / "preload.py"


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
    defaults = {
        ("--ServerApp.ip", "--ip"): "127.0.0.1",
        ("--ServerApp.root_dir", "--notebook-dir"): str(folder),
        ("--LabApp.default_url",): f"/lab/tree/{FIRST_NOTEBOOK}",
    }
    return _with_defaults(defaults, extra)


def voila_arguments(folder: Path, extra: Sequence[str]) -> list[str]:
    # Voilà asks for no token unless told to.
    defaults = {("--Voila.ip",): "127.0.0.1", ("--Voila.auto_token", "--token"): "True"}
    return [str(folder), *_with_defaults(defaults, extra)]


def _with_defaults(defaults: Mapping[Any, str], extra: Sequence[str]) -> list[str]:
    """Our defaults, less any that the user sets: Jupyter refuses an option given twice."""
    given = {argument.partition("=")[0] for argument in extra}
    ours = [f"{names[0]}={value}" for names, value in defaults.items() if given.isdisjoint(names)]
    return [*ours, *extra]


def _launch_lab(folder: Path, extra: Sequence[str]) -> None:
    from jupyterlab.labapp import LabApp

    os.environ.setdefault("PYTHONSTARTUP", str(PRELOAD))
    LabApp.launch_instance(jupyter_arguments(folder, extra))


def _launch_app(folder: Path, extra: Sequence[str]) -> None:
    from voila.app import Voila

    class CourseApp(Voila):
        """Opens on the first page, where Voilà would ask for its token and then list the files."""

        @property
        def display_url(self) -> str:
            page = f"{self.connection_url}voila/render/{FIRST_NOTEBOOK}"
            return f"{page}?token={token}" if (token := self.identity_provider.token) else page

        def launch_browser(self) -> None:
            threading.Thread(target=webbrowser.open, args=[self.display_url], daemon=True).start()

    CourseApp.launch_instance(voila_arguments(folder, extra))


def _anchor_data_folder() -> None:
    """Kernels start in their notebooks' folders, where a relative path would lead nowhere."""
    if folder := supplied_folder():
        if not folder.is_dir():
            raise InputError(
                f"{FOLDER_VARIABLE} names {folder}, which is not a folder. Correct it, or unset it."
            )
        os.environ[FOLDER_VARIABLE] = str(folder)


@click.command("lab", context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[FOLDER] [JUPYTER_OPTIONS]")
@click.option("--app", is_flag=True, help="Open it with Voilà, as pages that show no code.")
def command(arguments: tuple[str, ...], app: bool) -> None:
    """Copy the course into FOLDER and open it in JupyterLab.

    FOLDER is ./stvlab-course unless given. Files already there are never overwritten: delete one
    to get a fresh copy. Options after FOLDER go to JupyterLab, or with --app to Voilà.
    """
    if app and find_spec("voila") is None:
        raise InputError("The app needs Voilà. Install it with: pip install voila")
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
        (_launch_app if app else _launch_lab)(folder, arguments[has_folder:])
    finally:
        compiler.terminate()
        compiler.wait()
