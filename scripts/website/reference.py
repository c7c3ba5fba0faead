"""The API reference: a page for each package, with all that ``tests/public_api.txt`` promises."""

import inspect
import re
from collections import Counter, defaultdict
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

import click
from sphinx.util.inspect import signature, stringify_signature

from scripts.build_course import ROOT
from stvlab.cli import main as command

_TITLES = {
    "ballots": "Ballots",
    "datasets": "Data sets",
    "counting": "Counting",
    "methods": "Voting methods",
    "mixture": "Mixtures",
    "membership": "Grade of membership",
    "walk": "Random walks",
    "latent": "Latent space",
    "transitions": "Voter transitions",
    "tactical": "Tactical voting",
    "inference": "Comparing and checking fits",
    "plots": "Plots",
    "core": "Errors and saved fits",
    "exercises": "Exercises and guides",
    "widgets": "Labs and widgets",
}
_OPENING = """API reference
=============

Every promised name, from its docstring. Examples assume ``import stvlab as sl`` and
``import stvlab_widgets as sw``. :doc:`/docs/api` has the conventions that all calls share.
"""


def promised() -> dict[str, list[str]]:
    """Each promised name, with those of its members."""
    found: dict[str, list[str]] = {}
    for line in (ROOT / "tests/public_api.txt").read_text("utf-8").splitlines():
        name = line.partition("(")[0].strip()
        if name.startswith("."):
            found[next(reversed(found))].append(name[1:])
        elif not name.startswith("$"):
            found[name] = []
    return found


def full_names() -> dict[str, str]:
    """Each class's own name with the one that it is listed under, unless two classes share it."""
    listed = {resolve_name(name): name for name in reversed(promised())}
    classes = {thing: name for thing, name in listed.items() if inspect.isclass(thing)}
    times = Counter(thing.__name__ for thing in classes)
    return {thing.__name__: name for thing, name in classes.items() if times[thing.__name__] == 1}


def pages() -> dict[str, str]:
    """Each page's name and its reStructuredText, the first being their index."""
    names: dict[Any, list[str]] = defaultdict(list)
    for name in (members := promised()):
        names[resolve_name(name)].append(name)
    entries: dict[str, list[str]] = {package: [] for package in _TITLES}
    for thing, (name, *aliases) in names.items():
        if inspect.ismodule(thing):
            entries.setdefault(name.rpartition(".")[2], []).insert(0, f".. automodule:: {name}\n")
            continue
        top, package, *_ = f"{thing.__module__}.".split(".")
        entry = _entry(thing, name, aliases, members[name])
        entries.setdefault(package if top == "stvlab" else "widgets", []).append(entry)
    written = {
        package: _heading(_TITLES.get(package, package.capitalize()), "=") + "\n".join(each)
        for package, each in entries.items()
        if each
    }
    written["command"] = _command_page()
    contents = "".join(f"   {package}\n" for package in written)
    written = {"index": f"{_OPENING}\n.. toctree::\n   :maxdepth: 2\n\n{contents}", **written}
    return {f"reference/{name}": text for name, text in written.items()}


def _entry(thing: Any, name: str, aliases: list[str], members: list[str]) -> str:
    module, _, attribute = name.rpartition(".")
    lines = [_heading(attribute, "-"), f".. currentmodule:: {module}\n"]
    if aliases:
        lines.append(f"Also {' and '.join(f'``{alias}``' for alias in aliases)}.\n")
    if not inspect.isclass(thing):
        return "\n".join([*lines, f".. autofunction:: {attribute}\n"])
    lines.append(f".. autoclass:: {attribute}{_arguments(thing)}")
    if own := [member for member in members if not _described_by_class(thing, member)]:
        lines += [f"   :members: {', '.join(own)}", "   :undoc-members:"]
    return "\n".join([*lines, ""])


def _arguments(cls: Any) -> str:
    """None for a result, which its user does not build. A widget's ``__new__`` hides its own."""
    if "Parameters\n---" not in (inspect.getdoc(cls) or ""):
        return "()"
    return stringify_signature(signature(cls.__init__, bound_method=True), show_annotation=False)


def _described_by_class(cls: type, member: str) -> bool:
    """Whether it is a field, which has no docstring but a line in its class's."""
    found = inspect.getattr_static(cls, member, None)
    if inspect.isroutine(found) or isinstance(found, property | cached_property):
        return False
    return bool(re.search(rf"^(\w+, )*{member}\b", inspect.getdoc(cls) or "", re.MULTILINE))


def _command_page() -> str:
    outer = click.Context(command, info_name="stvlab", terminal_width=88)
    parts = [_heading("The stvlab command", "=")]
    for name in command.list_commands(outer):
        inner: Any = command.get_command(outer, name)
        text = inner.get_help(click.Context(inner, outer, name))
        block = "".join(f"   {line}\n" for line in text.splitlines())
        parts += [_heading(f"stvlab {name}", "-"), f".. code-block:: text\n\n{block}"]
    return "\n".join(parts)


def _heading(title: str, rule: str) -> str:
    return f"{title}\n{rule * len(title)}\n\n"
