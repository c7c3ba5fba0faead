"""The questions and guides of lesson 02."""

from typing import Any

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.steps import Play, Press, Set, Step


def _other(rules: str) -> Set:
    return Set(**{"other rules": rules})


def _changes(lab: Any) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
    what_if = lab.view.outputs["what_if"]
    return what_if.after.label, what_if.seated, what_if.unseated


def _wright_goes(lab: Any) -> dict[str, object]:
    stage, before = lab.player.current, lab.result.totals[5]
    moved = stage.transfers.sum()
    return {
        "G.V. Wright": stage.excluded[0],
        "79 behind Kennedy": before["Michael Kennedy"] - before["G.V. Wright"],
        "Kennedy gets 2,786": moved["Michael Kennedy"],
        "Glennon only 1,108": moved["Jim Glennon"],
    }


_PORTLAND = [
    Step(
        "Set **Other rules** to Irish, and then to Meek. Do the winners change?",
        [_other("irish"), _other("meek")],
        "No. For the three real seats, all three sets of rules agree, though the totals differ.",
        then=lambda lab: {"all three sets of rules agree": _changes(lab)[1:] == ((), ())},
    ),
    Step(
        "Raise **Seats**, at the top, to 4. Do Scotland's rules and Meek's still agree?",
        [Set(seats=4, **{"other seats": 4})],
        "Meek elects Steph Routh where Scotland elects Noah Ernst. The small print decides only "
        "the close contests, but then it does decide them.",
        then=lambda lab: {
            "Meek elects Steph Routh where Scotland elects Noah Ernst": _changes(lab)
            == ("Meek rules, 4 seats", ("Steph Routh",), ("Noah Ernst",))
        },
    ),
    Step(
        "Set **Other rules** back to Scottish, and **Withdraw** Steph Routh, who loses anyway. "
        "Should that affect anyone else? Does it?",
        [_other("scottish"), Set(withdraw="Steph Routh")],
        "Hayes takes Ernst's seat. Routh's papers now move at once, and that changes whose papers "
        "move later. A loser can decide who wins.",
        then=lambda lab: {
            "Hayes takes Ernst's seat": _changes(lab)
            == ("Scottish rules, 4 seats", ("Terrence Hayes",), ("Noah Ernst",)),
            "who loses anyway": "Steph Routh" not in lab.result.elected,
        },
    ),
]

_PARADOX = [
    Step(
        "This is the changed count. **Step** on to count 6. Who goes out, and who gains most "
        "by it?",
        [Press("next")],
        "G.V. Wright, who gave Glennon his new votes and so fell 79 behind Kennedy. Of Wright's "
        "papers Kennedy gets 2,786, and Glennon only 1,108.",
        then=_wright_goes,
        first=[Play(4)],
    ),
    Step(
        "Press **Play**. In the first count Glennon beat Wright to the last seat. Whom must he "
        "beat now?",
        [Play()],
        "Michael Kennedy, who stays ahead and wins by 712. **Changing the votes changed the order "
        "of exclusion**, and with it whose later preferences were read.",
        then=lambda lab: {
            "Michael Kennedy": lab.player.current.elected[-1],
            "wins by 712": lab.result.totals.loc[["Jim Glennon", "Michael Kennedy"], 8]
            .diff()
            .max(),
        },
    ),
]

LESSON = Lesson(
    "02-rules-luck-and-paradoxes",
    exercises=["transfer_value", "meek_update", "runoff_winner"],
    questions=[
        Guess(
            "other-seat",
            "Apple takes one seat, with a surplus of 16. Twenty of its fifty voters put Banana "
            "second, and the rest put nobody. Who takes the other seat under Scotland's rules?",
            "In Ireland it would be Banana. The difference is whether the voters with no second "
            "choice have a share in the surplus.",
            options=["Banana", "Cherry"],
            covers=2,
        ),
        Question(
            "why-they-differ",
            "Banana gets the whole surplus in Ireland, and less than half of it in Scotland. Where "
            "does the rest go there?",
            right="To nobody, with the papers that name no second choice.",
            why="Scotland shares the surplus among all of Apple's papers. Ireland shares it only "
            "among those that can move.",
            wrong={
                "To Cherry, which is why Cherry wins.": "No paper ranks Cherry second. Cherry has "
                "29 throughout, and wins because Banana gains less.",
                "It stays with Apple.": "Apple keeps just the quota under both sets of rules.",
                "It is lost in rounding the fractions.": "Rounding loses far less than one vote "
                "here. Count the papers that have no next choice.",
            },
        ),
        Guess(
            "luck-of-the-mix",
            "In Dublin North, Wright beat Daly to the last seat by about 1,100 votes. Mix the "
            "papers afresh and count again, a hundred times. What is the most that this margin "
            "moves?",
            "Only one surplus moved, and few of its papers ever moved again. So this result owes "
            "nothing to luck.",
            unit="votes",
            covers=2,
        ),
        Question(
            "luck-or-margin",
            "Mixing moves the margin by only a few votes in both counts. Why does it decide a seat "
            "in the second?",
            right="The margin there is smaller than those few votes.",
            why="Luck matters only beside the margin. In the real count the margin is over a "
            "hundred times as large.",
            wrong={
                "More ballots were counted, so there is more luck.": "The two histograms are about "
                "as wide. What differs is where they lie: only one straddles zero.",
                "Each mix changes how many first preferences Daly has.": "Every mix has the very "
                "same ballots. Only their order differs, and so which papers leave Sargent.",
            },
        ),
        Question(
            "why-glennon-lost",
            "Glennon had more votes than before at every count up to the fifth. What cost him the "
            "seat?",
            right="His gain put a different rival out, and left him a stronger one to beat.",
            why="He could beat Wright for the last seat, and cannot beat Kennedy. It happens under "
            "Scottish and Meek rules too.",
            wrong={
                "The edited ballots ran out of names, and counted for nobody.": "They stay in his "
                "pile to the end. It is the other papers of Wright's that now move.",
                "The papers happened to be mixed against him.": "Rules that never pick papers from "
                "a pile give the same paradox.",
                "Some voters ranked him lower than before.": "Not one did. That is what makes it a "
                "paradox.",
            },
        ),
    ],
    guides={"portland-rules": _PORTLAND, "paradox": _PARADOX},
)
