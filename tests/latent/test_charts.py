from dataclasses import replace

import numpy as np
import pytest
from matplotlib.path import Path

import stvlab as sl
from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.placement import LabelPlacer
from stvlab.latent.charts.scene import Scene, pulls_of
from stvlab.latent.charts.solid import projection
from stvlab.latent.geometry import territories
from tests.environment import AWKWARD_NAMES
from tests.latent.twins import true_map

SIZE = (590, 340)
CLOSE = {"zoom": 4, "centre": (1, 0)}


@pytest.mark.parametrize(("number", "spread"), [(12, 0), (35, 8), (35, 150), (100, 60)])
def test_labels_never_overlap_or_leave_the_frame(number, spread):
    rng = np.random.default_rng(number)
    placer = LabelPlacer([f"Longest nam {n}" for n in range(number)], range(number), SIZE)
    for _ in range(3):
        centres = placer.place(np.array(SIZE) / 2 + spread * rng.normal(size=(number, 2)))
        placed = np.isfinite(centres[:, 0])
        assert placed.sum() >= min(number, 35)
        low, high = (centres - placer.halves)[placed], (centres + placer.halves)[placed]
        assert (low >= 0).all() and (high <= SIZE).all()
        overlapping = ((low[:, None] < high) & (low < high[:, None])).all(axis=2)
        assert overlapping.sum() == placed.sum()


def test_labels_keep_their_slots_while_points_tremble():
    rng = np.random.default_rng(0)
    points, placer = rng.uniform(60, 280, (6, 2)), LabelPlacer(list("ABCDEF"), range(6), SIZE)
    before = placer.place(points) - points
    nudged = points + 0.2 * rng.normal(size=points.shape)
    np.testing.assert_allclose(placer.place(nudged) - nudged, before)


@pytest.mark.filterwarnings("ignore::stvlab.ConvergenceWarning")
@pytest.mark.parametrize(("dimensions", "valence"), [(1, False), (1, True), (3, True)])
@pytest.mark.slow
def test_every_plot_is_drawn_and_names_stay_text(dimensions, valence):
    ballots = true_map(dimensions, 5, names=AWKWARD_NAMES).simulate(200)
    fit = sl.LatentSpace(dimensions, valence=valence).fit(ballots, draws=10, warmup=16, chains=1)
    plot = fit.plot(dimensions=(3, 2))
    drawn = plot.figure.select_one({"name": "map candidates"}).data
    np.testing.assert_allclose(drawn["x"], fit.positions[dimensions], atol=1e-9)
    assert len(plot.figure.select_one({"name": "map ellipses"}).data["xs"]) == 5
    shares = fit.plot("variance").figure.select_one({"name": "variance"}).data["share"]
    np.testing.assert_allclose(shares, fit.variance_explained)
    assert "$$" not in fit.plot("trace").figure.title.text
    assert AWKWARD_NAMES[0] not in fit._repr_html_()


def test_the_frame_widens_for_a_candidate_who_settles_outside_it():
    chart = MapChart(true_map())
    far = 3 * true_map().positions.to_numpy()
    before = chart.corners.copy()
    chart.draw(Scene(far))
    np.testing.assert_array_equal(chart.corners, before)
    chart.draw(Scene(far, burnt_in=True))
    assert all(chart.holds(*point) for point in far)
    assert chart.figure.x_range.end == chart.corners[1, 0]


def test_a_plot_has_voters_and_candidates_on_one_scale():
    fit = true_map()
    fit = replace(fit, ballots=fit.simulate(200), candidates=fit.candidates / 4)
    close, wide = (fit.plot(zoom=zoom).figure for zoom in (1, "voters"))
    for figure in (close, wide):
        dots = figure.select_one({"name": "map voters"}).data
        np.testing.assert_allclose(np.sort(dots["x"]), np.sort(fit.voters[1]), rtol=1e-6)
    assert len(close.select_one({"name": "map inset"}).data["x"]) > 180
    assert len(wide.select_one({"name": "map inset"}).data["x"]) == 0
    assert wide.children[0].y_range.end > fit.voters[2].quantile(0.98)


def test_a_plot_can_be_limited_to_the_leaders_and_zoomed():
    fit = true_map(3, 36)
    fit = replace(fit, ballots=fit.simulate(500))
    leaders = fit.ballots.first_preferences.rank(method="first", ascending=False) <= 10
    for kind, name in (("map", "map"), ("3d", "view 25")):
        drawn = fit.plot(kind, top=10).figure.select_one({"name": f"{name} candidates"}).data
        np.testing.assert_array_equal(np.isfinite(drawn["label_x"]), leaders)
    drawn = fit.plot().figure.select_one({"name": "map candidates"}).data
    np.testing.assert_array_equal(np.array(drawn["label"]) != "", leaders)
    assert drawn["size"][leaders].min() >= drawn["size"][~leaders].max()
    whole, part = (fit.plot(**how).figure.children[0].x_range for how in ({}, CLOSE))
    assert 4 * (part.end - part.start) == pytest.approx(whole.end - whole.start)
    assert (part.start + part.end) / 2 == pytest.approx(1)
    for name, bad in [("top", 1), ("zoom", 0), ("zoom", "out"), ("centre", [1])]:
        with pytest.raises(sl.InputError, match=name):
            fit.plot(**{name: bad})


@pytest.mark.parametrize("dimensions", [(1, 2), (3, 1)])
def test_the_shading_is_the_likeliest_first_choice(dimensions):
    fit, axes = true_map(3, 12), np.array(dimensions) - 1
    positions = fit.positions.to_numpy()
    pulls = pulls_of(positions, fit.valence.to_numpy(), dimensions)
    regions = territories(positions[:, axes], pulls, 5)
    for point in np.random.default_rng(0).uniform(-5, 5, (100, 2)):
        place = np.zeros(3)
        place[axes] = point
        holders = [j for j, r in enumerate(regions) if len(r) and Path(r).contains_point(point)]
        assert holders == [fit.support_at(place).argmax()]


def test_three_dimensions_are_shown_from_two_sides():
    fit = true_map(3)
    figure, seen = fit.plot("3d").figure, []
    for azimuth in (25, 115):
        drawn = figure.select_one({"name": f"view {azimuth} candidates"}).data
        seen.append(np.column_stack([drawn["x"], drawn["y"]]))
        np.testing.assert_allclose(seen[-1], fit.positions @ projection(azimuth), atol=1e-9)
        np.testing.assert_allclose(
            projection(azimuth).T @ projection(azimuth), np.eye(2), atol=1e-12
        )
    assert np.linalg.matrix_rank(np.hstack(seen), tol=1e-6) == 3
    with pytest.raises(sl.InputError, match="three dimensions"):
        true_map(2).plot("3d")
