import numpy as np
import pytest

import stvlab as sl
import stvlab_widgets as sw
from tests.environment import AWKWARD_NAMES
from tests.transitions.cases import election
from tests.widgets.running import drawn, live_widgets, opened, set_to

VIEWS = ["matrix", "race", "models", "residuals", "night", "fallacy"]


@pytest.fixture
def lab():
    made = sw.TransitionLab(election(60, concentration=50))
    yield made
    assert made.runner.message.text == ""
    made.close()


def run_code(lab, **names):
    names = {"returns": lab.opened.data} | names
    exec(lab.code(), names)
    return names


def test_it_opens_on_simulated_data_and_replays_the_fit():
    lab = sw.TransitionLab()
    view = lab.views.built["matrix"]
    assert lab.result.model.kind == "robust" and "truth" not in lab.views.names
    assert lab.result.converged and not lab.player.playing
    assert drawn(lab, "matrix")["rate"] == pytest.approx(lab.result.matrix.to_numpy().ravel())
    lab.player.reset()
    assert "starting guess" in view.story.text
    lab.player.step()
    assert drawn(lab, "flows")["voters"] == pytest.approx(lab.result.flows.to_numpy().ravel())
    assert run_code(lab, returns=None)["fit"].matrix.equals(lab.result.matrix)


@pytest.mark.parametrize(
    "change",
    [
        {"model": ("least-squares", "direct")},
        {"model": ("multinomial", "accelerated-em")},
        {"covariates": "urban"},
        {"start": 3},
        {"filter": "B_share", "range": (20, 70)},
    ],
)
@pytest.mark.slow
def test_each_control_changes_the_fit_and_the_code(lab, change):
    earlier = lab.result.trace.tolist()
    set_to(lab.controls, **change)
    assert lab.result.trace.tolist() != earlier
    assert run_code(lab)["fit"].matrix.equals(lab.result.matrix)
    assert f"{lab.result.degrees_of_freedom} degrees of freedom" in lab._statistic.html


def test_a_filter_that_leaves_too_little_keeps_the_last_fit(lab):
    earlier = lab.result.loglik
    set_to(lab.controls, range=(0, 3))
    assert "Too few units" in lab.runner.message.text
    assert lab.result.loglik == earlier
    set_to(lab.controls, range=(0, 50))
    assert len(lab.result.returns) == 30


def test_the_race(lab):
    view = opened(lab, "race")
    assert "Direct is still out" in view.story.text
    view.player.play()
    assert len(drawn(lab, "race em")["x"]) > len(drawn(lab, "race direct")["x"])
    view.player.seek(2)
    assert "Plain EM is still out" in view.story.text
    steps = run_code(lab)["race"]["em"]
    assert drawn(lab, "race em")["rate"][-1] in steps[2].matrix.to_numpy(np.float32)


@pytest.mark.slow
def test_models_and_residuals_show_the_librarys_numbers(lab):
    opened(lab, "models")
    for fit in run_code(lab)["fits"]:
        assert drawn(lab, fit.model.kind)["rate"] == pytest.approx(fit.matrix.to_numpy().ravel())
    view = opened(lab, "residuals")
    set_to(view.controls, against="size", party="B")
    dots = drawn(lab, "residuals")
    assert list(dots["y"]) == run_code(lab)["fit"].residuals["B"].tolist()
    assert (list(dots["x"]), dots["unit"][0]) == (lab.opened.data.traits["size"].tolist(), "Unit 0")


@pytest.mark.slow
def test_election_night(lab):
    view = opened(lab, "night")
    for order in ("", "A_share"):
        set_to(view.controls, declared=50, order=order)
        assert list(drawn(lab, "shares")["low"]) == run_code(lab)["forecast"].shares.low.tolist()
    set_to(view.controls, declared=2)
    assert "first that the model can make. 4 of 60 units" in view.story.text
    assert list(drawn(lab, "shares")["low"]) == run_code(lab)["forecast"].shares.low.tolist()
    set_to(view.controls, declared=100)
    assert "All 60 units are in" in view.story.text


@pytest.mark.slow
def test_the_truth_is_drawn_beside_the_estimate(shared):
    airdrie = sl.datasets.load("airdrie-2007")
    lab = sw.TransitionLab(airdrie)
    view = opened(lab, "truth")
    assert drawn(lab, "true")["rate"] == pytest.approx(airdrie.true_matrix.to_numpy().ravel())
    assert f"{run_code(lab)['misplaced']:.1%} of the votes" in view.story.text
    set_to(lab.controls, model=("dirichlet", "direct"))
    assert drawn(lab, "estimated")["rate"] == pytest.approx(lab.result.matrix.to_numpy().ravel())
    assert "Choose the Robust model" in view.story.text
    set_to(lab.controls, range=(0, 80))
    assert "only for all the units" in view.story.text
    lab.close()


@pytest.mark.slow
def test_the_fallacy_and_its_cure(lab):
    view = opened(lab, "fallacy")
    assert "ecological fallacy" in view.story.text
    set_to(view.controls, adjust=True)
    assert "puts it right" in view.story.text
    estimate = run_code(lab)["estimate"].to_numpy().ravel()
    assert drawn(lab, "estimate")["rate"] == pytest.approx(estimate)
    set_to(view.controls, adjust=False, link=0.0)
    assert "do not mislead" in view.story.text


@pytest.mark.slow
def test_a_saved_fit_opens_as_it_was(tmp_path):
    fit = sl.Transitions(zeros=[("A", "B")], covariates="urban + size").fit(election(), starts=2)
    lab = sw.TransitionLab(fit.save(tmp_path / "fit.stvlab"))
    assert lab.result.matrix.equals(fit.matrix)
    assert run_code(lab)["fit"].loglik == fit.loglik
    set_to(lab.controls, covariates="")
    assert lab.result.model == sl.Transitions(zeros=[("A", "B")])
    assert run_code(lab)["fit"].loglik == lab.result.loglik
    with pytest.raises(sl.InputError, match="not int"):
        sw.TransitionLab(3)


@pytest.mark.slow
def test_awkward_names_stay_text_and_closing_frees_the_widgets():
    sw.TransitionLab(election(30), views="residuals").close()
    count = live_widgets()
    lab = sw.TransitionLab(election(30, names=AWKWARD_NAMES), controls=["model"], views=VIEWS[2:5])
    for name in VIEWS[2:5]:
        assert "<img" not in opened(lab, name).story.html
    set_to(lab.controls, covariates="`$$x$$_share`")
    assert (lab.runner.message.text, lab.result.model.covariates) == ("", "`$$x$$_share`")
    assert lab.controls.widgets["start"].layout.display == "none"
    lab.close()
    assert live_widgets() <= count + 2
