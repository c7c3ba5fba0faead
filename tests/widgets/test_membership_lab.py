from dataclasses import replace

import numpy as np
import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab.ballots.report import Report
from tests.environment import AWKWARD_NAMES
from tests.membership.twins import TRUTH, election, simulated
from tests.widgets.running import drawn, quietly

VIEWS = ["trace", "support", "voters", "ballot", "proposals"]
QUICK = {"sample": 60, "warmup": 10, "draws": 20, "chains": 2}


def played(*data, **options):
    lab = sw.MembershipLab(*data, **QUICK | options)
    lab.player.play()
    assert lab.runner.message.text == ""
    return lab


@pytest.fixture
def lab():
    lab = played()
    yield lab
    lab.close()


def test_it_opens_at_the_start_and_says_that_it_samples():
    lab = sw.MembershipLab()
    assert (lab.player.current.number, lab.player.playing, lab.result) == (0, False, None)
    assert "a random 2,000 of 43,942 ballots" in lab.heading.html
    assert lab.controls.widgets["more"].disabled


@pytest.mark.slow
def test_the_code_reproduces_any_sweep_in_any_view():
    lab = played(sampler="surrogate", support_prior=1.15, starts=2, seed=3)
    for view, sweep in zip(VIEWS, [30, 25, 22, 30, 11], strict=True):
        lab.views.tabs.value = view
        lab.player.seek(sweep)
        quietly(exec, lab.code(), names := {})
        assert (names["fit"].support_draws() == lab.result.support_draws()).all()
        assert names["fit"].memberships.equals(lab.result.memberships)
    lab.player.seek(4)
    exec(lab.code(), names)
    assert (names["step"].support == lab.player.current.support).all()


def test_the_readout_and_charts_show_the_fit(lab):
    fit = lab.result
    assert f"R-hat {fit.diagnostics['r_hat'].max():.2f}" in lab.story.html
    assert f"ESS {fit.diagnostics['ess'].min():,.0f}" in lab.story.html
    lab.controls.widgets["trace"].value = (1, 4)
    assert np.array(drawn(lab, "trace")["ys"])[:, 11:] == pytest.approx(
        fit.support_draws()[:, :, 1, 4]
    )
    bins = drawn(lab, "posterior")
    assert (bins["top"] - bins["bottom"]).sum() == 40
    lab.views.tabs.value = "support"
    assert drawn(lab, "support")["support"] == pytest.approx(fit.support.to_numpy().ravel())


def test_the_relabel_switch_changes_names_but_not_the_run():
    lab = played(sample=10, draws=100)
    lab.controls.widgets["trace"].value = (0, 1)
    step, before = lab.player.current, np.array(drawn(lab, "trace")["ys"])
    lab.controls.widgets["relabel"].value = False
    after = np.array(drawn(lab, "trace")["ys"])
    assert lab.player.current is step
    assert after[:, 11:] == pytest.approx(lab.result.support_draws(relabel=False)[:, :, 0, 1])
    assert (after != before).any()
    assert "Relabelling is off" in lab.story.html
    assert "relabel=False" in lab.code()


@pytest.mark.slow
def test_each_control_changes_the_result(lab):
    changes = {"profiles": 2, "sample": 30, "membership_prior": 2.0, "support_prior": 2.0}
    changes |= {
        "seed": 1,
        "chains": 1,
        "warmup": 3,
        "draws": 5,
        "starts": 2,
        "sampler": "surrogate",
    }
    for name, value in changes.items():
        before = lab.result.support
        lab.controls.widgets[name].value = value
        assert lab.player.current.number == 0
        lab.player.play()
        assert not lab.result.support.equals(before), name


@pytest.mark.slow
def test_a_voter_can_be_picked_and_a_ballot_filled_in(lab):
    lab.views.tabs.value = "voters"
    view, dots = lab.views.built["voters"], drawn(lab, "voter dots")
    view.pane._pointer_handlers[0]("tap", dots["x"][7], dots["y"][7])
    blend = lab.player.current.memberships[7]
    assert f"Memberships: {blend[0]:.0%} / {blend[1]:.0%}" in view.note.text

    lab.views.tabs.value = "ballot"
    lab.views.built["ballot"].builder.buttons["Jim Glennon"].click()
    expected = lab.result.memberships_of(["Trevor Sargent", "Jim Glennon"]).mean
    assert drawn(lab, "voter")["mean"] == pytest.approx(expected.to_numpy(), abs=0.03)
    lab.controls.widgets["profiles"].value = 2
    assert lab.views.built["ballot"].builder.ranking == ["Trevor Sargent", "Jim Glennon"]


@pytest.mark.slow
def test_single_steps_show_each_ratio_and_verdict():
    lab = played(sampler="surrogate", sample=500, views="proposals")
    seen = set()
    for sweep in range(11, 31):
        lab.player.seek(sweep)
        moves, texts = lab.player.current.moves, drawn(lab, "proposal headings")["text"]
        for text, ratio, accepted in zip(texts, moves.ratio[0], moves.accepted[0], strict=True):
            assert ("accepted" in text, "rejected" in text) == (accepted, not accepted)
            assert f"{ratio:.2f}" in text or not 0.01 <= ratio <= 99
            seen.add(bool(accepted))
    assert seen == {True, False}


@pytest.mark.slow
def test_a_saved_fit_opens_and_can_be_continued(lab, tmp_path):
    fit = lab.result
    opened = sw.MembershipLab(fit.save(tmp_path / "fit.stv"))
    assert opened.result.support.equals(fit.support)
    for view in VIEWS:
        opened.views.tabs.value = view
    opened.player.play()
    lab.controls.widgets["more"].click()
    for each in (opened, lab):
        assert each.runner.message.text == ""
        assert each.result.support.equals(quietly(fit.extend, 20).support)


def test_an_impossible_model_is_explained_and_the_last_run_stays():
    lab = played(election(["AB", "BA", "A"], None, "AB"), profiles=1)
    for view in VIEWS:
        lab.views.tabs.value = view
        assert lab.runner.message.text == ""
    lab.controls.widgets["profiles"].value = 2
    assert "two candidates" in lab.runner.message.text
    assert lab.result.model.profiles == 1
    assert "GradeOfMembership(1," in lab.code()


@pytest.mark.parametrize("bad", [{"data": 3}, {"sample": 0}, {"views": ["map"]}, {"chains": 0}])
def test_bad_arguments_are_refused(bad):
    with pytest.raises(sl.InputError):
        sw.MembershipLab(**bad)


def test_awkward_names_stay_text():
    lab = played(simulated(40, TRUTH[:, :5], names=AWKWARD_NAMES)[0], views=["voters", "ballot"])
    view = lab.views.built["voters"]
    for _ in range(5):
        view._pick_another()
        assert "<img" not in view.note.html + lab.story.html
        assert "</script" not in view.note.html + lab.story.html
    lab.views.tabs.value = "ballot"
    lab.views.built["ballot"].builder.buttons[AWKWARD_NAMES[4]].click()
    compile(lab.code(), "code", "exec")


def test_a_class_gets_a_model_to_suit_it_and_is_cautioned():
    ballots = sl.datasets.load("simulated-poll").sample(30)
    lab = sw.MembershipLab(replace(ballots, report=Report(weights="age")))
    assert lab.analysis.model == sl.GradeOfMembership(2, support_prior=1)
    assert "only 30 ballots" in lab.story.text and "ignores" in lab.story.text
    lab.close()
    lab = sw.MembershipLab(sl.Ballots.from_rankings([["A"], ["B"], ["C"]]), support_prior=0.5)
    assert lab.analysis.model == sl.GradeOfMembership(1)
    lab.close()
