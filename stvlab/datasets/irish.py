"""The three constituencies that voted electronically at the 2002 Dáil election."""

import re
from collections.abc import Sequence
from dataclasses import replace

from stvlab.ballots import Ballots, read_ballots
from stvlab.datasets.packaged import bundled_ballots

_CREDIT = "The returning officer, 2002 electronic voting trial; through PrefLib"
_ORDERED_CREDIT = (
    "The returning officer, 2002 electronic voting trial; papers through Conor Gilmer, "
    "names through PrefLib"
)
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


def named(ballots: Ballots, labels: Sequence[str], title: str, seats: int) -> Ballots:
    """Name the candidates from PrefLib's labels, each of which ends in a party's initials."""
    pairs = [
        (label.removesuffix(initials).replace("Mc Donald", "McDonald"), party)
        for label in labels
        for initials, party in _PARTIES.items()
        if label.endswith(initials)
    ]
    names, parties = zip(*pairs, strict=True)
    return replace(
        ballots, candidates=names, parties=parties, seats=seats, title=title, credit=_CREDIT
    )


def _papers(file: str) -> Ballots:
    """The papers in the order of the count. Their columns are headed by party alone."""
    from stvlab.datasets.downloads import local_path

    ballots = read_ballots(local_path(file))
    return replace(ballots, report=replace(ballots.report, notes=()))


def _constituency(papers: str, names: str, title: str, seats: int) -> Ballots:
    from stvlab.datasets.downloads import local_path

    text = local_path(names).read_text(encoding="utf-8")
    labels = re.findall(r"# ALTERNATIVE NAME \d+: (.*\S)", text)
    return replace(named(_papers(papers), labels, title, seats), credit=_ORDERED_CREDIT)


def dublin_north() -> Ballots:
    return bundled_ballots("dublin-north-2002")


def dublin_north_ordered() -> Ballots:
    papers = _papers("DublinNorth2002.csv")
    return replace(
        dublin_north(),
        rankings=papers.rankings,
        counts=papers.counts,
        ordered=True,
        credit=_ORDERED_CREDIT,
        report=papers.report,
    )


def dublin_west() -> Ballots:
    return _constituency("DublinWest2002.csv", "00001-00000002.soi", "Dublin West 2002", 3)


def meath() -> Ballots:
    return _constituency("Meath2002.csv", "00001-00000003.soi", "Meath 2002", 5)
