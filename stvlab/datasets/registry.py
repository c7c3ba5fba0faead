"""The list of data sets."""

from importlib import import_module
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import pandas as pd

from stvlab.core.arguments import one_of

BUNDLED, DOWNLOADED, SIMULATED = "real, in the package", "real, downloaded", "simulated"


class Entry(NamedTuple):
    kind: str
    holds: str
    description: str
    loader: str  # "module.function" in this package, imported only when it is wanted


ENTRIES = {
    "dublin-north-2002": Entry(
        BUNDLED, "ballots", "Dáil election, 4 seats; equal ballots grouped", "irish.dublin_north"
    ),
    "portland-2024": Entry(
        BUNDLED, "ballots", "Portland city council, District 1, 3 seats", "american.portland"
    ),
    "minneapolis-2013": Entry(
        BUNDLED, "ballots", "Minneapolis mayor, 1 seat", "american.minneapolis"
    ),
    "dublin-north-2002-ordered": Entry(
        DOWNLOADED,
        "ballots",
        "Dáil election, 4 seats; papers in order",
        "irish.dublin_north_ordered",
    ),
    "dublin-west-2002": Entry(
        DOWNLOADED, "ballots", "Dáil election, 3 seats; papers in order", "irish.dublin_west"
    ),
    "meath-2002": Entry(
        DOWNLOADED, "ballots", "Dáil election, 5 seats; papers in order", "irish.meath"
    ),
    "irish-poll-1997": Entry(
        DOWNLOADED, "ballots", "Presidential opinion poll, with covariates", "polls.irish_poll"
    ),
    "uk-1974": Entry(
        DOWNLOADED, "returns", "February to October 1974, three-party seats", "returns.uk_1974"
    ),
    "uk-2017-2019": Entry(
        DOWNLOADED, "returns", "UK general elections, by constituency", "returns.uk_2017_2019"
    ),
    "simulated-poll": Entry(
        SIMULATED, "ballots", "Simulated poll, with covariates", "polls.simulated_poll"
    ),
    "simulated-campaign": Entry(
        SIMULATED, "polls", "Simulated series of polls, by date", "polls.simulated_campaign"
    ),
    "simulated-returns": Entry(
        SIMULATED, "returns", "Simulated pair of elections", "returns.simulated_returns"
    ),
    "simulated-survey": Entry(
        SIMULATED, "choices", "Simulated survey of tactical voting", "survey.simulated_survey"
    ),
}

_CALLS: WeakKeyDictionary[object, str] = WeakKeyDictionary()


def catalogue() -> pd.DataFrame:
    """Every data set: whether it is real or simulated, and what it holds."""
    table = pd.DataFrame(list(ENTRIES.values()), index=pd.Index(list(ENTRIES), name="name"))
    return table.drop(columns="loader")


def load(name: str) -> Any:
    """Load a data set from `catalogue`, downloading it first if need be."""
    module, function = ENTRIES[one_of("data set", name, ENTRIES)].loader.split(".")
    data = getattr(import_module(f"stvlab.datasets.{module}"), function)()
    # A series of polls is a plain dict, which cannot be weakly referenced.
    if isinstance(data, dict):
        _CALLS.update({poll: f'load("{name}")[{key!r}]' for key, poll in data.items()})
    else:
        _CALLS[data] = f'load("{name}")'
    return data


def loading_call(data: object) -> str | None:
    """The Python that loads this very object, if it came from `load`."""
    return f"sl.datasets.{_CALLS[data]}" if data in _CALLS else None
