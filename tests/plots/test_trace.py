import math

import numpy as np
import pytest

from stvlab.plots.trace import MAX_POINTS, LoglikChart, TraceChart


def drawn(figure, name):
    return figure.select_one({"name": name}).data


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
