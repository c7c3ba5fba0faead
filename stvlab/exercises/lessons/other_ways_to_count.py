"""The questions and guides of the second lesson with no code. They suit any class's ballots."""

from typing import Any

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import open_view
from stvlab.exercises.steps import Set, Step


def _methods(lab: Any) -> Any:
    return open_view(lab).outputs["methods"]


def _winner(lab: Any, method: str) -> str:
    return " and ".join(_methods(lab).winners[method])


def _leaders(ballots: Any) -> set[str]:
    firsts = ballots.first_preferences
    return set(firsts.index[firsts == firsts.max()])


def _spoiler(lab: Any) -> str:
    """Under first past the post. Failing one, the strongest loser; failing that, nobody."""
    ballots = lab.ballots
    if len(ballots.candidates) < 3:
        return ""
    leaders, firsts = _leaders(ballots), ballots.first_preferences
    losers = firsts.drop(list(leaders)).sort_values(ascending=False, kind="stable").index
    spoilers = [name for name in losers if _leaders(ballots.without(name)) != leaders]
    return str([*spoilers, *losers, ""][0])


def _parties(lab: Any, method: str) -> list[str]:
    ballots = lab.result.ballots
    party = dict(zip(ballots.candidates, ballots.parties, strict=True))
    return sorted(party[name] for name in _methods(lab).winners[method])


def _cycle(lab: Any) -> dict[str, object]:
    pairs = lab.result.ballots.pairwise
    return {
        f"{first} beats {second}": pairs.loc[first, second] > pairs.loc[second, first]
        for first, second in (("Library", "Park"), ("Park", "Pool"), ("Pool", "Library"))
    }


def _dublin_seats(lab: Any) -> dict[str, object]:
    ballots, seats = lab.result.ballots, ["Fianna Fáil", "Fianna Fáil", "Green Party", "Labour"]
    votes = ballots.first_preferences.groupby(list(ballots.parties)).sum() / ballots.total
    return {
        "Every method gives Fianna Fáil two seats, and the Greens and Labour one each": all(
            _parties(lab, method) == seats for method in _methods(lab).winners
        ),
        "about an eighth": (abs(votes[["Socialist Party", "Fine Gael"]] - 1 / 8) < 0.01).all(),
    }


_FIVE_METHODS = [
    Step(
        "The lab opens on *Plurality*, which is first past the post. Did most of the voters put "
        "its winner first?",
        [],
        "They need not have: the most votes can be far less than half. In the simulated poll "
        "Cake wins with 11 of the 37.",
        then=lambda lab: {
            "Cake wins": _winner(lab, "plurality"),
            "with 11": lab.ballots.first_preferences.max(),
            "of the 37": lab.ballots.total,
        },
        first=[Set(method="plurality")],
    ),
    Step(
        "Under **Show**, pick *Two rounds*. Whose voters decide the second round?",
        [Set(method="two-round")],
        "If nobody has over half, those whose favourite missed the top two. In the simulated "
        "poll they turn the result round, and Pizza beats Cake by 21 to 15.",
        then=lambda lab: {
            "Pizza beats": _winner(lab, "two-round"),
            "by 21": lab.ballots.pairwise.loc["Pizza", "Cake"],
            "to 15": lab.ballots.pairwise.loc["Cake", "Pizza"],
        },
    ),
    Step(
        "Pick *Borda*. Do the winner's points come mostly from first choices, or from later ones?",
        [Set(method="borda")],
        "Every place earns points, so being widely liked can beat being loved by a few. In the "
        "simulated poll Salad wins, mostly on fourth choices.",
        then=lambda lab: {
            "Salad wins": _winner(lab, "borda"),
            "mostly on fourth choices": _methods(lab)
            .outcomes["borda"]
            .working.loc["Salad"]
            .iloc[:-1]
            .idxmax()
            == "4th choices",
        },
    ),
    Step(
        "Pick *Condorcet*. Each square is a contest of just two. Does anyone win all of theirs?",
        [Set(method="condorcet")],
        "Anyone who does is the **Condorcet winner**. In the simulated poll that is Salad, which "
        "beats even Pizza, by 20 to 16. Few love it, but each camp prefers it to the other "
        "camp's food.",
        then=lambda lab: {
            "that is Salad": _winner(lab, "condorcet"),
            "by 20": lab.ballots.pairwise.loc["Salad", "Pizza"],
            "to 16": lab.ballots.pairwise.loc["Pizza", "Salad"],
        },
    ),
    Step(
        "Pick *All methods*. Which of them agree, and what do those have in common?",
        [Set(method="winners")],
        "Borda and Condorcet read every choice at once. Two rounds and STV read a later one only "
        "when the earlier are out. In the simulated poll, each pair agrees.",
        then=lambda lab: {
            "each pair agrees": _winner(lab, "borda") == _winner(lab, "condorcet")
            and _winner(lab, "two-round") == _winner(lab, "stv")
        },
    ),
    Step(
        "Now hunt for a spoiler. Under **Withdraw**, take the losers out, one at a time. Can you "
        "change the winner under *Plurality*?",
        [Set(withdrawn=_spoiler)],
        "Only if a loser was splitting a rival's vote, and not every election has one. In the "
        "simulated poll, withdraw Curry, and Pizza overtakes Cake by 12 to 11.",
        then=lambda lab: {
            "withdraw Curry": lab.header["withdrawn"],
            "Pizza overtakes": _winner(lab, "plurality"),
            "by 12": lab.result.ballots.first_preferences["Pizza"],
            "to 11": lab.result.ballots.first_preferences["Cake"],
        },
        first=[Set(method="plurality")],
    ),
    Step(
        "Leave that candidate out, and pick *STV*. Did the withdrawal change its winner too?",
        [Set(method="stv")],
        "It seldom does, because STV brings split votes together again by itself. In the "
        "simulated poll it elects Pizza, with Curry or without.",
        then=lambda lab: {
            "it elects Pizza": _winner(lab, "stv"),
            "or without": "Curry" not in lab.result.ballots.candidates,
        },
    ),
]

_COUNCIL = [
    Step(
        "Each square sets one plan against another. Find a plan that beats the Library, and then "
        "one that beats that. Where do you end up?",
        [],
        "Back at the start. Pool beats Library, Park beats Pool, and Library beats Park. Whatever "
        "is built, most of the council would prefer something else.",
        then=_cycle,
        first=[Set(method="condorcet")],
    ),
    Step(
        "Under **Show**, pick *STV*. It does name a winner. Has it found what the majority wants?",
        [Set(method="stv")],
        "No. It elects Library, though 5 of the nine prefer Pool. Pool goes out first, so those "
        "two never meet. Without Park, a loser, Pool would win: STV can have spoilers too.",
        then=lambda lab: {
            "It elects Library": _winner(lab, "stv"),
            "5 of the nine prefer Pool": lab.result.ballots.pairwise.loc["Pool", "Library"],
            "Pool goes out first": lab.result.stages[1].excluded[0],
            "Pool would win": _leaders(lab.result.ballots.without("Park")) == {"Pool"},
        },
    ),
]

_THREE_SEATS = [
    Step(
        "Compare each party's share of the votes with its share of the seats. Which methods come "
        "closest?",
        [],
        "STV and the single non-transferable vote give each party one seat. But under the second, "
        "a party that spreads its votes over too many candidates can lose them all.",
        then=lambda lab: {
            "give each party one seat": _parties(lab, "stv")
            == _parties(lab, "sntv")
            == ["Fresh", "Savoury", "Sweet"]
        },
        first=[Set(method="parties")],
    ),
    Step(
        "Under **Show**, pick *Block vote*. How does a minority of the voters take every seat?",
        [Set(method="block")],
        "Savoury voters give their crosses to the three savoury foods. So the largest group "
        "outvotes the others three times over, and a sweet voter's three crosses elect nobody.",
        then=lambda lab: {"take every seat": _parties(lab, "block") == ["Savoury"] * 3},
    ),
]

_DUBLIN = [
    Step(
        "Does the method change the parties' seats here? Which parties get nothing?",
        [],
        "No. Every method gives Fianna Fáil two seats, and the Greens and Labour one each. The "
        "Socialist Party and Fine Gael have about an eighth of the votes each, and no seat.",
        then=_dublin_seats,
        first=[Set(method="parties")],
    ),
    Step(
        "Under **Show**, pick *All methods*. Do they all elect the same people?",
        [Set(method="winners")],
        "Not quite. The block vote and Borda seat Kennedy in place of Wright. Both are of Fianna "
        "Fáil, so the parties' totals hide the difference.",
        then=lambda lab: {
            "seat Kennedy in place of Wright": all(
                set(_methods(lab).winners[method]) ^ set(lab.result.elected)
                == {"Michael Kennedy", "G.V. Wright"}
                for method in ("block", "borda")
            )
        },
    ),
]

LESSON = Lesson(
    "no-code-2-other-ways-to-count",
    questions=[
        Guess(
            "how-many-winners",
            "These five methods will count the same ballots. How many different candidates will "
            "win, or tie for the win, under at least one?",
            "In real elections the methods often agree. The simulated poll was written to make "
            "them differ, and has three winners.",
            covers=1,
        ),
        Guess(
            "council-majority",
            "Which plan would beat each of the other two in a straight vote?",
            "Each plan wins one of its two votes, and loses the other.",
            options=["Library", "Park", "Pool", "None of them"],
            covers=2,
        ),
        Question(
            "order-of-votes",
            "The council will vote on two plans, and then set the winner against the third. You "
            "chair it, and want the Park. Which two do you put first?",
            right="Library against Pool.",
            why="Pool wins that, and then loses to Park. In a cycle the plan that enters last "
            "wins, so whoever sets the order picks the winner.",
            wrong={
                "Park against Pool.": "Park wins that, but then meets Library, which beats it. An "
                "early win is no help in a cycle.",
                "Park against Library.": "Library wins that, and the Park is out at once.",
                "It makes no difference, as the voters are the same.": "It would make none if one "
                "plan beat both others. Here each has a rival that beats it, and must avoid it.",
            },
        ),
        Guess(
            "block-vote-seats",
            "Savoury has 43% of the first choices. How many of the three seats will the block "
            "vote give it?",
            "It takes them all, with well under half of the voters.",
            unit="seats",
            covers=1,
        ),
        Question(
            "mismatch-in-dublin",
            "In Dublin North the Gallagher index is 17.8 under every method, STV included. What "
            "would do most to bring it down?",
            right="Electing more members from the district.",
            why="Each of four seats is a quarter of the whole, so a party with an eighth of the "
            "votes gets far too much or nothing. Seats matter as much as the method.",
            wrong={
                "Changing to the block vote, where everyone has four crosses.": "It is on the "
                "chart, with the same mismatch. In the poll on food it was the worst of all.",
                "Getting more of the district's people to come out and vote.": "The index "
                "compares shares. More voters, divided in the same way, would leave it as it is.",
                "Nothing, as every method gives the same figure.": "They agree because all have "
                "the same four seats to share out. Think of what else could change.",
            },
        ),
    ],
    guides={
        "class-five-methods": _FIVE_METHODS,
        "council-cycle": _COUNCIL,
        "poll-three-seats": _THREE_SEATS,
        "dublin-four-seats": _DUBLIN,
    },
)
