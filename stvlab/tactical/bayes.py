"""Bayes' rule for a single voter, with the estimates of Elff (2014)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stvlab.core.arguments import one_of, positive_number
from stvlab.core.errors import InputError
from stvlab.core.results import Result, Summary
from stvlab.tactical.races import as_shares, gaps, viable

# The paper's Tables 2 and 3, for the model in which voters project the race from the polls.
PAPER_COEFFICIENTS = {
    "party_id": 2.038,
    "feeling": 6.076,
    "leader": 2.304,
    "minor": -1.288,
    "lib_professional": 0.173,
    "lib_business": 0.670,
}
PAPER_MIXING = {"Intercept": -3.058, "gap": 7.787}


@dataclass(frozen=True, eq=False, repr=False)
class OneVoter(Result):
    """Bayes' rule for one voter, as `stvlab.tactical.one_voter` works it.

    Attributes
    ----------
    parties : pandas.DataFrame
        Each party's ``share``, whether it is ``viable``, and each type's chance of voting for it.
    types : pandas.DataFrame
        Each type's ``prior``, ``likelihood``, ``joint`` and ``posterior``.
    vote : str
        The party voted for.
    gap : float
        The second party's lead over the third.
    """

    parties: pd.DataFrame
    types: pd.DataFrame
    vote: str
    gap: float

    def _summary(self) -> Summary:
        line = f"The vote went to {self.vote}. The second party leads the third by {self.gap:.1%}."
        return Summary("One voter", [line], {"Parties": self.parties, "Bayes' rule": self.types})


def one_voter(
    feelings: Mapping[str, float],
    race: Mapping[str, float],
    vote: str,
    *,
    party_id: str | None = None,
) -> OneVoter:
    """Find the probability that one vote was tactical, with the estimates of Elff (2014).

    The top two parties are viable, and all leaders are liked alike.

    Parameters
    ----------
    feelings : dict of float
        How much the voter likes each party, from 0 to 10.
    race : dict of float
        Each party's expected share or votes in the district.
    vote : str
        The party voted for.
    party_id : str, optional
        The party that the voter identifies with, if any.

    Returns
    -------
    OneVoter
        The race, and each step of Bayes' rule.

    Raises
    ------
    InputError
        If the arguments name different parties, or a feeling is outside 0 to 10.
    """
    if not (isinstance(feelings, Mapping) and isinstance(race, Mapping)) or (
        feelings.keys() != race.keys()
    ):
        raise InputError("feelings and race must be dicts that name the same parties.")
    names = list(feelings)
    liking = np.array([positive_number("A feeling", feelings[n], or_zero=True) for n in names])
    if (liking > 10).any():
        raise InputError(f"Feelings run from 0 to 10, not to {liking.max():g}.")
    shares = as_shares(pd.DataFrame([race], ["the district"], names))
    in_the_race, gap = viable(shares).iloc[0], float(gaps(shares)["gap"].iloc[0])
    utility = PAPER_COEFFICIENTS["feeling"] * liking / 10
    if party_id is not None:
        utility[names.index(one_of("party", party_id, names))] += PAPER_COEFFICIENTS["party_id"]
    worth = pd.Series(np.exp(utility), names)
    parties = pd.DataFrame(
        {
            "share": shares.iloc[0],
            "viable": in_the_race,
            "sincere": worth / worth.sum(),
            "tactical": worth * in_the_race / worth[in_the_race].sum(),
        }
    )
    odds = np.exp(PAPER_MIXING["Intercept"] + PAPER_MIXING["gap"] * gap)
    types = pd.DataFrame({"prior": np.array([1, odds]) / (1 + odds)}, ["sincere", "tactical"])
    types["likelihood"] = parties.loc[one_of("party", vote, names), types.index].astype(float)
    types["joint"] = types["prior"] * types["likelihood"]
    types["posterior"] = types["joint"] / types["joint"].sum()
    return OneVoter(parties, types, vote, gap)
