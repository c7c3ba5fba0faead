"""An opinion poll from the 1997 Irish presidential campaign."""

import warnings

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.datasets.downloads import local_path, on_github
from stvlab.datasets.polls import CATEGORIES
from stvlab.datasets.registry import DOWNLOADED, Dataset

_FILE = on_github(
    "cran/ConsRankClass",
    "33f18bd53c9446c0b020042ff957798c93d1c138",
    "data/Irish.rdata",
    "d1faf9835455a6239ed67c31ad4996d9f08f304dba30ea3fd2213b4d9a6b03dd",
)
_CANDIDATES = {
    "Bano": ("Banotti", "Fine Gael"),
    "McAl": ("McAleese", "Fianna Fáil"),
    "Nall": ("Nally", "Independent"),
    "Roch": ("Roche", "Labour"),
    "Scal": ("Scallon", "Independent"),
}
_COVARIATES = {
    "age": "age",
    "gov.sat": "gov_sat",
    "Gender": "gender",
    "m.status": "marital_status",
    "socialclass": "social_class",
    "Area": "area",
}
_UNRANKED = 7


def load() -> Ballots:
    """The poll of 2 October 1997. ``age`` comes scaled from 0 (the youngest) to 1 (the oldest)."""
    import rdata

    with warnings.catch_warnings():
        # The file does not state its encoding; its text is plain ASCII.
        warnings.simplefilter("ignore", UserWarning)
        table = rdata.read_rda(local_path(_FILE))["Irish"]["IrishElection"]
    ranks = table[list(_CANDIDATES)].to_numpy()
    order = np.argsort(ranks, axis=1, kind="stable")
    rankings = np.where(np.take_along_axis(ranks, order, 1) == _UNRANKED, -1, order)
    covariates = pd.DataFrame({new: table[old].to_numpy() for old, new in _COVARIATES.items()})
    for name, levels in CATEGORIES.items():
        covariates[name] = pd.Categorical(covariates[name].astype(str), list(levels))
    names, parties = zip(*_CANDIDATES.values(), strict=True)
    return Ballots(
        names,
        rankings,
        np.ones(len(rankings), int),
        parties=parties,
        seats=1,
        covariates=covariates,
        ordered=True,
        title="Irish presidential poll, 2 October 1997",
        credit="Irish Marketing Surveys; through Gormley and Murphy (2008) and ConsRankClass",
    )


DATASET = Dataset(
    DOWNLOADED, "ballots", "Presidential opinion poll, with covariates", load, (_FILE,)
)
