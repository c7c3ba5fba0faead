from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
from stvlab.mixture import Blocs
from stvlab_widgets import MixtureLab
from tests.environment import AWKWARD_NAMES
from tests.mixture import twins
from tests.widgets.running import markup_of, quietly, set_to

VIEWS = ["blocs", "em", "mm", "damping", "starts", "bic", "experts", "checks", "recount"]


@pytest.fixture(scope="module")
def poll():
    return sl.datasets.load("simulated-poll")


@pytest.fixture(scope="module")
def fruit():
    support = [[60, 25, 5, 5, 5], [5, 5, 50, 30, 10]]
    return Blocs(support, [0.7, 0.3], [1, 0.8, 0.5]).simulate(2000)


def drawn(lab, source, column):
    return np.array(lab.view.panes[0].figure.select_one({"name": source}).data[column])


def reproduced(lab, **names):
    """Run the lab's Python, which must give the fit on screen."""
    assert lab.runner.message.text == ""
    quietly(exec, lab.code(), names)
    for part in ("weights", "support", "damping"):
        assert np.allclose(getattr(names["fit"], part), getattr(lab.result, part), atol=1e-9)
    return names


@pytest.mark.slow
def test_it_opens_on_dublin_north_and_climbs_to_the_maximum():
    lab = MixtureLab()
    assert lab.result.model == sl.Mixture(4, damping="free")
    assert len(drawn(lab, "trace", "ys")[0]) == 1
    assert "experts" not in dict(lab.views.tabs.options).values()
    lab.player.play()
    assert lab.result.converged
    assert drawn(lab, "trace", "ys")[0][-1] == pytest.approx(-391238.0, abs=0.1)
    assert drawn(lab, "limit", "y") == pytest.approx(lab.result.loglik, abs=0.01)
    assert drawn(lab, "mosaic blocs", "weight") == pytest.approx(lab.result.weights)
    assert drawn(lab, "damping", "damping") == pytest.approx(lab.result.damping)
    assert "Kennedy, Wright and Glennon" in lab.view.story.text


@pytest.mark.slow
def test_each_control_restarts_another_climb(poll, unsent):
    # Damping that dips and recovers, so that every constraint bites.
    ballots = Blocs([50, 25, 15, 7, 3], damping=[1, 0.2, 1, 0.1]).simulate(poll.total, length=4)
    ballots = replace(ballots, covariates=poll.covariates)
    lab = MixtureLab(ballots, components=2, seed=3, views="blocs")
    changes = [{}, {"components": 3}, {"noise": True}, {"seed": 1}, {"gating": "age"}]
    changes += [{"damping": kind} for kind in ("none", "monotone", "pinned")]
    logliks = set()
    for change in changes:
        set_to(lab.controls, **change)
        assert lab.player.track.number == 0
        for _ in range(3):
            lab.player.step()
        logliks.add(lab.result.loglik)
        reproduced(lab, ballots=ballots)
    assert len(logliks) == len(changes)


def test_half_steps_move_the_ballots_and_the_blocs_in_turn(fruit, unsent):
    lab = MixtureLab(fruit, components=2, views="em")
    states = []
    for _ in range(3):
        lab.player.step()
        shares = drawn(lab, "responsibilities", "room")
        states.append((list(shares), list(drawn(lab, "half-step blocs", "weight"))))
    (e, m, next_e) = states
    assert e[0] == m[0] != next_e[0]
    assert e[1] != m[1] == next_e[1]
    assert shares == pytest.approx(lab.result.responsibilities_of(fruit.sample(9)).values.ravel())


def test_mm_climbs_to_the_estimate_in_support_and_in_damping(fruit, unsent):
    lab = MixtureLab(fruit, components=1, views="mm")
    steps = {}
    for bound in ("mm", "newton"):
        set_to(lab.view.controls, level=2, bound=bound)
        lab.player.play()
        steps[bound] = lab.player.current.number
        assert lab.player.current.value == pytest.approx(lab.result.damping[2], abs=0.01)
    assert steps["newton"] < steps["mm"]
    set_to(lab.view.controls, kind="support", candidate="C", start=0.5)
    lab.player.play()
    values = drawn(lab, "values", "y")
    assert (values[0], values[-1]) == pytest.approx(
        (0.5, lab.result.support["C"].iloc[0]), abs=1e-3
    )
    assert reproduced(lab, ballots=fruit)["step"].value == values[-1]


def test_a_slider_pins_its_level_for_every_view(fruit, unsent):
    lab = MixtureLab(fruit, components=2, starts=2, views=["damping", "blocs"])
    free = lab.result
    set_to(lab.view.controls, **{"level 3": 0.1})
    assert lab.result.model.damping == (1, None, 0.1, None)
    assert drawn(lab, "damping", "damping")[2] == 0.1
    assert lab.result.loglik < free.loglik - 1
    assert lab.controls["damping"] == "pinned"
    reproduced(lab, ballots=fruit)
    lab.views.tabs.value = "blocs"
    assert lab.result.damping[3] == 0.1
    set_to(lab.controls, damping="none")
    lab.views.tabs.value = "damping"
    assert [slider.value for slider in lab.view.controls.widgets.values()] == [1, 1, 1]


@pytest.mark.slow
def test_the_race_finds_a_local_optimum_and_shows_its_blocs(dublin_north, unsent):
    lab = MixtureLab(dublin_north, views="starts")
    lab.player.play()
    ends = [line[-1] for line in lab.view.panes[0].figure.select_one({"name": "starts"}).data["ys"]]
    assert (max(ends), min(ends)) == pytest.approx((-391238.0, -391401.4), abs=0.1)
    assert "local optimum" in lab.view.story.text
    assert lab.result.loglik == pytest.approx(max(ends), abs=0.1)
    set_to(lab.view.toolbar, shown=int(np.argmin(ends)))
    assert lab.result.loglik == min(ends)
    reproduced(lab)


@pytest.mark.slow
@pytest.mark.parametrize("tabs", [("blocs", "recount"), ("checks", "em", "checks")])
def test_a_played_start_on_a_lower_hill_is_told_apart_from_the_finished_fit(
    dublin_north, tabs, unsent
):
    ballots, model = dublin_north.sample(300), sl.Mixture(4)
    fits = (model.fit(ballots, starts=5, seed=seed, accelerate=False) for seed in range(20))
    gaps = {}
    for fit in fits:
        gaps.setdefault(fit.loglik - fit.starts["loglik"][0] > 0.05, fit.seed)
        if len(gaps) == 2:
            break
    for apart in (True, False):
        options = {"damping": "none", "prior": 0, "seed": gaps[apart]}
        lab = MixtureLab(ballots, components=4, views=tabs[:2], **options)
        for number, tab in enumerate(tabs):
            lab.views.tabs.value = tab
            if lab.player:
                lab.player.play()
            assert ("This is not the" in lab.view.story.text) == (apart and number > 0)


def test_bic_gives_no_verdict_on_a_constraint_that_saves_no_parameter(fruit, unsent):
    lab = MixtureLab(fruit, components=1, damping="monotone", views="damping")
    assert "cannot judge" in lab.view.story.text
    set_to(lab.view.controls, **{"level 3": 0.1})
    assert "BIC, which charges" in lab.view.story.text


@pytest.mark.slow
def test_the_bic_curve_fills_in_and_a_click_opens_a_fit(fruit, unsent):
    lab = MixtureLab(fruit, starts=2, views=["bic", "blocs"])
    set_to(lab.view.toolbar, most=4)
    lab.player.play()
    comparison = reproduced(lab, ballots=fruit)["comparison"]
    assert drawn(lab, "criterion", "y") == pytest.approx(comparison["bic"])
    assert lab.result.model.components == 2
    set_to(lab.view.toolbar, criterion="icl")
    assert drawn(lab, "criterion", "y") == pytest.approx(comparison["icl"])

    lab.view.panes[0]._receive({"kind": "pointer", "handler": 0, "phase": "tap", "x": 3.2, "y": 0})
    opened = lab.result
    assert opened.model.components == lab.controls["components"] == 3
    assert len(drawn(lab, "criterion", "y")) == 4
    lab.views.tabs.value = "blocs"
    assert lab.result is opened
    reproduced(lab, ballots=fruit)

    lab.views.tabs.value = "bic"
    set_to(lab.controls, damping="none")
    assert list(drawn(lab, "earlier curves", "label")) == ["Benter"]


def test_covariates_of_any_name_can_gate(poll, unsent):
    names = {"age": "__import__('os').abort()", "gov_sat": AWKWARD_NAMES[0], "area": "back`tick"}
    gappy = poll.covariates.rename(columns=names).assign(gender=[None, *poll.covariates.gender[1:]])
    ballots = replace(poll, covariates=gappy)
    lab = MixtureLab(ballots, components=2, damping="none", starts=1, views="experts")
    assert "same chance" in lab.view.story.text
    offered = dict(lab.controls.widgets["gating"].options)
    assert "back`tick" not in offered
    set_to(lab.controls, gating=offered[names["age"]], **{"gating too": offered[names["gov_sat"]]})
    shares = lab.result.shares_by(names["gov_sat"])
    assert drawn(lab, "shares 1", "estimate") == pytest.approx(shares["Bloc 2"])
    assert "<img" not in lab.view.story.html
    reproduced(lab, ballots=ballots)

    good = lab.result
    set_to(lab.controls, gating="gender")
    assert "'gender' is missing in 1 of" in lab.runner.message.text
    assert lab.result is good


def test_the_checks_draw_the_real_shares(fruit, unsent):
    lab = MixtureLab(fruit, components=1, views="checks")
    table = reproduced(lab, ballots=fruit)["check"].table("transfers")
    for column in ("observed", "simulated"):
        assert drawn(lab, "check transfers", column) == pytest.approx(table[column])


def test_resizing_a_bloc_changes_who_is_elected(fruit, unsent):
    lab = MixtureLab(fruit, components=2, starts=2, views="recount")

    def winner():
        return drawn(lab, "seat chances", "label")[drawn(lab, "seat chances", "chance").argmax()]

    assert winner() == "A"
    set_to(lab.view.controls, **{"Bloc 1": 0})
    assert winner() == "C"
    assert reproduced(lab, ballots=fruit)["recount"].chances["C"] == 1
    set_to(lab.view.controls, **{"Bloc 2": 0})
    assert "cannot be all zeros" in lab.runner.message.text
    lab.view.toolbar.widgets["fitted"].click()
    assert (winner(), lab.runner.message.text) == ("A", "")


def test_a_truth_is_hidden_then_recovered_better_from_more_ballots(fruit, unsent):
    lab = MixtureLab(fruit, components=2, damping="none", starts=2, views="truth")
    set_to(lab.view.controls, **{"0 Apple": 100, "1 size": 50})
    assert drawn(lab, "truth blocs", "weight") == pytest.approx([0.5, 0.5])
    errors = {}
    for size in ("100", "10000"):
        buttons = lab.view.toolbar.widgets
        buttons[size].click()
        assert lab.result is None
        buttons["fit"].click()
        assert len(drawn(lab, "truth", "support")) == 0
        buttons["reveal"].click()
        assert drawn(lab, "truth", "support")[0] == pytest.approx(100 / 140)
        names = reproduced(lab)
        assert names["ballots"].total == int(size)
        errors[size] = np.abs(lab.result.blocs.support - names["truth"].support).max()
    assert errors["10000"] < min(0.02, errors["100"])
    buttons["secret"].click()
    assert len(drawn(lab, "truth", "support")) == 0


def test_what_a_fit_would_warn_of_is_shown(unsent):
    ballots = sl.Ballots.from_rankings([["A", "B"], ["B"], ["A"]], candidates=["A", "B", "C"])
    lab = MixtureLab(ballots, components=1, damping="none", prior=0, views="checks")
    assert "Nobody ranks 'C'" in lab.view.story.text


@pytest.mark.slow
def test_a_saved_fit_opens_as_it_was(poll, tmp_path, unsent):
    fit = sl.Mixture(2, gating="age + I(age**2)").fit(poll, starts=2, seed=5)
    lab = MixtureLab(fit.save(tmp_path / "fit.stvlab"))
    assert (lab.result.loglik, lab.controls["seed"]) == (fit.loglik, 5)
    reproduced(lab)
    lab.views.tabs.value = "experts"
    assert lab.result.loglik == fit.loglik
    set_to(lab.controls, components=3)
    assert lab.result.model == replace(fit.model, components=3)
    assert MixtureLab(fit, views="checks").result is fit


@pytest.mark.parametrize(
    "rankings",
    [[["A"], ["B"], ["A"]], [AWKWARD_NAMES, AWKWARD_NAMES[::-1], AWKWARD_NAMES[2:4]]],
    ids=["single choices", "awkward names"],
)
@pytest.mark.slow
def test_every_view_copes_with_a_few_odd_ballots(rankings, unsent):
    ballots = sl.Ballots.from_rankings(rankings, covariates=pd.DataFrame({"x": [1, 2, 4]}))
    lab = MixtureLab(ballots, components=2, noise=True, starts=1)
    for name in VIEWS:
        lab.views.tabs.value = name
        if lab.player:
            lab.view.inputs["next"].click()
        assert lab.runner.message.text == "", name
        assert np.isfinite(lab.result.loglik)
        assert "<img" not in markup_of(lab)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"components": 0}, "components must be"),
        ({"damping": [1, 0.5]}, "lists 2 levels"),
        ({"gating": "age"}, "needs covariates"),
        ({"views": ["experts"]}, "needs ballots with covariates"),
        ({"views": ["blocks"]}, "Did you mean 'blocs'"),
        ({"controls": ["sead"]}, "Did you mean 'seed'"),
        ({"data": [["A"]]}, "not list"),
        ({"data": "no such fit"}, "Cannot open"),
    ],
)
def test_bad_input_is_named(fruit, options, message):
    with pytest.raises(sl.InputError, match=message):
        MixtureLab(**{"data": fruit} | options)


def test_a_class_of_thirty_gets_a_small_model_a_prior_and_a_caution(shared):
    ballots = sl.read_ballots(shared / "cases" / "models" / "simulated_class_poll.csv")
    lab = MixtureLab(ballots)
    assert lab.result.model == sl.Mixture(2, prior=0.5)
    assert f"{ballots.total} ballots are few for 9 parameters" in lab.view.story.text
    lab.player.play()
    assert lab.result.converged
    assert lab.result.support.max(axis=None) < 0.8
    set_to(lab.controls, prior=0.0, components=4)
    lab.player.play()
    assert reproduced(lab, ballots=ballots)["fit"].model == sl.Mixture(4)
    assert "A prior of 0.5" in lab.view.story.text


def test_subsets_bring_a_caution_and_a_control():
    ballots = twins.judged(twins.random_blocs(1, 8), 400, [3, 4])
    lab = MixtureLab(ballots, components=1)
    assert "look like subsets" in lab.view.story.text
    set_to(lab.controls, unranked="absent")
    assert reproduced(lab, ballots=ballots)["fit"].model.unranked == "absent"
    assert "Caution" not in lab.view.story.text


@pytest.mark.parametrize("view", ["blocs", "damping", "bic"])
@pytest.mark.slow
def test_an_opened_fit_keeps_its_sampling_weights(poll, view):
    fit = sl.Mixture(1).fit(poll, weights=1 + poll.covariates["age"])
    lab = MixtureLab(fit, views=[view], starts=1)
    set_to(lab.controls, damping="monotone")
    assert lab.result.effective_size == pytest.approx(fit.effective_size)
    reproduced(lab, fit=fit)
