import math

import numpy as np
import pytest

from stvlab.plots.trace import MAX_POINTS, LoglikChart, TraceChart
from tests.plots.reading import drawn


@pytest.mark.parametrize("length", [1, 2, 11, 12, 102, 5001])
@pytest.mark.parametrize("limit", [math.nan, -1000, 1e9])
@pytest.mark.slow
def test_a_run_keeps_its_latest_point_in_view(length, limit):
    logliks = -1000 - 5000 / np.arange(1, length + 1)
    chart = LoglikChart()
    chart.draw_run(logliks, limit)
    path, x, y = drawn(chart.figure, "trace"), chart.figure.x_range, chart.figure.y_range
    assert (path["xs"][0][-1], path["ys"][0][-1]) == (length - 1, logliks[-1])
    assert len(path["ys"][0]) <= MAX_POINTS + 1
    assert x.start < length - 1 < x.end
    assert y.start < logliks[-1] < y.end
    # However wild the limit, the trace fills a third of the chart.
    assert length == 1 or logliks[-1] - y.start > (y.end - y.start) / 3
    assert list(drawn(chart.figure, "limit")["y"]) == ([] if math.isnan(limit) else [limit])


def test_finished_starts_close_in_on_their_optima():
    chart = LoglikChart()
    chart.draw_starts([np.array([-9e5, -1020.0]), np.array([-8e5, -1000.0])], [True, True], 1)
    assert -1100 < chart.figure.y_range.start < -1020 < -1000 < chart.figure.y_range.end < -950
    assert drawn(chart.figure, "trace key")["label"][0] == "✓ Start 1:  −1,000.0"


@pytest.mark.parametrize("trace", [[-5, -3, -4], [-math.inf, -9, -8], [-7, -7]])
def test_a_trace_that_does_not_rise_is_still_in_view(trace):
    chart = LoglikChart()
    chart.draw_run(np.array(trace, float))
    assert all(chart.figure.y_range.start < y < chart.figure.y_range.end for y in trace[1:])


def test_a_slice_shows_every_sweep():
    chart, values = TraceChart(), np.random.default_rng(0).random((2, 5000))
    chart.draw(np.arange(3001, 3021), values[:, 3000:3020])
    assert list(drawn(chart.figure, "trace")["xs"][0]) == list(range(3001, 3021))
    assert 2999 < chart.figure.x_range.start < chart.figure.x_range.end < 3021


def sticky(sweeps):
    """A chain that rejects about nine proposals in ten."""
    rng = np.random.default_rng(0)
    return rng.random(sweeps)[np.cumsum(rng.random(sweeps) < 0.1)]


def test_thinning_keeps_each_flat_stretch_flat():
    chart, values = TraceChart(), sticky(2000)
    chart.draw(np.arange(2000), values[None])
    xs, ys = (drawn(chart.figure, "trace")[name][0] for name in ("xs", "ys"))
    assert len(xs) < 600
    stuck = np.flatnonzero(values[4:] == values[:-4])
    assert len(stuck) > 1000
    for sweeps in (stuck, stuck + 4):
        np.testing.assert_array_equal(np.interp(sweeps, xs, ys), values[sweeps])


def test_a_drag_or_the_last_sweeps_show_every_sweep():
    chart, values = TraceChart(), sticky(5000)[None]
    chart.offer_drag()
    chart.draw(np.arange(5000), values)
    assert "thinned" in chart.figure.xaxis.axis_label

    def sweeps():
        return list(drawn(chart.figure, "trace")["xs"][0])

    whole = sweeps()
    for phase, x in [("start", 1079.5), ("move", 1050), ("end", 1000.2)]:
        chart.drag(phase, x)
    assert sweeps() == drawn(chart.figure, "trace dots")["x"] == list(range(1000, 1081))
    assert "click to zoom out" in chart.figure.xaxis.axis_label
    chart.zoom_out()
    assert sweeps() == whole
    chart.show_last(200)
    assert sweeps()[-200:] == list(range(4800, 5000)) and len(sweeps()) <= 240
    chart.drag("start", 4900)
    chart.drag("end", 4950)
    chart.draw(np.arange(3), values[:, :3])  # a new run, which has not come so far
    assert sweeps() == [0, 1, 2]


def test_a_zoomed_climb_fills_the_frame_and_keeps_its_key():
    chart, climb = LoglikChart(), -1000 - 5000 / np.arange(1, 1001)
    chart.draw_starts([climb, climb[:3]], [True, True], 0)
    key = drawn(chart.figure, "trace key")["label"]
    chart.drag("start", 5)
    chart.drag("end", 30)
    assert list(drawn(chart.figure, "trace")["xs"][0]) == list(range(5, 31))
    assert chart.figure.y_range.start < climb[5] < climb[30] < chart.figure.y_range.end
    assert drawn(chart.figure, "trace key")["label"] == key


def test_a_plot_holds_every_step_and_the_tools_to_zoom():
    chart = TraceChart(whole=True)
    chart.draw(np.arange(2000), sticky(2000)[None])
    assert len(drawn(chart.figure, "trace")["xs"][0]) == 2000
    assert type(chart.figure.toolbar.active_drag).__name__ == "BoxZoomTool"
