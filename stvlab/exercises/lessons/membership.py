"""The questions and guides of lesson 08."""

from typing import Any

import numpy as np

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.lessons import FIANNA_FAIL, KENNEDYS_MATES, fianna_fail_support, ranked
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import drawn
from stvlab.exercises.steps import Play, Press, Set, Step, Tap


def _traces(lab: Any) -> Any:
    """The chains' lines as they are on screen, where none is thinned."""
    return np.array(drawn(lab, "trace")["ys"])


def _worst(lab: Any) -> tuple[float, float]:
    table = lab.result.diagnostics
    return table["r_hat"].max(), table["ess"].min()


def _parting(lab: Any) -> dict[str, object]:
    gaps = np.ptp(_traces(lab), axis=0)
    return {
        "They begin close together": gaps[:3].max() < 0.12,
        "They part": gaps[10:30].max() > 0.2,
        "by sweep 40": gaps[40:].max() < 0.12,
    }


def _own_profile(lab: Any) -> dict[str, object]:
    shares = fianna_fail_support(lab).sort_values()
    labels = lab.view.panes[0].figure.yaxis[0].major_label_overrides.values()
    return {
        "Fianna Fáil": sum("Fianna Fáil" in label for label in labels) == 3,
        "nearly all of one profile's support": shares.iloc[-1] > 0.9,
        "little of the others'": shares.iloc[-2] < 0.2,
    }


def _downhill(lab: Any) -> dict[str, object]:
    step = lab.player.current
    ratios, accepted = step.moves.ratio[0], step.moves.accepted[0]
    return {
        "accepted with a ratio under 1": not step.warming_up and (accepted & (ratios < 1)).any(),
        "another is rejected": not accepted.all(),
    }


def _flat(lab: Any) -> dict[str, object]:
    sweeps = drawn(lab, "trace")["xs"][0]
    return {
        "Every sweep is a dot": (np.diff(sweeps) == 1).all(),
        "flat stretches": (np.diff(_traces(lab)) == 0).mean() > 0.25,
        "ESS is only 12": _worst(lab)[1],
    }


def _tapped(lab: Any) -> Any:
    return lab.player.current.memberships[lab.view.chosen]


def _leaning(lab: Any) -> tuple[float, float]:
    """The largest of the voter's memberships, and the width of its interval."""
    voter = drawn(lab, "voter")
    largest = np.argmax(voter["mean"])
    return voter["mean"][largest], voter["high"][largest] - voter["low"][largest]


def _levels(lab: Any) -> Any:
    """Whether each chain is high, in each stretch of twenty sweeps after the warm-up."""
    lines = drawn(lab, "trace")
    pairs = zip(lines["xs"], lines["ys"], strict=True)
    whole = np.array([np.interp(np.arange(50, 450), *line) for line in pairs])
    return whole.reshape(len(whole), -1, 20).mean(axis=2) > 0.4


_FINDING_PROFILES = [
    Step(
        "Set **Speed** to 10, and play to about sweep 60. When do the four traces part, and when "
        "do they meet again?",
        [Set(speed=10), Play(60)],
        "They begin close together, as every profile starts near equal supports. They part as "
        "each chain finds Daly's voters in its own time, and by sweep 40 all have. Agreeing at "
        "the start proved nothing.",
        then=_parting,
    ),
    Step(
        "Set **Speed** to 100, and play to the end. This trace looks settled. Is the ESS as large "
        "as you would like?",
        [Set(speed=100), Play()],
        "No: it is under a hundred. The lab reports the *worst* of all the supports, and one "
        "good trace says nothing of the others.",
        then=lambda lab: {"under a hundred": _worst(lab)[1] < 100},
    ),
    Step(
        "Open **Profiles**. Which party has a profile to itself?",
        [Set(view="support")],
        "Fianna Fáil. Its three candidates have nearly all of one profile's support, and little "
        "of the others'.",
        then=_own_profile,
        first=[Play()],
    ),
    Step(
        "Move the **Profiles** slider to 4, and play. The dots are the chains. Do they agree?",
        [Set(profiles=4), Play()],
        "No: R-hat is over 1.5. The chains have found different profiles, like EM on its "
        "different hills. One chain alone would never have told you.",
        then=lambda lab: {"over 1.5": _worst(lab)[0] > 1.5},
    ),
]

_SURROGATE = [
    Step(
        "Play, then drag the slider back to sweep 55, just past the warm-up. One move is accepted "
        "with a ratio under 1. Why do the profiles' fates differ?",
        [Play(55)],
        "Each profile has a proposal and a random number of its own. So in one sweep a downhill "
        "move can be accepted while another is rejected.",
        then=_downhill,
    ),
    Step(
        "Open **Traces**, set **Zoom** to the last 50 sweeps, and play to the end. Find the "
        "rejections, and note the ESS.",
        [Set(view="trace", zoom=50), Play()],
        "Every sweep is a dot, and rejections are the flat stretches. The ESS is only 12.",
        then=_flat,
    ),
    Step(
        "Switch the **Sampler** to Gibbs, and play again. What becomes of the flat stretches, and "
        "of the ESS?",
        [Set(sampler="gibbs"), Play()],
        "They are gone, and the ESS is 129 from as many sweeps. That is why the library uses "
        "Gibbs.",
        then=lambda lab: {
            "They are gone": (np.diff(_traces(lab)) != 0).all(),
            "the ESS is 129": _worst(lab)[1],
        },
    ),
]

_VOTERS = [
    Step(
        "Each dot is a voter. Tap the one nearest the top corner, and read their ballot. Why are "
        "they not right in the corner?",
        [Tap("triangle", (0.5, 0.85))],
        "They ranked Fianna Fáil's three first. But a few choices cannot prove that a voter would "
        "never consult another profile, so the prior holds them back.",
        then=lambda lab: {
            "ranked Fianna Fáil's three": all(
                name.split()[-1] in lab.view.note.text for name in FIANNA_FAIL
            ),
            "not right in the corner": 0.7 < _tapped(lab).max() < 0.95,
        },
    ),
    Step(
        "Now tap in the middle of the triangle. Is this voter known to be an even blend?",
        [Tap("triangle", (0.5, 0.29))],
        "No. No profile has even half of them, but a dot is only a posterior mean. A true blend "
        "and a ballot that says little both land here.",
        then=lambda lab: {"No profile has even half": _tapped(lab).max() < 0.5},
    ),
    Step(
        "Open **Your ballot** and press **Clear**. Rank Kennedy, Glennon and Wright. How pure a "
        "voter is that, and how sure are we?",
        [Set(view="ballot"), Press("clear"), *ranked("Michael Kennedy", *KENNEDYS_MATES)],
        "About three quarters Fianna Fáil, and even so the interval covers more than half of the "
        "scale.",
        then=lambda lab: {
            "About three quarters": abs(_leaning(lab)[0] - 0.75) < 0.05,
            "more than half of the scale": _leaning(lab)[1] > 0.5,
        },
    ),
]

_SWITCHING = [
    Step(
        "Press **Play**, and watch profile 1's support for Left. Does each chain keep to one "
        "level?",
        [Set(trace="Profile 1: Left"), Play()],
        "No: both chains jump between high and low. At each jump the two profiles trade names, "
        "so the histogram has two humps.",
        then=lambda lab: {"both chains jump": np.diff(_levels(lab)).any(axis=1).all()},
    ),
    Step(
        "Tick **Relabel**. What happens to the jumps?",
        [Set(relabel=True)],
        "They vanish. The draws are the same, and only their names have changed.",
        then=lambda lab: {"They vanish": not np.diff(_levels(lab)).any()},
        first=[Play()],
    ),
    Step(
        "Untick it, set **Ballots** to all 200, and play. Do the chains jump now? What does R-hat "
        "make of them?",
        [Set(relabel=False, sample=0), Play()],
        "No chain jumps, as the valley between the namings is too deep. But they have settled on "
        "different namings, so R-hat says that they disagree.",
        then=lambda lab: {
            "No chain jumps": not np.diff(_levels(lab)).any(),
            "different namings": len(set(_levels(lab)[:, 0])) == 2,
            "they disagree": "chains disagree" in lab.story.text,
        },
    ),
]

_WAITS = ["Two or three", "A few dozen", "Several hundred", "Many thousands"]

LESSON = Lesson(
    "08-mixed-membership",
    exercises=["blended_chance", "acceptance_chance", "label_chances"],
    questions=[
        Guess(
            "sweeps-to-profiles",
            "Four chains start from random supports, on a thousand real ballots. How many sweeps "
            "will they need to find the same profiles?",
            "Finding the profiles is quick. Measuring them well takes far longer.",
            options=_WAITS,
            truth=_WAITS[1],
            covers=1,
        ),
        Question(
            "chains-apart",
            "With four profiles, each chain's trace is level, but at different heights, even "
            "after relabelling. What do you conclude?",
            right="The chains are on different hills, so their average is not to be trusted.",
            why="Start each chain from the best of several trials (**Trial starts**), or fit "
            "fewer profiles.",
            wrong={
                "Each trace is level, so each chain has converged and any will do.": "Each has "
                "settled on one hill. None has seen the whole posterior.",
                "The sampler rejects too many of its proposals, and needs shorter steps.": "This "
                "is Gibbs, which rejects nothing and has no step size.",
            },
        ),
        Guess(
            "blended-voter",
            "Take the voter we began with: Kennedy, Daly, Wright. How many percentage points wide "
            "is the 95% interval for their membership of the Fianna Fáil profile?",
            "The estimate is a little over half, but the interval covers most of the scale.",
            unit="points",
            covers=1,
        ),
        Question(
            "narrow-a-voter",
            "The profiles are known well, but one voter's memberships are not. What would narrow "
            "that voter's intervals most?",
            right="More preferences on that voter's own ballot.",
            why="Each choice is one clue to their blend, and nobody else's ballot holds any.",
            wrong={
                "Ten times as many ballots from other voters.": "Those sharpen the profiles, "
                "which are known well already.",
                "Ten times as many sweeps of each chain.": "That draws the same wide posterior "
                "more exactly.",
            },
        ),
        Question(
            "alike-profiles",
            "Another package's averages make all three profiles alike, and its traces leap "
            "between three levels. What is the likeliest cause?",
            right="The profiles keep trading names, and the averages mix them.",
            why="Relabel the draws, and average again. Then check the intervals: matching sorts "
            "even pure noise into profiles that differ.",
            wrong={
                "The voters have no factions, so one profile would do.": "That might be so, but "
                "these averages would look alike whatever the voters thought.",
                "The warm-up was too short, and the start still shows.": "A start fades once. "
                "Leaps that go on are the chain visiting every naming, as it should.",
            },
        ),
    ],
    guides={
        "finding-profiles": _FINDING_PROFILES,
        "surrogate-and-gibbs": _SURROGATE,
        "meet-the-voters": _VOTERS,
        "label-switching": _SWITCHING,
    },
)
