import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chisquare

import stvlab as sl
from stvlab.mixture import Blocs, follow_blocs
from tests.environment import AWKWARD_NAMES
from tests.mixture import twins
from tests.mixture.twins import TWO_BLOCS


def test_criteria(fit):
    assert fit.parameters == 1 + 2 * 4 + 3
    assert fit.bic == pytest.approx(-2 * fit.loglik + 12 * math.log(3_000))
    assert fit.aic == pytest.approx(-2 * fit.loglik + 24)
    assert fit.icl == pytest.approx(fit.bic - 2 * np.log(fit.responsibilities.max(axis=1)).sum())
    assert set(fit.criteria) == {"loglik", "parameters", "bic", "aic", "icl"}


def test_new_ballots_are_scored_and_shared_out(fit):
    new = TWO_BLOCS.simulate(50, seed=9)
    shares = twins.responsibilities(new, *twins.arrays(fit.blocs))
    assert fit.score(new) == pytest.approx(twins.loglik(new, *twins.arrays(fit.blocs)))
    np.testing.assert_allclose(fit.responsibilities_of(new), shares)
    np.testing.assert_allclose(fit.uncertainty, fit.responsibilities.min(axis=1), atol=1e-12)


def test_new_ballots_are_matched_to_the_candidates_by_name(fit):
    rankings = [["E", "A"], ["D"]]
    in_full = sl.Ballots.from_rankings(rankings, candidates=list("ABCDE"))
    assert fit.score(sl.Ballots.from_rankings(rankings)) == pytest.approx(fit.score(in_full))
    with pytest.raises(sl.InputError, match="Unknown candidate 'Q'"):
        fit.score(sl.Ballots.from_rankings([["Q", "A"]]))


def test_blocs_given_a_first_choice_are_the_responsibilities_for_plumping(fit):
    plumpers = sl.Ballots.from_rankings([[name] for name in "ABCDE"])
    np.testing.assert_allclose(fit.blocs_given_first, fit.responsibilities_of(plumpers))


def test_simulated_ballots_follow_the_likelihood():
    drawn = TWO_BLOCS.simulate(40_000, length=3).distinct
    each = sl.Ballots(TWO_BLOCS.candidates, drawn.rankings, drawn.counts)

    def p_value(damping):
        joint = twins.log_joint(each, TWO_BLOCS.weights, TWO_BLOCS.support, damping)
        return chisquare(drawn.counts, 40_000 * np.exp(joint).sum(axis=1)).pvalue

    assert p_value(TWO_BLOCS.damping) > 0.01
    assert p_value(np.ones(4)) < 1e-9


def test_a_simulation_keeps_the_elections_lengths_and_details(dublin_north):
    fit = sl.Mixture().fit(dublin_north)
    drawn = fit.simulate()
    assert drawn.length_counts.equals(dublin_north.length_counts)
    assert (drawn.seats, drawn.parties) == (4, dublin_north.parties)
    assert "Simulated" in drawn.title
    same, again, other = (fit.simulate(100, seed=seed) for seed in (1, 1, 2))
    assert same.total == 100
    assert np.array_equal(same.rankings, again.rankings)
    assert not np.array_equal(same.rankings, other.rankings)
    assert fit.blocs.simulate(2_000).length_counts.idxmax() == 3


def test_changed_weights_keep_the_blocs_and_change_the_winner(fit):
    swung = fit.with_weights({"Bloc 2": 0.9})
    assert swung.weights.to_dict() == pytest.approx({"Bloc 1": 0.1, "Bloc 2": 0.9})
    assert swung.support.equals(fit.support)
    assert swung.loglik == pytest.approx(fit.with_weights([1, 9]).loglik)
    assert swung.loglik < fit.loglik
    assert math.isfinite(fit.with_weights([0, 1]).loglik)
    winners = [sl.count(each.simulate(), seats=1).elected for each in (fit, swung)]
    assert winners == [("A",), ("E",)]


@pytest.mark.parametrize("weights", [[1], [0, 0], [-1, 2], {"Bloc 9": 0.5}, {"Bloc 1": 1.5}])
def test_wrong_weights_are_refused(fit, weights):
    with pytest.raises(sl.InputError):
        fit.with_weights(weights)


def test_blocs_are_matched_by_support_whatever_their_order_and_size(fit):
    reference = Blocs(TWO_BLOCS.support[::-1], names=["Right", "Left"])
    matched = fit.matched_to(reference)
    assert list(matched.weights.index) == ["Right", "Left"]
    np.testing.assert_array_equal(matched.support, fit.support[::-1])
    assert matched.score(fit.ballots) == pytest.approx(fit.loglik)
    fewer = fit.matched_to(Blocs(TWO_BLOCS.support[1]))
    assert fewer.weights.to_dict() == dict(
        zip(["Bloc 1", "Bloc 2"], fit.weights[::-1], strict=True)
    )


def test_a_bloc_is_followed_as_it_shrinks_and_candidates_enter():
    early = Blocs([[6, 3, 1, 0.5], [0.5, 1, 3, 6]], [0.7, 0.3])
    late = Blocs([[6, 3, 1, 0.5, 1], [0.5, 1, 3, 6, 1], [1] * 5], [0.2, 0.6, 0.2])
    fits = {
        "May": sl.Mixture(2).fit(early.simulate(3_000), starts=2),
        "June": sl.Mixture(3, noise=True).fit(late.simulate(3_000), starts=2),
    }
    table = follow_blocs(fits)
    assert table["weight"]["May", "Bloc 1"] > 0.6 > 0.3 > table["weight"]["June", "Bloc 1"]
    assert table["shift"]["June", "Bloc 1"] < 0.15
    assert table["support"]["E"].isna().tolist() == [True, True, False, False, False]
    assert ("June", "Noise") in table.index
    with pytest.raises(sl.InputError, match="dict"):
        follow_blocs(list(fits.values()))
    with pytest.raises(sl.InputError, match="share at least two"):
        fits["May"].matched_to(Blocs([1, 1], candidates=["X", "Y"]))


@pytest.mark.parametrize("kind", ["fit", "experts"])
def test_a_fit_survives_saving(request, kind, tmp_path):
    fit = request.getfixturevalue(kind)
    loaded = sl.load(fit.save(tmp_path / "blocs.stvfit"))
    assert loaded.model == fit.model
    assert loaded.criteria == fit.criteria
    pd.testing.assert_frame_equal(loaded.intervals(), fit.intervals())
    pd.testing.assert_frame_equal(loaded.starts, fit.starts)
    np.testing.assert_array_equal(loaded.simulate().rankings, fit.simulate().rankings)


def test_blocs_that_do_not_belong_to_the_ballots_are_refused(fit, dublin_north):
    with pytest.raises(sl.InputError, match="do not match"):
        replace(fit, ballots=dublin_north)
    with pytest.raises(sl.InputError, match="start must be"):
        fit.from_start(3)


def test_awkward_names_stay_text(ballots):
    named = replace(ballots, candidates=tuple(AWKWARD_NAMES), title=AWKWARD_NAMES[0])
    fit = sl.Mixture(2).fit(named, starts=1)
    for shown in (fit, fit.blocs, fit.standard_errors, fit.bootstrap(2)):
        assert "<img" not in shown._repr_html_()
        assert AWKWARD_NAMES[0] in repr(shown)


def test_chosen_blocs_take_a_table_and_fill_in_the_rest():
    blocs = Blocs(pd.DataFrame({"Apple": [3, 1], "Pear": [1, 1], "Plum": [0, 2]}), damping=[1, 0.5])
    assert blocs.candidates == ("Apple", "Pear", "Plum")
    assert blocs.support[0].tolist() == [0.75, 0.25, 0]
    assert blocs.weights.tolist() == [0.5, 0.5]


@pytest.mark.parametrize(
    "options",
    [
        {"support": [[1, 2], [1]]},
        {"support": [1]},
        {"support": [1, math.inf]},
        {"weights": [1, 1]},
        {"damping": [0.5]},
        {"damping": [1, 1.5]},
        {"candidates": ["A", "A", "B"]},
    ],
)
def test_wrong_blocs_are_named(options):
    with pytest.raises(sl.InputError, match=next(iter(options))):
        Blocs(**{"support": [3, 2, 1]} | options)


def test_a_wrong_simulation_is_named(dublin_north):
    for options in [{"size": 0}, {"length": 6}, {"like": dublin_north}, {"size": None}]:
        with pytest.raises(sl.InputError, match=next(iter(options))):
            TWO_BLOCS.simulate(**{"size": 5} | options)
