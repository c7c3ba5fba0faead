"""The questions and guides of lesson 05."""

from typing import Any

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.steps import Play, Press, Set, Step

_FIANNA_FAIL = ["Jim Glennon", "Michael Kennedy", "G.V. Wright"]


def _leaders(lab: Any) -> list[str]:
    return list(lab.result.support.idxmax(axis=1))


def _clearest(lab: Any) -> dict[str, object]:
    shares = lab.view.snapshot.responsibilities.max(axis=1)
    return {"92% in one bloc": shares.iloc[0], "only 58%": shares.min()}


def _two_blocs(lab: Any) -> dict[str, object]:
    party = lab.result.support[_FIANNA_FAIL].sum(axis=1)
    return {
        "Trevor Sargent": lab.result.support.loc[party.idxmin()].idxmax(),
        "Fianna Fáil against the rest": party.max() > 0.75 and party.min() < 0.15,
        "41% of the voters": lab.result.weights[party.idxmax()],
    }


_EM_STEPS = [
    Step(
        "Press **Step** twice, slowly. Only one chart moves at a time. Which one, at which step?",
        [Press("next"), Press("next")],
        "First the ballots move: the E step shares them out while the blocs hold still. Then the "
        "blocs move: the M step refits them while the shares hold still.",
        then=lambda lab: {
            "First the ballots move": lab.player.seen[1].half == "E",
            "Then the blocs move": lab.view.snapshot.half == "M",
        },
        first=[Press("reset")],
    ),
    Step(
        "Go on to the E step of iteration 5. Which ballots have made up their minds, and which "
        "are still split?",
        [Play(9)],
        "The ballot that names the three Fianna Fáil candidates and nobody else is 92% in one "
        "bloc. The one that begins with Sinn Féin and then turns to Fianna Fáil crosses the "
        "divide, and its larger share is only 58%.",
        then=_clearest,
    ),
    Step(
        "Open **Blocs** and press **Play**. The divide is Fianna Fáil against the rest. Who leads "
        "the rest?",
        [Set(view="blocs"), Play()],
        "Trevor Sargent, of the Greens. The Fianna Fáil bloc holds 41% of the voters.",
        then=_two_blocs,
    ),
    Step(
        "Move **Components** to 3, and play again. Which bloc splits, and along what line?",
        [Set(components=3), Play()],
        "The rest split: one part is led by Daly, on the left, and the other by Owen, of Fine "
        "Gael. Fianna Fáil's bloc stays at 41%.",
        then=lambda lab: {
            "one part is led by Daly": {"Clare Daly", "Nora Owen"} < set(_leaders(lab)),
            "stays at 41%": lab.result.weights.max(),
        },
    ),
    Step(
        "Note which bloc is Fianna Fáil's. Change the **Seed** to 1, and play again. What changes?",
        [Set(seed=1), Play()],
        "The same three blocs come back, but Fianna Fáil's is now the first. The numbers mean "
        "nothing.",
        then=lambda lab: {
            "The same three blocs": {"Clare Daly", "Nora Owen"} < set(_leaders(lab)),
            "Fianna Fáil's is now the first": _leaders(lab)[0] in _FIANNA_FAIL,
        },
    ),
]

_STARTS = [
    Step(
        "Press **Play**. Pause when a line goes flat, and guess whether it has finished. Do all "
        "the starts reach the top?",
        [Play()],
        "No: 2 of the 8 stop on a lower hill. A flat line can mean a summit, or only a plateau.",
        then=lambda lab: {"2 of the 8": lab.view.story.text.startswith("2 starts stopped")},
    ),
]

LESSON = Lesson(
    "05-voting-blocs",
    exercises=["new_weights", "climb_limit", "bloc_e_step"],
    questions=[
        Guess(
            "kennedy-loyalty",
            "Of Kennedy's real voters who went on, what share gave their second preference to a "
            "running mate?",
            "No choice of supports can mend this, because in that model your first choice says "
            "nothing about your taste. In life it says a great deal.",
            unit="%",
        ),
        Question(
            "split-responsibility",
            "After EM has converged, a ballot's responsibilities are a half and a half. What does "
            "the model say about that voter?",
            right="They are wholly in one bloc, and the ballot does not tell us which.",
            why="A mixture puts every voter in just one bloc. The fractions are our doubt.",
            wrong={
                "They hold views that lie midway between those of the two blocs.": "That is mixed "
                "membership, the model of lesson 08. Here no voter belongs to two blocs.",
                "EM needs more iterations before it can place them.": "It has converged, so more "
                "iterations change nothing. Some ballots suit both blocs equally well.",
            },
        ),
        Question(
            "two-optima",
            "Two starts have both converged, and one has a far lower log-likelihood. What do you "
            "report?",
            right="The higher fit, and how many of the starts reached it.",
            why="The lower is a local optimum. The more starts reach the higher one, the less "
            "likely it is that a still higher hill was missed.",
            wrong={
                "The average of the two fits' weights and supports.": "Their blocs do not "
                "correspond, and the point midway between two hills is in a valley.",
                "Either: both have converged, so both are right.": "Converged means only that no "
                "small move helps. The lower fit explains the ballots worse.",
                "The lower fit, once it has been run for longer.": "It is on the top of its hill, "
                "and EM never goes down. It needs another start, not more iterations.",
            },
        ),
    ],
    guides={"em-steps": _EM_STEPS, "starts-and-truth": _STARTS},
)
