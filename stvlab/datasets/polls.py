"""What the real and simulated opinion polls have in common."""

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.inference.simulation import draw_rankings

# The simulated polls' candidates are letters, so that nobody takes them for the real ones.
LETTERS = ("A", "B", "C", "D", "E")
POLL_SIZE = 1_083
_LENGTH_SHARES = [0.07, 0.09, 0.08, 0.01, 0.75]
# Each category's share of the real poll; the first is the reference.
CATEGORIES = {
    "gov_sat": {"no opinion": 0.08, "satisfied": 0.65, "dissatisfied": 0.27},
    "gender": {"male": 0.49, "housewife": 0.36, "nonhousewife": 0.15},
    "marital_status": {"single": 0.31, "married": 0.59, "separated": 0.10},
    "social_class": {"F50-": 0.06, "AB": 0.10, "C1": 0.23, "C2": 0.23, "DE": 0.29, "F50+": 0.09},
    "area": {"rural": 0.42, "city": 0.38, "town": 0.20},
}


def drawn_poll(
    title: str, names: tuple[str, ...], support: Array, blocs: Array, rng: np.random.Generator
) -> Ballots:
    lengths = np.minimum(1 + rng.choice(5, len(blocs), p=_LENGTH_SHARES), len(names))
    return Ballots(
        names,
        draw_rankings(np.log(support), blocs, lengths, rng),
        np.ones(len(blocs), int),
        seats=1,
        ordered=True,
        title=title,
        credit="Simulated from estimates in Gormley and Murphy (2008)",
        lineup=tuple((name, "") for name in LETTERS),  # whether or not all of them stand yet
    )
