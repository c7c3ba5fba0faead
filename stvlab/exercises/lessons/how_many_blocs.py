"""The questions and guides of lesson 06."""

from typing import Any

import numpy as np

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import drawn, told
from stvlab.exercises.steps import Play, Set, Step, Tap

_FIANNA_FAIL = ("Glennon", "Kennedy", "Wright")


def _curve(lab: Any) -> Any:
    return drawn(lab, "criterion")["y"]


def _bic(lab: Any) -> dict[str, object]:
    falls = -np.diff(_curve(lab))
    return {
        "lowest at 5": told(lab, "BIC is lowest at"),
        "over 1,000": falls[0] > 1000,
        "about 10": 7 < falls[3] < 13,
    }


def _two_blocs(lab: Any) -> dict[str, object]:
    cells = drawn(lab, "opened")
    theirs = cells["support"] * ["Fianna Fáil" in who for who in cells["who"]]
    rest, party = (theirs[cells["bloc"] == bloc].sum() for bloc in ("Bloc 1", "Bloc 2"))
    return {
        "2 components": len(drawn(lab, "opened blocs")["weight"]),
        "Fianna Fáil against the rest": party > 0.7 and rest < 0.1,
    }


def _misses(lab: Any) -> dict[str, float]:
    """Real less simulated, for each transfer, the worst first."""
    points = drawn(lab, "check transfers")
    misses = zip(points["name"], points["observed"] - points["simulated"], strict=True)
    return dict(sorted(misses, key=lambda miss: -abs(miss[1])))


def _one_bloc(lab: Any) -> dict[str, object]:
    misses = _misses(lab)
    mates = [f"{a} → {b}" for a in _FIANNA_FAIL for b in _FIANNA_FAIL if a != b]
    return {
        "37 points": 100 * misses["Owen → Boland"],
        "Fianna Fáil's running mates join": set(list(misses)[2:5]) < set(mates),
    }


def _eight_blocs(lab: Any) -> dict[str, object]:
    return {
        "to 11 points": 100 * _misses(lab)["Owen → Boland"],
        "still 0.8 points": told(lab, "first preferences"),
        "eight times": 7.5 < _first_preference_ratio(lab) < 9,
    }


def _first_preference_ratio(lab: Any) -> float:
    row = lab.view.outputs["check"].overview.loc["first_preferences"]
    return float(row["gap"] / row["gap_by_chance"])


def _chances(lab: Any) -> dict[str, float]:
    bars = drawn(lab, "seat chances")
    return dict(zip(bars["label"], bars["chance"], strict=True))


_CRITERIA = [
    Step(
        "Press **Play**, and watch the curve fill in. Where is it lowest, and how clear is the "
        "choice?",
        [Play()],
        "It is lowest at 5. The second bloc lowers BIC by over 1,000, and the fifth by only "
        "about 10. So there are surely blocs, but four or five is a much closer call.",
        then=_bic,
    ),
    Step(
        "Click the point at 2 components, to see that fit's blocs. What is the first divide that "
        "the ballots reveal?",
        [Tap("criterion chart", lambda lab: (2, _curve(lab)[1]))],
        "Fianna Fáil against the rest, as in lesson 05. Click further along to see the rest "
        "break up.",
        then=_two_blocs,
        first=[Play()],
    ),
    Step(
        "Change **Criterion** to AIC, which charges only 2 for a parameter. Where is the lowest "
        "point now?",
        [Set(criterion="aic")],
        "At 8, the most on offer. AIC asks which model will predict new ballots best, and small "
        "blocs help a little with that.",
        then=lambda lab: {"At 8": told(lab, "AIC is lowest at")},
        first=[Play()],
    ),
    Step(
        "Now try ICL, which is BIC plus a charge for every voter whose bloc is in doubt. Will it "
        "want more blocs than BIC, or fewer?",
        [Set(criterion="icl")],
        "Fewer: just 3. ICL asks which model sorts voters into clear groups, and further blocs "
        "overlap. The three criteria answer three different questions.",
        then=lambda lab: {"just 3": told(lab, "ICL is lowest at")},
        first=[Play()],
    ),
    Step(
        "Go back to BIC. Change **Damping** to *None (Plackett-Luce)*, and play again. The old "
        "curve stays, dashed. Which model is better?",
        [Set(criterion="bic", damping="none"), Play()],
        "Benter's. Its dashed curve is lower at every size, though it has paid for ten more "
        "parameters. Blocs do not replace damping.",
        then=lambda lab: {
            "lower at every size": (drawn(lab, "earlier curves")["ys"][0] < _curve(lab)).all()
        },
        first=[Set(damping="free"), Play()],
    ),
]

_CHECKS = [
    Step(
        "In the middle chart, hover over the two points furthest above the diagonal. What do "
        "those candidates have in common?",
        [],
        "They are Owen and Boland, Fine Gael's running mates, each to the other. Of Owen's voters "
        "who went on, 42% chose Boland. The model expects 15%, a miss of 28 points.",
        then=lambda lab: {
            "Owen and Boland": set(list(_misses(lab))[:2]) == {"Owen → Boland", "Boland → Owen"},
            "42% chose": (owen := _owen(lab))["observed"],
            "expects 15%": owen["simulated"],
            "28 points": 100 * _misses(lab)["Owen → Boland"],
        },
        first=[Set(view="checks")],
    ),
    Step(
        "Set **Components** to 1. Which misses grow?",
        [Set(components=1)],
        "The transfers, above all. Owen to Boland is out by 37 points, and Fianna Fáil's running "
        "mates join them. With one bloc, a first choice says nothing about the second.",
        then=_one_bloc,
    ),
    Step(
        "Set **Components** to 8. Which misses shrink, and which stay?",
        [Set(components=8)],
        "Owen to Boland shrinks to 11 points. But first preferences are still 0.8 points out on "
        "average, eight times what chance would give.",
        then=_eight_blocs,
    ),
    Step(
        "Keep the eight blocs, and open **Recount**. A star marks a real winner. Has the better "
        "fit put the seats right?",
        [Set(view="recount")],
        "No. Kennedy, who lost, still wins every simulated election, mostly at the expense of "
        "Wright, who won.",
        then=lambda lab: {
            "wins every simulated election": _chances(lab)["Kennedy"] == 1,
            "at the expense of Wright": _chances(lab)["Wright"] < 0.5,
        },
    ),
    Step(
        "Go back to 4 components. Bloc 1 is Fianna Fáil's. Shrink **Size of Bloc 1** to 25. Who "
        "gains a seat, and from whom?",
        [Set(components=4), Set(**{"Bloc 1": 25})],
        "Daly, of the Socialists, takes Glennon's. But the one seat left to Fianna Fáil goes to "
        "Kennedy, so a what-if carries the model's faults with it.",
        then=lambda lab: {
            "Daly, of the Socialists, takes Glennon's": (
                _chances(lab)["Daly"] == 1 and _chances(lab)["Glennon"] == 0
            ),
            "goes to Kennedy": _chances(lab)["Kennedy"] == 1 and _chances(lab)["Wright"] == 0,
        },
    ),
]


def _owen(lab: Any) -> dict[str, float]:
    points = drawn(lab, "check transfers")
    at = list(points["name"]).index("Owen → Boland")
    return {column: points[column][at] for column in ("observed", "simulated")}


LESSON = Lesson(
    "06-how-many-blocs",
    exercises=["bic", "benter_parameters", "predictive_p_value"],
    questions=[
        Guess(
            "blocs-by-bic",
            "There were 12 candidates, from seven parties and none. How many blocs will BIC "
            "choose for this poll?",
            "Fewer than there are parties. A bloc must be large enough, and different enough, to "
            "pay for its parameters. The lab shows how close the choice is.",
            unit="blocs",
            covers=2,
        ),
        Question(
            "more-ballots-more-blocs",
            "On the poll BIC preferred five blocs to seven. On all the ballots it prefers seven, "
            "by a wide margin. Why?",
            right="More ballots can tell finer differences apart.",
            why="A bloc's gain grows in proportion to the ballots, but its charge only with their "
            "logarithm. So the number of blocs is how many these ballots can tell apart. It is "
            "not a fact about Dublin North.",
            wrong={
                "The poll was unlucky, and happened to miss two kinds of voter.": "Each of the "
                "seven blocs would have dozens of voters in any such poll. They were there, but "
                "too few to pay for their parameters.",
                "With more ballots, BIC charges less for a parameter.": "It charges more: the "
                "logarithm of the number of ballots. Ask how fast the gain grows beside that.",
            },
        ),
        Question(
            "blocs-in-noise",
            "Suppose that you had this table and the picture, and did not know where the ballots "
            "came from. What would you report?",
            right="That the ballots show no sign of blocs.",
            why="BIC is not fooled: it prefers a single bloc. Always fit that too, and compare.",
            wrong={
                "Three blocs, since they have the highest log-likelihood.": "More blocs always "
                "do, even in noise. The question is whether they gain enough to pay their charge.",
                "One bloc, since it has the lowest log-likelihood.": "The right number for the "
                "wrong reason. A higher log-likelihood is better; it is BIC that should be low.",
                "Three blocs, since their columns plainly differ.": "EM gathers whichever ballots "
                "happen to be alike, so its columns always differ.",
            },
        ),
        Guess(
            "kennedy-simulated",
            "Michael Kennedy of Fianna Fáil came sixth on first preferences, and did not win one "
            "of the four seats. In what share of the elections simulated from this fit does he "
            "win one?",
            "A model fitted to these very ballots gets their result wrong, every time. The lab "
            "looks for what it has missed.",
            unit="%",
            covers=2,
        ),
        Guess(
            "kennedy-cure",
            "We can give the simulated elections the real first preferences, or the real later "
            "preferences. Which would take away Kennedy's false seat?",
            "The worst miss on the charts, from Owen to Boland, has nothing to do with it.",
            options=[
                "The real first preferences",
                "The real later preferences",
                "Either would do",
                "It takes both",
            ],
            truth="The real first preferences",
            covers=2,
        ),
        Question(
            "sure-and-wrong",
            "The model gives Kennedy a seat in 100% of its elections. What does that figure "
            "measure?",
            right="How little the model's own elections vary.",
            why="With so many voters, chance hardly moves the totals, so the model is sure and "
            "wrong. A chance of a seat is a statement about the model until it passes its checks.",
            wrong={
                "His chance if the same voters went to the polls again.": "Only if the model were "
                "true. The top row draws voters from the real ballots, and he never wins.",
                "Little, because we simulated too few elections.": "More would give the same "
                "figure. They shrink the error of simulation, and leave the model's error alone.",
            },
        ),
    ],
    guides={"criteria": _CRITERIA, "checks-and-recount": _CHECKS},
)
