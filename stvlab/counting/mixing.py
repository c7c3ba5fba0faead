"""The order of the papers, which decides which of them a whole-paper surplus takes."""

from dataclasses import replace
from math import lgamma, log

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.counting.ledger import Contest

_STRETCHES = _STRETCH = 64  # a long file is judged on this many stretches of this many rows
_IMPLAUSIBLE = log(1e-4)


def plainly_sorted(rankings: Array) -> bool:
    """Whether like papers lie together far more often than mixing would leave them.

    A runs test (Mood, 1940) on the whole ranking, the first choice and the second.
    """
    if len(rankings) > _STRETCHES * _STRETCH:
        starts = np.linspace(0, len(rankings) - _STRETCH, _STRETCHES).astype(np.int64)
        rankings = rankings[(starts[:, None] + np.arange(_STRETCH)).ravel()]
    hashes = rankings @ np.cumprod(np.full(rankings.shape[1], 1_000_003, np.int64))
    return any(_log_chance(kinds) < _IMPLAUSIBLE for kinds in (hashes, *rankings.T[:2]))


def _log_chance(kinds: Array) -> float:
    """About how likely a mix is to leave so many equal neighbours."""
    sizes = np.unique(kinds, return_counts=True)[1]
    papers, equal = len(kinds), int((kinds[1:] == kinds[:-1]).sum())
    if equal == papers - len(sizes):  # one run of each kind, for which the chance is exact
        within = sum(lgamma(size + 1) for size in sizes[sizes > 1].tolist())
        return lgamma(len(sizes) + 1) + within - lgamma(papers + 1)
    seen, expected = equal / (papers - 1), int(sizes @ (sizes - 1)) / (papers * (papers - 1))
    if seen <= expected:
        return 0.0
    # Chernoff's bound, taking the pairs of neighbours as independent.
    divergence = seen * log(seen / expected) + (1 - seen) * log((1 - seen) / (1 - expected))
    return -(papers - 1) * divergence


def alphabetical_rows(ballots: Ballots) -> Array:
    """An order that owes nothing to the file's, so that its mix does not either."""
    places = np.append(np.argsort(np.argsort(ballots.candidates)), -1).astype(np.int16)
    return np.lexsort(places[ballots.rankings].T[::-1]).astype(np.int32)


def paper_rows(contest: Contest) -> Array:
    """Each paper's row of the ballots, in the order in which the papers are counted."""
    counts = contest.ballots.counts
    rows = np.arange(len(counts), dtype=np.int32)
    if contest.mixed and contest.sorted_rows is not None:
        rows = contest.sorted_rows
    rows = np.repeat(rows, counts[rows])
    if contest.mixed:
        np.random.default_rng(contest.mix_seed).shuffle(rows)
    return rows


def mixed_in(ballots: Ballots, added: int, seed: int) -> Ballots:
    """Scatter the last ``added`` of ordered papers among the others, which keep their order."""
    rng, papers = np.random.default_rng([seed, 2]), len(ballots.counts)
    places = rng.choice(papers, added, replace=False)
    order = np.full(papers, -1)
    order[places] = np.arange(papers - added, papers)
    order[order < 0] = np.arange(papers - added)
    covariates, report = ballots.covariates, ballots.report
    note = f"The added ballots were mixed in among the others with seed {seed}."
    return replace(
        ballots,
        rankings=ballots.rankings[order],
        counts=ballots.counts[order],
        covariates=None if covariates is None else covariates.iloc[order].reset_index(drop=True),
        report=replace(report, notes=(*report.notes, note)),
    )
