from dataclasses import replace

import numpy as np
import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab.ballots.report import Report
from tests.environment import AWKWARD_NAMES
from tests.latent.twins import true_map
from tests.widgets.running import opened, run_code

BALLOTS = true_map(seed=4).simulate(300)


def drawn(chart, name="map candidates"):
    return chart.figure.select_one({"name": name}).data


def place(view, candidate):
    return [float(drawn(view.chart)[axis][candidate]) for axis in "xy"]


@pytest.mark.slow
def test_the_result_and_the_code_match_the_screen():
    lab = sw.MapLab(sample=300, seed=2)
    assert "random sample of 300 of the 43,942" in lab.heading.html
    lab.player.step(4)
    assert lab.result is None
    view = opened(lab, "map")
    np.testing.assert_allclose(run_code(lab)["fit"].positions[1], drawn(view.chart)["x"])
    lab.player.step(216)
    with pytest.warns(sl.ConvergenceWarning):
        np.testing.assert_allclose(run_code(lab)["fit"].positions, lab.result.positions)
    lab.player.seek(210)
    with pytest.warns(sl.ConvergenceWarning):
        names = run_code(lab)
    np.testing.assert_allclose(names["fit"].positions, lab.result.positions)
    np.testing.assert_allclose(names["shown"].positions[1], drawn(view.chart)["x"])
    assert lab.result.position_draws().shape[1] == 20 and "R-hat 1." in lab.status.text


@pytest.mark.slow
def test_ellipses_tighten_and_alignment_can_be_turned_off():
    lab = sw.MapLab(true_map(seed=4).simulate(3000))

    def width():
        return np.ptp(drawn(opened(lab, "map").chart, "map ellipses")["xs"], axis=1).mean()

    lab.player.step(5)
    early = width()
    lab.player.step(60)
    assert width() < early / 2
    aligned = place(opened(lab, "map"), 0)
    lab.controls.widgets["align"].value = False
    assert lab.player.current.number == 65
    assert not np.allclose(place(opened(lab, "map"), 0), aligned, atol=0.05)


@pytest.mark.slow
def test_tapping_a_candidate_a_place_and_filling_in_a_ballot():
    lab = sw.MapLab(BALLOTS)
    lab.player.step(20)
    view = opened(lab, "map")
    view.tap(*place(view, 2))
    assert f"C2 is first on {BALLOTS.first_preferences['C2']} " in view.story.text
    view.inputs["zoom"].value = "voters"
    step, dots = lab.player.current, drawn(view.chart, "map voters")
    seen = view.chart.view.holds(step.voters)
    assert seen.mean() > 0.95
    np.testing.assert_array_equal(dots["x"], step.voters[seen, 0])
    np.testing.assert_array_equal(dots["alpha"] > 0.5, step.first_choices[seen] == 2)

    corner = view.chart.corners[1] * 0.95
    view.tap(*corner)
    fit = lab.run.map_at(lab.player.current)
    support = fit.support_at(corner).sort_values(ascending=False)
    np.testing.assert_allclose(drawn(view.bars, "bars")["value"], support)

    view = opened(lab, "ballot")
    view.builder.buttons["C3"].click()
    [x] = drawn(view.chart, "map flag")["x"]
    assert x == pytest.approx(fit.locate(["C3"]).mean[1])


@pytest.mark.slow
def test_a_random_start_gives_nothing_away_and_its_code_repeats_it():
    truth = true_map(candidates=12, seed=4)
    ballots = truth.simulate(600)
    lab = sw.MapLab(ballots, start="random")
    view, pairs = opened(lab, "map"), np.triu_indices(12, 1)

    def likeness():
        shown = run_code(lab, ballots=ballots)["fit"]
        x = shown.positions[1].clip(*view.chart.corners[:, 0])
        np.testing.assert_allclose(x, drawn(view.chart)["x"])
        return np.corrcoef([m.distances.to_numpy()[pairs] for m in (shown, truth)])[0, 1]

    assert likeness() < 0.4 and not drawn(view.bars, "bars")["value"].any()
    lab.player.step(100)
    assert likeness() > 0.9


@pytest.mark.slow
def test_a_crowded_map_is_limited_to_the_leaders_and_zoomed():
    fit = true_map(candidates=36)
    fit = replace(fit, ballots=fit.simulate(2000))
    lab = sw.MapLab(fit)
    view = opened(lab, "map")
    view.inputs["top"].value = 10
    leaders = fit.ballots.first_preferences.rank(method="first", ascending=False) <= 10
    for name in ("ballot", "move", "map"):
        np.testing.assert_array_equal(np.isfinite(drawn(opened(lab, name).chart)["x"]), leaders)

    wide, place = np.ptp(view.chart.corners, axis=0), fit.positions[leaders].to_numpy()[0]
    for phase, corner in (("start", -1), ("move", 0), ("end", 1)):
        view.panes[0].point("map", phase, *(place + corner * wide / 16))
    assert view.inputs["zoom"].value == 8 and view.chart.holds(*place)
    np.testing.assert_allclose(np.ptp(view.chart.corners, axis=0), wide / 8)
    assert "fit.plot(top=10, zoom=8, centre=(" in lab.code() and run_code(lab, fit=fit)
    view.inputs["zoom"].value = 1
    np.testing.assert_allclose(np.ptp(view.chart.corners, axis=0), wide)


@pytest.mark.slow
def test_a_move_by_drag_or_slider_is_recounted():
    lab = sw.MapLab(BALLOTS, views=["move"])
    lab.player.step(20)
    view = opened(lab, "move")
    before, (x, y) = view.outputs["recount"].first_shares.mean(axis=0), place(view, 3)
    for phase, across in [("start", 0), ("move", -x / 2), ("end", -x)]:
        view.drag(phase, x + across, y)
    assert view.toolbar["who"] == 3 and place(view, 3)[0] == pytest.approx(0, abs=0.006)
    assert view.outputs["recount"].first_shares.mean(axis=0)[3] != before[3]
    view.controls.widgets["extra valence"].value = 3
    assert view.outputs["recount"].chances["C3"] == 1
    again = run_code(lab, ballots=BALLOTS)["recount"]
    np.testing.assert_allclose(again.first_shares, view.outputs["recount"].first_shares)
    view.undo()
    np.testing.assert_allclose(
        view.outputs["recount"].first_shares.mean(axis=0), before, atol=0.002
    )


@pytest.mark.slow
def test_single_steps_tell_the_ratio_and_the_verdict():
    lab = sw.MapLab(BALLOTS, sampler="random-walk", step=0.5, views=["proposals"])
    view, verdicts = opened(lab, "proposals"), set()
    for _ in range(17):
        view.player.step()
        accepted = view.player.current.accepted
        assert ("accepted" if accepted else "rejected") in view.story.text
        verdicts.add(accepted)
    assert verdicts == {True, False} and "C5 is offered" in view.story.text
    assert run_code(lab, ballots=BALLOTS)["proposal"].ratio == view.player.current.ratio


@pytest.mark.parametrize(("dimensions", "valence"), [(1, False), (3, True)])
@pytest.mark.slow
def test_every_view_follows_the_controls(dimensions, valence):
    lab = sw.MapLab(true_map(2, 5, names=AWKWARD_NAMES).simulate(120), sampler="random-walk")
    for name, value in {"dimensions": dimensions, "valence": valence}.items():
        lab.controls.widgets[name].value = value
    assert lab.analysis.model == sl.LatentSpace(dimensions, valence=valence, sampler="random-walk")
    if dimensions == 3:
        lab.controls.widgets["axes"].value = (2, 3)
    lab.player.step(5)
    for _, name in lab.views.tabs.options:
        view = opened(lab, name)
        assert name == "chains" or "<img" not in view.story.html
    shown = drawn(opened(lab, "map").chart)["x"]
    expected = lab.run.map_at(lab.player.current).positions[2 if dimensions == 3 else 1]
    np.testing.assert_allclose(shown, expected.clip(*opened(lab, "map").chart.corners[:, 0]))


@pytest.mark.slow
def test_a_series_has_arrows_and_can_be_saved_and_opened(tmp_path):
    polls = dict(list(sl.datasets.load("simulated-campaign").items())[1:4])
    lab = sw.MapLab(polls)
    view = opened(lab, "campaign")
    assert np.isfinite(drawn(view.chart, "series arrows")["x1"]).sum() == 4 + 5
    view.player.reset()
    assert len(drawn(view.chart, "series arrows")["x1"]) == 0
    assert run_code(lab)["series"].positions.equals(lab.result.positions)
    again = sw.MapLab(lab.result.save(tmp_path / "series"))
    assert again.result is again.opened.fit


@pytest.mark.slow
def test_a_saved_fit_opens_as_it_was(tmp_path):
    with pytest.warns(sl.ConvergenceWarning):
        fit = sl.LatentSpace(3, valence=False).fit(BALLOTS, draws=10, warmup=16, seed=5)
    lab = sw.MapLab(fit.save(tmp_path / "map"))
    assert lab.result.positions.equals(fit.positions) and lab.controls["seed"] == 5
    np.testing.assert_allclose(drawn(opened(lab, "map").chart)["x"], fit.positions[1])
    assert len(drawn(opened(lab, "chains").trace, "trace")["ys"][0]) == 10
    lab.player.step(2)
    assert lab.player.current.number == 1


def test_data_with_no_map_is_refused():
    with pytest.raises(sl.InputError, match="three candidates"):
        sw.MapLab(sl.Ballots.from_rankings([["A", "B"]]))
    with pytest.raises(sl.InputError, match="MapLab opens"):
        sw.MapLab(3)


@pytest.mark.slow
def test_a_class_gets_a_prior_to_suit_it_and_is_cautioned():
    ballots = sl.datasets.load("simulated-poll").sample(30)
    lab = sw.MapLab(replace(ballots, report=Report(weights="age")))
    assert lab.analysis.model == sl.LatentSpace(2, prior_sd=1.5)
    for view in ("map", "ballot", "chains"):
        lab.view.inputs["view"].value = view
        assert "only 30 ballots" in lab.view.story.text and "ignores" in lab.view.story.text
    story = opened(lab, "proposals").story.text
    assert "only 12 ballots" in story and "ignores" in story
    lab.view.inputs["prior_sd"].value = 3.0
    assert lab.analysis.model == sl.LatentSpace(2)
    lab.close()


def test_a_campaign_gives_the_cautions_of_every_poll():
    view = opened(sw.MapLab({"May": BALLOTS.sample(30), "June": BALLOTS}), "campaign")
    assert "cautions on May" in view.story.text
    view.player.reset()
    assert "only 30 ballots" in view.story.text and "cautions on" not in view.story.text
