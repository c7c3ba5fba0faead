"""Dublin North 2002, with the papers in the order of the count."""

from dataclasses import replace

from stvlab.ballots import Ballots
from stvlab.datasets.downloads import on_github
from stvlab.datasets.irish import ORDERED_CREDIT, papers_in_order
from stvlab.datasets.packaged import bundled_ballots
from stvlab.datasets.registry import DOWNLOADED, Dataset

_PAPERS = on_github(
    "conorgilmer/Ballot-as-a-Signature",
    "c2b2fbab031d902260a7078f7412fd82232e36c1",
    "data/DublinNorth2002.csv",
    "8569f04ff2c6870056e481bc8ac64f29bed9e3ff8d984a731ba8d3a2f93ec292",
)


def load() -> Ballots:
    papers = papers_in_order(_PAPERS)
    return replace(
        bundled_ballots("dublin-north-2002"),
        rankings=papers.rankings,
        counts=papers.counts,
        ordered=True,
        credit=ORDERED_CREDIT,
        report=papers.report,
    )


DATASET = Dataset(
    DOWNLOADED, "ballots", "Dáil election, 4 seats; papers in order", load, (_PAPERS,)
)
