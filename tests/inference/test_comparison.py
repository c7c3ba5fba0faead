import numpy as np
import pytest

import stvlab as sl
from stvlab.inference.comparison import _folds
from stvlab.mixture import Blocs

MODELS = [sl.Mixture(k) for k in (1, 2, 3)]


def splits_of(ballots, folds):
    parts = _folds(ballots, folds, seed=0)
    return [(ballots.with_counts(ballots.counts - h), ballots.with_counts(h)) for h in parts]


@pytest.fixture(scope="module")
def ballots():
    return Blocs([[0.6, 0.3, 0.06, 0.04], [0.04, 0.06, 0.3, 0.6]]).simulate(600, seed=1)


def test_the_table_holds_the_fits_own_criteria_and_finds_the_truth(ballots):
    comparison = sl.compare(MODELS, ballots, starts=2, seed=3)
    assert list(comparison["bic"]) == [m.fit(ballots, starts=2, seed=3).bic for m in MODELS]
    assert comparison.best() is comparison.fits[1]
    assert [len(fit.starts) for fit in comparison.fits] == [2, 2, 2]
    assert "prefers K = 2" in repr(comparison)
    assert "K = 2" in comparison.plot("aic").figure.title.text


def test_cross_validation_scores_unseen_ballots(ballots):
    comparison = sl.compare(MODELS, ballots, folds=3, starts=2)
    assert (comparison["cv_loglik"] < comparison["loglik"]).all()
    assert comparison.best("cv_loglik").model.components > 1
    by_hand = sum(MODELS[0].fit(rest, starts=2).score(held) for rest, held in splits_of(ballots, 3))
    assert comparison["cv_loglik"].iloc[0] == by_hand


def test_folds_hold_out_every_paper_once():
    ballots = sl.Ballots.from_rankings([["A"], ["B", "A"], ["C"]], [50, 30, 21])
    splits = splits_of(ballots, 4)
    assert sorted(held.total for _, held in splits) == [25, 25, 25, 26]
    assert sum(held.first_preferences for _, held in splits).equals(ballots.first_preferences)
    for rest, held in splits:
        assert np.array_equal(rest.first_preferences + held.first_preferences, [50, 30, 21])


def test_each_family_of_a_grid_gets_a_line(ballots):
    plot = sl.compare(sl.Mixture.grid(2, noise=False), ballots, starts=1).plot()
    labels = [item.label.value for item in plot.figure.legend[0].items]
    assert labels == ["Plackett-Luce", "Benter"]


def test_families_that_their_labels_do_not_tell_apart_are_named_by_their_options(ballots):
    steps = ["newton", "mm"]
    models = [sl.Mixture(k, damping="free", damping_step=step) for step in steps for k in (1, 2)]
    plot = sl.compare(models, ballots, starts=1).plot()
    labels = [item.label.value for item in plot.figure.legend[0].items]
    assert labels == ["damping_step=newton", "damping_step=mm"]


def test_mistakes_are_named(ballots):
    with pytest.raises(sl.InputError, match="list of models"):
        sl.compare(sl.Mixture(2), ballots)
    with pytest.raises(sl.InputError, match="Did you mean 'starts'"):
        sl.compare(MODELS, ballots, start=2)
    with pytest.raises(sl.InputError, match="criterion 'dic'"):
        sl.compare(MODELS[:1], ballots).best("dic")
    with pytest.raises(sl.InputError, match="cannot be cross-validated"):
        sl.compare([sl.GradeOfMembership(2)], ballots, folds=2, draws=10, warmup=0)


def test_a_model_that_cannot_be_cross_validated_is_refused_before_any_fit(ballots, monkeypatch):
    monkeypatch.setattr(sl.Mixture, "fit", lambda *_, **__: pytest.fail("a model was fitted"))
    with pytest.raises(sl.InputError, match="LatentSpace cannot be cross-validated"):
        sl.compare([sl.Mixture(1), sl.LatentSpace(1)], ballots, folds=2)


def test_models_of_one_size_are_labelled_by_what_differs():
    poll = sl.datasets.load("simulated-poll").sample(200)
    models = [sl.Mixture(2, gating=gating) for gating in ("age", "area")]
    [axis] = sl.compare(models, poll, starts=1, progress=False).plot().figure.xaxis
    assert axis.axis_label == "Model: K = 2 Plackett-Luce"
    assert list(axis.major_label_overrides.values()) == ["by age", "by area"]
