"""The FILE argument that ``count`` and ``fit`` share: a ballot file or a data set's name."""

import ast
import functools
import re
import shlex
import sys
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import click

from stvlab.ballots import AmbiguityError, Ballots, read_ballots
from stvlab.ballots.layouts import all_layouts
from stvlab.ballots.options import COLUMN_ROLES
from stvlab.ballots.report import GAP_RULES, OVERVOTE_RULES
from stvlab.core.errors import InputError
from stvlab.counting.rules import rules_named
from stvlab.datasets.registry import ENTRIES, load

# Each is named after an argument of read_ballots.
_OPTIONS: dict[str, dict[str, Any]] = {
    "format": {
        "metavar": "NAME",
        "help": "blt, preflib, abif, debian, csv or xlsx [default: detected].",
    },
    "gaps": {
        "type": click.Choice(GAP_RULES),
        "help": "Close up a skipped rank, stop there, or stop at two in a row "
        "[default: as the counting rules say, or else close].",
    },
    "overvotes": {
        "type": click.Choice(OVERVOTE_RULES),
        "help": "Stop at a shared rank, or skip it [default: as the rules say, or else stop].",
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
    "layout": {"type": click.Choice(list(all_layouts())), "help": "What a table's columns are."},
    "columns": {
        "multiple": True,
        "metavar": "ROLE=COLUMN",
        "help": f"A column's role ({', '.join(COLUMN_ROLES)}); repeat for more.",
    },
    "sampling_weights": {"metavar": "COLUMN", "help": "The column of survey weights."},
    "aliases": {
        "multiple": True,
        "metavar": "SPELLING=NAME",
        "help": "Read a spelling as this name; repeat for more.",
    },
    "without": {"multiple": True, "metavar": "NAME", "help": "Withdraw; repeat for more."},
    "header": {"type": bool, "metavar": "true|false", "help": "Whether the first row is labels."},
    "sheet": {"help": "The workbook's sheet, or the file in a zip archive."},
    "encoding": {"metavar": "NAME", "help": "The text's encoding, such as cp1250."},
    "split_parties": {
        "is_flag": True,
        "default": None,
        "help": "Take the party out of names such as 'Name (Party)'.",
    },
}
_PYTHON_OPTION = re.compile(rf"\b({'|'.join(_OPTIONS)})=(\[\]|\{{.*\}}|(?=[\w'\"]))?")


def takes_ballots(function: Callable[..., None]) -> Callable[..., None]:
    """Add FILE and the reading options to a command, which is then passed ``ballots``.

    The reading report goes to standard error, so that the command's output stays clean.
    """

    @functools.wraps(function)
    def with_ballots(file: str, **options: Any) -> None:
        given = {name: options.pop(f"reading_{name}") for name in _OPTIONS}
        given = {name: value for name, value in given.items() if value not in (None, ())}
        by_rule = rules_named(options["rules"]).reading if "rules" in options else {}
        # The column that a fit is weighted by does not count ballots, whatever its label.
        ballots = _ballots(file, given, {**by_rule, "sampling_weights": options.get("weights")})
        for sentence in ballots.report.sentences:
            click.echo(f"Note: {in_flags(sentence)}", err=True)
        function(ballots=ballots, **options)

    command: Callable[..., None] = with_ballots
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option(_flag(name), f"reading_{name}", **settings)(command)
    return click.argument("file")(command)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _ballots(file: str, options: dict[str, Any], defaults: Mapping[str, Any]) -> Ballots:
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
    options = {**defaults, **options}
    if "weight" in options:
        weight = options["weight"]
        options["weight"] = {"false": False, "true": True}.get(weight.lower(), weight)
    if "aliases" in options:
        options["aliases"] = dict(_pairs("aliases", options["aliases"]))
    if "columns" in options:
        pairs = _pairs("columns", options["columns"])
        options["columns"] = {role: [c for r, c in pairs if r == role] for role, _ in pairs}
    if options.get("unranked") == ("",):
        options["unranked"] = []
    try:
        return read_ballots(sys.stdin.buffer if file == "-" else file, **options)
    except AmbiguityError as error:
        lines = [
            "  "
            + " ".join(_arguments(name, value) for name, value in answer.items())
            + ("" if label in answer.values() else f"  ({label})")
            for label, answer in error.answers
        ]
        raise InputError("\n".join([error.question, "Choices:", *lines])) from error
    except InputError as error:
        raise InputError(in_flags(str(error))) from error


def _pairs(option: str, given: tuple[str, ...]) -> list[tuple[str, str]]:
    if wrong := [text for text in given if "=" not in text]:
        raise InputError(f"{_flag(option)} takes {_OPTIONS[option]['metavar']}, not {wrong[0]!r}.")
    return [(left, right) for left, _, right in (text.partition("=") for text in given)]


def _data_set(name: str, options: dict[str, Any]) -> Ballots:
    without = options.pop("without", None)
    if options:
        raise InputError(
            f"{name} is a data set, which is already read. Leave out "
            f"{', '.join(map(_flag, options))}."
        )
    if (holds := ENTRIES[name].holds) != "ballots":
        raise InputError(f"{name} holds {holds}, not ballots. Choose a data set of ballots.")
    ballots: Ballots = load(name)
    return ballots.without(without) if without else ballots


def _arguments(option: str, value: Any) -> str:
    """The flags that give an option this value."""
    values = (value or [""]) if isinstance(value, list) else [value]
    if isinstance(value, dict):
        lists = {name: each if isinstance(each, list) else [each] for name, each in value.items()}
        values = [f"{name}={item}" for name, each in lists.items() for item in each]
    return " ".join(f"{_flag(option)} {shlex.quote(str(item))}" for item in values)


def in_flags(message: str) -> str:
    """Turn the library's ``gaps='stop'`` into ``--gaps 'stop'``."""

    def flags(found: re.Match[str]) -> str:
        if not found[2]:
            return _flag(found[1]) + ("" if found[2] is None else " ")
        try:
            return _arguments(found[1], ast.literal_eval(found[2]))
        except (ValueError, SyntaxError, TypeError, RecursionError):
            return found[0]

    return _PYTHON_OPTION.sub(flags, message)
