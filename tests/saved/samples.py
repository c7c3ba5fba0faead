"""Small fits of simulated data, one of each kind that can be saved.

``python -m tests.saved.samples`` writes any that the current format version lacks. It never
replaces a file: those are what users have, and every later release must open them.
"""

import json
import warnings
from pathlib import Path

import numpy as np

import stvlab as sl
from stvlab.core.records import FORMAT_VERSION

FOLDER = Path(__file__).parent
# What each sample is checked by, when it is opened again.
TABLES = {
    "mixture": ["support", "weights", "damping", "coefficients", "trace"],
    "membership": ["support", "memberships"],
    "map": ["positions", "valence", "voters"],
    "map-mode": ["positions", "valence"],
    "map-moved": ["positions", "valence"],
    "map-series": ["positions"],
    "transitions": ["matrix", "flows"],
    "tactical": ["coefficients", "shares"],
    "weighted-subsets": ["support", "weights", "sampling_weights"],
    "robust-transitions": ["matrix", "standard_errors"],
    "large-map": ["positions", "valence", "standard_errors"],
    "large-membership": ["support", "standard_errors"],
}


def fits():
    whole_poll = sl.datasets.load("simulated-poll")
    poll = whole_poll.sample(40)
    brief = {"draws": 10, "chains": 2, "warmup": 10}
    yield "mixture", sl.Mixture(2, damping="monotone", gating="age", prior=0.5).fit(poll, starts=2)
    yield "membership", sl.GradeOfMembership(2).fit(poll, **brief)
    yield "map", sl.LatentSpace(2).fit(poll, **brief)
    mode = sl.LatentSpace(1).mode(poll)
    yield "map-mode", mode
    yield "map-moved", mode.moved("A", [1.0])
    polls = list(sl.datasets.load("simulated-campaign").items())[-2:]
    polls = {date: ballots.sample(30) for date, ballots in polls}
    yield "map-series", sl.LatentSpace(1).fit_series(polls, mode_only=True)
    returns = sl.datasets.load("simulated-returns")
    yield (
        "transitions",
        sl.Transitions("dirichlet").fit(returns.select(returns.units[:25]), starts=2),
    )
    yield "robust-transitions", sl.Transitions("robust").fit(returns.select(returns.units[:40]))
    # Larger electorates have samplers of their own, and so other states to resume from.
    yield "large-map", sl.LatentSpace(1).fit(whole_poll.sample(300), **brief)
    crowd = sl.Mixture(2).fit(whole_poll, starts=1).simulate(2_100)
    yield "large-membership", sl.GradeOfMembership(2).fit(crowd, **brief)
    judges = whole_poll.sample(200)
    subsets = sl.Mixture(2, unranked="absent", prior=0.5)
    yield "weighted-subsets", subsets.fit(judges, starts=2, weights=judges.covariates["age"] + 0.5)
    survey = sl.datasets.load("simulated-survey")
    first = survey.frame[survey.frame[survey.voter].isin(survey.voters[:150])]
    columns = [survey.voter, survey.alternative, survey.chosen, "feeling", "viable", "gap"]
    choices = sl.Choices(
        first[columns],
        voter=survey.voter,
        alternative=survey.alternative,
        chosen=survey.chosen,
        title="Simulated survey",
    )
    yield "tactical", sl.Tactical("feeling", {"tactical": "viable"}, mixing="gap").fit(choices)


def numbers(fit, kind):
    return {
        name: np.asarray(getattr(fit, name), float).ravel()[:12].tolist() for name in TABLES[kind]
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", sl.ConvergenceWarning)
    (version := FOLDER / f"v{FORMAT_VERSION}").mkdir(exist_ok=True)
    for kind, fit in fits():
        if not (path := version / f"{kind}.stvlab").exists():
            fit.save(path)
            path.with_suffix(".json").write_text(json.dumps(numbers(fit, kind)) + "\n")
