"""The two UK general elections of 1974."""

import pandas as pd

from stvlab.datasets.downloads import local_path, on_github
from stvlab.datasets.registry import DOWNLOADED, Dataset
from stvlab.datasets.returns import PARTIES, partisanship
from stvlab.transitions import Returns

_FEBRUARY = on_github(
    "jwagsta/ukge",
    "c1eee56e52c1feefc3b327b8cca2e5fdf965c943",
    "public/data/raw/electdata_1974feb.txt",
    "d6a8fb6bcad904ab879f11640a00c9a5a3bb141407af8b95e36b7c079aea1386",
)
_OCTOBER = on_github(
    "jwagsta/ukge",
    "c1eee56e52c1feefc3b327b8cca2e5fdf965c943",
    "public/data/raw/electdata_1974oct.txt",
    "adeb41adac45c38d0a5d832f88b689951c1814ad33a41e92ad47235e866d3a8d",
)


def load() -> Returns:
    """The seats that only the three main parties fought, both times."""
    february, october = (
        pd.read_csv(local_path(month), sep=";", index_col="Name") for month in (_FEBRUARY, _OCTOBER)
    )
    fought = [
        seats.index[seats[list(PARTIES)].all(axis=1) & ~seats[["NAT", "MIN", "OTH"]].any(axis=1)]
        for seats in (february, october)
    ]
    both = fought[0].intersection(fought[1])
    before, after = (
        seats.loc[both, ["Electorate", *PARTIES]].rename(columns=PARTIES)
        for seats in (february, october)
    )
    return Returns(
        before,
        after,
        covariates=partisanship(before),
        title="UK, February to October 1974",
        credit="Electoral Calculus",
    )


DATASET = Dataset(
    DOWNLOADED,
    "returns",
    "February to October 1974, three-party seats",
    load,
    (_FEBRUARY, _OCTOBER),
)
