"""Counts of Meath beside VoteKit's FastSTV, how a count grows, and a Senate count."""

import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np

import stvlab as sl
from tests.benchmarks.measuring import Figure, best_seconds, duration, faster, within
from tests.environment import SHARED

GOALS = {"irish": 10, "scottish": 10, "meek": 1}
MAX_GROWTH = 12  # "about ten times"


def fast_stv(ballots):
    """VoteKit's count, on a profile with equal ballots already merged."""
    from votekit import RankBallot, RankProfile
    from votekit.elections import FastSTV

    names, (rankings, counts, _) = ballots.candidates, ballots.distinct
    papers = [
        RankBallot(ranking=[{names[c]} for c in row if c >= 0], weight=weight)
        for row, weight in zip(rankings.tolist(), counts.tolist(), strict=True)
    ]
    return partial(FastSTV, RankProfile(ballots=papers, candidates=names), n_seats=ballots.seats)


def fresh_count(ballots, rules):
    # Meek merges equal ballots and Ballots remembers that, so make it do so every time.
    vars(ballots).pop("distinct", None)
    return sl.count(ballots, rules=rules)


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run():
    meath = sl.datasets.load("meath-2002")
    rival = fast_stv(meath)
    their_winners = {name for group in rival().get_elected() for name in group}
    theirs = best_seconds(rival)
    tenfold = replace(
        meath, rankings=np.tile(meath.rankings, (10, 1)), counts=np.tile(meath.counts, 10)
    )
    for rules, goal in GOALS.items():
        small, large = (partial(fresh_count, ballots, rules) for ballots in (meath, tenfold))
        assert set(small().elected) == their_winners
        once, ten_times = best_seconds(small, 15), best_seconds(large)
        yield faster(f"Count of Meath, {rules}", once, "FastSTV", theirs, goal)
        time, memory = ten_times / once, peak_bytes(large) / peak_bytes(small)
        yield Figure(
            f"Ten times the ballots, {rules}",
            f"{time:.1f}× the time ({duration(ten_times)}), {memory:.1f}× the memory",
            f"at most {MAX_GROWTH}×",
            max(time, memory) <= MAX_GROWTH,
        )
    yield within("Count of Meath, and its notes", best_seconds(lambda: sl.count(meath).notes), 0.5)
    act = sl.read_ballots(SHARED / "cases/rules/aec-senate-formalpreferences-24310-ACT.csv.gz")
    senate = partial(sl.count, act, 2)
    assert (act.total, len(senate().stages)) == (270_231, 25)
    yield within("Senate count of the ACT's 270,231 papers", best_seconds(senate), 1)
