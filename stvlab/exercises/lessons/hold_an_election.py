"""The questions and guides of the first lesson with no code.

A class may bring any ballots. So an answer first says what always holds, and gives names and
figures only for the simulated poll.
"""

from typing import Any

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.lessons import KENNEDYS_MATES, to_kennedys_mates
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.steps import Play, Press, Set, Step


def _story(lab: Any) -> str:
    return str(lab.view.inner.story.text)


def _has_button(lab: Any, label: str) -> dict[str, object]:
    labels = [getattr(each, "description", "") for each in lab.view.inputs.values()]
    return {f"**{label}**": label in labels}


def _passed_on(lab: Any) -> dict[str, object]:
    final = lab.result.totals.iloc[:, -1]
    return {
        "76% go to Glennon and Wright": to_kennedys_mates(lab.result.stages[-1]),
        "Both pass Clare Daly": final[KENNEDYS_MATES].min() > final["Clare Daly"],
        "at the last count": lab.player.at_end,
    }


_THE_VOTE = [
    Step(
        "Agree on a question and six or seven candidates: food for a party, films, things to "
        "spend money on. Let some be alike. Type them in, and press **Open the box**.",
        [],
        "Candidates who are alike split their voters between them. That is when the later "
        "numbers on a paper matter most.",
        then=lambda lab: _has_button(lab, "Open the box"),
    ),
    Step(
        "Vote. Pass the computer round, type the ballots in, or use phones. Must you rank every "
        "candidate?",
        [],
        "No: rank as many as you care about. But if all of yours go out, your paper has no say "
        "among those who are left.",
        then=lambda lab: {"use phones": hasattr(lab, "serve")},
    ),
    Step(
        "When everyone has voted, press **Close the box**. Why does nobody see a result until "
        "then?",
        [],
        "Late voters could react to it, and watching the totals change would show how each "
        "person voted. Once the box is closed, the counts below turn to your ballots.",
        then=lambda lab: _has_button(lab, "Close the box"),
    ),
]

_ONE_SEAT = [
    Step(
        "Look at the piles. Who would win under first past the post? Is that pile up to the quota?",
        [],
        "The largest pile would win, however far it is from a majority. In the simulated poll "
        "that is Cake, with 11 papers, and the quota is 19.",
        then=lambda lab: {
            "that is Cake": lab.result.ballots.first_preferences.idxmax(),
            "11 papers": lab.result.ballots.first_preferences.max(),
            "the quota is 19": lab.result.quota,
        },
        first=[Press("reset")],
    ),
    Step(
        "Press **Step**. Who goes out, and what decides where their papers go?",
        [Play(1)],
        "Unless somebody has won, the smallest pile goes out, with any others that cannot catch "
        "up. Each paper then follows its own next number. In the simulated poll, Ice cream's one "
        "paper goes to Waffles.",
        then=lambda lab: {
            "Ice cream's one paper": "Ice cream (1) is excluded" in _story(lab),
            "goes to Waffles": "1 to Waffles" in _story(lab),
        },
    ),
    Step(
        "Keep pressing **Step** until somebody is elected. Was it the candidate who led?",
        [Play()],
        "It often is, but a leader whom few others like can be caught. In the simulated poll "
        "the savoury voters were split three ways. Their papers gather on Pizza, which wins "
        "with 21.",
        then=lambda lab: {
            "gather on Pizza": lab.result.elected[0],
            "wins with 21": "Pizza (21) reaches the quota" in _story(lab),
        },
    ),
    Step(
        "Open **Bars**, and press **Play**. Each new piece of a bar has the colour of the "
        "candidate it came from. Whose voters made the winner?",
        [Set(view="bars"), Play()],
        "The first piece is the winner's own first choices. In the simulated poll, where foods of "
        "a kind share a colour, Pizza has only 8 first choices. The rest came from Burgers, Curry "
        "and Salad.",
        then=lambda lab: {
            "only 8 first choices": lab.result.ballots.first_preferences["Pizza"],
            "from Burgers, Curry and Salad": {
                source
                for stage in lab.result.stages[1:]
                for source, votes in stage.transfers["Pizza"].items()
                if votes
            }
            == {"Burgers", "Curry", "Salad"},
        },
    ),
]

_OFFICER = [
    Step(
        "Work out the quota. Type it beside **Your answer**, and press **Check**.",
        [Set(quota=lambda lab: lab.player.current.answer), Press("check")],
        "Divide the papers by one more than the seats, round down, and add 1. In the simulated "
        "poll, 37 papers make four heaps of 9 with one over, so the quota is 10.",
        then=lambda lab: {
            "37 papers": lab.result.ballots.total,
            "the quota is 10": lab.result.quota,
            "press **Check**": _story(lab).startswith("Right."),
        },
        first=[Press("reset")],
    ),
    Step(
        "Decide what comes next. Has anyone more than the quota? Choose your answer, or click a "
        "pile.",
        [Play(2)],
        "A surplus that could matter moves before anyone goes out, since it might save them. In "
        "the simulated poll, Cake has one paper to spare.",
        then=lambda lab: {
            "Cake has one paper to spare": "Move the surplus of Cake" in _story(lab),
        },
    ),
    Step(
        "Carry on until you can declare the result. Where does a paper go if its next choice is "
        "already elected, or out?",
        [Play()],
        "On to the first choice who is still in. In the simulated poll, sweet voters' papers "
        "pass over Cake and reach Salad. So Cake, Pizza and Salad are elected: one sweet, one "
        "savoury and one fresh.",
        then=lambda lab: {
            "reach Salad": lab.result.stages[-1].transfers.loc["Waffles", "Salad"] > 0,
            "Cake, Pizza and Salad are elected": "Cake, Pizza and Salad elected"
            in lab.view.inner.view.prompt.text,
        },
    ),
]

_DUBLIN = [
    Step(
        "Press **Step** until somebody reaches the quota. Who is it, and whose votes take them "
        "there?",
        [Play(5)],
        "Trevor Sargent, at count 6, when Nora Owen of Fine Gael goes out. He led from the "
        "start, but it is 1,667 of her votes that take him over the line.",
        then=lambda lab: {
            "Trevor Sargent": lab.player.current.elected[0],
            "at count 6": lab.player.current.number,
            "1,667 of her votes": lab.player.current.transfers.loc["Nora Owen", "Trevor Sargent"],
        },
    ),
    Step(
        "Go on to the end. Michael Kennedy of Fianna Fáil goes out at the last count. Where do "
        "his votes go, and whom does that cost a seat?",
        [Play()],
        "76% go to Glennon and Wright, of his own party. Both pass Clare Daly, and take the last "
        "two seats.",
        then=_passed_on,
    ),
]

LESSON = Lesson(
    "no-code-1-hold-an-election",
    questions=[
        Guess(
            "leader-wins",
            "Think of the election that you have just held, or else of the simulated poll. Will "
            "the candidate with the most first choices win the seat?",
            "In the simulated poll the leader loses. In real elections the leader usually holds "
            "on. Follow the papers, to see what decided yours.",
            options=["Yes", "No"],
            covers=1,
        ),
        Guess(
            "party-transfers",
            "Fianna Fáil had three candidates, and one of them goes out. What share of his votes "
            "will pass to the other two?",
            "Nothing makes them: each voter writes their own numbers. A party can run several "
            "candidates only because most of its voters keep to it.",
            unit="%",
            covers=1,
        ),
        Question(
            "elected-below-quota",
            "At the last count in Dublin North, Glennon and Wright are elected, though their bars "
            "stop short of the quota. Why?",
            right="Only Daly is left, and she cannot catch them.",
            why="The quota is enough to be sure of a seat, but it is not always needed. Papers "
            "that run out of names leave fewer votes to go round.",
            wrong={
                "The quota is lowered at each count, as papers are set aside.": "Watch its line "
                "as you step: it never moves. It is worked out once, from all the valid papers.",
                "Their party's votes are added up, and together they pass it.": "The count knows "
                "nothing of parties. A vote helps a colleague only if the voter said so.",
                "They were among the first four on first choices.": "They were, but that gives no "
                "right to a seat. Step back one count, and Daly is ahead of them both.",
            },
        ),
        Question(
            "second-choice-harm",
            "A voter put Owen first and Ryan second. Owen went out, and Ryan was elected. Did that "
            "second choice help to put Owen out?",
            right="No. Nobody read it until Owen was out.",
            why="Her voters' papers reach Ryan at count 6, and only because she has gone out.",
            wrong={
                "Yes. It gave Ryan a part of the vote from the start.": "A paper is in one pile at "
                "a time. Until Owen went out, it counted wholly for her.",
                "Only if Ryan and Owen were close at that count.": "However close they were, "
                "Ryan's total held nothing from the papers in Owen's pile.",
            },
        ),
    ],
    guides={
        "the-vote": _THE_VOTE,
        "class-one-seat": _ONE_SEAT,
        "class-officer": _OFFICER,
        "dublin-in-plain-words": _DUBLIN,
    },
)
