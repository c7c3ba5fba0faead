"""The questions and guides of lesson 10."""

from typing import Any

import numpy as np

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import told
from stvlab.exercises.steps import Play, Set, Step


def _three_models(lab: Any) -> dict[str, object]:
    squares, dice, herds = fits = lab.view.outputs["fits"]
    loyalty = [fit.matrix.loc["Lib", "Lib"] for fit in fits]
    return {
        "has the worst χ²": squares.chi_square > dice.chi_square > herds.chi_square,
        "its 80%": loyalty[0],
        "is close to the Dirichlet model's": abs(loyalty[0] - loyalty[2]) < 0.02,
        "far lower": loyalty[1] < loyalty[0] - 0.1,
    }


def _seats(lab: Any, party: str) -> Any:
    return lab.view.outputs["forecast"].seats.loc[party]


def _nothing_wrong(lab: Any) -> dict[str, object]:
    fit, controls = lab.result, lab.view.controls
    across, up = fit.returns.traits[controls["against"]], fit.residuals[controls["party"]]
    return {
        "No slope": abs(np.corrcoef(across, up)[0, 1]) < 0.1,
        "about one seat in twenty": 0.03 < (fit.distances > fit.distance_check.limit).mean() < 0.08,
    }


def _to_plum(lab: Any, table: str) -> float:
    return float(lab.view.outputs[table].loc["Pear", "Plum"])


_MODELS = [
    Step(
        "The lab opens on the finished fit. Press **Play** to watch it get there. Then read χ², "
        "beside **Model**, and the share of Liberals who stayed.",
        [Play()],
        "χ² is 329 times its degrees of freedom, so luck cannot explain the misses. The model "
        "also says that only 66.5% of Liberals stayed, far below the truth.",
        then=lambda lab: {
            "329 times": lab.result.chi_square / lab.result.degrees_of_freedom,
            "only 66.5%": lab.result.matrix.loc["Lib", "Lib"],
        },
    ),
    Step(
        "Set **Model** to *Dirichlet*, which lets each seat have rates of its own. What happens "
        "to χ², and to the Liberal row?",
        [Set(model="Dirichlet")],
        "χ² falls to 732, on 716 degrees of freedom. Now 78.6% of Liberals stay, and those who "
        "leave go home, to Labour and to the Conservatives in the true order.",
        then=lambda lab: {
            "falls to 732": lab.result.chi_square,
            "on 716": lab.result.degrees_of_freedom,
            "78.6% of Liberals stay": lab.result.matrix.loc["Lib", "Lib"],
            "in the true order": list(lab.result.matrix.loc["Lib"].sort_values().index)
            == ["Con", "Lab", "Non-voters", "Lib"],
        },
    ),
    Step(
        "Open **Three models**. Do the two with a huge χ² agree about how many Liberals stayed?",
        [Set(view="models")],
        "No. Least squares has the worst χ², yet its 80% is close to the Dirichlet model's. The "
        "multinomial model's is far lower: it can explain large misses only by making more "
        "voters switch.",
        then=_three_models,
    ),
]

_RACE = [
    Step(
        "Press **Play**, and follow plain EM on the right. Both charts squeeze the later "
        "iterations together. Why does EM crawl?",
        [Play()],
        "Nearly all the information is missing, so the tables that EM fills in mostly echo the "
        "rates that it began with. Accelerated EM sees that the small steps all point one way, "
        "and leaps: it needs only 10.",
        then=lambda lab: {
            "it needs only 10": told(lab, "Accelerated EM had three decimals by iteration"),
            "Why does EM crawl": told(lab, "Plain EM had three decimals by iteration") > 500,
        },
    ),
]

_NIGHT = [
    Step(
        "Slide **Declared** to the far left. How many seats does the model wait for, and how "
        "much can it say then?",
        [Set(declared=1)],
        "It waits for 5, as it needs more seats than parties. It can say little: the "
        "Conservatives may win from 122 to 230.",
        then=lambda lab: {
            "waits for 5": lab.view.outputs["forecast"].declared,
            "from 122": _seats(lab, "Con")["low"],
            "to 230": _seats(lab, "Con")["high"],
        },
    ),
    Step(
        "Slide it up to 5. Could you name the largest party yet?",
        [Set(declared=5)],
        "Yes, from only 13 seats. The Conservatives' interval starts at 149, and Labour's ends "
        "at 93. Every seat still to come has a last result for the rates to work on.",
        then=lambda lab: {
            "only 13 seats": lab.view.outputs["forecast"].declared,
            "starts at 149": _seats(lab, "Con")["low"],
            "ends at 93": _seats(lab, "Lab")["high"],
        },
    ),
    Step(
        "Set **Declared** to 10, and **First to declare** to *Highest: Lab share before*. Labour "
        "wins every seat so far. Is the forecast fooled?",
        [Set(declared=10, order="Lab_share")],
        "Only a little. It still puts the Conservatives first, but gives Labour 101 seats where "
        "it won 84. The intervals widen and overlap, as these seats say little about "
        "Conservative voters.",
        then=lambda lab: {
            "Labour wins every seat": _seats(lab, "Lab")["declared"]
            == lab.view.outputs["forecast"].declared,
            "Conservatives first": _seats(lab, "Con")["estimate"] > _seats(lab, "Lab")["estimate"],
            "101 seats": _seats(lab, "Lab")["estimate"],
            "won 84": _seats(lab, "Lab")["actual"],
            "overlap": _seats(lab, "Con")["low"] < _seats(lab, "Lab")["high"],
        },
    ),
    Step(
        "Open **Residuals**. Do the Conservatives beat the model where they were already strong? "
        "That would show as a slope on the left.",
        [Set(view="residuals")],
        "No slope, for these seats were simulated without one. On the right, about one seat in "
        "twenty tops the line, as chance would have it. This is how a sound fit looks.",
        then=_nothing_wrong,
    ),
]

_FALLACY = [
    Step(
        "Compare the two tables. How many of Pear's voters seem to have gone to Plum, and how "
        "many really did?",
        [],
        "23% seem to, and 3% did. Plum does well in Pear's towns because they are urban, and it "
        "is Apple's voters there who switch.",
        then=lambda lab: {
            "23% seem to": _to_plum(lab, "estimate"),
            "3% did": _to_plum(lab, "truth"),
        },
        first=[Set(link=0.9)],
    ),
    Step(
        "Slide **Pear is strong in urban towns** down to 0. Apple's urban voters still switch "
        "the most. Why does the estimate come right?",
        [Set(link=0.0)],
        "It falls to 3%. The rates still differ from town to town, but no longer in step with "
        "Pear's strength. So they only scatter the dots about the line.",
        then=lambda lab: {"falls to 3%": _to_plum(lab, "estimate")},
    ),
    Step(
        "Slide it back to 0.9, and tick **Let the rates depend on how urban a town is**. Does "
        "that mend it?",
        [Set(link=0.9, adjust=True)],
        "Nearly: it says 1%, against a true 3%, as it now compares towns that are equally urban. "
        "But you had to know what to allow for, and the totals did not tell you.",
        then=lambda lab: {
            "it says 1%": _to_plum(lab, "estimate"),
            "a true 3%": _to_plum(lab, "truth"),
        },
    ),
]

LESSON = Lesson(
    "10-who-switched",
    exercises=["expected_votes", "fewest_loyal", "scaling_round", "pooled_rates"],
    questions=[
        Guess(
            "liberals-went",
            "Where did the Liberals' lost voters go? Begin with where most of them went.",
            "Of all Liberal voters, 79% stayed, 11.5% did not vote, 8% went to Labour and 1.5% to "
            "the Conservatives. We know that only because we made them. Can the totals find it?",
            options=["Con", "Lab", "Non-voters"],
            rank=True,
        ),
        Guess(
            "luck-and-misses",
            "If luck alone made the seats miss, chi-square would be about 720. What will it be?",
            "Tens of thousands of dice average out almost perfectly. But seats have their own "
            "candidates, campaigns and weather, and these were simulated to differ likewise.",
            options=["About the same", "A few times as large", "Hundreds of times as large"],
            truth="Hundreds of times as large",
            covers=2,
        ),
        Question(
            "worst-fit-right",
            "Least squares has the worst chi-square of the three, yet it gets Liberal loyalty "
            "nearly right. What is its chi-square telling you?",
            right="That seats stray further than dice would.",
            why="Chi-square tests an account of the spread. Rates are averages, and a model can "
            "have those right and the spread wrong.",
            wrong={
                "That its rates are the furthest from the truth.": "Compare the Liberal rows: the "
                "multinomial model scores better, and is much further out. Chi-square never sees "
                "the true rates.",
                "That it stopped before it had converged.": "Least squares is solved in a single "
                "iteration. Even the true rates would score hugely if seats were held to dice.",
                "That there are too few seats to estimate the rates.": "More seats would add more "
                "misses of the same size, and the ratio would stay as huge.",
            },
        ),
        Guess(
            "transition-em-iterations",
            "Climbing the likelihood directly gets every rate to three decimals in 7 iterations. "
            "How many will EM need?",
            "EM's speed depends on how much of the information is missing. Here we see only the "
            "margins of each table, and none of its cells.",
            unit="iterations",
            covers=1,
        ),
        Question(
            "strongholds-first",
            "If its strongholds declare first, Labour wins all of the first 25 seats, and the "
            "forecast still puts the Conservatives first. How can it?",
            right="It learns how voters moved, and applies that to each other seat's last result.",
            why="Labour was bound to win those seats. The news is how its vote there *changed*.",
            wrong={
                "It has been given the final result, which is the diamond on the chart.": "The "
                "diamond is drawn for you alone. The model sees only the seats that have declared.",
                "It gives the early seats less weight, as they are so few and so alike.": "They "
                "are its only evidence about the rates. Being few and alike widens the intervals.",
                "It expects Labour's lucky run to be balanced by losses later in the night.": "It "
                "was no luck, as these were Labour's safest seats. Nor does luck even itself out.",
            },
        ),
        Question(
            "more-towns",
            "The referendum's fit found a gap of 60 points, where the real one is 14 points. What "
            "would ten times as many such towns do?",
            right="Narrow the intervals around the same wrong answer.",
            why="More data cures noise, and this is bias. Intervals measure only the noise.",
            wrong={
                "Bring the estimate most of the way to the real gap.": "Each new town shows the "
                "same pattern: more Pear, more Yes. Nothing in its totals says *who* said Yes.",
                "Let chi-square detect that the model is wrong.": "Both stories predict the same "
                "average totals in every town, so there is next to no misfit to detect.",
            },
        ),
    ],
    guides={
        "transition-models": _MODELS,
        "transition-race": _RACE,
        "election-night": _NIGHT,
        "ecological-fallacy": _FALLACY,
    },
)
