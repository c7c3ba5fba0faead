"""The questions and guides of lesson 01."""

from typing import Any

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.lessons import KENNEDYS_MATES, ranked, to_kennedys_mates
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import piles
from stvlab.exercises.steps import Play, Press, Set, Step

_LONG_WAY = ["David Henry Walshe", "Ciaran Goulding", "Cathal Boland", "Mick Davis", "Nora Owen"]


def _moved(lab: Any) -> Any:
    return lab.player.current.transfers.sum()


def _ends(lab: Any) -> Any:
    return lab.view.journey.shares.iloc[:, -1]


def _last_count(lab: Any) -> dict[str, object]:
    totals = piles(lab)
    return {
        "76% went to Glennon and Wright": to_kennedys_mates(lab.player.current),
        "Neither reached the quota": totals[KENNEDYS_MATES].max() < lab.result.quota,
        "They passed Daly": totals[KENNEDYS_MATES].min() > totals["Clare Daly"],
    }


_PICNIC = [
    Step(
        "Work out the quota, and put each paper in the pile of its first choice. Who is elected? "
        "Check your piles against these.",
        [],
        "The quota is 7. Apple has 9, and is elected with a **surplus** of 2.",
        then=lambda lab: {
            "The quota is 7": lab.result.quota,
            "Apple has 9": piles(lab)["Apple"],
            "**surplus** of 2": piles(lab)["Apple"] - lab.result.quota,
        },
        first=[Press("reset")],
    ),
    Step(
        "A winner's papers above the quota are a **surplus**. Move them to their next choice, and "
        "then press **Step** to check.",
        [Press("next")],
        "Two papers move to Cherry, who now has 6: ahead of Banana, but short of the quota.",
        then=lambda lab: {
            "Two papers move to Cherry": _moved(lab)["Cherry"] == 2,
            "now has 6": piles(lab)["Cherry"],
            "ahead of Banana": piles(lab)["Banana"] < piles(lab)["Cherry"] < lab.result.quota,
        },
        first=[Press("reset")],
    ),
    Step(
        "A seat is still empty, so the lowest is **excluded**. Move each of those papers to its "
        "best choice who is still *continuing*, and press **Step**.",
        [Press("next")],
        "Date is excluded, and its two papers go to Cherry too. Cherry takes the second seat. "
        "Banana was ahead on first preferences, but was nobody's second choice.",
        then=lambda lab: {
            "Date is excluded": lab.player.current.excluded[0],
            "Cherry takes the second seat": lab.player.current.elected[0],
            "nobody's second choice": piles(lab)["Banana"] == lab.result.totals.loc["Banana", 1],
        },
        first=[Play(1)],
    ),
    Step(
        "Open the **Count sheet** and press **Play**. It has a column for each of those steps. "
        "What stays the same from column to column?",
        [Set(view="sheet"), Play()],
        "The total, which is always 20. Votes move, but none is made or lost.",
        then=lambda lab: {"always 20": lab.view.table.html.count("20</td>") == 3},
    ),
]

_DUBLIN = [
    Step(
        "Press **Step**. At count 2, two candidates go out together. Why is that safe?",
        [Press("next")],
        "Between them they have 532 votes, and the next candidate has 914. Whichever went first, "
        "the other would follow.",
        then=lambda lab: {
            "two candidates go out together": len(lab.player.current.excluded) == 2,
            "532 votes": _moved(lab).sum(),
            "has 914": lab.result.totals[1].nsmallest(3).max(),
        },
        first=[Press("reset")],
    ),
    Step(
        "Stop at count 5. Nora Owen goes next, and her party has nobody else left. Who will gain "
        "most from her? Decide, and then step to count 6.",
        [Play(5)],
        "Sean Ryan gains 1,731, just ahead of Sargent. Their parties were in opposition with hers, "
        "and few of her voters turn to Fianna Fáil.",
        then=lambda lab: {
            "Nora Owen goes next": lab.player.current.excluded[0],
            "Sean Ryan gains": _moved(lab).idxmax(),
            "gains 1,731": _moved(lab).max(),
            "just ahead of Sargent": _moved(lab)["Trevor Sargent"] > 0.9 * _moved(lab).max(),
            "few of her voters": _moved(lab)[[*KENNEDYS_MATES, "Michael Kennedy"]].sum()
            < _moved(lab).sum() / 6,
        },
    ),
    Step(
        "Press **Step**. At count 7, only some of Sargent's papers are examined. Which?",
        [Press("next")],
        "Only the last parcel that he received: the 1,667 papers from Owen, which took him past "
        "the quota. His own first preferences stay where they are.",
        then=lambda lab: {
            "the 1,667 papers from Owen": "Of the 1,667 papers examined" in lab.story.text
            and lab.result.stages[5].transfers.loc["Nora Owen", "Trevor Sargent"] == 1667
        },
        first=[Play(5)],
    ),
    Step(
        "Open **Flow**, and press **Step** for the last count. Where did Kennedy's votes go, and "
        "why?",
        [Set(view="flow"), Press("next")],
        "76% went to Glennon and Wright, his running mates. They passed Daly. Neither reached the "
        "quota, and neither had to: once nobody could catch them, the count stopped.",
        then=_last_count,
        first=[Play(6)],
    ),
]

_ONE_BALLOT = [
    Step(
        "This ballot ranks only Nora Owen. Press **Play**. What becomes of it?",
        [Play()],
        "It stays with Owen until she is excluded, at count 6. With no next choice, it then counts "
        "for nobody.",
        then=lambda lab: {
            "at count 6": lab.view.journey.shares.loc["Nora Owen"].idxmin(),
            "counts for nobody": _ends(lab)["Non-transferable"] == 1,
        },
        first=[Press("clear"), *ranked("Nora Owen")],
    ),
    Step(
        "Click Trevor Sargent, and then Clare Daly. Why might the ballot now end up in either of "
        "two piles?",
        ranked("Trevor Sargent", "Clare Daly"),
        "It is in the parcel that elects Sargent, and only some of those papers move on. It has an "
        "80% chance of reaching Daly, depending on where it lies in the heap.",
        then=lambda lab: {"80% chance of reaching Daly": _ends(lab)["Clare Daly"]},
        first=[Press("clear"), *ranked("Nora Owen")],
    ),
    Step(
        "Press **Clear**, and find a ballot that counts for five different people in turn.",
        [Press("clear"), *ranked(*_LONG_WAY)],
        "Rank losers in the order in which they go out: Walshe, Goulding, Boland, Davis, Owen. It "
        "is still one vote, in one pile at a time.",
        then=lambda lab: {
            "five different people in turn": lab.view.journey.shares.loc[_LONG_WAY]
            .any(axis=1)
            .all(),
            "still one vote": (lab.view.journey.shares.sum() == 1).all(),
        },
    ),
]

LESSON = Lesson(
    "01-counting-an-election",
    exercises=["droop_quota", "next_choice", "share_surplus"],
    questions=[
        Guess(
            "ran-out",
            "Most voters ranked four candidates or fewer. What share of the ballots ran out of "
            "names, and ended up counting for nobody?",
            "Most short ballots name somebody who wins, or who lasts to the end.",
            unit="%",
            decimals=1,
        ),
        Guess(
            "picnic-swapped",
            "Suppose that two people had put Cherry first and four Date, with the same later "
            "choices. Which fruit takes the second seat?",
            "Cherry is now excluded before Date, so Date's papers are never read. To watch it, "
            "change `papers` above to `[9, 5, 2, 4]` and run that cell again.",
            options=["Banana", "Cherry", "Date"],
        ),
        Question(
            "split-three-ways",
            "Fianna Fáil had 38% of the first preferences, a little under two quotas, but none of "
            "its three candidates led. How did it win two seats?",
            right="When one of the three went out, most of his votes stayed in the party.",
            why="Transfers gather a split vote. Under first past the post, splitting it can cost a "
            "party the seat.",
            wrong={
                "The rules give each party a seat for each quota that it has.": "The rules never "
                "look at parties. Each paper goes where its own ranking says.",
                "Sargent's surplus was large enough to elect them.": "Most of that surplus went to "
                "Ryan. Look in **Flow** for the thick bands that reach Glennon and Wright.",
                "Its voters' second preferences counted as well as their first.": "A paper is in "
                "one pile at a time. Every column of the count sheet has the same total.",
            },
        ),
        Question(
            "when-second-is-read",
            "Daly's totals are the same in both lines. When could those extra voters' second "
            "choice have mattered?",
            right="Only once Daly had been elected or excluded.",
            why="By then it can neither help nor harm her. So ranking more names costs your "
            "favourite nothing.",
            wrong={
                "At the second count, when second preferences are added in.": "A count reads only "
                "the papers that are moving. Hers stayed in her pile.",
                "Whenever Wright was close behind her.": "He was close behind for most of the "
                "count, and got none of these papers. A pile stays whole while its owner is in.",
            },
        ),
    ],
    guides={"picnic": _PICNIC, "dublin-count": _DUBLIN, "one-ballot": _ONE_BALLOT},
)
