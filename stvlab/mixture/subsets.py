"""Judges who each saw only some items: who can be compared, and how their ballots look."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.inference.optimisation import Stopping
from stvlab.mixture.problem import Problem

if TYPE_CHECKING:
    from stvlab.mixture.model import Mixture

_MAX_EXAMINED = 1_000
# In nearly every election some voters rank one name, which no judge would be given.
_MAX_SINGLES = 0.02
# How far the strongest pattern of items that go together may exceed what chance gives.
_MAX_PATTERN = 2.0
_MIN_EVIDENCE = 5.0  # in log-likelihood
_SIGNIFICANT = 0.98
_MIN_LENGTH_FOR_AN_EDGE, _MIN_BALLOTS_FOR_AN_EDGE = 10, 15
_ROUGHLY = Stopping(tolerance=0.1, max_iterations=50)


class Comparisons(NamedTuple):
    """Each item's place in the network of wins. Only the core's worths are finite (Ford, 1957)."""

    core: Array  # the most items that each beat, and lose to, every other, directly or not
    above: Array
    below: Array
    groups: Array  # numbers, shared by items that any chain of ballots links


def comparisons(rankings: Array, items: int) -> Comparisons:
    from scipy.sparse import coo_array, csgraph

    pairs = rankings[:, 1:] >= 0
    edges = rankings[:, :-1][pairs].astype(np.int32), rankings[:, 1:][pairs].astype(np.int32)
    wins = coo_array((np.ones(len(edges[0])), edges), (items, items)).tocsr()
    strong, groups = (
        csgraph.connected_components(wins, connection=c)[1] for c in ("strong", "weak")
    )
    core = strong == np.bincount(strong).argmax()
    above, below = (
        np.isfinite(csgraph.shortest_path(graph, indices=core.argmax())) & ~core
        for graph in (wins.T.tocsr(), wins)
    )
    return Comparisons(core, above, below, groups)


def look_like_subsets(ballots: Ballots, model: "Mixture") -> bool:
    """Whether who is on each ballot seems to have been settled by something other than taste."""
    items, counts = len(ballots.candidates), ballots.counts
    # A ballot that leaves off just one is an ordinary way to write a complete ranking.
    short = counts[ballots.lengths < items - 1].sum()
    if (
        short < ballots.total / 2
        or counts[ballots.lengths == 1].sum() > _MAX_SINGLES * ballots.total
    ):
        return False
    ballots = ballots.with_counts(counts * (ballots.lengths < items))
    ballots = ballots.sample(min(ballots.total, _MAX_EXAMINED))
    listed = np.zeros((len(ballots.counts), items + 1))
    np.put_along_axis(listed, ballots.rankings.astype(np.intp), 1, axis=1)
    listed = np.repeat(listed[:, :-1], ballots.counts, axis=0)
    if _ends_at_an_edge(ballots, listed):
        return True
    return not _go_together(listed) and _evidence(ballots, listed, model) > _MIN_EVIDENCE


def _ends_at_an_edge(ballots: Ballots, listed: Array) -> bool:
    """Whether items that are never left off often come near the foot of a long ballot.

    If ballots were lists of favourites, such an item would sometimes slip off the end.
    """
    length = np.median(listed.sum(axis=1))
    if (
        len(listed) < _MIN_BALLOTS_FOR_AN_EDGE
        or not _MIN_LENGTH_FOR_AN_EDGE <= length <= 0.8 * listed.shape[1]
    ):
        return False
    rankings = np.repeat(ballots.rankings, ballots.counts, axis=0)
    depth = (np.arange(rankings.shape[1]) + 0.5) / listed.sum(axis=1, keepdims=True)
    roaming = listed.all(axis=0) & np.isin(np.arange(listed.shape[1]), rankings[depth < 0.25])
    return bool(roaming[rankings[(depth > 0.9) & (depth < 1)]].mean() > 0.2)


def _evidence(ballots: Ballots, listed: Array, model: "Mixture") -> float:
    """The log-likelihood ratio of two accounts of the ballots, each charged for its parameters.

    In one, each voter is handed some items, all alike or each at its own rate, and orders them by
    Plackett-Luce. In the other, each lists their favourites, by Benter's model.
    """
    from scipy.special import chdtr, gammaln

    def height(unranked: str, damping: str) -> float:
        single = type(model)(1, unranked=unranked, damping=damping)
        problem = Problem.of(single, ballots)
        run = problem.maximise(problem.random_start(np.random.SeedSequence(0)), _ROUGHLY)
        return run.loglik - len(np.unique(run.estimate.blocs.damping))

    (voters, items), times = listed.shape, listed.sum(axis=0)
    ordered, at_random = height("absent", "none"), -gammaln(listed.sum(axis=1) + 1).sum() - 1
    # With no sign of any preference, the two accounts say the same.
    if chdtr(items - 1, 2 * max(ordered - at_random, 0)) < _SIGNIFICANT:
        return 0.0
    # A designed trial shows its items more evenly than chance would.
    rate = listed.mean(axis=1)
    unevenness = (items - 1) * times.var() / (rate * (1 - rate)).sum()
    alike = _subset_loglik(listed, np.zeros(items)) - math.log(
        max(chdtr(items - 1, unevenness), 1e-4)
    )
    own_rates = _subset_loglik(listed, np.log((times + 0.5) / (voters - times + 0.5)))
    handed = max(alike, own_rates - (items - 1) * math.log(voters) / 2)
    return handed + ordered - height("below", "monotone")


def _go_together(listed: Array) -> bool:
    """Whether some items share ballots more than chance allows, as a bloc's favourites would."""
    varying = listed[:, listed.std(axis=0) > 0]
    if varying.shape[1] < 2:
        return True
    scores = (varying - varying.mean(axis=0)) / varying.std(axis=0)
    # Long ballots list more of everything.
    lengths = (listed.sum(axis=1) - listed.sum(axis=1).mean())[:, None]
    scores -= lengths @ np.linalg.lstsq(lengths, scores, rcond=None)[0]
    rows, columns = scores.shape
    # The largest singular value of independent noise (Marchenko and Pastur).
    by_chance = (math.sqrt(rows) + math.sqrt(columns)) ** 2 * columns / (columns - 1)
    allowance = 1 + (_MAX_PATTERN - 1) * min(math.sqrt(columns / rows), 1)
    return bool(np.linalg.norm(scores, 2) ** 2 > allowance * by_chance)


def _subset_loglik(listed: Array, log_odds: Array) -> float:
    """Of each row's items given how many they are, under conditional Poisson sampling."""
    sizes = listed.sum(axis=1).astype(int)
    totals = np.r_[0.0, np.full(sizes.max(), -np.inf)]  # elementary symmetric polynomials
    for each in log_odds:
        totals[1:] = np.logaddexp(totals[1:], totals[:-1] + each)
    return float((listed @ log_odds - totals[sizes]).sum())
