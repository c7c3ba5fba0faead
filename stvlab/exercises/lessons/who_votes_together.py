"""The questions and guides of the third lesson with no code. They suit any class's ballots."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.lessons import FIANNA_FAIL
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import open_view
from stvlab.exercises.steps import Play, Set, Step, Tap

_SWEET, _SAVOURY = ["Cake", "Ice cream", "Waffles"], ["Burgers", "Curry", "Pizza"]


def _favourites(lab: Any) -> set[str]:
    return set(lab.result.support.idxmax(axis=1))


def _tap(who: Callable[[Any], str]) -> Tap:
    # With three candidates the map is a line.
    return Tap("plain map", lambda lab: np.append(lab.result.positions.loc[who(lab)], 0)[:2])


def _most_popular(lab: Any) -> str:
    return str(lab.ballots.first_preferences.idxmax())


def _most_central(lab: Any) -> str:
    """Whoever has the least far to go to the furthest rival."""
    return str(lab.result.distances.max().idxmin())


def _picked(lab: Any) -> str:
    chooser = open_view(lab).inputs["focus"]
    return str(lab.result.ballots.candidates[chooser.value])


def _party_shares(lab: Any) -> Any:
    """Of each bloc's first choices."""
    return lab.result.support.T.groupby(list(lab.result.ballots.parties)).sum()


def _deepest_divide(lab: Any) -> dict[str, object]:
    bloc = _party_shares(lab).idxmax(axis=1)
    others = set(bloc[["Green Party", "Labour", "Socialist Party", "Fine Gael"]])
    return {"Fianna Fáil against everyone else": bloc["Fianna Fáil"] not in others}


def _owens_voters(lab: Any) -> dict[str, object]:
    seconds = lab.opened.data.transfers.loc[_picked(lab)]
    return {
        "Cathal Boland": seconds.idxmax(),
        "then Sargent and Ryan": list(seconds.nlargest(3).index[1:])
        == ["Trevor Sargent", "Sean Ryan"],
        "only 11%": seconds[FIANNA_FAIL].sum() / seconds.sum(),
    }


_CLASS_BLOCS = [
    Step(
        "Press **Play**, and watch a blind guess turn into two blocs. What name would each "
        "bloc's voters accept?",
        [Play()],
        "Go by the tallest names in each column, and ask what they have in common. In the "
        "simulated poll one bloc is sweet, led by Cake, and the other savoury, led by Pizza.",
        then=lambda lab: {"led by Cake": _favourites(lab) == {"Cake", "Pizza"}},
    ),
    Step(
        "Move **Blocs** to 3, and play again. Is the new bloc a real camp, or an old one cut in "
        "two?",
        [Set(components=3), Play()],
        "A real camp has favourites of its own, while two halves look alike. In the simulated "
        "poll the voters who put Salad first get a bloc. We wrote it to have those three camps.",
        then=lambda lab: {"put Salad first": _favourites(lab) == {"Cake", "Pizza", "Salad"}},
    ),
]

_CLASS_MAP = [
    Step(
        "Which candidates stand together? Are they the ones who shared a bloc?",
        [],
        "They should be, as both pictures come from the same papers. In the simulated poll the "
        "sweet foods stand on one side, and the savoury on the other.",
        then=lambda lab: {
            "the sweet foods stand on one side": all(
                lab.result.distances.loc[camp, camp].max(axis=None)
                < lab.result.distances.loc[_SWEET, _SAVOURY].min(axis=None)
                for camp in (_SWEET, _SAVOURY)
            )
        },
    ),
    Step(
        "Tap the candidate with the most first choices. The bars turn to their voters' second "
        "choices, counted from the papers. Do those go to the neighbours?",
        [_tap(_most_popular)],
        "Where they do, the map is a fair picture. In the simulated poll, all of Cake's voters "
        "go on to Waffles or Ice cream, its two neighbours.",
        then=lambda lab: {
            "Cake's voters": _picked(lab),
            "Waffles or Ice cream": lab.ballots.transfers.loc["Cake", _SWEET].sum()
            == lab.ballots.first_preferences["Cake"],
            "its two neighbours": set(lab.result.distances["Cake"].nsmallest(3).index)
            == set(_SWEET),
        },
    ),
    Step(
        "Tap whoever stands most nearly between the camps. How did that candidate do head to "
        "head, in the last lesson?",
        [_tap(_most_central)],
        "The middle is a good place from which to win such contests. In the simulated poll it "
        "is Salad, the Condorcet winner: each side finds it nearer than the other side.",
        then=lambda lab: {
            "it is Salad": _picked(lab),
            "each side finds it nearer": lab.result.distances["Salad"].max()
            < lab.result.distances.loc[_SWEET, _SAVOURY].min(axis=None),
        },
    ),
]

_DUBLIN_BLOCS = [
    Step(
        "Press **Play**. With only two blocs, the computer must find the deepest divide. What is "
        "it?",
        [Play()],
        "Fianna Fáil against everyone else. Greens, Labour, Socialists and Fine Gael, who "
        "disagree about a great deal, all fall into the other bloc.",
        then=_deepest_divide,
    ),
    Step(
        "Move **Blocs** to 4, and play again. Which party has a bloc almost to itself? Do the "
        "other blocs follow one party each, or several?",
        [Set(components=4), Play()],
        "Fianna Fáil: one bloc gives 87% of its first choices to the party's three candidates. "
        "That is why Kennedy's votes elected Glennon and Wright. The other blocs all mix parties.",
        then=lambda lab: {
            "87% of its first choices": _party_shares(lab).loc["Fianna Fáil"].max(),
            "The other blocs all mix parties": (_party_shares(lab).max() < 0.6).sum() == 3,
        },
    ),
]

_DUBLIN_MAP = [
    Step(
        "Find Glennon, Kennedy and Wright, of Fianna Fáil. Who are their neighbours?",
        [],
        "Only each other. They stand together, apart from the rest. The great divide in these "
        "ballots is the party that led the government against everyone else.",
        then=lambda lab: {
            "Only each other": all(
                set(lab.result.distances[name].nsmallest(3).index) == set(FIANNA_FAIL)
                for name in FIANNA_FAIL
            )
        },
    ),
    Step(
        "Tap Owen, of Fine Gael. Do her voters' second choices bear the map out?",
        [_tap(lambda lab: "Nora Owen")],
        "Yes. They favour her colleague Cathal Boland, then Sargent and Ryan. Fianna Fáil's "
        "three get only 11% between them.",
        then=_owens_voters,
    ),
]

LESSON = Lesson(
    "no-code-3-who-votes-together",
    questions=[
        Guess(
            "leaders-camps",
            "Suppose that the voters fall into two camps. Where will the two candidates with the "
            "most first choices be?",
            "Two leaders can be rivals for the same voters, or the champions of different ones. "
            "First choices cannot tell which, but later choices often can.",
            options=["In the same camp", "In opposite camps", "The ballots will not tell"],
            covers=2,
        ),
        Question(
            "bloc-and-party",
            "With four blocs, one favours Daly, Sargent and Ryan, who are of three different "
            "parties. What does that tell you?",
            right="Many voters rank those three high together.",
            why="That is all that a bloc is. It is found from the papers alone, and the parties' "
            "colours are added afterwards.",
            wrong={
                "Their parties had agreed to campaign together.": "They may or may not have. "
                "Ballots show what voters did, and nothing of why.",
                "Every voter in that bloc put one of the three first.": "Look at the thin slices "
                "in the column. A bloc leans one way, but its voters are not all alike.",
                "The computer has made a mistake about their parties.": "It is never told the "
                "parties. Voters are free to cross party lines, and these did.",
            },
        ),
        Guess(
            "owens-neighbours",
            "Who will stand nearest to Nora Owen, of Fine Gael? Begin with the nearest: Daly is a "
            "Socialist, Kennedy is of Fianna Fáil, and Ryan of Labour.",
            "A line from left to right would put Fianna Fáil next to her. These voters put even "
            "the far left nearer.",
            options=["Clare Daly", "Michael Kennedy", "Sean Ryan"],
            rank=True,
            covers=1,
        ),
        Question(
            "far-apart-on-map",
            "Owen and Kennedy stand far apart on the map, though both their parties are near the "
            "centre. What does the distance show?",
            right="Voters who rank one high seldom rank the other high.",
            why="The map is made from rankings alone. Old rivals for government can be close in "
            "their ideas, and still share few voters.",
            wrong={
                "Their policies must differ more than people suppose.": "The computer has seen no "
                "policies. Loyalty, or a wish to change the government, can part voters as well.",
                "One is on the left in politics, and the other on the right.": "The map's left "
                "and right mean nothing. It could be turned or mirrored, and say the same.",
                "One of them had far more votes than the other.": "Compare their first choices in "
                "the bars. Distance is about *whose* votes they get, and not how many.",
            },
        ),
    ],
    guides={
        "class-blocs": _CLASS_BLOCS,
        "class-map": _CLASS_MAP,
        "dublin-plain-blocs": _DUBLIN_BLOCS,
        "dublin-plain-map": _DUBLIN_MAP,
    },
)
