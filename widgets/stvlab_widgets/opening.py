"""What every lab does with its first argument: data, a fit, a saved fit's path, or nothing."""

import os
from types import UnionType
from typing import Any

import stvlab as sl
from stvlab.core.errors import InputError


def opened(lab: type, data: object, kinds: type | UnionType, described: str, default: str) -> Any:
    """Something of one of ``kinds``. With no data, that is the data set named ``default``."""
    if data is None:
        return sl.datasets.load(default)
    if isinstance(data, str | os.PathLike):
        data = sl.load(data)
    if not isinstance(data, kinds):
        raise InputError(
            f"{lab.__name__} opens {described}, not {type(data).__name__}. "
            f'To see one at work, give it sl.datasets.load("{default}").'
        )
    return data


def refuse_settings(lab: type, remedy: str, **settings: object) -> None:
    """A fit brings its own settings, so others given with it would silently do nothing."""
    defaults = vars(lab)["__init__"].__kwdefaults__
    if given := [name for name, value in settings.items() if value != defaults[name]]:
        raise InputError(
            f"A finished result has its own {', '.join(given)}: pass its {remedy} instead."
        )


def fit_line(data: object) -> str:
    """The start of a lab's `code` when it was given a fit, or the path of one."""
    if isinstance(data, str | os.PathLike):
        return f"import stvlab as sl\n\nfit = sl.load({os.fspath(data)!r})\n"
    return "import stvlab as sl\n\n# fit: what you gave this lab\n"
