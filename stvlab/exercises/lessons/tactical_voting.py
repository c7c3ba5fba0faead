"""The questions and guides of lesson 11."""

from typing import Any

import numpy as np

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.steps import Play, Press, Set, Step


def _tactical(lab: Any) -> Any:
    """Her prior, likelihood and posterior."""
    return lab.view.outputs["voter"].types.loc["tactical"]


def _gains(lab: Any) -> Any:
    return np.diff(lab.result.trace)


def _rules(lab: Any) -> dict[str, object]:
    tried = {words[0]: found for words, found in lab.tried.items() if words[1] == "Share"}
    shares = [share for share, _ in tried.values()]
    return {
        "Try each rule": len(tried) == len(lab.controls.widgets["rule"].options),
        "The top two": min(tried, key=lambda rule: tried[rule][1]),
        "from 0.6%": min(shares),
        "to 13.9%": max(shares),
    }


def _reasons(lab: Any) -> dict[str, object]:
    return {
        "average 36%": "36% for “Favourite had no chance”" in lab.story.text,
        "against 8%": " 8% for “Best policies”" in lab.story.text,
    }


def _sincere(lab: Any) -> dict[str, object]:
    change, switches = lab.result.counterfactual["change"], lab.result.switches.stack()
    moves = switches[[favourite != vote for favourite, vote in switches.index]]
    return {
        "The Lib Dems": change.idxmax(),
        "1.3 points": 100 * change.max(),
        "two largest moves": set(moves.nlargest(2).index)
        == {("Lib Dem", "Con"), ("Lib Dem", "Lab")},
    }


_ONE_VOTER = [
    Step(
        "Raise **Feeling for B** to 10. She still votes for B. Why does the posterior fall?",
        [Set(**{"feeling B": 10})],
        "A sincere voter would now probably choose B too, so her vote is weak evidence. The two "
        "solid areas on the right are nearer in height, and the posterior falls to 34%.",
        then=lambda lab: {"falls to 34%": _tactical(lab)["posterior"]},
    ),
    Step(
        "Put it back to 6. Raise **Strength of C** to 39, just behind B. Which of the three "
        "pictures change?",
        [Set(**{"feeling B": 6, "strength C": 39})],
        "The first and the third. With C so close the prior falls to 5%, and takes the posterior "
        "down to 25%. The middle one depends only on her feelings and on who is viable.",
        then=lambda lab: {
            "prior falls to 5%": _tactical(lab)["prior"],
            "down to 25%": _tactical(lab)["posterior"],
        },
    ),
    Step(
        "Put C's strength back to 15, and lower **Feeling for C** to 0. Can the posterior go "
        "below the prior?",
        [Set(**{"strength C": 15, "feeling C": 0})],
        "No: it stops at the prior, 25%. With nobody to give up, both types vote alike, and her "
        "vote tells us nothing. A vote for a viable party is never evidence *against* tactics.",
        then=lambda lab: {
            "the prior, 25%": _tactical(lab)["prior"],
            "it stops at the prior": 0
            < _tactical(lab)["posterior"] - _tactical(lab)["prior"]
            < 0.005,
        },
    ),
    Step(
        "Set **Voted for** to C. She dislikes C, so what does the model make of that?",
        [Set(vote="C")],
        "The posterior is exactly 0. A sincere voter would seldom cast this vote, but a tactical "
        "one never would, and seldom beats never.",
        then=lambda lab: {"exactly 0": _tactical(lab)["posterior"] == 0},
    ),
]

_FIT = [
    Step(
        "Press **Step** five times. Each is an EM step. What happens to their size?",
        [Play(5)],
        "Each gains less than the one before. The share has come down from a half to 19%, and "
        "is slowing, though it has far to go.",
        then=lambda lab: {
            "Each gains less": bool((np.diff(_gains(lab)) < 0).all()),
            "to 19%": lab.result.shares["tactical"],
        },
    ),
    Step(
        "Press **Step** once more, and the marker changes shape. What does the first Newton step "
        "do?",
        [Press("next")],
        "It breaks the pattern. It gains more than the step before, and takes the share straight "
        "to 12%, since it aims at the peak and not just uphill.",
        then=lambda lab: {
            "the first Newton step": lab.result.method == "Newton" != lab.player.seen[-2].method,
            "gains more than the step before": _gains(lab)[-1] > _gains(lab)[-2],
            "to 12%": lab.result.shares["tactical"],
        },
        first=[Play(5)],
    ),
    Step(
        "Press **Play**. On the right, compare each dot with its diamond, from a model in which "
        "all are sincere. What did that model get wrong?",
        [Play()],
        "It blamed `minor` for votes that tactics took away, so its diamond there is too far "
        "left. It also made feelings look weaker than they are. The fit ends after 10 steps.",
        then=lambda lab: {
            "too far left": lab.result.at(0).coefficients["minor"]
            < lab.result.coefficients["minor"],
            "feelings look weaker": lab.result.at(0).coefficients["feeling"]
            < lab.result.coefficients["feeling"],
            "after 10 steps": lab.result.number,
        },
    ),
    Step(
        "Set **Method** to *EM alone* and **Speed** to *10 a second*, and play. Does it reach the "
        "same place? In how many steps?",
        [Set(em_steps="EM alone", speed=10), Play()],
        "The same 9.7%, but in 69 steps. Near the top, each EM step closes only a fixed fraction "
        "of the distance that is left.",
        then=lambda lab: {
            "The same 9.7%": lab.result.shares["tactical"],
            "in 69 steps": lab.result.number,
        },
    ),
]

_VIABILITY = [
    Step(
        "Try each rule under **Viable parties**, and end on *The top two*. Which has the smallest "
        "BIC? How much does the tactical share depend on the rule?",
        [Set(rule=rule) for rule in ("top-1", "top-3", "over-10", "over-25", "top-2")],
        "The top two, as it should, for that is how these voters were made. The share runs from "
        "0.6% to 13.9%, so the rule matters more than the interval admits.",
        then=_rules,
    ),
    Step(
        "Set **Judged by** to *Previous share*, as for voters who ignore the polls. Does that "
        "describe these voters better?",
        [Set(race="previous_share")],
        "No: BIC is 15 higher. The share also drops, to 8.8%. Where the model has the wrong two "
        "parties, it misses those who deserted the third.",
        then=lambda lab: {
            "15 higher": lab.result.bic - min(bic for _, bic in lab.tried.values()),
            "to 8.8%": lab.result.shares["tactical"],
        },
    ),
    Step(
        "Put **Judged by** back to *Share*, and open **Reasons**. The model never saw what voters "
        "said about their votes. Does it agree with them?",
        [Set(race="share", view="reasons")],
        "Roughly. Those who say that their favourite had no chance average 36%, against 8% for "
        "those who cite policies. It knows the crowd far better than any one person.",
        then=_reasons,
    ),
    Step(
        "Open **If all were sincere**. Who loses by tactical voting, and to whom?",
        [Set(view="sincere")],
        "The Lib Dems, who would have had 1.3 points more. They are so often third that the two "
        "largest moves are from them, to the Conservatives and to Labour.",
        then=_sincere,
    ),
]

LESSON = Lesson(
    "11-tactical-voting",
    exercises=["tactical_chances", "tactical_posterior", "tactical_share_by_em"],
    questions=[
        Guess(
            "was-she-tactical",
            "She voted for B. How likely is it that she is a tactical voter?",
            "The chance of her vote *if* she is tactical is 92%, but that answers another "
            "question. Sincere voters are three times as common, and some of them choose B too.",
            unit="%",
            covers=3,
        ),
        Guess(
            "tactical-share",
            "The fit starts by supposing that half of all the voters are tactical. Where will it "
            "end?",
            "It is well under the prior for our one voter. Her district had a hopeless third "
            "party, and in most the gap is smaller.",
            unit="%",
            decimals=1,
            covers=3,
        ),
        Guess(
            "gains-if-sincere",
            "Suppose that everyone voted sincerely. Order these parties, from the one that would "
            "gain most votes to the one that would lose most.",
            "Tactical votes flow from whoever is third in a district to its two leaders. The "
            "lab's last tab shows the flows.",
            options=["Con", "Lab", "Lib Dem"],
            rank=True,
            covers=1,
        ),
        Question(
            "tactical-but-unmoved",
            "The last tab says that 9.7% of voters are tactical, yet only 3.2% of votes moved. "
            "Where are the rest?",
            right="They liked a viable party best anyway.",
            why="Tactical is a way of choosing, from a shorter list. It costs nothing if your "
            "favourite is on the list.",
            wrong={
                "They moved in opposite directions, and cancelled out.": "Every move is counted, "
                "whichever way it goes. Cancelling makes the parties' *net* changes smaller still.",
                "They are the voters about whom the model is unsure.": "Both figures are averages "
                "over all voters, sure or not. Neither counts only the clear cases.",
                "They stayed at home rather than waste a vote.": "Everyone in this survey voted. "
                "Think of a tactical voter whose favourite leads in the district.",
            },
        ),
        Question(
            "mean-posterior",
            "Under **Reasons**, those who say that their favourite had no chance have a mean "
            "posterior of 36%. What does that figure say?",
            right="Going by their votes, about a third of them are tactical.",
            why="A mean of probabilities is an expected share. The model never heard their "
            "reasons, so if those are honest the true share is higher.",
            wrong={
                "None of them is tactical, as the figure is under a half.": "Probabilities are "
                "added up, and not rounded to yes or no. Rounding would miss most tactical voters.",
                "About two thirds of them gave a false reason for their vote.": "The model did "
                "not judge their reasons. It saw a vote that a sincere voter could also have cast.",
                "About a third of all tactical voters give that reason.": "That turns the "
                "condition round. This is the chance of being tactical, among those who say so.",
            },
        ),
        Guess(
            "phantom-tactics",
            "Nobody in this country is tactical. What tactical share will the analyst report?",
            "That is a third as many as in our first survey, and not one of them exists.",
            unit="%",
            decimals=1,
            covers=2,
        ),
        Question(
            "interval-excludes-zero",
            "The analyst's interval excludes zero. What has that shown?",
            right="Viable parties get more votes than these utilities explain.",
            why="That is all that the model can see. Tactics is one possible cause, and a term "
            "left out of the utilities is another.",
            wrong={
                "This is the one survey in twenty whose interval misses by chance.": "That "
                "promise holds only if the model is right. This one lacks a term, and a larger "
                "survey would make it surer of the same mistake.",
                "A few of the simulated voters were tactical after all.": "None can be: they "
                "were drawn from a model with no tactical type.",
                "EM stopped too early, on its way down to zero.": "The fit has converged. For "
                "this model, the likelihood really is highest with some tactical voters.",
            },
        ),
    ],
    guides={"one-voter": _ONE_VOTER, "em-then-newton": _FIT, "who-is-viable": _VIABILITY},
)
