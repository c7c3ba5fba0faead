"""The Scottish Parliament election of 2007, where both of a voter's votes were on one paper."""

from collections.abc import Iterator

import pandas as pd

from stvlab.datasets.downloads import on_github, r_table
from stvlab.datasets.registry import DOWNLOADED, Dataset
from stvlab.transitions import KnownReturns, Returns

FILE = on_github(
    "cran/ei.Datasets",
    "aec2fec378bdefc347db553e2f342191917cb3d4",
    "data/ei_SCO_2007.RData",
    "e0d19a785ef6fa14a22b99350a62d72d7aaf183b4bc03cf37015f6661f94ec44",
)
_MIN_SHARE = 0.03  # smaller options are merged
_SHORT_NAMES = {
    "Conservative and Unionist Party [The]": "Conservative",
    "Labour Party [The]": "Labour",
    "Liberal Democrats": "Lib Dem",
    "Scottish Green Party": "Green",
    "Scottish National Party": "SNP",
    "Solidarity - Scotland's Socialist Movement": "Solidarity",
    "Uncertain or Blank": "Blank",
}


def load() -> dict[str, KnownReturns]:
    return {name: constituency(name, tables) for name, tables in districts()}


def districts() -> Iterator[tuple[str, pd.Series]]:
    """Each constituency's name, with its row of the file."""
    for _, tables in r_table(FILE).iterrows():
        name = str(tables["District"])
        yield (name.title().replace(" And ", " and ") if name.isupper() else name), tables


def constituency(name: str, tables: pd.Series) -> KnownReturns:
    """The party vote as the first election and the candidate vote as the second."""
    party, candidate = tables["Votes_to_parties"], tables["Votes_to_candidates"]
    places = [f"Place {number}" for number in range(1, len(party) + 1)]
    before, after = (
        votes.drop(columns=["Polling", "Address"]).set_axis(places) for votes in (party, candidate)
    )
    # The true tables have the same options in the same order, but some of their labels are wrong.
    cross = tables["District_cross_votes"].iloc[:, 1:].to_numpy(float)
    truth = pd.DataFrame(cross, before.columns, after.columns)
    rows, columns = _labels(before), _labels(after)
    before, after = _merged(before, rows), _merged(after, columns)
    returns = Returns(
        before,
        after,
        parties=sorted([*before, *after], key=lambda name: (name == "Other", name == "Blank")),
        unmatched="drop",
        title=f"{name}, 2007: party vote to candidate vote",
        credit="The Electoral Commission, prepared by Jose M. Pavía for ei.Datasets (CC BY 4.0)",
    )
    return KnownReturns(returns, _merged(_merged(truth, columns).T, rows).T)


def _labels(votes: pd.DataFrame) -> dict[str, str]:
    """Each option's name here, largest first."""
    shares = votes.sum().sort_values(ascending=False) / votes.sum().sum()
    return {
        str(option): _SHORT_NAMES.get(str(option), str(option)) if share >= _MIN_SHARE else "Other"
        for option, share in shares.items()
    }


def _merged(votes: pd.DataFrame, labels: dict[str, str]) -> pd.DataFrame:
    names = [labels[str(option)] for option in votes.columns]
    return votes.T.groupby(names).sum().T[list(dict.fromkeys(labels.values()))]


DATASET = Dataset(
    DOWNLOADED, "districts", "73 constituencies' split tickets, with true tables", load, (FILE,)
)
