"""Pairs of elections, by constituency."""

import warnings

import numpy as np
import pandas as pd

from stvlab.datasets.downloads import local_path
from stvlab.transitions import Returns
from stvlab.transitions.reading import NON_VOTERS
from stvlab.transitions.simulation import draw_tables

_PARTIES = {"CON": "Con", "LAB": "Lab", "LIB": "Lib"}

# The 1974 study's Dirichlet estimates, with 3% of non-voters turning out where it has none.
SIMULATED_MATRIX = np.array(
    [
        [0.897, 0.000, 0.002, 0.101],
        [0.000, 0.953, 0.000, 0.047],
        [0.015, 0.080, 0.790, 0.115],
        [0.010, 0.015, 0.005, 0.970],
    ]
)
SIMULATED_CONCENTRATION = np.array([30.0, 86.0, 19.6, 50.0])
_SIMULATED_SEATS = 244


def uk_1974() -> Returns:
    """The seats that only the three main parties fought, both times."""
    february, october = (
        pd.read_csv(local_path(f"electdata_1974{month}.txt"), sep=";", index_col="Name")
        for month in ("feb", "oct")
    )
    fought = [
        seats.index[seats[list(_PARTIES)].all(axis=1) & ~seats[["NAT", "MIN", "OTH"]].any(axis=1)]
        for seats in (february, october)
    ]
    both = fought[0].intersection(fought[1])
    before, after = (
        seats.loc[both, ["Electorate", *_PARTIES]].rename(columns=_PARTIES)
        for seats in (february, october)
    )
    return Returns(
        before,
        after,
        covariates=_partisanship(before),
        title="UK, February to October 1974",
        credit="Electoral Calculus",
    )


def uk_2017_2019() -> Returns:
    import rdata

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor for R class")
        [results] = rdata.read_rda(local_path("constituency_results.rda")).values()
    results = results.rename(columns=str).set_index("ons")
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


def simulated_returns() -> Returns:
    """Seats shaped roughly like those of February 1974, and a second election drawn for each."""
    rng = np.random.default_rng(1974)
    lean, liberal, absent = rng.standard_normal((3, _SIMULATED_SEATS))
    odds = np.exp(
        [0.2 * lean, -0.42 * lean, 0.3 * liberal + 0.15 * lean, 0.2 * absent - 0.1 * lean]
    )
    shares = odds.T * [0.335, 0.25, 0.2, 0.195]
    electors = rng.normal(65_000, 11_000, _SIMULATED_SEATS).astype(int)
    first = rng.multinomial(electors, shares / shares.sum(axis=1, keepdims=True))
    rates = np.tile(SIMULATED_MATRIX, (_SIMULATED_SEATS, 1, 1))
    second = draw_tables(first, rates, 1 / (1 + SIMULATED_CONCENTRATION), rng).sum(axis=1)
    seats = [f"Seat {number}" for number in range(1, _SIMULATED_SEATS + 1)]
    before, after = (
        pd.DataFrame(votes, seats, [*_PARTIES.values(), NON_VOTERS]) for votes in (first, second)
    )
    return Returns(before, after, covariates=_partisanship(before), title="Simulated elections")


def _partisanship(before: pd.DataFrame) -> pd.DataFrame:
    """The study's measure: the Conservative share of the two main parties' vote."""
    return (before["Con"] / (before["Con"] + before["Lab"])).to_frame("partisanship")
