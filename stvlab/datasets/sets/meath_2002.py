"""Meath at the 2002 Dáil election."""

from stvlab.ballots import Ballots
from stvlab.datasets.downloads import on_github
from stvlab.datasets.irish import constituency
from stvlab.datasets.registry import DOWNLOADED, Dataset

_PAPERS = on_github(
    "conorgilmer/Ballot-as-a-Signature",
    "c2b2fbab031d902260a7078f7412fd82232e36c1",
    "data/Meath2002.csv",
    "378d05e68cc88468b2bc7c3ec5be28639d5c9b5f9b9b735c828417a0979b322e",
)
_NAMES = on_github(
    "fleverest/PrefLib-Data",
    "e70f12c3f1ee0dfa6f7974618522df0aa4ce9d91",
    "datasets/00001%20-%20irish/00001-00000003.soi",
    "4c07ec8222fc749a9d18930d87a66528fb0eca06815b594c833cc7cf36729245",
)


def load() -> Ballots:
    return constituency(_PAPERS, _NAMES, "Meath 2002", seats=5)


DATASET = Dataset(
    DOWNLOADED, "ballots", "Dáil election, 5 seats; papers in order", load, (_PAPERS, _NAMES)
)
