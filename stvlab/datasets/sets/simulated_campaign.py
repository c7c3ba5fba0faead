"""A simulated series of polls, shaped like the Irish campaign of 1997."""

import numpy as np

from stvlab.ballots import Ballots
from stvlab.datasets.polls import LETTERS, POLL_SIZE, drawn_poll
from stvlab.datasets.registry import SIMULATED, Dataset

# Table 5 of their voting-blocs paper: each poll's blocs as (weight, support). The candidate in
# third place had not yet entered the race at the first two polls.
_UNDECIDED = [0.20] * 5
_CAMPAIGN = {
    "18 Sep": [(1.00, [0.23, 0.34, 0.00, 0.35, 0.08])],
    "27 Sep": [(1.00, [0.28, 0.39, 0.00, 0.26, 0.07])],
    "2 Oct": [(0.60, [0.32, 0.42, 0.07, 0.16, 0.02]), (0.40, _UNDECIDED)],
    "11 Oct": [(0.27, [0.56, 0.09, 0.11, 0.20, 0.05]), (0.73, [0.20, 0.50, 0.10, 0.14, 0.07])],
    "22 Oct": [
        (0.14, [0.75, 0.03, 0.10, 0.09, 0.03]),
        (0.55, [0.28, 0.53, 0.05, 0.10, 0.04]),
        (0.31, [0.18, 0.32, 0.10, 0.16, 0.24]),
    ],
    "23 Oct": [
        (0.16, [0.92, 0.02, 0.03, 0.02, 0.02]),
        (0.20, [0.02, 0.92, 0.01, 0.02, 0.04]),
        (0.44, [0.33, 0.47, 0.05, 0.12, 0.03]),
        (0.20, _UNDECIDED),
    ],
    "25 Oct": [
        (0.16, [0.96, 0.01, 0.01, 0.02, 0.01]),
        (0.14, [0.00, 1.00, 0.00, 0.00, 0.00]),
        (0.49, [0.25, 0.61, 0.04, 0.07, 0.03]),
        (0.21, _UNDECIDED),
    ],
    "30 Oct": [
        (0.23, [0.81, 0.01, 0.06, 0.07, 0.05]),
        (0.27, [0.01, 0.83, 0.02, 0.03, 0.11]),
        (0.36, [0.25, 0.58, 0.04, 0.08, 0.04]),
        (0.14, [0.12, 0.09, 0.15, 0.17, 0.47]),
    ],
}
_EXIT_POLL, _EXIT_POLL_SIZE = "30 Oct", 2_498
_PRINTED_AS_ZERO = 0.002


def load() -> dict[str, Ballots]:
    """Eight polls in order of date, over which one bloc splits into four. C enters at the third."""
    rng, polls = np.random.default_rng(1997), {}
    for date, blocs in _CAMPAIGN.items():
        weights, support = (np.array(part) for part in zip(*blocs, strict=True))
        standing = np.flatnonzero(support.any(axis=0))
        names = tuple(LETTERS[number] for number in standing)
        size = _EXIT_POLL_SIZE if date == _EXIT_POLL else POLL_SIZE
        members = rng.choice(len(weights), size, p=weights / weights.sum())
        support = np.maximum(support[:, standing], _PRINTED_AS_ZERO)
        polls[date] = drawn_poll(f"Simulated poll, {date}", names, support, members, rng)
    return polls


DATASET = Dataset(SIMULATED, "polls", "Simulated series of polls, by date", load)
