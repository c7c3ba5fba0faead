"""The questions and guides of lesson 04."""

from typing import Any

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import drawn, told
from stvlab.exercises.steps import Play, Press, Set, Step


def _pins(pins: dict[int, float | str]) -> Set:
    return Set(**{f"level {level}": pin for level, pin in pins.items()})


def _walshe(lab: Any) -> Any:
    """His chance in each column of the right-hand chart."""
    cells = drawn(lab, "flattening")
    return cells["support"][["Walshe" in who for who in cells["who"]]]


def _cost(lab: Any) -> float:
    return told(lab, "which is")


def _ninth(lab: Any) -> dict[str, object]:
    ballots = lab.result.ballots
    return {
        "only 17.4": _cost(lab),
        "13% of the voters": ballots.length_counts.loc[9:].sum() / ballots.total,
    }


def _upturn(lab: Any) -> dict[str, object]:
    bars, tail = drawn(lab, "damping intervals"), drawn(lab, "damping")["damping"][8:]
    return {
        "Only 0.689": _cost(lab),
        "one value": tail.max() - tail.min() < 1e-6,
        "inside all three bars": ((bars["low"][8:] < tail) & (tail < bars["high"][8:])).all(),
    }


def _steps_to_the_top(lab: Any) -> dict[str, object]:
    return {"the same top, 0.46": drawn(lab, "values")["y"][-1], "5 steps": told(lab, "after")}


_PINS = [
    Step(
        "Read the right-hand chart from left to right. Walshe, of Christian Solidarity, is at "
        "the foot of each column. What becomes of his chance?",
        [],
        "It grows from 0.5% at the first level to 6.4% at the last, near the 8% that a lottery "
        "would give him. His support is the same throughout: only the contrast fades.",
        then=lambda lab: {
            "from 0.5%": _walshe(lab)[0],
            "at the foot": "Walshe" in drawn(lab, "flattening")["who"][11],
            "to 6.4%": _walshe(lab)[-1],
            "the 8%": 1 / len(lab.result.ballots.candidates),
        },
        first=[Set(view="damping")],
    ),
    Step(
        "Press **Pin all at 1**. That is Plackett-Luce. What does it cost, and what happens to "
        "Walshe?",
        [Press("none")],
        "It costs 5,063 units of log-likelihood. Every column is now alike, so one chance must "
        "serve for Walshe's first preferences and his late ones. It settles at 2.1%.",
        then=lambda lab: {"costs 5,063": _cost(lab), "settles at 2.1%": _walshe(lab)[0]},
    ),
    Step(
        "Press **Free every level**. Then pin **Level 3** at zero, one notch to the right of "
        "*free*. What does it cost to call third preferences random?",
        [Press("free"), _pins({3: 0.0})],
        "10,256 units, twice as much as having no damping at all. Most voters gave a third "
        "preference, and they meant it.",
        then=lambda lab: {"10,256 units": _cost(lab)},
    ),
    Step(
        "Free **Level 3** again, and pin **Level 9** at zero. Why is this so much cheaper?",
        [_pins({3: "free", 9: 0.0})],
        "It costs only 17.4. The estimate was near zero already, and just 13% of the voters got "
        "that far.",
        then=_ninth,
    ),
    Step(
        "The free curve turns up at the end. Do voters rally for the last boxes? Set **Damping** "
        "to *Never rising*, and see what that costs.",
        [Set(damping="monotone")],
        "Only 0.689 units. The last three levels now share one value, and it lies inside all "
        "three bars. The upturn is no more than noise.",
        then=_upturn,
    ),
    Step(
        "Ask BIC too. Pin **Level 9**, **Level 10** and **Level 11** at 0.10, for a flat tail. "
        "Does it miss the upturn?",
        [_pins({9: 0.1, 10: 0.1, 11: 0.1})],
        "No: it prefers the flat tail, by 29.2. Freeing those levels gains 1.4 units, which is "
        "far too little to pay for them.",
        then=lambda lab: {
            "by 29.2": told(lab, "prefers this to the free fit, by"),
            "gains 1.4": _cost(lab),
        },
    ),
    Step(
        "Set **Damping** to *Free (Benter)*, and open **MM**. Look at the orange curve, which "
        "Gormley and Murphy derived. Set **Speed** to *Full*, and play. Why so many steps?",
        [Set(damping="free", view="mm", speed="Full"), Play()],
        "Their minorizer is a narrow spike, so its peak is always close to where it touches. "
        "Every step is safe, but it takes 439 of them.",
        then=lambda lab: {"439 of them": told(lab, "At the top, after")},
    ),
    Step(
        "Switch **Minorizer** to *Newton-like*. How has the orange curve changed? Play again.",
        [Set(bound="newton"), Play()],
        "It hugs the blue one, and reaches the same top, 0.46, in 5 steps. This is the one that "
        "`fit` uses.",
        then=_steps_to_the_top,
    ),
]

LESSON = Lesson(
    "04-benter-damping",
    exercises=["damped_chances", "benter_chance", "damping_slope"],
    questions=[
        Guess(
            "walshe-ranked",
            "Of the 43,942 voters, 247 put Walshe first. How many gave him a preference of any "
            "kind?",
            "Thirty times as many, and nearly half of them put him eighth or lower.",
            unit="voters",
            covers=1,
        ),
        Question(
            "ninth-damping",
            "The curve is at 0.08 for the ninth preference. What does that say?",
            right="Who comes ninth has little to do with support.",
            why="Raised to so small a power, all the supports are nearly equal, so the voter "
            "picks among those left almost at random.",
            wrong={
                "Only 8% of the voters went as far as a ninth preference.": "The model takes each "
                "ballot's length as given. Damping describes the choices of those who got there.",
                "A ninth preference is worth 0.08 of a vote in the count.": "Damping belongs to "
                "the model, not to the rules. A ballot that reaches its ninth name moves at "
                "whatever value it has.",
                "There is little damping, so ninth choices are firm.": "The name misleads. It is "
                "a power: 1 leaves the supports alone, and 0 wipes them out.",
            },
        ),
        Guess(
            "tireless-damping",
            "We fit one Benter model to all these tireless voters. What will its damping be at "
            "the third preference, from 0 (random) to 1 (as firm as the first)?",
            "Every one of these voters has a damping of 1. The next table shows where the fall "
            "comes from.",
            decimals=2,
            covers=2,
        ),
        Question(
            "damping-with-camps",
            "Compare the two rows. What can you conclude about Dublin North?",
            right="The early fall came from pooling unlike voters.",
            why="With four camps, the second and third preferences are as firm as the first. "
            "Further down the curve still falls steeply, so the fading is not explained away.",
            wrong={
                "Nobody tires: the whole fall came from pooling unlike voters.": "That was so of "
                "the simulated voters. Here, look at the late levels of the second row.",
                "The late fall is now proved to be tiredness.": "It has survived four camps. More "
                "camps, or tastes that no camp captures, might account for more of it.",
            },
        ),
    ],
    guides={"pin-the-damping": _PINS},
)
