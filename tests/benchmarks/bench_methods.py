"""Each voting method's winners against those of pref_voting, on simulated and real elections.

pref_voting pins numba, so install it apart (``uv pip install --target FOLDER pref_voting``) and
name the folder in STVLAB_REFERENCE.
"""

import os
import sys
from collections import Counter
from importlib.util import find_spec

import stvlab as sl
from tests.benchmarks.measuring import Figure
from tests.environment import SHARED
from tests.methods.random_elections import random_election


def top(scores, seats):
    edge = sorted(scores.values(), reverse=True)[:seats][-1]
    return {candidate for candidate, score in scores.items() if score >= edge}


def profile_of(ballots, depth=None):
    """With a ``depth``, only the first so many choices are kept, all in first place."""
    from pref_voting.profiles_with_ties import ProfileWithTies

    rankings, counts, _ = ballots.distinct
    rows = [row[row >= 0].tolist()[:depth] for row in rankings]
    marks = [{c: 1 if depth else place for place, c in enumerate(row, 1)} for row in rows]
    profile = ProfileWithTies(marks, counts.tolist(), list(range(len(ballots.candidates))))
    profile.use_extended_strict_preference()
    return profile


def pairs(ballots, seats):
    """Each method's name, our outcome and their winners. STV is left out after any tie."""
    from pref_voting import scoring_methods as scoring
    from pref_voting.iterative_methods import plurality_with_runoff_put
    from pref_voting.proportional_methods import stv_scottish

    profile = profile_of(ballots)
    one, several = (sl.compare_methods(ballots, n, "scottish") for n in (1, seats))
    average = sl.compare_methods(ballots, 1, borda="average")
    points, champion = scoring.domination_borda_scores(profile), profile.condorcet_winner()
    yield "plurality", one.winners["plurality"], scoring.plurality(profile)
    yield "two-round", one.winners["two-round"], plurality_with_runoff_put.vm(profile)
    yield "borda", one.winners["borda"], top(points, 1)
    yield (
        "borda, average",
        average.winners["borda"],
        top(scoring.symmetric_borda_scores(profile), 1),
    )
    yield "condorcet", one.winners["condorcet"], [champion] * (champion is not None)
    yield "borda, several seats", several.winners["borda"], top(points, seats)
    yield "sntv", several.winners["sntv"], top(profile.plurality_scores(), seats)
    yield "block", several.winners["block"], top(profile_of(ballots, seats).tops_scores(), seats)
    for methods in (one, several):
        if not methods.count.lots:
            theirs = stv_scottish(profile, num_seats=methods.count.seats)
            yield "stv, Scottish rules, no lot", methods.winners["stv"], theirs


def run(simulated=500):
    sys.path += filter(None, [os.environ.get("STVLAB_REFERENCE")])
    if not find_spec("pref_voting"):
        yield Figure("Voting methods", "not checked: pref_voting is not installed", "", None)
        return
    wards = map(sl.read_ballots, sorted(SHARED.glob("cases/scotland/*.blt")))
    made = (random_election(seed, 7, 25, complete=seed % 4 == 0) for seed in range(simulated))
    for kind, elections in {"simulated": made, "Scottish wards": wards}.items():
        tried, agreed = Counter(), Counter()
        for number, ballots in enumerate(elections):
            seats = ballots.seats or min(2 + number % 2, len(ballots.candidates))
            for method, ours, theirs in pairs(ballots, seats):
                tried[method] += 1
                agreed[method] += set(ballots.numbers(ours)) == set(theirs)
        for method, total in tried.items():
            measured = f"{agreed[method]} of {total} agree"
            yield Figure(f"{method}, {kind}", measured, "all", agreed[method] == total)
