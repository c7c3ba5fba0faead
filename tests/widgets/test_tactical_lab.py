from dataclasses import replace

import numpy as np
import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab.datasets.survey import PAPER_MODEL, simulated_survey
from tests.environment import AWKWARD_NAMES
from tests.tactical.surveys import MODEL, as_choices, survey, survey_frame, two_ballots
from tests.widgets.running import drawn, run_code

OF_THE_FIT = ["fit", "gap", "reasons", "sincere"]


def set_control(lab, name, value):
    lab.controls.widgets[name].value = value
    assert not lab.runner.message.text


def open_every_view(lab):
    for view in OF_THE_FIT:
        lab.views.tabs.value = view
        assert lab.story.text
        assert not lab.runner.message.text


@pytest.mark.slow
def test_it_opens_on_one_voter_whose_controls_all_matter():
    lab = sw.TacticalLab()
    assert (lab.views.name, lab.result.number, lab.result.model) == ("voter", 0, PAPER_MODEL)
    view = lab.views.built["voter"]
    assert view.story.text.endswith("= 69%.")
    for controls in (view.person, view.district):
        for widget in controls.widgets.values():
            before = view.story.text
            widget.value = "C" if isinstance(widget.value, str) else widget.value - 2
            assert view.story.text != before
            types = run_code(lab)["voter"].types
            np.testing.assert_allclose(drawn(lab, "bayes")["likelihood"], types.likelihood)
    assert "certainly sincere" in view.story.text


@pytest.mark.slow
def test_the_fit_switches_from_em_to_newton():
    lab = sw.TacticalLab(views=OF_THE_FIT, em_steps=2)
    stories = []
    for _ in range(3):
        lab.player.step()
        stories.append(lab.story.text)
    assert [story[:13] for story in stories] == ["An EM step: g"] * 2 + ["The switch to"]
    assert run_code(lab)["fit"].loglik == lab.result.loglik
    lab.views.tabs.value = "gap"
    assert "not finished" in lab.story.text
    lab.views.tabs.value = "fit"
    lab.player.play()
    assert lab.result.converged
    np.testing.assert_array_equal(drawn(lab, "trace")["ys"][0], lab.result.trace)
    open_every_view(lab)
    lab.views.tabs.value = "fit"
    set_control(lab, "em_steps", 0)
    assert lab.result.number == 0


@pytest.mark.slow
def test_each_control_refits_and_the_code_follows():
    choices = simulated_survey(600)
    lab = sw.TacticalLab(choices, views=["gap", "reasons"])
    logliks = {lab.result.loglik}
    changes = [("mixing", "gap + margin"), ("mixing", "1"), ("race", "previous_share")]
    for name, value in [*changes, ("rule", "top-1"), ("rule", "over-25")]:
        set_control(lab, name, value)
        assert lab.result.finished
        logliks.add(lab.result.loglik)
    assert len(logliks) == 6
    assert run_code(lab, choices=choices)["fit"].loglik == lab.result.loglik
    assert lab.views.built["gap"].table.html.count("<tr style") == 7
    lab.views.tabs.value = "reasons"
    assert "Best leader" in drawn(lab, "answers")["answer"]
    set_control(lab, "compare", "true_type")
    assert set(drawn(lab, "answers")["answer"]) == {"sincere", "tactical"}


def test_a_rule_that_cannot_work_keeps_the_last_fit():
    choices = survey(200).assign(share=lambda f: 0.15 + 0.1 * f.viable)
    lab = sw.TacticalLab(choices, model=MODEL, views=["sincere"])
    before, code = lab.result, lab.code()
    lab.controls.widgets["rule"].value = "over-10"
    assert "consider the same alternatives" in lab.runner.message.text
    assert (lab.result, lab.code()) == (before, code)


@pytest.mark.slow
def test_a_saved_fit_opens_and_can_be_replayed(tmp_path):
    fit = MODEL.fit(survey(200), em_steps=3)
    lab = sw.TacticalLab(fit.save(tmp_path / "fit.stvlab"))
    assert (lab.views.name, lab.result.loglik) == ("fit", fit.loglik)
    lab.player.seek(2)
    assert run_code(lab)["fit"].loglik == fit.trace[2]
    assert sw.TacticalLab(fit, views=["gap"]).result is fit


@pytest.mark.slow
def test_a_model_is_guessed_for_any_survey():
    frame = (
        survey_frame(200).drop(columns=["small", "viable", "gap"]).assign(twice=lambda f: 2 * f.x)
    )
    lab = sw.TacticalLab(as_choices(frame))
    assert lab.result.model == sl.Tactical("x + z")
    open_every_view(lab)
    assert "To look for tactical voters" in lab.story.text
    shares = np.random.default_rng(0).random(len(frame)) / 5
    assert sw.TacticalLab(as_choices(frame.assign(share=shares))).result.model == MODEL


@pytest.mark.parametrize(
    ("choices", "model"),
    [
        (two_ballots(200), replace(MODEL, ballots={"tactical": "list"})),
        (survey(200, intercept=-50), replace(MODEL, mixing=None)),
        (survey(200), sl.Tactical("x", {"a": "viable", "b": "small"}, mixing={"b": "gap"})),
    ],
)
@pytest.mark.slow
def test_every_view_draws_other_models(choices, model):
    lab = sw.TacticalLab(choices, model=model)
    lab.shared_player.play()
    open_every_view(lab)


@pytest.mark.slow
def test_names_stay_text():
    frame = survey_frame(200).replace(dict(zip("ABCDE", AWKWARD_NAMES, strict=True)))
    choices = as_choices(frame.assign(**{"<img share>": frame.x.abs() / 20}), title="<img>")
    lab = sw.TacticalLab(choices, model=replace(MODEL, types={"<img>": "viable"}), rule="top-2")
    lab.shared_player.play()
    for view in OF_THE_FIT:
        lab.views.tabs.value = view
        assert "<img" not in lab.story.html + lab.heading.html
    assert "&lt;img share" in lab.views.built["gap"].table.html


@pytest.mark.parametrize(
    "options",
    [{"data": 3}, {"model": "x"}, {"rule": "top-9"}, {"em_steps": -1}, {"views": ["x"]}],
)
def test_bad_arguments_are_explained(options):
    with pytest.raises(sl.InputError):
        sw.TacticalLab(**{"data": survey(50)} | options)
