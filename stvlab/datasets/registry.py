"""The data sets, found by folder.

``sets/uk_1974.py`` is the data set "uk-1974", and holds a `Dataset` named ``DATASET``.
"""

import pkgutil
from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from typing import Any, NamedTuple

import pandas as pd

from stvlab.core.arguments import one_of
from stvlab.core.recipes import ITEM, Recipe, recipe_of, remember
from stvlab.datasets import sets
from stvlab.datasets.downloads import Source

BUNDLED, DOWNLOADED, SIMULATED = "real, in the package", "real, downloaded", "simulated"


class Dataset(NamedTuple):
    kind: str
    holds: str  # "ballots", "polls", "returns", "districts" or "choices"
    description: str
    load: Callable[[], Any]
    sources: tuple[Source, ...] = ()  # what `stvlab fetch` downloads for it


class _Entries(Mapping[str, Dataset]):
    """Imports a data set's file only when it is asked for, as some of them need a model."""

    def __init__(self) -> None:
        files = (module.name for module in pkgutil.iter_modules(sets.__path__))
        self._files = {file.replace("_", "-"): file for file in files}

    def __getitem__(self, name: str) -> Dataset:
        dataset: Dataset = import_module(f"{sets.__name__}.{self._files[name]}").DATASET
        return dataset

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


ENTRIES = _Entries()


def catalogue() -> pd.DataFrame:
    """List the data sets that `load` knows.

    Returns
    -------
    pandas.DataFrame
        A row for each, by name. ``kind`` says whether it is real or simulated, and whether it needs
        a download; ``holds`` and ``description`` say what is in it.

    References
    ----------
    Each one's source, credit and terms are in ``docs/data.md``.

    Examples
    --------
    >>> sl.datasets.catalogue().loc["dublin-north-2002", "kind"]
    'real, in the package'
    """
    table = pd.DataFrame(list(ENTRIES.values()), index=pd.Index(list(ENTRIES), name="name"))
    in_order = table.sort_values(
        "kind", key=lambda kinds: kinds.map([BUNDLED, DOWNLOADED, SIMULATED].index), kind="stable"
    )
    return in_order[["kind", "holds", "description"]]


def load(name: str) -> Any:
    """Load a real or simulated data set, downloading it first if need be.

    Parameters
    ----------
    name : str
        A row of `catalogue`.

    Returns
    -------
    Ballots, Returns, Choices or dict
        What the catalogue says that it holds. A series of polls is a dict of `stvlab.Ballots` by
        date.

    Raises
    ------
    InputError
        If the name is unknown, or a download fails.

    References
    ----------
    Each one's source, credit and terms are in ``docs/data.md``.

    Examples
    --------
    >>> sl.datasets.load("dublin-north-2002").total
    43942
    """
    data = ENTRIES[one_of("data set", name, ENTRIES)].load()
    recipe = Recipe.of("datasets.load", name)
    remember(data, recipe)
    for date, poll in data.items() if isinstance(data, dict) else ():
        remember(poll, recipe.then(ITEM, date))
    return data


def loading_call(data: object) -> str | None:
    """The Python that loads this very object, if it came from `load`."""
    recipe = recipe_of(data)
    names = [each.name for each in recipe.calls] if recipe else []
    return recipe.expression if recipe and set(names) <= {"datasets.load", ITEM} else None
