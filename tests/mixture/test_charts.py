from itertools import chain, islice, product

import numpy as np
import pytest
from bokeh.models import Plot as Figure

import stvlab as sl
from stvlab.mixture import Blocs, plot_polls
from stvlab.mixture.charts.damping import FlatteningChart
from stvlab.mixture.charts.minorizer import MinorizerChart
from stvlab.mixture.charts.mosaic import MosaicChart, colour_key, favourites
from tests.environment import AWKWARD_NAMES
from tests.plots.gallery import check_still
from tests.plots.reading import drawn


@pytest.fixture(scope="module")
def fit():
    model = sl.Mixture(3, damping="free", gating="age + gov_sat")
    return model.fit(sl.datasets.load("simulated-poll"), starts=3)


def test_the_mosaic_is_weights_by_supports(fit):
    cells = drawn(fit.plot().figure, "mosaic")
    for who, bloc, support in zip(cells["who"], cells["bloc"], cells["support"], strict=True):
        assert support == pytest.approx(fit.support.loc[bloc, who], rel=1e-6)
    heads = drawn(fit.plot().figure, "mosaic blocs")
    assert heads["room"] == pytest.approx(fit.weights, abs=0.01)
    assert heads["x"] == pytest.approx(fit.weights.cumsum() - fit.weights / 2)
    first = np.array(cells["bloc"]) == "Bloc 1"
    tops, bottoms = (cells["y"][first] + side * cells["support"][first] / 2 for side in (1, -1))
    assert [*tops, 0] == pytest.approx([1, *bottoms], abs=0.003)


def test_running_mates_lie_together_in_their_partys_colour(dublin_north):
    chart = MosaicChart(dublin_north)
    chart.draw(Blocs(np.ones(12), candidates=dublin_north.candidates))
    cells = drawn(chart.figure, "mosaic")
    assert all("Fianna Fáil" in who for who in cells["who"][:3])
    assert len(set(cells["colour"][:3])) == 1
    assert cells["colour"][0] == colour_key(dublin_north)["Fianna Fáil"]


def test_only_segments_with_room_are_named():
    chart = MosaicChart(sl.Ballots.from_rankings([["Apple", "Banana", "Cherry"]]))
    chart.draw(Blocs([90, 9, 1]))
    labels = drawn(chart.figure, "mosaic names")["label"]
    assert [label.split("\t")[0] for label in labels] == ["Apple 90%", "Banana 9%"]


def test_each_kind_draws_the_fit(fit):
    assert drawn(fit.plot("damping").figure, "damping")["damping"] == pytest.approx(fit.damping)
    assert drawn(fit.plot("trace").figure, "trace")["ys"][0][-1] == fit.trace.iloc[-1]
    lines = drawn(fit.plot("starts").figure, "starts")["ys"]
    assert [line[-1] for line in lines] == pytest.approx(fit.starts["loglik"])


def test_shares_and_damping_are_drawn_with_their_intervals(fit):
    for name, (child, *_) in zip(fit.covariates, fit.plot("experts").figure.children, strict=True):
        table = fit.intervals_by(name).xs("Bloc 2", level="bloc")
        for column in table:
            assert drawn(child, "shares 1")[column] == pytest.approx(table[column])
    bars = drawn(fit.plot("damping").figure, "damping intervals")
    np.testing.assert_array_equal(bars["low"], fit.intervals().loc["damping", "low"])
    assert np.isfinite(bars["low"]).any()
    resized = fit.with_weights([1, 1, 1]).plot("damping").figure
    assert drawn(resized, "damping")["damping"] == pytest.approx(fit.damping)


def test_a_wrong_kind_is_refused(fit):
    with pytest.raises(sl.InputError, match="Did you mean 'blocs'"):
        fit.plot("bloc")
    with pytest.raises(sl.InputError, match="no gate"):
        sl.Mixture(1).fit(fit.ballots).plot("experts")


def test_the_minorizer_touches_the_drawn_curve(fit):
    steps = list(fit.support_minorizers("A", start=0.9))
    chart = MinorizerChart()
    chart.start(steps[0], "Support")
    chart.draw(steps[:2])
    heights = [
        np.interp(steps[1].value, *drawn(chart.figure, name).values())
        for name in ("loglik", "minorizer")
    ]
    assert heights == pytest.approx([steps[1].loglik] * 2)


@pytest.mark.slow
def test_the_minorizer_is_drawn_below_for_every_candidate_level_and_start(dublin_north):
    ballots = dublin_north.sample(100)
    plain, damped = sl.Mixture().fit(ballots), sl.Mixture(2, damping="free").fit(ballots, starts=1)
    chart = MinorizerChart()
    hill, blue, orange = (
        chart.figure.select_one({"name": name}) for name in ("hill", "loglik", "minorizer")
    )
    starts = (0.02, 0.04, 0.1, 0.5, 0.98)
    climbs = chain(
        (plain.support_minorizers(n, start=s) for n, s in product(ballots.candidates, starts)),
        (damped.support_minorizers(name, 1) for name in ballots.candidates),
        (
            damped.damping_minorizers(level, start=start, damping_step=bound)
            for level, start, bound in product((2, 5, 11), (0.02, 0.98), ("mm", "newton"))
        ),
    )
    for climb in climbs:
        steps = list(islice(climb, 3))
        chart.start(steps[0], "Value")
        left, right = hill.x_range.start, hill.x_range.end
        for number, step in enumerate(steps):
            chart.draw(steps[: number + 1])
            places = np.r_[blue.data["x"], orange.data["x"]]
            bound, loglik = (np.interp(places, *line.data.values()) for line in (orange, blue))
            assert (bound <= loglik + 1e-6).all()
            assert ((left < blue.data["x"]) & (blue.data["x"] < right)).sum() > 100
            assert left < step.next_value < right


def test_damping_flattens_the_choices():
    chart = FlatteningChart(sl.Ballots.from_rankings([list("ABCD")]))
    chart.draw(Blocs([16, 9, 4, 1], damping=[1, 0.5, 0]))
    expected = [*np.array([16, 9, 4, 1]) / 30, 0.4, 0.3, 0.2, 0.1, *[0.25] * 4]
    assert drawn(chart.figure, "flattening")["support"] == pytest.approx(expected)


def test_favourites_are_those_near_the_top():
    blocs = Blocs([[8, 1, 1], [4, 5, 1], [1, 1, 1]], names=["One", "Two", "Noise"])
    assert [favourites(blocs, k) for k in range(3)] == ["A", "B and A", "nobody"]


def test_awkward_names_stay_text():
    ballots = Blocs(np.eye(5)[:2] + 0.2, candidates=AWKWARD_NAMES).simulate(200)
    plot = sl.Mixture(2).fit(ballots, starts=1).plot()
    assert "<img src" not in plot.to_html().rpartition("application/json")[2]
    [legend] = plot.figure.select_one({"type": Figure}).legend
    assert not any("$$" in item.label.value for item in legend.items)


def test_the_uncertainty_chart_shares_out_every_ballot(fit):
    shares = drawn(fit.plot("uncertainty").figure, "uncertainty")["share"]
    assert (shares.sum(), shares[0]) == pytest.approx((1, (fit.uncertainty < 0.05).mean()))
    with pytest.raises(sl.InputError, match="one component"):
        sl.Mixture().fit(fit.ballots).plot("uncertainty")


def test_worths_are_drawn_best_first_with_comparison_intervals(fit):
    one = sl.Mixture().fit(fit.ballots)
    dots, table = drawn(one.plot("worths").figure, "worths"), one.log_worths()
    assert dots["who"] == list(table["log_worth"].sort_values(ascending=False).index)
    reach = 1.96 * table["quasi_standard_error"][dots["who"]].to_numpy()
    assert dots["high"] - dots["worth"] == pytest.approx(reach)


def test_support_is_followed_across_polls_as_a_candidate_enters():
    first, *_, last = sl.datasets.load("simulated-campaign").values()
    fits = {"Sep": sl.Mixture().fit(first), "Oct": sl.Mixture(2).fit(last, starts=2)}
    figure = plot_polls(fits).figure
    lines = {source.data["who"][0]: source.data for source in figure.select({"name": "polls"})}
    assert np.isnan(lines["C"]["support"][0])
    expected = [fit.weights @ fit.support["B"] for fit in fits.values()]
    assert lines["B"]["support"] == pytest.approx(expected)
    assert lines["B"]["low"][0] < expected[0] < lines["B"]["high"][0]
    assert sum(drawn(figure, "shares")["share"]) == pytest.approx(2)
    check_still(figure)
