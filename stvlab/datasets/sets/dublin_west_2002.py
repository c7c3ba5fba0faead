"""Dublin West at the 2002 Dáil election."""

from stvlab.ballots import Ballots
from stvlab.datasets.downloads import on_github
from stvlab.datasets.irish import constituency
from stvlab.datasets.registry import DOWNLOADED, Dataset

_PAPERS = on_github(
    "conorgilmer/Ballot-as-a-Signature",
    "c2b2fbab031d902260a7078f7412fd82232e36c1",
    "data/DublinWest2002.csv",
    "bc2740829100ce5d284367e488a7c2726b99f2656d616b977bdca1313702c51a",
)
_NAMES = on_github(
    "fleverest/PrefLib-Data",
    "e70f12c3f1ee0dfa6f7974618522df0aa4ce9d91",
    "datasets/00001%20-%20irish/00001-00000002.soi",
    "44732e5d9029ab7230284cb07fd83bef6e097e85a34e32ad487b4413a2641462",
)


def load() -> Ballots:
    return constituency(_PAPERS, _NAMES, "Dublin West 2002", seats=3)


DATASET = Dataset(
    DOWNLOADED, "ballots", "Dáil election, 3 seats; papers in order", load, (_PAPERS, _NAMES)
)
