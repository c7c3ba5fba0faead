"""Small simulated elections, with short ballots and many ties."""

import numpy as np

import stvlab as sl


def random_election(seed, most_candidates=5, most_rows=9, complete=False):
    rng = np.random.default_rng(seed)
    names = list("ABCDEFGHIJ"[: rng.integers(2, most_candidates + 1)])
    rows = rng.integers(2, most_rows + 1)
    lengths = [len(names)] * rows if complete else rng.integers(1, len(names) + 2, rows)
    rankings = [rng.permutation(names)[:length].tolist() for length in lengths]
    return sl.Ballots.from_rankings(rankings, rng.integers(1, 5, rows), names)


def papers_of(ballots):
    """Each paper as a list of candidates' numbers."""
    return [row[row >= 0].tolist() for row in np.repeat(ballots.rankings, ballots.counts, axis=0)]
