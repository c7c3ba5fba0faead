"""The UK general elections of 2017 and 2019."""

import numpy as np
import pandas as pd

from stvlab.datasets.downloads import on_github, r_table
from stvlab.datasets.registry import DOWNLOADED, Dataset
from stvlab.transitions import Returns

_FILE = on_github(
    "jackobailey/britpol",
    "51a82a3a74a62e0d23b582c30085ba5e533f47af",
    "data/constituency_results.rda",
    "1e6b84fc0b4afad3b548e9d3ae06a6bf215050e00f017b9746da0b5ef26ba03d",
)


def load() -> Returns:
    results = r_table(_FILE).rename(columns=str).set_index("ons")
    year = pd.to_datetime(results["date"], unit="D").dt.year
    later = results[year == 2019]
    names = pd.Index(later["constituency"].tolist())
    before, after = (
        _by_party(seats).set_axis(names)
        for seats in (results[year == 2017].loc[later.index], later)
    )
    nations = {"E": "England", "N": "Northern Ireland", "S": "Scotland", "W": "Wales"}
    places = {"nation": [nations[code[0]] for code in later.index], "region": list(later["region"])}
    return Returns(
        before,
        after,
        covariates=pd.DataFrame(places, names),
        title="UK, 2017 to 2019",
        credit="House of Commons Library, through Jack Bailey's britpol",
    )


def _by_party(seats: pd.DataFrame) -> pd.DataFrame:
    votes = seats[["con", "lab", "lib", "nat", "oth"]].fillna(0).round()
    scottish, irish = (np.array([code[0] == letter for code in seats.index]) for letter in "SN")
    # The source files the Alliance Party under the Liberal Democrats.
    columns = {
        "Electorate": seats["electorate"],
        "Con": votes["con"],
        "Lab": votes["lab"],
        "Lib Dem": votes["lib"] * ~irish,
        "SNP": votes["nat"] * scottish,
        "Plaid Cymru": votes["nat"] * ~scottish,
        "Other": votes["oth"] + votes["lib"] * irish,
    }
    return pd.DataFrame(columns)


DATASET = Dataset(DOWNLOADED, "returns", "UK general elections, by constituency", load, (_FILE,))
