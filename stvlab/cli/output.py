"""Printing to any terminal, and writing files without harm to the ballots."""

import codecs
import json
import sys
from pathlib import Path
from typing import Any

import click

from stvlab.core.errors import InputError

_PLAIN_SIGNS = {"−": "-", "–": "-", "⌊": "floor(", "⌋": ")", "÷": "/", "×": "x", "…": "..."}


def _encoding() -> str:
    return codecs.lookup(getattr(sys.stdout, "encoding", None) or "utf-8").name


def show(text: str) -> None:
    """Print text, with stand-ins for whatever the terminal's encoding lacks."""
    encoding = _encoding()
    for sign, plain in _PLAIN_SIGNS.items():
        if not sign.encode(encoding, "ignore"):
            text = text.replace(sign, plain)
    text = text.replace("\x1b", r"\x1b")  # a name must not steer the terminal
    click.echo(text.encode(encoding, "backslashreplace").decode(encoding))


def show_json(record: Any) -> None:
    """JSON must be UTF-8, so any other stream gets escapes."""
    click.echo(json.dumps(record, indent=2, allow_nan=False, ensure_ascii=_encoding() != "utf-8"))


def check_destination(path: Path, flag: str) -> None:
    """Refuse before the work is done, rather than after."""
    source = Path(click.get_current_context().params["file"])
    target = path.expanduser()
    try:
        is_source = target.samefile(source.expanduser())
    except (OSError, RuntimeError):
        is_source = False
    if is_source:
        raise InputError(f"{path} holds the ballots. Give {flag} another name.")
    check_folder(path)


def check_folder(path: Path) -> None:
    if not path.expanduser().parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Make it first.")
