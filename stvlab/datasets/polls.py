"""Opinion polls: a real one from the 1997 Irish presidential campaign, and simulated ones."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.datasets.downloads import local_path
from stvlab.inference.simulation import draw_rankings

_CANDIDATES = {
    "Bano": ("Banotti", "Fine Gael"),
    "McAl": ("McAleese", "Fianna Fáil"),
    "Nall": ("Nally", "Independent"),
    "Roch": ("Roche", "Labour"),
    "Scal": ("Scallon", "Independent"),
}
_COVARIATES = {
    "age": "age",
    "gov.sat": "gov_sat",
    "Gender": "gender",
    "m.status": "marital_status",
    "socialclass": "social_class",
    "Area": "area",
}
_UNRANKED = 7

# The simulated polls' candidates are letters, so that nobody takes them for the real ones.
_LETTERS = ("A", "B", "C", "D", "E")
_POLL_SIZE = 1_083
_LENGTH_SHARES = [0.07, 0.09, 0.08, 0.01, 0.75]
# Each category's share of the real poll; the first is the reference.
_CATEGORIES = {
    "gov_sat": {"no opinion": 0.08, "satisfied": 0.65, "dissatisfied": 0.27},
    "gender": {"male": 0.49, "housewife": 0.36, "nonhousewife": 0.15},
    "marital_status": {"single": 0.31, "married": 0.59, "separated": 0.10},
    "social_class": {"F50-": 0.06, "AB": 0.10, "C1": 0.23, "C2": 0.23, "DE": 0.29, "F50+": 0.09},
    "area": {"rural": 0.42, "city": 0.38, "town": 0.20},
}
# Table 4 of Gormley and Murphy's mixture-of-experts paper: intercept, age, satisfied, dissatisfied.
_GATE = np.array(
    [
        [0.00, 0.00, 0.00, 0.00],
        [0.92, -5.16, 0.13, 1.03],
        [-0.46, -0.05, 1.14, 1.33],
        [0.54, 0.44, -1.05, 1.25],
    ]
)
# Rounded from this package's fit of the same model.
_EXPERTS = np.array(
    [
        [0.10, 0.29, 0.14, 0.16, 0.31],
        [0.12, 0.11, 0.02, 0.74, 0.01],
        [0.18, 0.72, 0.04, 0.05, 0.01],
        [0.51, 0.15, 0.13, 0.16, 0.05],
    ]
)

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


def irish_poll() -> Ballots:
    """The poll of 2 October 1997. ``age`` comes scaled from 0 (the youngest) to 1 (the oldest)."""
    import rdata

    with warnings.catch_warnings():
        # The file does not state its encoding; its text is plain ASCII.
        warnings.simplefilter("ignore", UserWarning)
        table = rdata.read_rda(local_path("Irish.rdata"))["Irish"]["IrishElection"]
    ranks = table[list(_CANDIDATES)].to_numpy()
    order = np.argsort(ranks, axis=1, kind="stable")
    rankings = np.where(np.take_along_axis(ranks, order, 1) == _UNRANKED, -1, order)
    covariates = pd.DataFrame({new: table[old].to_numpy() for old, new in _COVARIATES.items()})
    for name, levels in _CATEGORIES.items():
        covariates[name] = pd.Categorical(covariates[name].astype(str), list(levels))
    names, parties = zip(*_CANDIDATES.values(), strict=True)
    return Ballots(
        names,
        rankings,
        np.ones(len(rankings), int),
        parties=parties,
        seats=1,
        covariates=covariates,
        ordered=True,
        title="Irish presidential poll, 2 October 1997",
        credit="Irish Marketing Surveys; through Gormley and Murphy (2008) and ConsRankClass",
    )


def simulated_poll() -> Ballots:
    """Four blocs, joined by age and government satisfaction; the other covariates do nothing."""
    rng = np.random.default_rng(1997)
    covariates = pd.DataFrame({"age": rng.beta(1.1, 2.1, _POLL_SIZE).round(2)})
    for name, shares in _CATEGORIES.items():
        codes = rng.choice(len(shares), _POLL_SIZE, p=list(shares.values()))
        covariates[name] = pd.Categorical.from_codes(codes, list(shares))
    opinion = covariates["gov_sat"].cat.codes
    design = np.column_stack([np.ones(_POLL_SIZE), covariates["age"], opinion == 1, opinion == 2])
    blocs = (design @ _GATE.T + rng.gumbel(size=(_POLL_SIZE, len(_GATE)))).argmax(axis=1)
    return replace(_drawn("Simulated poll", _LETTERS, _EXPERTS, blocs, rng), covariates=covariates)


def simulated_campaign() -> dict[str, Ballots]:
    """Eight polls in order of date, over which one bloc splits into four. C enters at the third."""
    rng, polls = np.random.default_rng(1997), {}
    for date, blocs in _CAMPAIGN.items():
        weights, support = (np.array(part) for part in zip(*blocs, strict=True))
        standing = np.flatnonzero(support.any(axis=0))
        names = tuple(_LETTERS[number] for number in standing)
        size = _EXIT_POLL_SIZE if date == _EXIT_POLL else _POLL_SIZE
        members = rng.choice(len(weights), size, p=weights / weights.sum())
        support = np.maximum(support[:, standing], _PRINTED_AS_ZERO)
        polls[date] = _drawn(f"Simulated poll, {date}", names, support, members, rng)
    return polls


def _drawn(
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
    )
