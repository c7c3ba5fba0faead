"""The questions and guides of lesson 03."""

from typing import Any

import numpy as np

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import drawn, told
from stvlab.exercises.steps import Play, Press, Set, Step

_WALSHE = "David Henry Walshe"


def _stays_below(lab: Any) -> bool:
    blue, orange = drawn(lab, "loglik"), drawn(lab, "minorizer")
    return bool((orange["y"] <= np.interp(orange["x"], blue["x"], blue["y"]) + 1e-6).all())


def _gains(lab: Any) -> dict[str, object]:
    blue, marks = drawn(lab, "loglik"), drawn(lab, "touch")
    landing, start = np.interp(marks["x"], blue["x"], blue["y"])
    return {"promise is 51,275": told(lab, "at least"), "gain is 117,971": landing - start}


def _walshe(lab: Any) -> dict[str, object]:
    ballots, values = lab.result.ballots, drawn(lab, "values")["y"]
    firsts = ballots.first_preferences[_WALSHE] / ballots.total
    return {
        "He had 0.6%": firsts,
        "At 2.1%": values[-1],
        "nearly four times": 3.5 < values[-1] / firsts < 4,
        "starts beside his peak": abs(values[0] - values[-1]) < 0.001 and _stays_below(lab),
    }


_MINORIZER = [
    Step(
        "Press **Step** three times. Each new orange curve touches the blue one straight above "
        "the last one's peak. Does orange ever cross blue?",
        [Press("next")] * 3,
        "Never. It is built from tangents, and they all lie below. It touches at ● alone, and "
        "may be far off elsewhere.",
        then=lambda lab: {
            "Never": _stays_below(lab),
            "straight above the last one's peak": (
                drawn(lab, "touch")["x"][1] == lab.player.seen[2].next_value
            ),
        },
        first=[Press("reset")],
    ),
    Step(
        "Press **Reset**. The words above the chart promise a least gain: the climb from ● to ▲. "
        "The real gain is larger, by the dotted line. Why can it never be smaller?",
        [Press("reset")],
        "At ● the curves are level, and at ▲ blue is at least as high as orange. So blue rises "
        "by at least as much. Here the promise is 51,275 and the gain is 117,971.",
        then=_gains,
    ),
    Step(
        "Drag **Start from** to the far left, and press **Play**. From the right, the steps were "
        "heading for 0.18. Do you reach the same top?",
        [Set(start=0.02), Play()],
        "Yes, 0.18 again. This log-likelihood has a single hill, so the start decides only how "
        "long the climb takes. That will not be so in lesson 05.",
        then=lambda lab: {
            "0.18 again": drawn(lab, "values")["y"][-1],
            "a single hill": np.diff(np.diff(drawn(lab, "loglik")["y"][::4]) > 0).sum() == 1,
        },
    ),
    Step(
        "Choose David Henry Walshe, and play. He starts beside his peak, so the chart zooms in. "
        "He had 0.6% of the first preferences. Where is the peak?",
        [Set(candidate=_WALSHE), Play()],
        "At 2.1%, nearly four times his share. MM has found the top, so the fault is in the "
        "model. Lesson 04 takes it up.",
        then=_walshe,
    ),
]

LESSON = Lesson(
    "03-plackett-luce",
    exercises=["second_choices", "ranking_chance", "weighted_mm_step"],
    questions=[
        Guess(
            "tail-enders",
            "Davis had 1,350 first preferences, Boland 1,177 and Goulding 914. Put them in order "
            "of support, which reads every preference, with the strongest first.",
            "Davis falls from first of the three to last, and Boland is twice as strong. Those "
            "who did not put Sinn Féin first seldom put it anywhere near the top.",
            options=["Mick Davis", "Cathal Boland", "Ciaran Goulding"],
            rank=True,
            covers=1,
        ),
        Question(
            "support-and-firsts",
            "In the table Boland has a support of 5.8%, but only 2.7% put him first. What does "
            "the gap tell you?",
            right="He does better in later preferences than in first ones.",
            why="He was the favourite second choice of those who voted for his running mate, Nora "
            "Owen. One number has to serve for every turn, so it lands in between.",
            wrong={
                "The algorithm stopped early, and more steps would close the gap.": "It has "
                "converged. It is fitting all the choices, and the first is only one of them.",
                "That 5.8% of the voters ranked him somewhere.": "Far more did: over a third. A "
                "support is the chance of being picked at one turn, with everyone on offer.",
                "Nothing: a gap of that size is chance.": "With so many ballots, chance moves a "
                "share like his by a few tenths of a point at most. This gap is three points.",
            },
        ),
        Question(
            "loose-minorizer",
            "When the lab opens, the orange curve lies far below the blue one over most of the "
            "chart. What does that cost?",
            right="Speed: each step falls short of the top.",
            why="A minorizer need only touch and stay below. The closer it hugs, the longer its "
            "steps, but a loose one gets to the same place.",
            wrong={
                "Accuracy: MM ends at the peak of the wrong curve.": "A new orange curve is made "
                "at each step. MM ends where orange peaks at the very point where it touches, "
                "and there blue is flat too.",
                "Safety: a step may overshoot and go downhill.": "That can happen with a curve "
                "that merely approximates. One that stays below can only understate the gain.",
            },
        ),
        Question(
            "more-ballots-misread",
            "The last column is from 3,000 ballots. What would it look like with a million?",
            right="Squeezed, much as it is now.",
            why="The method is aimed at the wrong answer, and more ballots only steady its aim. "
            "That is the difference between bias and noise.",
            wrong={
                "The same as the truth, as the errors average out.": "Only errors of chance "
                "average out, as in the middle column. These all lean one way: the strong too "
                "low, and the weak too high.",
                "Flat, with the same support for everyone.": "The order within each ballot still "
                "says who is stronger. Only the evidence of being left off is lost.",
            },
        ),
    ],
    guides={"minorizer": _MINORIZER},
)
