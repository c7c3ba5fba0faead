import numpy as np
import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab.exercises.screen import drawn
from stvlab.walk.posterior import CORNERS

pytestmark = [pytest.mark.usefixtures("unsent"), pytest.mark.slow]


@pytest.fixture
def lab():
    lab = sw.WalkLab(sl.datasets.load("simulated-class"), sweeps=40, warmup=10, chains=2)
    yield lab
    assert lab.runner.message.text == ""
    lab.close()


def test_each_proposal_is_drawn_with_its_ratio_and_its_fate(lab):
    fates = set()
    for _ in range(20):
        lab.player.step()
        move, line, gauge = lab.result.move(), drawn(lab, "proposal"), drawn(lab, "ratio")
        assert np.c_[line["xs"][0], line["ys"][0]] == pytest.approx(move.path @ CORNERS)
        fates.add(fate := "Accepted" if move.accepted else "Rejected")
        assert fate in gauge["fate"][0] and lab.view.story.text.startswith(fate)
        assert f"{move.ratio:.2f}" in gauge["ratio"][0] or not 0.01 < move.ratio < 100
    assert len(fates) == 2


def test_each_control_changes_the_draws_and_the_warm_up_only_recounts_them(lab):
    changes = {"step_size": 0.05, "prior": 30, "sampler": "lopsided", "hastings": False}
    for name, value in (changes | {"chains": 3, "sample": 10, "seed": 1}).items():
        lab.player.play()
        before = lab.result.draws
        lab.view.inputs[name].value = value
        assert lab.result.number == 0
        lab.player.play()
        assert not np.array_equal(lab.result.draws, before), name
    before = lab.result.draws
    lab.view.inputs["warmup"].value = 25
    np.testing.assert_array_equal(lab.result.draws, before[:, 15:])
    assert drawn(lab, "marginal notes")["text"][0].startswith("45 draws")


def test_ballots_candidates_and_the_start_are_chosen_by_clicking(lab):
    before = lab.result
    lab.view.panes[0].point("triangle", "tap", 5, 5)
    assert lab.result is before
    lab.view.panes[0].point("triangle", "tap", *np.array([0.2, 0.3, 0.5]) @ CORNERS)
    assert lab.result.support[0] == pytest.approx([0.2, 0.3, 0.5])
    lab.views.tabs.value = "posterior"
    lab.view.inputs["add 2 3"].click()
    lab.view.inputs["top"].value = before.candidates[1]
    lab.views.tabs.value = "walk"
    assert lab.result.candidates == tuple(before.candidates[at] for at in (1, 0, 2))
    assert lab.result.posterior.orders[0, 2] == before.posterior.orders[1, 2] + 1
    assert "and 1 added" in lab.heading.text


def test_a_whole_election_needs_a_close_up_and_says_so():
    lab = sw.WalkLab(sample=None, sampler="gibbs")
    assert "tick Close-up" in lab.view.story.text
    lab.view.inputs["close"].value = True
    lab.player.step(60)
    across, x = lab.view.triangle.figure.x_range, drawn(lab, "triangle draws")["x"]
    assert across.start < x.min() < x.max() < across.end < across.start + 0.05
    lab.close()


def test_two_candidates_are_refused_in_plain_words():
    with pytest.raises(sl.InputError, match="needs three candidates, and these ballots have 2"):
        sw.WalkLab(sl.Ballots.from_rankings([["A", "B"], ["B"]]))
