import pytest

import stvlab as sl
from stvlab.mixture.defaults import suited_model
from tests.mixture.twins import TWO_BLOCS


@pytest.mark.parametrize(
    ("size", "length", "model"),
    [
        (8, 5, sl.Mixture(1, prior=0.5)),
        (30, 5, sl.Mixture(2, prior=0.5)),
        (150, 5, sl.Mixture(3, prior=0.5)),
        (400, 5, sl.Mixture(4, damping="free", prior=0.5)),
        (3_000, 5, sl.Mixture(4, damping="free")),
        (3_000, 2, sl.Mixture(3)),
        (3_000, 1, sl.Mixture(1)),
    ],
)
def test_the_model_grows_with_what_the_ballots_can_bear(size, length, model):
    assert suited_model(TWO_BLOCS.simulate(size, length=length)) == model


def test_what_was_chosen_is_kept():
    few = TWO_BLOCS.simulate(30, length=5)
    assert suited_model(few, components=5, damping=None) == sl.Mixture(5, prior=0.5)
    assert suited_model(few, prior=0, damping="free") == sl.Mixture(2, damping="free")
