"""The three constituencies that voted electronically at the 2002 Dáil election."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.datasets.downloads import local_path

_CREDIT = "The returning officer, 2002 electronic voting trial; through PrefLib"
_PARTIES = {
    " C.C. Csp": "Christian Solidarity",
    " F.F.": "Fianna Fáil",
    " F.G.": "Fine Gael",
    " G.P.": "Green Party",
    " Lab": "Labour",
    " Non-P": "Independent",
    " P.D.": "Progressive Democrats",
    " S.F.": "Sinn Féin",
    " S.P.": "Socialist Party",
}


def _split(labels: list[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    pairs = [(n.removesuffix(s), p) for n in labels for s, p in _PARTIES.items() if n.endswith(s)]
    names, parties = zip(*pairs, strict=True)
    return names, parties


def dublin_north() -> Ballots:
    with files("stvlab.datasets").joinpath("bundled/dublin-north-2002.npz").open("rb") as stream:
        stored = dict(np.load(stream))
    names, parties = _split(stored["labels"].tolist())
    return Ballots(
        names,
        stored["rankings"],
        stored["counts"],
        parties,
        4,
        title="Dublin North 2002",
        credit=_CREDIT,
    )


def _in_order(ballots: Ballots, file: str) -> Ballots:
    ranks = pd.read_csv(local_path(file), index_col=0).to_numpy(float)
    order = np.argsort(ranks, axis=1)
    rankings = np.where(np.isnan(np.take_along_axis(ranks, order, 1)), -1, order)
    return replace(ballots, rankings=rankings, counts=np.ones(len(ranks), int), ordered=True)


def _named(file: str, title: str, seats: int) -> Ballots:
    lines = local_path(file).read_text().splitlines()
    names, parties = _split([n.partition(": ")[2] for n in lines if "ALTERNATIVE NAME" in n])
    return Ballots(names, np.zeros((1, 1)), np.ones(1), parties, seats, title=title, credit=_CREDIT)


def dublin_north_ordered() -> Ballots:
    return _in_order(dublin_north(), "DublinNorth2002.csv")


def dublin_west() -> Ballots:
    return _in_order(_named("00001-00000002.soi", "Dublin West 2002", 3), "DublinWest2002.csv")


def meath() -> Ballots:
    return _in_order(_named("00001-00000003.soi", "Meath 2002", 5), "Meath2002.csv")
