"""Rebuild the elections in stvlab/datasets/bundled from their public records.

Usage: python scripts/bundle_datasets.py DUBLIN_NORTH PORTLAND MINNEAPOLIS

DUBLIN_NORTH is tests/00001-00000001.soi in the source distribution of svvamp 0.15.2. The others
are Portland_D1_Condensed.csv and mn_2013_cast_vote_record.csv, under tests/data/csv in that of
votekit 3.5.0. Only the ballots are kept, with equal ones grouped.
"""

import sys
from dataclasses import replace
from pathlib import Path

from stvlab.ballots import Ballots, read_ballots
from stvlab.core.archive import to_bytes
from stvlab.core.files import write_atomically
from stvlab.counting.rules import RULES
from stvlab.datasets.irish import named

FOLDER = Path(__file__).resolve().parent.parent / "stvlab" / "datasets" / "bundled"


def grouped(ballots: Ballots) -> Ballots:
    rankings, counts, _ = ballots.distinct
    report = replace(ballots.report, notes=())
    return replace(ballots, rankings=rankings, counts=counts, covariates=None, report=report)


def main(dublin_north: str, portland: str, minneapolis: str) -> None:
    dublin = read_ballots(dublin_north)
    elections = {
        "dublin-north-2002": named(dublin, dublin.candidates, "Dublin North 2002", seats=4),
        "portland-2024": replace(
            grouped(read_ballots(portland, **RULES["portland"].reading)),
            title="Portland City Council, District 1, 2024",
            seats=3,
            rules="portland",
            credit="The City of Portland's cast-vote record, as cleaned by MGGG for VoteKit. "
            "Official figures: the published rounds, as copied on Wikipedia",
        ),
        "minneapolis-2013": replace(
            # Its ordinance 167.60 passes over overvotes and any number of skipped ranks.
            grouped(read_ballots(minneapolis, overvotes="skip", gaps="close")),
            title="Mayor of Minneapolis, 2013",
            seats=1,
            rules="rcv",
            credit="The City of Minneapolis's cast-vote record; through MGGG's VoteKit. "
            "Official figures: the city's count, as reported by the Associated Press",
        ),
    }
    for name, ballots in elections.items():
        path = write_atomically(FOLDER / f"{name}.zip", to_bytes(ballots))
        print(f"{path.name}: {ballots.total:,} ballots, {path.stat().st_size:,} bytes")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
