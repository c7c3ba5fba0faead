"""Small simulated surveys, drawn without the library so that they can check it."""

import numpy as np
import pandas as pd

import stvlab as sl

MODEL = sl.Tactical("x + z", {"tactical": "viable"}, mixing="gap")
TRUTH = np.array([2.0, -1.0, -1.5, 3.0])


def survey_frame(voters=400, seed=0, intercept=-1.5, slope=3.0, shared=None):
    """Five parties, of which E stands for half the voters. Two are viable, and two `small`."""
    rng = np.random.default_rng(seed)
    x, z = np.random.default_rng([seed if shared is None else shared, 1]).normal(
        size=(2, voters, 5)
    )
    stands = np.ones((voters, 5), bool)
    stands[::2, 4] = False
    places = rng.permuted(np.tile(np.arange(4), (voters, 1)), axis=1)
    viable, small = (np.pad(marks, ((0, 0), (0, 1))) for marks in (places < 2, places % 2 == 0))
    gap = rng.random((voters, 1)) / 2
    tactical = rng.random((voters, 1)) < 1 / (1 + np.exp(-intercept - slope * gap))
    utility = np.where(stands, 2 * x - z + rng.gumbel(size=(voters, 5)), -np.inf)
    vote = np.where(viable | ~tactical, utility, -np.inf).argmax(axis=1)[:, None]
    columns = {
        "id": np.arange(voters)[:, None] + 100,
        "party": np.array(list("ABCDE")),
        "voted": vote == np.arange(5),
        "x": x,
        "z": z,
        "viable": viable,
        "small": small,
        "gap": gap,
        "is_tactical": tactical,
        "favourite": np.array(list("ABCDE"))[utility.argmax(axis=1)][:, None],
    }
    return pd.DataFrame({k: np.broadcast_to(v, (voters, 5))[stands] for k, v in columns.items()})


def as_choices(frame, **options):
    return sl.Choices(frame, voter="id", alternative="party", chosen="voted", **options)


def survey(*arguments, **options):
    return as_choices(survey_frame(*arguments, **options))


def two_ballots(voters=1500):
    district = survey_frame(voters, 1, shared=0).assign(paper="district")
    party_list = survey_frame(voters, 2, intercept=0, slope=0, shared=0).assign(paper="list")
    return as_choices(pd.concat([district, party_list], ignore_index=True), ballot="paper")
