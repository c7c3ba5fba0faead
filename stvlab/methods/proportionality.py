"""Parties' votes against their seats."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.methods.outcome import Outcome

VOTES = "first choices"
# A party whose name only begins so, such as Independent Ireland, is still a party.
_NO_PARTY = re.compile(
    r"|ind|indep|independents?( candidate)?|(non|no) ?(party|partisan)( preference)?|np|npa|none"
    r"|n a|un(affiliated|aligned|enrolled|grouped)|ug|others?|write ins?|independent ind"
)


def is_independent(party: str) -> bool:
    return bool(_NO_PARTY.fullmatch(" ".join(re.findall(r"\w+", party.casefold()))))


def has_parties(ballots: Ballots) -> bool:
    return not all(map(is_independent, ballots.parties or ()))


def seat_shares(outcome: Outcome, seats: int) -> pd.Series:
    """Each candidate's seat. Those in a tie share what is left, and no winner gives NaN."""
    held = pd.Series(0.0 if outcome.winners else np.nan, outcome.scores.index)
    held[list(outcome.winners)] = 1
    if tied := list(outcome.tied):
        held[tied] = (seats - len(outcome.winners) + len(tied)) / len(tied)
    return held


def party_table(ballots: Ballots, outcomes: Mapping[str, Outcome], seats: int) -> pd.DataFrame:
    assert ballots.parties
    groups = [
        f"{name} (no party)" if is_independent(party) else party
        for name, party in zip(ballots.candidates, ballots.parties, strict=True)
    ]
    held = {method: seat_shares(outcome, seats) for method, outcome in outcomes.items()}
    table = pd.DataFrame({VOTES: ballots.first_preferences} | held)
    table = table.groupby(pd.Index(groups, name="party"), sort=False).sum(min_count=1)
    return table.sort_values(VOTES, ascending=False, kind="stable")


def gallagher_index(table: pd.DataFrame) -> pd.Series:
    """Gallagher's (1991) least-squares index for each column of seats, in percentage points."""
    shares = 100 * table / table.sum()
    gaps = shares.drop(columns=VOTES).sub(shares[VOTES], axis=0)
    return np.sqrt((gaps**2).sum(min_count=1) / 2).rename("Gallagher index")
