"""The maxima on real ballots."""

import numpy as np
import pytest

import stvlab as sl


def test_plackett_luce_on_dublin_west(dublin_west):
    fit = sl.Mixture(1).fit(dublin_west)
    assert fit.loglik == pytest.approx(-224_071.81, abs=0.005)
    published = [0.0714, 0.1632, 0.1113, 0.1564, 0.1800, 0.0613, 0.1151, 0.0217, 0.1196]
    np.testing.assert_allclose(fit.support.iloc[0], published, atol=1e-4)


def test_benter_on_dublin_west(dublin_west):
    fit = sl.Mixture(1, damping="free").fit(dublin_west)
    assert fit.loglik == pytest.approx(-221_397.93, abs=0.005)
    expected = [1, 0.689, 0.461, 0.365, 0.287, 0.218, 0.170, 0.070]
    np.testing.assert_allclose(fit.damping, expected, atol=1e-3)
    assert list(fit.damping.index) == list(range(1, 9))


@pytest.mark.parametrize(
    ("election", "components", "damping", "loglik"),
    [
        ("dublin_west", 2, "free", -211_975.4),
        ("dublin_west", 4, "none", -207_940.0),
        ("dublin_north", 1, "none", -431_122.95),
        ("dublin_north", 1, "free", -426_059.99),
        ("dublin_north", 2, "free", -399_887.4),
        ("dublin_north", 4, "none", -394_071.4),
        ("dublin_north", 4, "free", -391_238.0),
    ],
)
@pytest.mark.slow
def test_the_known_maxima_are_reached(request, election, components, damping, loglik):
    fit = sl.Mixture(components, damping=damping).fit(
        request.getfixturevalue(election), starts=components
    )
    assert fit.converged
    assert fit.loglik == pytest.approx(loglik, abs=0.06)


@pytest.mark.slow
def test_the_losing_starts_show_a_local_optimum(dublin_west):
    fit = sl.Mixture(4, damping="free").fit(dublin_west)
    assert fit.loglik == pytest.approx(-206_487.0, abs=0.06)
    loser = (fit.starts["loglik"] + 206_538.3).abs().idxmin()
    assert fit.from_start(loser).score(dublin_west) == pytest.approx(-206_538.3, abs=0.06)


def test_the_monotone_constraint_bites_in_dublin_north(dublin_north):
    free, falling = (sl.Mixture(damping=d).fit(dublin_north) for d in ("free", "monotone"))
    assert free.damping.diff().max() > 0 >= falling.damping.diff().max()
    assert falling.loglik < free.loglik


@pytest.mark.parametrize(
    ("components", "gating", "bic"),
    [(4, "age + gov_sat", 8489.6), (3, "age", 8498.4), (3, "age + gov_sat", 8507.1)],
)
def test_the_experts_of_the_1997_poll(shared, components, gating, bic):
    poll = sl.datasets.load("irish-poll-1997")
    fit = sl.Mixture(components, damping="free", gating=gating).fit(poll, starts=2, tolerance=1e-6)
    assert fit.bic == pytest.approx(bic, abs=0.05)
    if components == 4:
        assert (fit.loglik, fit.parameters) == (pytest.approx(-4136.49, abs=0.005), 31)
        conservative, roche = fit.support["Scallon"].idxmax(), fit.support["Roche"].idxmax()
        age = fit.odds_ratios(conservative).loc[(roche, "age"), "log_odds"]
        assert age == pytest.approx(-5.5, abs=0.05)
