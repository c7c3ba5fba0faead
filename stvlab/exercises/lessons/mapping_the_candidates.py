"""The questions and guides of lesson 09."""

from typing import Any

import numpy as np

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.lessons import FIANNA_FAIL, ranked
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.steps import Drag, Play, Press, Set, Step, Tap

_OWEN, _GLENNON = "Nora Owen", "Jim Glennon"
_DALY_BALLOT = ["Clare Daly", "Mick Davis", "Trevor Sargent", "Sean Ryan", "Ciaran Goulding"]
_SETTLED, _LONG_RUN = 80, 300


def _map(lab: Any) -> Any:
    return lab.run.map_at(lab.player.current)


def _owen(lab: Any) -> Any:
    return _map(lab).positions.loc[_OWEN]


def _gathered(lab: Any) -> dict[str, object]:
    fit = _map(lab)
    nearest = fit.distances.where(fit.distances > 0).idxmin()
    others = fit.distances.loc[FIANNA_FAIL].drop(columns=FIANNA_FAIL).to_numpy()
    return {
        "Running mates find each other": set(nearest[FIANNA_FAIL]) <= set(FIANNA_FAIL),
        "far from the rest": others.min() > 0.6 * fit.distances.to_numpy().max(),
        "Owen stands by Boland": nearest[_OWEN] == "Cathal Boland",
    }


def _owens_voters(lab: Any) -> dict[str, object]:
    ballots, neighbours = lab.analysis.data, _map(lab).distances[_OWEN].nsmallest(4).index[1:]
    seconds = ballots.transfers.loc[_OWEN] / ballots.first_preferences[_OWEN]
    return {
        "Tap Owen": lab.view.story.text.startswith(_OWEN),
        "42% go to Boland": seconds["Cathal Boland"],
        "her three nearest": list(seconds.nlargest(3).index) == list(neighbours),
        "Ryan and Sargent": list(neighbours[1:]) == ["Sean Ryan", "Trevor Sargent"],
    }


def _spread(lab: Any) -> dict[str, object]:
    voters, candidates = lab.player.current.voters, _map(lab).positions.to_numpy()
    return {
        "Nearly all": (np.hypot(*voters.T) > np.hypot(*candidates.T).max()).mean() > 0.9,
        "Zoom": lab.view.chart.view.holds(voters).mean() > 0.95,
    }


def _far_right(lab: Any) -> dict[str, object]:
    chances = _map(lab).support_at(lab.view.place)
    return {
        "Fianna Fáil, almost surely": chances[FIANNA_FAIL].sum() > 0.9,
        "nearly a toss-up": np.ptp(chances[FIANNA_FAIL]) < 0.12,
    }


def _surer(lab: Any) -> dict[str, object]:
    ranking = lab.view.builder.ranking
    first, five = (_map(lab).locate(names) for names in (ranking[:1], ranking))
    area = np.sqrt(np.linalg.det(five.covariance) / np.linalg.det(first.covariance))
    return {
        "a little under three fifths": 0.57 < area < 0.58,
        "moves farther out": np.hypot(*five.mean) > np.hypot(*first.mean),
    }


def _fewer_ballots(lab: Any) -> dict[str, object]:
    def doubt(step: Any) -> float:
        return float(step.recent["positions"].std(axis=(0, 1)).mean())

    many = lab.opened.sampled(5000).run("steps")
    before = next(step for step in many if step.number == 120)
    order = _map(lab).positions[1].sort_values().index
    return {
        "several times wider": doubt(lab.player.current) > 3 * doubt(before),
        "Fianna Fáil still stands apart": set(FIANNA_FAIL) in (set(order[:3]), set(order[-3:])),
    }


_DRAWING = [
    Step(
        "Everyone starts at a random place. Press **Play**, and pause at about sweep 80. Who "
        "gathers with whom?",
        [Play(_SETTLED)],
        "Running mates find each other. Fianna Fáil's three huddle far from the rest, and Owen "
        "stands by Boland. The model was never told anyone's party.",
        then=_gathered,
    ),
    Step(
        "Tap Owen. The bars now show her voters' second choices. Do those go to her neighbours?",
        [Tap("map", _owen)],
        "Yes: 42% go to Boland, and most of the rest to Ryan and Sargent. They are her three "
        "nearest. Later preferences are what draws the map.",
        then=_owens_voters,
        first=[Play(_SETTLED)],
    ),
    Step(
        "Few voters are in this frame. Set **Zoom** to *All voters*, and **Look at** to "
        "*Everybody*. Where are the rest?",
        [Set(zoom="voters", focus="Everybody")],
        "Nearly all are farther out than any candidate. A voter among the candidates is about as "
        "near to one as to another, and votes almost at random. Firm views lie far out.",
        then=_spread,
        first=[Play(_SETTLED)],
    ),
    Step(
        "Tap among the green voters on the right, clear of the names. Whom does a voter there put "
        "first?",
        [Tap("map", (4.5, -2.5))],
        "Fianna Fáil, almost surely. Which of its three is nearly a toss-up, since they stand so "
        "close together.",
        then=_far_right,
        first=[Play(_SETTLED)],
    ),
    Step(
        "Open **Your ballot** and click Daly. Then add Davis, Sargent, Ryan and Goulding. How much "
        "surer is the model of your place?",
        [Set(view="ballot"), Press("clear"), *ranked(*_DALY_BALLOT)],
        "The star moves farther out, and the area inside the dashed lines shrinks to a little "
        "under three fifths of what one name left. That is still wide: one ballot says little "
        "about its voter.",
        then=_surer,
        first=[Play(_SETTLED)],
    ),
    Step(
        "Back in **Map**, set **Zoom** to *Candidates* and **Ballots** to 300. Play to about sweep "
        "120. What happens to the ellipses?",
        [Set(view="map", zoom=1, sample=300), Play(120)],
        "They are several times wider than before. Fianna Fáil still stands apart, but "
        "the finer points are lost in the doubt.",
        then=_fewer_ballots,
    ),
]


def _change(lab: Any) -> list[dict[str, Any]]:
    """By candidate, the first preferences and the seats before a move, and after it."""
    before, after = lab.view.baseline, lab.view.recount
    shares = [recount.first_shares.mean(axis=0) for recount in (before, after)]
    seats = [recount.won.sum(axis=0) for recount in (before, after)]
    names = lab.analysis.data.candidates
    return [dict(zip(names, each, strict=True)) for each in (*shares, *seats)]


def _centred(lab: Any) -> dict[str, object]:
    was, now, _, _ = _change(lab)
    gains = sorted(now, key=lambda name: was[name] - now[name])
    return {
        "She loses about half": 0.4 < now[_OWEN] / was[_OWEN] < 0.55,
        "Sargent, Boland and Ryan": set(gains[:3])
        == {"Trevor Sargent", "Cathal Boland", "Sean Ryan"},
    }


def _better_liked(lab: Any) -> dict[str, object]:
    _, _, held, won = _change(lab)
    return {
        "she wins every time": won[_OWEN] == len(lab.view.recount.won) and held[_OWEN] == 0,
        "Mostly Ryan's": max(held, key=lambda name: held[name] - won[name]) == "Sean Ryan",
    }


_MOVING = [
    Step(
        "Drag Owen to the centre, where the grey lines cross. Does she gain first preferences? Who "
        "does?",
        [Drag("map", _owen, (0, 0))],
        "She loses about half. In a corner she was the nearest candidate for all the voters beyond "
        "it. In the middle, better liked rivals surround her. Sargent, Boland and Ryan gain most.",
        then=_centred,
    ),
    Step(
        "Press **Put back**, and slide her **Valence** up until she is always elected. Whose seat "
        "does she take?",
        [Set(who=_OWEN), Press("undo"), Set(**{"extra valence": 0.8})],
        "Mostly Ryan's, and with 0.8 more she wins every time. He is her nearest strong rival, so "
        "they compete for the same voters and the same transfers.",
        then=lambda lab: _better_liked(lab) | {"0.8 more": lab.view.inputs["extra valence"].value},
    ),
]


def _glennon(lab: Any) -> tuple[Any, Any]:
    """For each chain and sweep, his first coordinate as drawn, and his distance from Owen."""
    draws = lab.player.current.since(50)
    positions = draws["positions"]
    if not lab.controls["align"]:
        positions = positions @ draws["rotation"]
    glennon, owen = (positions[:, :, j] for j in lab.analysis.data.numbers([_GLENNON, _OWEN]))
    return glennon[..., 0], np.linalg.norm(glennon - owen, axis=-1)


def _spinning(lab: Any) -> dict[str, object]:
    across, apart = _glennon(lab)
    return {
        "from one side to the other": across.min() < -0.5 and across.max() > 0.5,
        "stays nearly level": apart.std() < 0.1 * apart.mean(),
    }


def _least_ess(lab: Any) -> float:
    return float(lab.player.current.diagnostics["ess"].min())


def _candidates_turns(lab: Any) -> list[Any]:
    return [proposal for proposal in lab.player.seen if proposal.mover == "candidate"]


_SPINNING = [
    Step(
        "Press **Play**, and follow Glennon up to about sweep 300. What changes, and what stays "
        "the same?",
        [Play(_LONG_RUN)],
        "The whole map turns, and carries him from one side to the other. Its shape holds: his "
        "distance from Owen stays nearly level.",
        then=_spinning,
    ),
    Step(
        "Open **Chains**, and trace Glennon. Look at his distance to Owen, then at *(none: the "
        "coordinate)*. Which would you give to R-hat?",
        [
            Set(view="chains", **{"from": _GLENNON}),
            Set(to=_OWEN),
            Set(to="(none: the coordinate)"),
        ],
        "The distance, which stays nearly level. The coordinate wanders from one side to the "
        "other, so chains that agree on the map would seem to disagree.",
        then=_spinning,
        first=[Play(_LONG_RUN)],
    ),
    Step(
        "Tick **Align draws**, which turns each draw to match one map. What happens to the trace "
        "of the coordinate?",
        [Set(align=True)],
        "It settles into one band, and he is always on the right. The draws are the same ones, "
        "only turned.",
        then=lambda lab: {
            "always on the right": _glennon(lab)[0].min() > 0,
            "one band": _glennon(lab)[0].std() < 0.1,
        },
        first=[Play(_LONG_RUN)],
    ),
    Step(
        "Note the ESS under the chart. Set **Sampler** to *Random walk*, which moves one person at "
        "a time, and play to sweep 300 again. What is the ESS?",
        [Set(sampler="random-walk"), Play(_LONG_RUN)],
        "It is under 10, and the chains disagree. While all the voters hold still, a candidate can "
        "barely move. The fast sampler moves them together.",
        then=lambda lab: {
            "under 10": _least_ess(lab) < 10,
            "the chains disagree": "(chains disagree)" in lab.status.text,
        },
    ),
    Step(
        "Open **Single steps**, and set **Step size** to 0.5. The voters move first, so step on to "
        "proposal 24. How do the candidates' proposals fare?",
        [Set(view="proposals", step=0.5), Play(23)],
        "Most are rejected: so long a step usually lands where the ballots are far less likely. "
        "The smallest size is nearly always accepted, but goes nowhere.",
        then=lambda lab: {
            "Most are rejected": np.mean([p.accepted for p in _candidates_turns(lab)]) < 0.5
        },
    ),
]


def _rivals(lab: Any) -> dict[str, object]:
    first, *_, last = lab.result.fits.values()
    return {
        "A and B": set(last.valence.nlargest(2).index) == {"A", "B"},
        "end farthest apart": last.distances.loc["A", "B"] == last.distances.to_numpy().max(),
        "everyone is close together": first.distances.to_numpy().max()
        < last.distances.loc["A", "B"] / 3,
    }


_CAMPAIGN = [
    Step(
        "Press **Play**, to follow the polls from the first to the last. Which two candidates "
        "become the rivals?",
        [Play()],
        "A and B, who end farthest apart and best liked. At first everyone is close together: "
        "the voters have not yet taken sides.",
        then=_rivals,
    ),
]

_FROM_OWEN = [
    "Cathal Boland (Fine Gael)",
    "Sean Ryan (Labour)",
    "Clare Daly (Socialist)",
    "Jim Glennon (Fianna Fáil)",
]

LESSON = Lesson(
    "09-mapping-the-candidates",
    exercises=["map_support", "axis_shares", "align"],
    questions=[
        Guess(
            "nearest-to-owen",
            "Nora Owen stood for Fine Gael. How near to her will the map put these four? Rank "
            "them, nearest first.",
            "Her fellow conservative in Fianna Fáil is farther away than the Socialist. What "
            "divided these voters most was government against opposition.",
            options=[_FROM_OWEN[n] for n in (2, 3, 0, 1)],
            rank=True,
            truth=_FROM_OWEN,
        ),
        Guess(
            "without-valence",
            "Hardly anyone ranks Walshe or Quinn high. With distance as its only tool, where must "
            "the model put them?",
            "To be nobody's choice they must be far from everybody, so it pushes them out to a "
            "corner. One axis of the map is then partly spent on popularity.",
            options=["Near the middle", "Out in a corner", "Beside the most popular candidate"],
            truth="Out in a corner",
            covers=1,
        ),
        Question(
            "central-and-unpopular",
            "With valence, Walshe stands near the middle of the map, and his valence is the "
            "lowest. What does that say about him?",
            right="Few voters rank him high, and those few are of no particular kind.",
            why="Valence says how many like him, and place says which voters do. Being unpopular "
            "with everybody is not the same as being extreme.",
            wrong={
                "His policies are moderate, midway between those of the parties.": "The model "
                "never sees a policy. He is central because no kind of voter favours him.",
                "He is most voters' second choice, though he is few voters' first.": "A common "
                "second choice would need a high valence. His is low at every preference.",
                "The map has failed, as a central candidate should do well.": "That holds only if "
                "distance is all that counts. Valence is there to let the two differ.",
            },
        ),
        Guess(
            "averaged-map",
            "The sampler draws hundreds of maps, and each fits the ballots well. If we average "
            "each candidate's coordinates just as they were drawn, what will we get?",
            "Every rotation and mirror image of a map fits exactly as well, and the sampler visits "
            "them. Average those, and the map collapses towards its centre.",
            options=["The same map, but more exact", "A shrunken map", "A stretched map"],
            truth="A shrunken map",
            covers=2,
        ),
        Question(
            "mirror-image",
            "A colleague maps the same ballots. Her distances match yours, but Fianna Fáil is on "
            "her left and on your right. What follows?",
            right="Nothing: the two maps say just the same about the voters.",
            why="Ballots tell only distances. Calling one side right-wing takes knowledge from "
            "outside them.",
            wrong={
                "One of the two runs has stopped at a local optimum.": "A local optimum would have "
                "other distances. A mirror image fits every ballot exactly as well.",
                "The ballots leave it in doubt whether the party is right-wing.": "They do not "
                "bear on it at all. With a million ballots, both maps would still fit equally.",
                "The two maps should be averaged, to cancel their errors.": "That would put Fianna "
                "Fáil in the middle, among its opponents. Align the maps first.",
            },
        ),
        Question(
            "tiny-ellipses",
            "Fitted to all the ballots, the map's ellipses are tiny. What does that show?",
            right="If the model is true, the candidates' places are known closely.",
            why="An ellipse is doubt about a place within the model. Whether the model suits the "
            "ballots takes a separate check, as in lesson 06.",
            wrong={
                "The map explains the ballots almost perfectly.": "Ellipses shrink with more "
                "ballots whether the model fits well or badly.",
                "Each candidate's voters are packed closely around them.": "An ellipse is about "
                "the candidate's own place. Their voters spread far wider.",
            },
        ),
    ],
    guides={
        "map-draws-itself": _DRAWING,
        "move-a-candidate": _MOVING,
        "spinning-map": _SPINNING,
        "campaign-map": _CAMPAIGN,
    },
)
