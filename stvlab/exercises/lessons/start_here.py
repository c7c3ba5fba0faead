"""The questions and guides of lesson 00."""

from typing import Any

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.lessons import (
    FIANNA_FAIL,
    KENNEDYS_MATES,
    fianna_fail_support,
    to_kennedys_mates,
)
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import piles
from stvlab.exercises.steps import Play, Press, Set, Step


def _two_go_out(lab: Any) -> dict[str, object]:
    stage = lab.player.current
    return {
        "Walshe and Quinn": set(stage.excluded) == {"David Henry Walshe", "Eamonn Quinn"},
        "Their 532 votes": stage.transfers.to_numpy().sum(),
    }


def _two_are_in(lab: Any) -> dict[str, object]:
    order = piles(lab).sort_values(ascending=False)
    return {
        "count 7": lab.player.current.number,
        "Sargent and Ryan": set(order.index[order >= lab.result.quota])
        == {"Trevor Sargent", "Sean Ryan"},
        "Daly is third": order.index[2] == "Clare Daly",
        "Kennedy is last": order[order > 0].index[-1] == "Michael Kennedy",
    }


def _last_count(lab: Any) -> dict[str, object]:
    totals = piles(lab)
    return {
        "76% of Kennedy's votes": to_kennedys_mates(lab.player.current),
        "Both overtake Daly": totals[KENNEDYS_MATES].min() > totals["Clare Daly"],
    }


def _party_bloc(lab: Any) -> tuple[float, float]:
    """The size of the bloc that likes Fianna Fáil best, and that party's share of it."""
    party = fianna_fail_support(lab)
    return lab.result.weights[party.idxmax()], party.max()


_COUNT = [
    Step(
        "Press **Step** once, and read the sentence above the bars. Who goes out, and what "
        "becomes of their votes?",
        [Press("next")],
        "Walshe and Quinn, who came last. Their 532 votes move to each ballot's next choice. The "
        "new sliver on a bar has the colour of the candidate it came from.",
        then=_two_go_out,
        first=[Press("reset")],
    ),
    Step(
        "Step on to count 7. Who has reached the quota? Who is next in line, and who is last?",
        [Play(6)],
        "Sargent and Ryan are elected. Daly is third, with two seats left. Kennedy is last, so his "
        "votes move next.",
        then=_two_are_in,
    ),
    Step(
        "Look at Kennedy's party, and then press **Step** once more. Where do his votes go?",
        [Press("next")],
        "76% of Kennedy's votes go to Glennon and Wright, the two others of his party. Both "
        "overtake Daly. That party, Fianna Fáil, was then Ireland's largest, and led the "
        "government.",
        then=_last_count,
        first=[Play(6)],
    ),
]

_BLOCS = [
    Step(
        "Press **Play**, and wait until it has finished. Whom does the widest bloc favour?",
        [Play()],
        "Kennedy, Wright and Glennon: all three of Fianna Fáil. That bloc holds 34% of the voters. "
        "Voters like these decided the last count.",
        then=lambda lab: {
            "all three of Fianna Fáil": set(lab.result.support.iloc[0].nlargest(3).index)
            == set(FIANNA_FAIL),
            "34% of the voters": _party_bloc(lab)[0],
        },
    ),
    Step(
        "Move **Blocs** to 2, and play again. If there are only two kinds of voter, what divides "
        "them?",
        [Set(components=2), Play()],
        "Fianna Fáil against the rest. One bloc gives that party 82% of its first choices, and the "
        "other gives it very few.",
        then=lambda lab: {
            "82% of its first choices": _party_bloc(lab)[1],
            "very few": fianna_fail_support(lab).min() < 0.12,
        },
    ),
]

LESSON = Lesson(
    "00-start-here",
    exercises=[],
    questions=[
        Guess(
            "daly-seat",
            "By the last count but one, Clare Daly has climbed from "
            "fifth to third, and two seats are still empty. Does she win one?",
            "Step through the count to see how that can be.",
            options=["She wins a seat", "She loses"],
            covers=1,
        ),
        Question(
            "why-daly-lost",
            "Daly was ahead of Glennon and Wright going into the last count. Why did they win?",
            right="Most of Kennedy's voters ranked one of them above her.",
            why="The party's voters had split their first choices three ways, and their later "
            "choices brought them together again.",
            wrong={
                "Some of her votes were taken away and given to others.": "Her bar only ever grew. "
                "Votes move only from a winner, or from a candidate who goes out.",
                "A party chooses who gets the votes of its candidate who goes out.": "The voters "
                "choose, each on their own ballot. Some of Kennedy's went to Daly.",
                "They reached the quota before she did.": "Neither ever reached it. They were "
                "simply the highest when no more votes could move.",
            },
        ),
        Question(
            "party-never-told",
            "The computer was never told anyone's party, yet one bloc is almost wholly Fianna "
            "Fáil's. What does that show?",
            right="Voters who put one of its candidates first tend to rank the other two high.",
            why="The rankings alone are enough to find the party. The colours were added "
            "afterwards.",
            wrong={
                "Most of the voters support Fianna Fáil.": "A bloc's width is its share of the "
                "voters, and that bloc is well under half of the picture.",
                "Each bloc is one party's voters.": "Look at the other columns: each mixes the "
                "colours of several parties.",
            },
        ),
    ],
    guides={"first-count": _COUNT, "first-blocs": _BLOCS},
)
