"""Reading the three constituencies that voted electronically at the 2002 Dáil election."""

import re
from collections.abc import Sequence
from dataclasses import replace

from stvlab.ballots import Ballots, read_ballots
from stvlab.datasets.downloads import Source, local_path

_CREDIT = "The returning officer, 2002 electronic voting trial; through PrefLib"
ORDERED_CREDIT = (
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
    ballots = replace(ballots, candidates=names, parties=parties, seats=seats, rules="irish")
    return replace(ballots, title=title, credit=_CREDIT)


def papers_in_order(file: Source) -> Ballots:
    """The papers in the order of the count. Their columns are headed by party alone."""
    ballots = read_ballots(local_path(file))
    return replace(ballots, report=replace(ballots.report, notes=()))


def constituency(papers: Source, names: Source, title: str, seats: int) -> Ballots:
    text = local_path(names).read_text(encoding="utf-8")
    labels = re.findall(r"# ALTERNATIVE NAME \d+: (.*\S)", text)
    return replace(named(papers_in_order(papers), labels, title, seats), credit=ORDERED_CREDIT)
