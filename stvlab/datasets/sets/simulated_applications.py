"""Simulated college applications, shaped like the Irish ones of 2000."""

from collections import Counter

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.datasets.registry import SIMULATED, Dataset
from stvlab.inference.simulation import draw_rankings

# The sizes, and the groups with their shares, are from chapter 4 of Gormley's thesis (2006). The
# courses, every support, the lengths of the forms and each group's share of women are made up.
_APPLICANTS, _WOMEN, _COURSES = 53_757, 29_338, 533
_PLACES = {"Dublin": 0.4, "Cork": 0.16, "Limerick": 0.13, "Galway": 0.12, "Waterford": 0.19}
_MUNSTER, _OUTSIDE_DUBLIN = ("Cork", "Limerick", "Waterford"), tuple(_PLACES)[1:]
# Share, subject (None for any), places (none for any), share of women.
_GROUPS = {
    "Business and marketing": (0.08, "Marketing", (), 0.55),
    "Hospitality management": (0.08, "Hospitality", (), 0.65),
    "Arts and humanities": (0.07, "Arts", (), 0.6),
    "Biological sciences": (0.06, "Biology", (), 0.7),
    "Business and commerce": (0.06, "Commerce", (), 0.55),
    "Communications and media": (0.06, "Media", (), 0.5),
    "Construction studies": (0.06, "Construction", (), 0.1),
    "Computer science outside Dublin": (0.05, "Computing", _OUTSIDE_DUBLIN, 0.45),
    "Social science": (0.05, "Social science", (), 0.85),
    "Munster": (0.05, None, _MUNSTER, 0.55),
    "Computer science in Dublin": (0.05, "Computing", ("Dublin",), 0.3),
    "Engineering": (0.04, "Engineering", (), 0.15),
    "Cork": (0.04, None, ("Cork",), 0.6),
    "Galway and Limerick": (0.04, None, ("Galway", "Limerick"), 0.6),
    "Education": (0.03, "Education", (), 0.75),
    "Health sciences": (0.03, "Health", (), 0.6),
    "Art and design": (0.03, "Design", (), 0.7),
    "Law": (0.03, "Law", (), 0.6),
    "Mathematical and physical sciences": (0.03, "Physics", (), 0.4),
    "Business and languages": (0.03, "Languages", (), 0.8),
    "Music": (0.02, "Music", (), 0.65),
    "Noise": (0.002, None, (), 0.5),
}
# How many times likelier a course is to be chosen for its subject, or for its place.
_FOR_SUBJECT, _FOR_PLACE = 30, 15
# The points race: would-be doctors also list law, the other subject with high entry points.
_LAW_AMONG_HEALTH = 6
_LENGTH_SHARES = np.array([8, 8, 9, 9, 9, 8, 7, 6, 6, 30]) / 100


def load() -> Ballots:
    """Up to ten courses on each form. The covariate "group" is each applicant's true component."""
    rng = np.random.default_rng(2000)
    listed = [subject for _, subject, _, _ in _GROUPS.values() if subject]
    subjects = np.sort(np.resize(listed, _COURSES))
    places = rng.choice(list(_PLACES), _COURSES, p=list(_PLACES.values()))
    numbers: Counter[str] = Counter()
    names = []
    for subject, place in zip(subjects, places, strict=True):
        numbers[subject] += 1
        names.append(f"{subject} {numbers[subject]}, {place}")

    support = np.tile(rng.lognormal(0, 0.8, _COURSES), (len(_GROUPS), 1))
    for row, (_, wanted, near, _) in zip(support, _GROUPS.values(), strict=True):
        row[subjects == wanted] *= _FOR_SUBJECT
        row[np.isin(places, near)] *= _FOR_PLACE
        row[subjects == "Law"] *= _LAW_AMONG_HEALTH if wanted == "Health" else 1
    support[-1] = 1

    shares, women = np.array([(group[0], group[3]) for group in _GROUPS.values()]).T
    groups = rng.choice(len(shares), _APPLICANTS, p=shares / shares.sum())
    leaning = np.log(women / (1 - women))[groups] + rng.logistic(size=_APPLICANTS)
    is_man = leaning < np.sort(leaning)[-_WOMEN]
    lengths = 1 + rng.choice(len(_LENGTH_SHARES), _APPLICANTS, p=_LENGTH_SHARES)
    covariates = {
        "gender": pd.Categorical.from_codes(is_man.astype(int), ["female", "male"]),
        "group": pd.Categorical.from_codes(groups, list(_GROUPS)),
    }
    return Ballots(
        tuple(names),
        draw_rankings(np.log(support), groups, lengths, rng),
        np.ones(_APPLICANTS, int),
        covariates=pd.DataFrame(covariates),
        ordered=True,
        title="Simulated college applications",
        credit="Simulated from the sizes and groups in Gormley (2006), chapter 4",
    )


DATASET = Dataset(SIMULATED, "ballots", "Simulated college applications, in 22 groups", load)
