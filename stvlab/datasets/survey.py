"""A simulated election survey, whose votes are drawn from the estimates of Elff (2014).

Only the coefficients and the number of voters are the paper's. The districts, the feelings and
the stated reasons are made up to resemble a British election.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from stvlab.core.arguments import checked_seed, whole_number
from stvlab.tactical import Choices, Tactical, uniform_swing
from stvlab.tactical.bayes import PAPER_COEFFICIENTS, PAPER_MIXING
from stvlab.tactical.problem import Problem
from stvlab.tactical.simulation import draw_votes

PAPER_MODEL = Tactical(" + ".join(PAPER_COEFFICIENTS), {"tactical": "viable"}, mixing="gap")

_DISTRICTS = 200
_PARTIES = pd.DataFrame(
    [
        # strength and its spread between districts, chance of standing, mean feeling out of 10
        ("Con", 0.0, 0.22, 1.0, 4.9),
        ("Lab", 0.15, 0.25, 1.0, 4.8),
        ("Lib Dem", -0.85, 0.60, 1.0, 4.9),
        ("SNP", -0.3, 0.45, 1.0, 4.6),
        ("Plaid Cymru", -0.9, 0.60, 1.0, 4.2),
        ("Green", -2.7, 0.40, 0.5, 4.0),
        ("UKIP", -2.5, 0.30, 0.85, 3.6),
        ("BNP", -2.7, 0.40, 0.5, 2.4),
    ],
    columns=["party", "strength", "spread", "stands", "feeling"],
).set_index("party")
_MINOR = ["Green", "UKIP", "BNP"]
_RIGHTNESS = np.array([1, -1, -0.15, -0.3, -0.3, -0.4, 0.55, 0.3])
_SWING = {"Con": 0.04, "Lab": -0.07, "Lib Dem": 0.03}
_REASONS = ["Best policies", "Best leader", "Favourite had no chance", "Voted tactically"]
# The chance of each reason from a sincere voter, a tactical one who kept to their favourite, and
# a tactical one who deserted it.
_REASON_CHANCES = np.array(
    [[0.74, 0.23, 0.015, 0.015], [0.47, 0.13, 0.05, 0.35], [0.12, 0.04, 0.62, 0.22]]
)


def simulated_survey(voters: int = 2177, *, seed: int = 3) -> Choices:
    """Simulated voters in 200 districts, with their true types and what they say of their votes."""
    rng = np.random.default_rng(checked_seed(seed))
    previous, leaning = _previous_election(rng)
    polls = {party: previous[party].mean() + swing for party, swing in _SWING.items()}
    projected = uniform_swing(previous, polls)
    result = projected.clip(lower=0.003) * rng.lognormal(0, 0.15, projected.shape)
    races = {"previous_share": previous, "result_share": result.div(result.sum(axis=1), axis=0)}
    frame = _voters(whole_number("voters", voters), projected, leaning, races, rng)
    unvoted = Choices(frame, voter="id", alternative="party", chosen="voted")
    unvoted = unvoted.with_race(projected, district="district")

    problem = Problem(PAPER_MODEL, unvoted)
    truth = np.array([*PAPER_COEFFICIENTS.values(), *PAPER_MIXING.values()])
    survey = draw_votes(problem, np.linalg.solve(problem.basis, truth), rng)
    return replace(survey, frame=_with_answers(survey, rng), title="Simulated survey")


def _previous_election(rng: np.random.Generator) -> tuple[pd.DataFrame, np.ndarray]:
    shape = (_DISTRICTS, len(_PARTIES))
    leaning = rng.normal(0, 0.40, _DISTRICTS)
    strength = rng.normal(_PARTIES["strength"], _PARTIES["spread"], shape)
    votes = pd.DataFrame(np.exp(strength + np.outer(leaning, _RIGHTNESS)), columns=_PARTIES.index)
    votes = votes.where(rng.random(shape) < _PARTIES["stands"].to_numpy())
    nation = rng.choice(["England", "Scotland", "Wales"], _DISTRICTS, p=[0.76, 0.14, 0.10])
    votes["SNP"] = votes["SNP"].where(nation == "Scotland")
    votes["Plaid Cymru"] = votes["Plaid Cymru"].where(nation == "Wales")
    votes.index += 1
    return votes.div(votes.sum(axis=1), axis=0), leaning


def _voters(
    voters: int,
    projected: pd.DataFrame,
    leaning: np.ndarray,
    races: dict[str, pd.DataFrame],
    rng: np.random.Generator,
) -> pd.DataFrame:
    shape, parties = (voters, len(_PARTIES)), _PARTIES.index.to_numpy()
    district = rng.integers(_DISTRICTS, size=voters)
    stands = projected.notna().to_numpy()[district]
    minor = np.isin(parties, _MINOR)
    outlook = rng.normal(1.2 * leaning[district], 1.25)
    liking = rng.normal(_PARTIES["feeling"].to_numpy() + np.outer(outlook, _RIGHTNESS), 1.4, shape)
    attachment = np.where(stands, liking - 1.5 * minor + rng.normal(0, 1.0, shape), -np.inf)
    identifies = (attachment == attachment.max(axis=1, keepdims=True)) & (
        rng.random((voters, 1)) < 0.8
    )
    job = rng.choice(["professional", "business", "other"], (voters, 1), p=[0.2, 0.2, 0.6])
    columns = {
        "id": np.arange(1, voters + 1)[:, None],
        "district": district[:, None] + 1,
        "party": parties,
        "voted": parties == "Con",  # a stand-in until the votes are drawn
        "party_id": identifies.astype(int),
        "feeling": _on_the_scale(liking + identifies),
        "leader": _on_the_scale(rng.normal(1 + 0.8 * (liking + identifies), 1.5)),
        "minor": minor.astype(int),
        "lib_professional": ((parties == "Lib Dem") & (job == "professional")).astype(int),
        "lib_business": ((parties == "Lib Dem") & (job == "business")).astype(int),
    } | {name: shares.to_numpy()[district] for name, shares in races.items()}
    return pd.DataFrame({name: np.broadcast_to(v, shape)[stands] for name, v in columns.items()})


def _on_the_scale(marks: np.ndarray) -> np.ndarray:
    """Whole marks out of ten, put on the paper's scale of -0.5 to 0.5."""
    return np.asarray((np.clip(marks.round(), 0, 10) - 5) / 10)


def _with_answers(survey: Choices, rng: np.random.Generator) -> pd.DataFrame:
    votes, favourites = survey.votes, survey.by_voter("true_preference")
    story = (survey.by_voter("true_type") == "tactical").astype(int) + (votes != favourites)
    reason = (rng.random((len(votes), 1)) > _REASON_CHANCES.cumsum(axis=1)[story, :-1]).sum(axis=1)
    # As in the real survey, only those who give a tactical reason are asked whom they preferred.
    answers = {
        "stated_reason": np.array(_REASONS, object)[reason],
        "stated_preference": favourites.where(reason >= 2, votes),
    }
    return survey.frame.join(pd.DataFrame(answers, votes.index), on="id")
