"""The questions and guides of lesson 07b."""

from typing import Any

import numpy as np

from stvlab.exercises.lesson import Lesson
from stvlab.exercises.questions import Guess, Question
from stvlab.exercises.screen import drawn
from stvlab.exercises.steps import Drag, Play, Press, Set, Step, Tap

_SARGENT, _RYAN, _GLENNON = "Trevor Sargent", "Sean Ryan", "Jim Glennon"
_AS_CAST = [Press("remove")]
# Places in the triangle, whose side is 1: the first chain's own start, and another.
_FROM_THE_TOP, _NEAR_GLENNON = [Tap("triangle", (0.5, 0.78 * 0.75**0.5))], (0.9, 0.04)


def _exact(lab: Any, name: str) -> Any:
    return lab.view.outputs["exact"].loc[name]


def _width(lab: Any) -> float:
    return float(100 * (_exact(lab, _RYAN)["high"] - _exact(lab, _RYAN)["low"]))


def _error(lab: Any) -> float:
    """How far the walk's mean for Sargent is above the exact one."""
    means = lab.result.estimates.xs("estimate", axis=1, level=1).loc[_SARGENT]
    return float(means["walk"] - means["exact"])


def _ess(walk: Any) -> float:
    return float(walk.diagnostics["ess"].min())


def _r_hat(lab: Any) -> float:
    return float(lab.result.diagnostics["r_hat"].max())


def _every_sweep(lab: Any) -> dict[str, object]:
    lines = drawn(lab, "trace")
    sweeps, values = lines["xs"][0], lines["ys"][0]
    rejected = ~lab.result.trail.accepted[0, sweeps[1:]]
    return {
        "Each dot is one sweep": len(sweeps) <= 100 and (np.diff(sweeps) == 1).all(),
        "a run of rejections": rejected.any() and ((np.diff(values) == 0) == rejected).all(),
    }


def _forgotten(lab: Any) -> dict[str, object]:
    glennon, high = lab.result.visited[0, :, 2], lab.result.estimates["exact", "high"][_GLENNON]
    return {"within the shaded sweeps": glennon[0] > 0.8 and glennon[:50].min() < high}


def _standings(lab: Any) -> dict[str, object]:
    sizes = {name: _ess(walk) for name, walk in lab.view.outputs["race"].items()}
    walks = max(sizes["metropolis"], sizes["lopsided"])
    return {
        "Hamiltonian and Gibbs": min(sizes["hamiltonian"], sizes["gibbs"]) > sizes["independence"],
        "The two walks come last": walks < sizes["independence"],
    }


_PRIOR_AND_BALLOTS = [
    Step(
        "Set **Prior** to 30, which is nearly sure of a close race. Which does the posterior now "
        "resemble: the prior, or the likelihood?",
        [Set(prior=30)],
        "The prior. Ryan's mean falls to 35%, close to a third. Ten ballots cannot outweigh so "
        "firm a belief.",
        then=lambda lab: {"falls to 35%": _exact(lab, _RYAN)["estimate"]},
        first=_AS_CAST,
    ),
    Step(
        "Keep that prior, and set **Ballots** to 3,000. Which wins now? And who leads?",
        [Set(sample=3000)],
        "The likelihood. Ryan's interval is only 3 points wide, and Sargent leads with 39%. The "
        "first ten ballots were a poor guide, as their wide posterior warned.",
        then=lambda lab: {
            "only 3 points wide": _width(lab),
            "leads with 39%": _exact(lab, _SARGENT)["estimate"],
        },
        first=_AS_CAST,
    ),
    Step(
        "Go back to 10 ballots and the flat prior. Press **Glennon only** five times, to add "
        "five such ballots. Where does the posterior go?",
        [Set(sample=10, prior=1), *[Press("add 3 3")] * 5],
        "Towards Glennon's corner: he now leads. Each ballot multiplies the posterior by its own "
        "chance, which for these is just Glennon's support.",
        then=lambda lab: {
            "he now leads": lab.view.outputs["exact"]["estimate"].idxmax() == _GLENNON
        },
        first=_AS_CAST,
    ),
]

_ONE_CHAIN = [
    Step(
        "The chain is the blue dot, near the top. Press **Step**. Where did it propose to go, and "
        "what came of it?",
        [Press("next")],
        "Further from the shading, where the posterior is far lower. The ratio is tiny, so the "
        "chain stays where it was.",
        then=lambda lab: {
            "The ratio is tiny": 0 < lab.result.move().ratio < 0.01,
            "stays where it was": not lab.result.move().accepted,
        },
        first=_FROM_THE_TOP,
    ),
    Step(
        "Step on to sweep 4, and look at the bar at the top left. This move is downhill. Why is "
        "it accepted?",
        [Play(4)],
        "The ratio is 0.23, and the random number happened to fall below it. A chain that never "
        "went downhill would find the peak, and tell us nothing of the spread.",
        then=lambda lab: {
            "The ratio is 0.23": lab.result.move().ratio,
            "happened to fall below it": lab.result.move().accepted,
        },
        first=_FROM_THE_TOP,
    ),
    Step(
        "Press **Play**. The **trace**, at the top right, follows Sargent's support. What shape "
        "do its draws make in the histogram below?",
        [Play()],
        "Roughly that of the exact curve, which the chain never saw. Its mean is within two "
        "points of the exact one.",
        then=lambda lab: {"within two points": abs(_error(lab)) < 0.02},
        first=_FROM_THE_TOP,
    ),
    Step(
        "Drag across the trace, from about sweep 200 to 260, to zoom in. What are the flat "
        "stretches?",
        [Drag("trace chart", (200, 0.4), (260, 0.4))],
        "Each dot is one sweep, and a flat stretch is a run of rejections. Click the trace to "
        "zoom out again.",
        then=_every_sweep,
        first=[Play(), Tap("trace chart", (230, 0.4))],
    ),
    Step(
        "Click inside the triangle, close to Glennon's corner, to start there. Play for a while. "
        "How long does the start matter?",
        [Tap("triangle", _NEAR_GLENNON), Play(100)],
        "Not long: the chain reaches the posterior within the shaded sweeps of the trace. They "
        "are the **warm-up**, which the histogram leaves out.",
        then=_forgotten,
    ),
]

_STEP_SIZE = [
    Step(
        "Four chains take tiny steps. Set **Speed** to 100 and press **Play**. Nearly every move "
        "is accepted. Is that good?",
        [Set(speed=100), Play()],
        "No. The chains crawl, and R-hat is 1.8. All their draws are worth only 6 independent "
        "ones.",
        then=lambda lab: {
            "Nearly every move": lab.result.acceptance > 0.9,
            "R-hat is 1.8": _r_hat(lab),
            "only 6 independent": _ess(lab.result),
        },
    ),
    Step(
        "Their long trek from the corners is being counted. Type 300 under **Warm-up** to leave "
        "it out. Is that enough?",
        [Set(warmup=300)],
        "No: R-hat is still well above its limit. A warm-up removes the start, but cannot make a "
        "slow chain explore.",
        then=lambda lab: {"still well above its limit": _r_hat(lab) > 1.2},
        first=[Play()],
    ),
    Step(
        "Put **Warm-up** back to 50. Move **Step size** to 1, and play. What goes wrong now?",
        [Set(warmup=50, step_size=1), Play()],
        "Most proposals land outside the triangle, and only 2% are accepted. The traces are long "
        "flat stretches, and the histogram a few spikes.",
        then=lambda lab: {
            "Most proposals land outside": (lab.result.trail.proposed.min(axis=2) < 0).mean() > 0.5,
            "only 2% are accepted": lab.result.acceptance,
        },
    ),
    Step(
        "Try a **Step size** of 0.1. How do R-hat and the ESS respond?",
        [Set(step_size=0.1), Play()],
        "The chains agree, and the ESS is 172. About half of the moves are accepted. A good step "
        "is about as long as the posterior is wide.",
        then=lambda lab: {
            "The chains agree": _r_hat(lab) < 1.05,
            "the ESS is 172": _ess(lab.result),
            "About half": abs(lab.result.acceptance - 0.5) < 0.05,
        },
    ),
]

_SAMPLERS = [
    Step(
        "This is the student's sampler. Set **Speed** to 100 and play. Where does the histogram "
        "lie against the exact curve?",
        [Set(speed=100), Play()],
        "To its right, by 10 points, although the chains agree.",
        then=lambda lab: {
            "by 10 points": 100 * _error(lab),
            "the chains agree": _r_hat(lab) < 1.05,
        },
    ),
    Step(
        "Tick **Hastings's correction**, and play again. The proposals lean just as before. Does "
        "the histogram?",
        [Set(hastings=True), Play()],
        "No: its mean is within two points of the exact one. Steps towards Sargent are still "
        "proposed more often, but are now accepted less often.",
        then=lambda lab: {"within two points": abs(_error(lab)) < 0.02},
    ),
    Step(
        "Choose the **Gibbs** sampler, and play. How many of its proposals are rejected?",
        [Set(sampler="gibbs"), Play()],
        "None, and there is no step size to choose. Its ESS is over a thousand.",
        then=lambda lab: {
            "None": lab.result.acceptance == 1,
            "over a thousand": _ess(lab.result) > 1000,
        },
    ),
    Step(
        "Choose **Hamiltonian**, and press **Step** a few times. How do its proposals differ from "
        "a random step?",
        [Set(sampler="hamiltonian"), Play(4)],
        "Each is a path of 12 leaps, which the posterior's slope bends. It can go far and still "
        "be accepted.",
        then=lambda lab: {
            "12 leaps": len(lab.result.move().path) - 1,
            "still be accepted": lab.result.move().accepted,
        },
    ),
    Step(
        "Open **Race**, and play until the order is clear. Which samplers get the most from a "
        "sweep?",
        [Set(view="race"), Play(250)],
        "Hamiltonian and Gibbs, which use the posterior's shape. The two walks come last, as "
        "they know nothing of it.",
        then=_standings,
    ),
]

_SIZES = [
    "Tiny steps, which are nearly always accepted",
    "Middling steps, accepted about half the time",
    "Huge steps, which are seldom accepted but go far",
]

LESSON = Lesson(
    "07b-a-walk-you-can-see",
    exercises=["log_posterior", "metropolis_walk", "simple_r_hat"],
    questions=[
        Guess(
            "ten-ballots",
            "Take ten real ballots at random, and a flat prior. How many percentage points wide "
            "is the 95% interval for Ryan's support?",
            "It runs from 24% to 71%. Ten ballots rule out the corners, and little else.",
            unit="points",
            covers=1,
        ),
        Question(
            "flat-stretch",
            "A chain rejects eight proposals in a row, so its trace is flat. What should we do "
            "with those eight sweeps?",
            right="Keep them all, as eight more draws of the same place.",
            why="Chains stick longest where the posterior is high. The repeats give those places "
            "their weight.",
            wrong={
                "Drop them, since the chain learned nothing new.": "Then high places, which are "
                "hard to leave, would count too little, and the histogram would be wrong.",
                "Count the eight rejected proposals as the draws.": "Proposals are blind to the "
                "posterior. Only the choice among them knows about the ballots.",
                "Stop the run there: it has found the peak.": "That is how a climb ends. A walk "
                "must keep leaving the peak, to measure the spread.",
            },
        ),
        Guess(
            "best-step",
            "For the same number of sweeps, which steps will give the largest ESS?",
            "The middle one. Tiny steps go nowhere, and huge ones are thrown away. Try all three "
            "in the lab.",
            options=_SIZES,
            truth=_SIZES[1],
            covers=1,
        ),
        Question(
            "high-acceptance",
            "A friend's random walk accepts nearly every proposal, and thousands of draws have an "
            "ESS of nine. What do you advise?",
            right="Lengthen the steps, though more will be rejected.",
            why="Each draw is almost a copy of the last. The ESS is the measure of a sampler, and "
            "the acceptance rate only a clue.",
            wrong={
                "Shorten the steps, so that none is rejected.": "The draws would be even more "
                "alike, and the ESS lower still.",
                "Nothing: so few rejections show that it works.": "It is valid, but its draws "
                "say no more than nine independent ones would.",
                "Keep only every hundredth of the draws.": "Those would be less alike, but "
                "throwing draws away cannot add information.",
            },
        ),
        Question(
            "more-sweeps",
            "Your chains agree, and Ryan's 95% interval is very wide. You run them a hundred "
            "times as long. What happens to the interval?",
            right="It stays about as wide, and its ends are known more exactly.",
            why="The width belongs to the posterior: it is what ten ballots leave in doubt. Only "
            "more ballots, or a firmer prior, would narrow it.",
            wrong={
                "It becomes about a tenth as wide, by the square root law.": "The error in the "
                "walk's *mean* shrinks like that. The draws are not more voters.",
                "It shrinks to a point, as the chains converge on the best value.": "Chains "
                "converge to the whole posterior, and never stop moving.",
                "It grows without limit, as the chains wander ever further off.": "They do reach "
                "rarer places, but only as often as the posterior says.",
            },
        ),
    ],
    guides={
        "prior-and-ballots": _PRIOR_AND_BALLOTS,
        "one-chain": _ONE_CHAIN,
        "step-size": _STEP_SIZE,
        "samplers": _SAMPLERS,
    },
)
