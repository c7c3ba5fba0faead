import numpy as np
import pytest

import stvlab as sl
from tests.latent.twins import true_map

TRUTH = true_map(seed=4)


def test_only_the_candidate_who_moved_travels(tmp_path):
    target = TRUTH.positions.loc["C0"] + [0.3, 0]
    polls = {
        "April": TRUTH.simulate(4000, seed=1).without(["C5"]),
        "May": TRUTH.simulate(4000, seed=2),
        "June": TRUTH.moved("C0", target).simulate(4000, seed=3),
    }
    series = sl.load(sl.LatentSpace(2).fit_series(polls, mode_only=True).save(tmp_path / "series"))
    april, may, june = (series.positions.loc[month] for month in polls)
    assert (may - april).abs().max().max() < 0.1
    travelled = np.linalg.norm(june - may, axis=1)
    assert travelled[0] > 0.18 and travelled[0] > 1.5 * travelled[1:].max()
    assert np.isnan(series.valence.loc["April", "C5"]) and series.converged
    assert "3 polls" in repr(series) and series["May"].ballots.total == 4000
    arrows = series.plot().figure.select_one({"name": "series arrows"}).data
    assert np.isfinite(arrows["x1"]).sum() == 5 + 6


@pytest.mark.filterwarnings("ignore::stvlab.ConvergenceWarning")
def test_sampled_polls_keep_their_draws_aligned():
    polls = {year: TRUTH.simulate(300, seed=year) for year in (2001, 2002)}
    model = sl.LatentSpace(1, valence=False)
    series = model.fit_series(polls, draws=20, warmup=30, chains=1)
    first = series["2001"]
    np.testing.assert_allclose(first.position_draws().mean(axis=(0, 1)), first.positions)
    assert first.positions[1] @ series["2002"].positions[1] > 0
    assert series.plot().figure.yaxis[0].axis_label == "Poll"


def test_polls_that_cannot_be_matched_are_refused():
    poll, model = TRUTH.simulate(50), sl.LatentSpace(2)
    others = true_map(names=["C0", "C1", *"WXYZ"]).simulate(50)
    for polls, message in [
        ([poll, poll], "dict"),
        ({"May": poll}, "at least two"),
        ({"May": poll, "June": others}, "share 2 candidates"),
    ]:
        with pytest.raises(sl.InputError, match=message):
            model.fit_series(polls)
