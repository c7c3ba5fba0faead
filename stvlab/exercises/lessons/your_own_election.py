"""The questions and guide of lesson 12."""

from typing import Any

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.steps import Play, Set, Step

_PORTLAND = Set(data="portland-2024")


def _under_the_quota(lab: Any) -> dict[str, object]:
    count = lab.result
    best = count.totals.loc[list(count.elected)].max(axis=1)
    return {
        "Dunphy": list(best.index[best < count.quota]) == ["Jamie Dunphy"],
        "with 9,750": best["Jamie Dunphy"],
        "quota of 10,718": count.quota,
        "his last rival is excluded": count.stages[-1].excluded == ("Terrence Hayes",),
    }


def _two_blocs(lab: Any) -> dict[str, object]:
    bloc = lab.result.support.idxmax()
    return {
        "Avalos and Dunphy": bloc["Candace Avalos"] == bloc["Jamie Dunphy"],
        "Smith from the other": bloc["Loretta Smith"] != bloc["Candace Avalos"],
        "45% of the voters": lab.result.weights[bloc["Candace Avalos"]],
    }


def _two_sides(lab: Any) -> dict[str, object]:
    apart = lab.result.distances
    avalos, smith = apart["Candace Avalos"], apart["Loretta Smith"]
    return {
        "Dunphy and Routh stand near Avalos": all(
            avalos[name] < smith[name] for name in ("Jamie Dunphy", "Steph Routh")
        ),
        "Hayes and Ernst near Smith": all(
            smith[name] < avalos[name] for name in ("Terrence Hayes", "Noah Ernst")
        ),
    }


_WORKBENCH = [
    Step(
        "Read the report on the **Data** tab. Nearly every real file has spoilt papers. How many "
        "were dropped from this one, and why?",
        [],
        "None, which should make you suspicious. The source line explains it: the file was "
        "cleaned before it was published, so somebody else has already decided how to read them.",
        then=lambda lab: {
            "None": lab.data.report.dropped == 0,
            "cleaned": "cleaned" in lab.view.report.text,
        },
        first=[_PORTLAND, Set(lab="data")],
    ),
    Step(
        "Open **Count** and press **Play**. Do all three winners reach the quota?",
        [Set(lab="count"), Play()],
        "No. Dunphy ends with 9,750, against a quota of 10,718. Many papers have run out of "
        "names by then, and he takes the seat when his last rival is excluded.",
        then=_under_the_quota,
        first=[_PORTLAND],
    ),
    Step(
        "Open **Voting blocs**, set **Components** to 2, and play. Do the three winners all draw "
        "on the same bloc?",
        [Set(lab="blocs", components=2), Play()],
        "No. Avalos and Dunphy draw most from a bloc with 45% of the voters, and Smith from the "
        "other. Neither bloc could take every seat, as it might with one seat to a district.",
        then=_two_blocs,
        first=[_PORTLAND],
    ),
    Step(
        "Open **Map**, and play until the candidates settle. Those who share voters stand "
        "together. Does it tell the same story as the blocs?",
        [Set(lab="map"), Play(300)],
        "Yes. Dunphy and Routh stand near Avalos, and Hayes and Ernst near Smith. When two "
        "different models agree, the divide is probably in the ballots, and not in the model.",
        then=_two_sides,
        first=[_PORTLAND],
    ),
    Step(
        "Press **Upload a file**, and take the same steps with ballots of your own. Then look "
        "under **Download**. Which would let a loser check your count?",
        [],
        "The **Notebook**, with your file beside it. It holds the reading options, the rules and "
        "the seed. A **Report** is for reading, and **Figures** and **Tables** are for a write-up.",
        then=lambda lab: {
            f"**{label}**": f"save {label.lower()}" in lab.views.current.downloads.widgets
            for label in ("Notebook", "Report", "Figures", "Tables")
        },
    ),
]

LESSON = Lesson(
    "12-your-own-election",
    exercises=["valid_share", "order_from_ranks", "as_the_law_reads"],
    questions=[
        Question(
            "dropped-papers",
            "The report leaves out a paper whose first rank was shared. Member 104 also used a "
            "number twice, in `1,2,2`. What became of that paper?",
            right="It counts for Apple, and can go no further.",
            why="Its first choice is clear, and the doubt begins only after it. Member 112's "
            "`1,1,2` has no clear first choice, and is the one left out.",
            wrong={
                "It was left out too, as any repeated number spoils a paper.": "Only two papers "
                "were left out, and the other is blank. A paper is read as far as it is clear.",
                "It counts for Apple, and then half each for Pear and Plum.": "A count never "
                "splits a paper between tied names. Read the report's last line.",
                "It counts for Apple, and then for Pear, whose column is first.": "Then the order "
                "of the columns would decide elections. A tie says nothing of which is preferred.",
            },
        ),
        Guess(
            "strict-winner",
            "Members 109 to 111 each wrote a 2 beside Pear, but gave nobody a 1. With their gaps "
            "closed, Pear wins. Who wins under the strict rule?",
            "Those three papers become invalid, and they were half of Pear's first choices.",
            options=["Apple", "Pear", "Plum"],
            covers=2,
        ),
        Guess(
            "commonest-slip",
            "Which slips did the voters of Minneapolis make most often? Begin with the commonest.",
            "Naming a candidate twice does them no good, but many voters do it. That slip is "
            "harmless, as the highest rank is kept.",
            options=["Naming one candidate twice", "Sharing a rank", "Skipping a rank"],
            rank=True,
            covers=1,
        ),
        Question(
            "silent-misreading",
            "Suppose that a whole file of ranks, with every fruit ranked, is read as orders. What "
            "would give the mistake away?",
            right="First preferences that differ from a published total.",
            why="Only something from outside the file can tell two valid readings apart.",
            wrong={
                "A large number of invalid papers in the reading report.": "Each row still uses "
                "every number once, so each is a valid ballot either way.",
                "A total of papers that differs from the number who voted.": "Each row is still "
                "one paper, so that total is right. It is the names that are wrong.",
                "Checking by eye that the row `1,2,3` came out right.": "That row reads the same "
                "both ways, so it passes. Of the two readings of `2,3,1`, only one would.",
            },
        ),
    ],
    guides={"workbench-tour": _WORKBENCH},
)
