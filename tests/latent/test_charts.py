import numpy as np
import pytest

import stvlab as sl
from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.placement import LabelPlacer
from stvlab.latent.charts.scene import Scene
from stvlab.latent.charts.solid import projection
from tests.environment import AWKWARD_NAMES
from tests.latent.twins import true_map

SIZE = (590, 340)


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
