"""The API reference: a page for each package, with all that ``tests/public_api.txt`` promises."""

import inspect
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

import click
from sphinx.util.inspect import signature, stringify_signature

from scripts.build_course import ROOT
from stvlab.cli import main as command

# Each package's title, and its page of the manual.
_PACKAGES = {
    "ballots": ("Ballots", "file-formats"),
    "datasets": ("Data sets", "data"),
    "counting": ("Counting", "counting-rules"),
    "methods": ("Voting methods", "voting-methods"),
    "mixture": ("Mixtures", "models/mixtures"),
    "membership": ("Grade of membership", "models/membership"),
    "walk": ("Random walks", "models/walk"),
    "latent": ("Latent space", "models/latent-space"),
    "transitions": ("Voter transitions", "models/transitions"),
    "tactical": ("Tactical voting", "models/tactical"),
    "inference": ("Comparing and checking fits", "models"),
    "plots": ("Plots", "figures"),
    "core": ("Errors and saved fits", "saved-fits"),
    "exercises": ("Exercises and guides", "teaching"),
    "widgets": ("Labs and widgets", "teaching"),
}
# An inherited member is described once on a page: under one of these, or else where it comes first.
_IN_FULL = ("stvlab.latent.LatentFit", "stvlab_widgets.CountLab")
_OPENING = """API reference
=============

Every public name, from its docstring. Examples assume ``import stvlab as sl`` and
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
    """The name that each class is listed under: by itself, and by its own unless two share that."""
    listed = {resolve_name(name): name for name in reversed(promised())}
    classes = {thing: name for thing, name in listed.items() if inspect.isclass(thing)}
    times = Counter(thing.__name__ for thing in classes)
    own = {thing.__name__: name for thing, name in classes.items() if times[thing.__name__] == 1}
    return own | {name: name for name in classes.values()}


def pages() -> dict[str, str]:
    """Each page's name and its reStructuredText, the first being their index."""
    names: dict[Any, list[str]] = defaultdict(list)
    for name in (members := promised()):
        names[resolve_name(name)].append(name)
    listed: dict[str, dict[str, list[str]]] = {package: {} for package in _PACKAGES}
    for thing, (name, *aliases) in names.items():
        if not inspect.ismodule(thing):
            top, package, *_ = (name if name.count(".") > 1 else f"{thing.__module__}.").split(".")
            listed.setdefault(package if top == "stvlab" else "widgets", {})[name] = aliases
    written, index = {}, [_OPENING]
    for package, aliases_of in listed.items():
        title, manual = _PACKAGES.get(package, (package.capitalize(), "api"))
        owners = _owners({name: members[name] for name in aliases_of})
        entries = [_entry(name, aliases, owners[name]) for name, aliases in aliases_of.items()]
        opening = f"In the manual: :doc:`/docs/{manual}`.\n"
        written[package] = "\n".join([_heading(title, "="), opening, *entries])
        index.append(f":doc:`{package}`\n   {_links(aliases_of)}\n")
    written["command"] = _command_page()
    index.append(f":doc:`command`\n   {', '.join(f'``{name}``' for name in _commands())}\n")
    index.append(".. toctree::\n   :hidden:\n\n" + "".join(f"   {name}\n" for name in written))
    written = {"index": "\n".join(index), **written}
    return {f"reference/{name}": text for name, text in written.items()}


def _owners(members: dict[str, list[str]]) -> dict[str, dict[str, str]]:
    """For each name on a page, its members, each with the name under which it is described."""
    first: dict[tuple[str, Any], str] = {}
    owners: dict[str, dict[str, str]] = {}
    for name in sorted(members, key=lambda name: name not in _IN_FULL):
        cls = resolve_name(name)
        owners[name] = {
            member: first.setdefault((member, _code_of(cls, member)), name)
            for member in members[name]
            if not _described_by_class(cls, member)
        }
    return owners


def _entry(name: str, aliases: list[str], owners: dict[str, str]) -> str:
    thing, (module, _, attribute) = resolve_name(name), name.rpartition(".")
    lines = [_heading(attribute, "-"), f".. currentmodule:: {module}\n"]
    if aliases:
        lines.append(f"Also {' and '.join(f'``{alias}``' for alias in aliases)}.\n")
    if module.count(".") > 1:
        lines.append("Other calls return this. Its module may change, so do not import it.\n")
    if not inspect.isclass(thing):
        return "\n".join([*lines, f".. autofunction:: {attribute}\n"])
    lines.append(f".. autoclass:: {attribute}{_arguments(thing)}")
    if own := [member for member, owner in owners.items() if owner == name]:
        lines += [f"   :members: {', '.join(own)}", "   :undoc-members:"]
    if shared := [f"{owner}.{member}" for member, owner in owners.items() if owner != name]:
        lines.append(f"\n   It also has {_links(shared)}.")
    return "\n".join([*lines, ""])


def _links(names: Iterable[str]) -> str:
    return ", ".join(f"`~{name}`" for name in names)


def _arguments(cls: Any) -> str:
    """None for a result, which its user does not build. A widget's ``__new__`` hides its own."""
    if "Parameters\n---" not in (inspect.getdoc(cls) or ""):
        return "()"
    written = stringify_signature(signature(cls.__init__, bound_method=True), show_annotation=False)
    return written.replace("<factory>", "...")


def _code_of(cls: type, member: str) -> Any:
    """A method or a property. None for a field, or for any other value."""
    found = inspect.getattr_static(cls, member, None)
    is_code = inspect.isroutine(found) or isinstance(found, property | cached_property)
    return found if is_code else None


def _described_by_class(cls: type, member: str) -> bool:
    """Whether it is a field, which has no docstring but a line in its class's."""
    has_a_line = re.search(rf"^(\w+, )*{member}\b", inspect.getdoc(cls) or "", re.MULTILINE)
    return bool(has_a_line) and _code_of(cls, member) is None


def _commands() -> list[str]:
    return command.list_commands(click.Context(command))


def _command_page() -> str:
    outer = click.Context(command, info_name="stvlab", terminal_width=88)
    parts = [_heading("The stvlab command", "=")]
    for name in _commands():
        inner: Any = command.get_command(outer, name)
        text = inner.get_help(click.Context(inner, outer, name))
        block = "".join(f"   {line}\n" for line in text.splitlines())
        parts += [_heading(f"stvlab {name}", "-"), f".. code-block:: text\n\n{block}"]
    return "\n".join(parts)


def _heading(title: str, rule: str) -> str:
    return f"{title}\n{rule * len(title)}\n\n"
