"""The FILE argument that ``count`` and ``fit`` share: a ballot file or a data set's name."""

import functools
import re
import shlex
import sys
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import click

from stvlab.ballots import AmbiguityError, Ballots, read_ballots
from stvlab.ballots.layouts.questions import LAYOUTS
from stvlab.ballots.marks import GAP_RULES
from stvlab.core.errors import InputError
from stvlab.counting.rules import rules_named
from stvlab.datasets.registry import ENTRIES, load

# Each is named after an argument of read_ballots.
_OPTIONS: dict[str, dict[str, Any]] = {
    "format": {"metavar": "NAME", "help": "blt, preflib, abif, csv or xlsx [default: detected]."},
    "gaps": {
        "type": click.Choice(GAP_RULES),
        "help": "Close up a skipped rank, or stop there as Irish and Scottish law does "
        "[default: stop in a count by those rules, or else close].",
    },
    "unranked": {
        "multiple": True,
        "metavar": "CELL",
        "help": "A cell that means 'not ranked'; repeat for more. '' reads high numbers as ranks.",
    },
    "question": {"help": "Which ranking question to read."},
    "covariates": {"multiple": True, "metavar": "COLUMN", "help": "A column about the voters."},
    "candidates": {"multiple": True, "metavar": "NAME", "help": "A candidate; repeat for each."},
    "weight": {
        "metavar": "COLUMN",
        "help": "The column that counts each row's ballots, or 'false' for none.",
    },
    "layout": {"type": click.Choice(list(LAYOUTS)), "help": "What a table's columns are."},
    "header": {"type": bool, "metavar": "true|false", "help": "Whether the first row is labels."},
    "sheet": {"help": "The workbook's sheet."},
    "encoding": {"metavar": "NAME", "help": "The text's encoding, such as cp1250."},
    "split_parties": {
        "is_flag": True,
        "default": None,
        "help": "Take the party out of names such as 'Name (Party)'.",
    },
}
_PYTHON_OPTION = re.compile(rf"\b({'|'.join(_OPTIONS)})=(\[\]|(?=[\w'\"]))?")


def takes_ballots(function: Callable[..., None]) -> Callable[..., None]:
    """Add FILE and the reading options to a command, which is then passed ``ballots``.

    The reading report goes to standard error, so that the command's output stays clean.
    """

    @functools.wraps(function)
    def with_ballots(file: str, **options: Any) -> None:
        given = {name: options.pop(f"reading_{name}") for name in _OPTIONS}
        given = {name: value for name, value in given.items() if value not in (None, ())}
        law = rules_named(options["rules"]).reading if "rules" in options else {}
        gaps = law.get("gaps", "close")
        ballots = _ballots(file, given, gaps)
        for sentence in ballots.report.sentences:
            click.echo(f"Note: {in_flags(sentence)}", err=True)
        function(ballots=ballots, **options)

    command: Callable[..., None] = with_ballots
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option(_flag(name), f"reading_{name}", **settings)(command)
    return click.argument("file")(command)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _ballots(file: str, options: dict[str, Any], gaps: str) -> Ballots:
    try:
        is_file = Path(file).expanduser().is_file()
    except (OSError, RuntimeError):
        is_file = False
    if not is_file and file in ENTRIES:
        return _data_set(file, options)
    nearest = get_close_matches(file, ENTRIES, n=1, cutoff=0.7)
    nearest += [name for name in ENTRIES if name.startswith(f"{file.lower()}-")]
    if not is_file and nearest:
        raise InputError(f"There is no file or data set {file!r}. Did you mean {nearest[0]!r}?")
    options.setdefault("gaps", gaps)
    if "unranked" in options:
        options["unranked"] = [cell for cell in options["unranked"] if cell]
    if "weight" in options:
        weight = options["weight"]
        options["weight"] = {"false": False, "true": True}.get(weight.lower(), weight)
    try:
        return read_ballots(sys.stdin.buffer if file == "-" else file, **options)
    except AmbiguityError as error:
        lines = [
            f"  {_arguments(error.option, value)}  ({label})".removesuffix(f"  ({value})")
            for label, value in error.choices.items()
        ]
        raise InputError("\n".join([in_flags(str(error)), "Choices:", *lines])) from error
    except InputError as error:
        raise InputError(in_flags(str(error))) from error


def _data_set(name: str, options: dict[str, Any]) -> Ballots:
    if options:
        raise InputError(
            f"{name} is a data set, which is already read. Leave out "
            f"{', '.join(map(_flag, options))}."
        )
    if (holds := ENTRIES[name].holds) != "ballots":
        raise InputError(f"{name} holds {holds}, not ballots. Choose a data set of ballots.")
    ballots: Ballots = load(name)
    return ballots


def _arguments(option: str, value: Any) -> str:
    values = (value or [""]) if isinstance(value, list) else [value]
    return " ".join(f"{_flag(option)} {shlex.quote(str(item))}" for item in values)


def in_flags(message: str) -> str:
    """Turn the library's ``gaps='stop'`` into ``--gaps 'stop'``."""
    endings = {None: "", "": " ", "[]": " ''"}
    return _PYTHON_OPTION.sub(lambda found: _flag(found[1]) + endings[found[2]], message)
