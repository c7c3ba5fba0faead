"""The questions and guides of lesson 05."""

from typing import Any

import numpy as np

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.lessons import fianna_fail_support
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import drawn, told
from stvlab.exercises.steps import Play, Press, Set, Step


def _leaders(lab: Any) -> list[str]:
    return list(lab.result.support.idxmax(axis=1))


def _clearest(lab: Any) -> dict[str, object]:
    shares = lab.view.snapshot.responsibilities.max(axis=1)
    return {"92% in one bloc": shares.iloc[0], "only 58%": shares.min()}


def _on_a_plateau(lab: Any) -> dict[str, object]:
    lines = np.array([run.logliks[:61] for run in lab.view.snapshot])
    return {
        "takes an early lead": lines[:, 10].argmax() == 2,
        "Five starts have passed it": (lines[:, 60] > lines[2, 60]).sum() == 5,
        "well short of the top": lines[:, 60].max() - lines[2, 60] > 100,
        "still creeping up": 0 < lines[2, 60] - lines[2, 59] < 5,
    }


def _at_the_finish(lab: Any) -> dict[str, object]:
    steps = [run.step for run in lab.view.snapshot]
    return {
        "It does": max(step.loglik for step in steps) - steps[2].loglik < 0.05,
        "after 215": steps[2].number,
        "2 of the 8": lab.view.story.text.startswith("2 starts stopped"),
        "163 units": told(lab, "converged, but"),
    }


def _two_blocs(lab: Any) -> dict[str, object]:
    party = fianna_fail_support(lab)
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
        "Gael. Fianna Fáil's bloc, which grows as Bloc C, stays at 41%.",
        then=lambda lab: {
            "one part is led by Daly": {"Clare Daly", "Nora Owen"} < set(_leaders(lab)),
            "stays at 41%": lab.result.weights.max(),
            "as Bloc C": lab.view.snapshot.step.weights.argmax() == 2,
        },
    ),
    Step(
        "Fianna Fáil's bloc grew in the last column, as Bloc C. Change the **Seed** to 1, and "
        "play again. Where does it grow now, and is the result any different?",
        [Set(seed=1), Play()],
        "It grows as Bloc A. Its place is an accident of the start, and means nothing. The same "
        "three blocs come back, and once they are numbered by size the picture is the same.",
        then=lambda lab: {
            "as Bloc A": lab.view.snapshot.step.weights.argmax() == 0,
            "The same three blocs": _leaders(lab) == ["Michael Kennedy", "Nora Owen", "Clare Daly"],
        },
    ),
]

_DRAW_AND_FIT = {size: [Press(size), Press("fit"), Press("reveal")] for size in ("100", "10000")}

_STARTS = [
    Step(
        "Under **Show**, choose Start 2, which takes an early lead. Press **Play**, and pause "
        "near iteration 60. Its line has flattened, well short of the top. Has it finished?",
        [Set(shown=2), Play(60)],
        "No. Five starts have passed it, but it is still creeping up. A flat line can be a "
        "summit, or only a plateau.",
        then=_on_a_plateau,
    ),
    Step(
        "Play on to the end. Does Start 2 reach the top? Do they all?",
        [Play()],
        "It does, after 215 iterations of plain EM. But 2 of the 8 stop on a lower hill, 163 "
        "units down. Neither an early lead nor a slow patch tells you which.",
        then=_at_the_finish,
    ),
    Step(
        "Under **Show**, go to and fro between Start 0, a winner, and Start 5, a loser. Could you "
        "tell from the blocs alone which is the worse fit?",
        [Set(shown=5)],
        "Hardly. The loser's Fianna Fáil bloc is smaller and purer, at 24% of the voters, and "
        "looks just as believable. Only the log-likelihood gives it away.",
        then=lambda lab: {
            "at 24%": drawn(lab, "racer blocs")["weight"][fianna_fail_support(lab).argmax()],
            "purer": fianna_fail_support(lab).max() > 0.9,
        },
        first=[Play()],
    ),
    Step(
        "Is any of this real? Open **Set a truth**, and set both **Components** and **True "
        "blocs** to 2. Press **Draw 100**, **Fit** and **Reveal**. How near is the fit?",
        [Set(view="truth", components=2, blocs=2), *_DRAW_AND_FIT["100"]],
        "It finds the two blocs, one for Apple and one for Cherry, but its worst support is out "
        "by several points. Each draw is new, and misses in its own way.",
        then=lambda lab: {
            "one for Apple": _leaders(lab)[0] == "Apple",
            "one for Cherry": lab.result.support["Cherry"].diff().iloc[1] > 0.2,
            "out by several points": told(lab, "and by") > 2.5,
        },
    ),
    Step(
        "Now press **Draw 10,000**, **Fit** and **Reveal**. How much nearer is it?",
        _DRAW_AND_FIT["10000"],
        "The average miss is under one point. A hundred times the ballots gives about a tenth of "
        "the error. When the blocs are there, EM finds them.",
        then=lambda lab: {"under one point": told(lab, "true support by") < 1},
    ),
    Step(
        "Set **True blocs** to 1 and **Components** to 3. Press **Draw 100**, **Fit** and "
        "**Reveal**. Would you have known that the three blocs are not there?",
        [Set(blocs=1, components=3), *_DRAW_AND_FIT["100"]],
        "Not by looking: the three columns plainly differ. EM finds as many blocs as you ask "
        "for, and carves them out of chance if it must. Lesson 06 has the test.",
        then=lambda lab: {
            "the three columns": len(drawn(lab, "found blocs")["weight"]) == 3,
            "plainly differ": np.ptp(lab.result.blocs.support, axis=0).max() > 0.1,
            "are not there": len(drawn(lab, "truth blocs")["weight"]) == 1,
        },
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
            "Under **E and M steps**, some bars are still split when EM has converged. What does "
            "the model say about a voter whose bar is half and half?",
            right="They are wholly in one bloc, and the ballot does not tell us which.",
            why="A mixture puts every voter in just one bloc. The fractions are our doubt.",
            wrong={
                "They hold views that lie about midway between the views of the two blocs.": "That "
                "is mixed membership, the model of lesson 08. Here nobody is in two blocs.",
                "EM needs more iterations before it can place them.": "It has converged, so more "
                "iterations change nothing. Some ballots suit both blocs equally well.",
            },
        ),
        Question(
            "two-optima",
            "In the race, starts 0 and 5 both converged, and start 5 has a far lower "
            "log-likelihood. What do you report?",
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
