import numpy as np
import pytest

import stvlab as sl
from stvlab.datasets.returns import SIMULATED_MATRIX


def seats_won(votes):
    return votes.drop(columns="Non-voters").idxmax(axis=1).value_counts().to_dict()


def test_1974_has_the_studys_seats(shared):
    returns = sl.datasets.load("uk-1974")
    assert list(returns.before) == list(returns.after) == ["Con", "Lab", "Lib", "Non-voters"]
    assert seats_won(returns.before) == {"Con": 166, "Lab": 72, "Lib": 6}
    assert seats_won(returns.after) == {"Con": 159, "Lab": 81, "Lib": 4}


@pytest.mark.slow
def test_2019_gives_the_real_parliament_and_can_be_fitted(shared):
    returns = sl.datasets.load("uk-2017-2019")
    assert returns.before.shape == returns.after.shape == (650, 7)
    won = seats_won(returns.after)
    assert [won[party] for party in ("Con", "Lab", "Lib Dem", "SNP")] == [365, 202, 11, 48]
    fit = sl.Transitions("robust").fit(returns, starts=1)
    assert fit.converged
    assert fit.matrix.loc["SNP", "Plaid Cymru"] == 0
    assert fit.matrix.loc["Con", "Con"] > fit.matrix.loc["Lab", "Lab"] > 0.7


def test_the_simulated_returns_say_so_and_hold_their_truth():
    returns = sl.datasets.load("simulated-returns")
    assert "Simulated" in returns.title
    assert returns.after.equals(sl.datasets.load("simulated-returns").after)
    assert np.allclose(sl.Transitions().fit(returns, starts=2).matrix, SIMULATED_MATRIX, atol=0.03)
