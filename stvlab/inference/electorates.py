"""What counts and models of ballots share: their check of input, and the tally of winners."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress

import pandas as pd

from stvlab.arrays import Array
from stvlab.ballots import Ballots
from stvlab.errors import InputError


def checked_ballots(ballots: object, user: str = "This model") -> Ballots:
    if not isinstance(ballots, Ballots):
        raise InputError(
            f"{user} needs Ballots, not {type(ballots).__name__}. Get them from sl.read_ballots, "
            "sl.datasets.load or sl.Ballots.from_rankings."
        )
    return ballots


def winning_sets(candidates: Sequence[str], won: Array) -> pd.Series:
    """How often each set of winners came up in ``(elections, candidates)``, commonest first."""
    times = Counter(", ".join(compress(candidates, row)) for row in won)
    return (pd.Series(dict(times.most_common()), name="share") / len(won)).rename_axis("winners")
