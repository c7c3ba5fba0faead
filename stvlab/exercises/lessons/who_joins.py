"""The questions and guides of lesson 07."""

from typing import Any

import numpy as np

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import drawn, told
from stvlab.exercises.steps import Set, Step


def _against_none(lab: Any, verdict: str) -> float:
    assert f"{verdict} than with no covariates" in lab.view.story.text
    return told(lab, "which is")


def _by_age(lab: Any) -> dict[str, object]:
    fourth = drawn(lab, "shares 3")
    return {
        "favours D": lab.result.support.loc["Bloc 4"].idxmax() == "D",
        "from 41%": fourth["estimate"][0],
        "almost none": fourth["estimate"][-1] < 0.01,
        "no level line": fourth["low"].max() > fourth["high"].min(),
        "by 16.6": _against_none(lab, "better"),
    }


def _all_overlap(lab: Any) -> bool:
    """Whether each bloc's bars have some height in common."""
    bars = [drawn(lab, f"shares {k}") for k in range(4)]
    return all(np.max(bar["low"]) < np.min(bar["high"]) for bar in bars)


def _by_opinion(lab: Any) -> dict[str, object]:
    first, second = drawn(lab, "shares 0"), drawn(lab, "shares 1")
    satisfied, critics = map(list(first["value"]).index, ("satisfied", "dissatisfied"))
    return {
        "47.7 better": _against_none(lab, "better"),
        "66% of the dissatisfied": first["estimate"][critics],
        "21% of the satisfied": first["estimate"][satisfied],
        "far apart": first["low"][critics] > first["high"][satisfied],
        "Bloc 2 goes the other way": second["estimate"][satisfied] > second["high"][critics],
    }


_COVARIATES = [
    Step(
        "Under **Blocs depend on**, choose `age`. Which bloc fades with age, and whom does it "
        "support? Does BIC think that age is worth having?",
        [Set(gating="age")],
        "Bloc 4, which favours D. It falls from 41% of the youngest to almost none of the oldest, "
        "and no level line would fit inside its ribbon. BIC improves by 16.6.",
        then=_by_age,
    ),
    Step(
        "Choose `gender` instead. This is a new fit, with blocs of its own. Each bloc's points "
        "differ from one group to the next. Look at their bars, and at the BIC. Is there "
        "anything in it?",
        [Set(gating="gender")],
        "No. Each bloc's bars overlap, and BIC is 31.2 worse than with no covariate. Any way of "
        "dividing a poll gives shares that differ a little.",
        then=lambda lab: {
            "bars overlap": _all_overlap(lab),
            "31.2 worse": _against_none(lab, "worse"),
        },
    ),
    Step(
        "Try `area`. Do town and country differ?",
        [Set(gating="area")],
        "Not that this poll can show. The bars overlap again, and BIC is 29.8 worse.",
        then=lambda lab: {
            "bars overlap": _all_overlap(lab),
            "29.8 worse": _against_none(lab, "worse"),
        },
    ),
    Step(
        "Go back to `age`, and add `gov_sat` under **and on**. Which bloc do the government's "
        "critics join? Try other pairs: can you get a smaller BIC?",
        [Set(**{"gating": "age", "gating too": "gov_sat"})],
        "Bloc 1 holds 66% of the dissatisfied and 21% of the satisfied, with bars far apart. Bloc "
        "2 goes the other way. BIC is 47.7 better than with no covariate, and no pair beats that.",
        then=_by_opinion,
    ),
]

LESSON = Lesson(
    "07-who-joins-which-bloc",
    exercises=["odds_ratio", "gate", "gate_slope"],
    questions=[
        Guess(
            "second-covariate",
            "Of the six, just two put these voters into blocs, as Gormley and Murphy found in the "
            "real poll. One is age. From what you know of politics, which is the other?",
            "It is an opinion, and not a fact of birth or background. We shall see whether the "
            "model can find the two from the ballots.",
            options=[
                "Gender",
                "Marital status",
                "Social class",
                "Town or country",
                "Satisfaction with the government",
            ],
            truth="Satisfaction with the government",
        ),
        Question(
            "dropped-covariate",
            "The search drops `gender`. If this were a real poll, what could you conclude?",
            right="Any effect of gender is too small for this poll to show.",
            why="BIC asks whether a covariate earns its parameters on these ballots. A larger "
            "poll might find an effect that this one cannot.",
            wrong={
                "Men and women belong to the blocs in just the same proportions.": "That happens "
                "to be so of this simulation, but BIC cannot prove it. The bars in the lab left "
                "room for differences of several points.",
                "Adding gender lowers the likelihood.": "A further covariate never lowers the "
                "best likelihood. It raised it by less than BIC charged.",
            },
        ),
        Question(
            "odds-of-the-satisfied",
            "For Bloc 2, `gov_sat[T.satisfied]` has an odds ratio of 7.8. Among voters of one "
            "age, what is 7.8 times as large for the satisfied?",
            right="Bloc 2's share over Bloc 1's, compared with those of no opinion.",
            why="An odds ratio has two baselines: the reference bloc, and the category that has "
            "no row. Its interval, from 1.9 to 32, says that the size is known only roughly.",
            wrong={
                "Bloc 2's share of the voters, compared with those of no opinion.": "That share "
                "is only about three times as large. The odds also rise because Bloc 1 shrinks.",
                "Bloc 2's share over Bloc 1's, compared with the dissatisfied voters.": "The "
                "dissatisfied have a row of their own. Both rows are measured from the category "
                "that has none.",
            },
        ),
        Question(
            "ribbons",
            "In the first chart, which change with age could you report with confidence?",
            right="Bloc 4 shrinks.",
            why="Its ribbon among the young is far above its ribbon among the old. The fall is "
            "larger than the doubt.",
            wrong={
                "Bloc 2 grows.": "Its line ends higher than it starts, but a level line would "
                "fit inside its ribbon. This poll cannot tell.",
                "Each voter drifts out of Bloc 4 as the years go by.": "A poll compares different "
                "people at one moment. The young may keep their tastes as they age.",
            },
        ),
    ],
    guides={"covariates": _COVARIATES},
)
