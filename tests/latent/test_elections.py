"""Modes on real elections, against values found independently and those in Gormley's thesis."""

import numpy as np
import pytest

import stvlab as sl


@pytest.mark.parametrize(("election", "share"), [("dublin_west", 0.68), ("dublin_north", 0.66)])
@pytest.mark.slow
def test_the_variance_shares_of_the_thesis(election, share, request):
    mode = sl.LatentSpace(2, valence=False).mode(request.getfixturevalue(election))
    np.testing.assert_allclose(mode.variance_explained, [share, 1 - share], atol=0.01)
    assert mode.useful_dimensions == 2


def test_dublin_west_on_a_line(dublin_west):
    mode = sl.LatentSpace(1).mode(dublin_west)
    positions = [-0.104, -0.099, 0.238, -0.159, 0.318, -0.117, 0.041, -0.049, -0.068]
    valence = [-0.35, 0.59, 0.11, 0.54, 0.88, -0.56, 0.19, -1.62, 0.23]
    np.testing.assert_allclose(mode.positions[1], positions, atol=0.01)
    np.testing.assert_allclose(mode.valence, valence, atol=0.01)


@pytest.mark.slow
def test_valence_raises_the_posterior(dublin_west):
    modes = [sl.LatentSpace(2, valence=valence).mode(dublin_west) for valence in (False, True)]
    np.testing.assert_allclose([m.log_posterior for m in modes], [-223_300, -205_950], atol=100)
