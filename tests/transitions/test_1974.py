"""The study's elections. The expected values were computed apart from this code."""

import numpy as np
import pytest

import stvlab as sl


@pytest.fixture(scope="module")
def seats(shared):
    return sl.datasets.load("uk-1974")


def diagonal(fit):
    return pytest.approx(np.diag(fit.matrix), abs=5e-4)


def test_least_squares(seats):
    assert diagonal(sl.Transitions("least-squares").fit(seats)) == [0.890, 0.933, 0.815, 1]


def test_the_multinomial_model(seats):
    fit = sl.Transitions("multinomial").fit(seats)
    assert diagonal(fit) == [0.803, 0.894, 0.651, 0.896]
    assert (round(fit.chi_square), fit.degrees_of_freedom) == (261_572, 720)


@pytest.mark.parametrize("seed", [0, 1])
def test_the_dirichlet_model_finds_both_optima(seats, seed):
    with pytest.warns(sl.ConvergenceWarning, match="'Non-voters' has collapsed"):
        higher = sl.Transitions("dirichlet").fit(seats, seed=seed)
    assert len(higher.optima) == 2
    # The reference stopped at a concentration of 0.05, from where the likelihood rises a little.
    assert -6056.38 <= higher.loglik <= -6056.2
    assert higher.concentration.iloc[:3].tolist() == pytest.approx([306, 69.7, 25.8], rel=3e-3)
    assert higher.concentration.iloc[3] <= 0.05

    studys = higher.optimum(2)
    assert (round(studys.loglik, 2), round(studys.chi_square, 1)) == (-6113.96, 732.4)
    assert studys.degrees_of_freedom == 716
    assert studys.concentration.round(1).tolist()[:3] == [30.1, 83.7, 19.1]
    assert np.isnan(studys.concentration["Non-voters"])
    assert "undetermined" in repr(studys)


def test_the_seats_where_liberals_were_weakest(seats):
    weakest = seats.select(seats.traits["Lib_share"].nsmallest(80).index)
    *_, last = sl.Transitions("dirichlet").steps(weakest, start=2)
    fit = last.to_fit()
    assert diagonal(fit) == [0.875, 0.936, 0.714, 1]
    assert round(fit.chi_square, 1) == 240.1
    furthest = ["Gosport", "Peckham", "Coventry South East", "Liverpool Garston"]
    assert list(fit.distances.nlargest(4).index) == furthest
    # The study's Table 5.11. Our electorates differ a little, which moves a seat across an edge.
    check, published = fit.distance_check, [18, 20, 17, 11, 2, 2, 2, 1, 1, 2, 4]
    assert np.abs(check.table["observed"].cumsum() - np.cumsum(published)).max() <= 1
    assert check.p_value > 0.05
