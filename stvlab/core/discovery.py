"""Finding models, rules, labs and data sets by folder, so that no list of them is kept by hand."""

import ast
import pkgutil
import sys
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from stvlab.core.collector import collector_paused


def modules_in(package: str) -> list[ModuleType]:
    """Import every module and folder of a package, except those that start with an underscore."""
    found = pkgutil.iter_modules(import_module(package).__path__)
    return [import_module(f"{package}.{each.name}") for each in found if each.name[0] != "_"]


def folders_with(package: str, module: str) -> list[str]:
    """The subpackages that hold a module or folder of this name. None of them is imported."""
    return [
        folder.name
        for folder in _subpackages(package)
        if (folder / f"{module}.py").exists() or (folder / module / "__init__.py").exists()
    ]


def top_level_names(package: str) -> dict[str, str]:
    """Each name in a subpackage's ``TOP_LEVEL`` tuple, with that subpackage.

    The tuples are read from the source, because importing a model takes a second.
    """
    homes: dict[str, str] = {}
    for folder in _subpackages(package):
        for statement in ast.parse((folder / "__init__.py").read_bytes()).body:
            match statement:
                case ast.Assign(targets=[ast.Name("TOP_LEVEL")], value=names):
                    homes |= dict.fromkeys(ast.literal_eval(names), folder.name)
    return homes


def lazy_attributes(package: str, homes: Mapping[str, str]) -> Callable[[str], Any]:
    """A package's ``__getattr__``: a name in ``homes``, or a subpackage, loads on first use."""

    def attribute(name: str) -> Any:
        if name in homes:
            return getattr(_imported(f"{package}.{homes[name]}"), name)
        if any(folder.name == name for folder in _subpackages(package)):
            return _imported(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return attribute


def _imported(module: str) -> ModuleType:
    with nullcontext() if module in sys.modules else collector_paused(lasting=True):
        return import_module(module)


def _subpackages(package: str) -> list[Path]:
    [root] = (sys.modules.get(package) or import_module(package)).__path__
    return sorted(marker.parent for marker in Path(root).glob("*/__init__.py"))
