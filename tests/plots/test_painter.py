import io
import math

import numpy as np
import pytest
from bokeh import models
from bokeh.layouts import row
from PIL import Image

from stvlab.plots.canvas import frame_shares, in_grid, new_figure, new_source, set_rows
from stvlab.plots.labels import UPRIGHT, fitted_text, wordings
from stvlab.plots.painter import paint, screen_png
from stvlab.plots.painter.known import unpainted
from stvlab.plots.painter.scales import numeral
from tests.plots.gallery import check_still, every_kind, plots_of


def ticks(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("result", "kind"), every_kind(), ids=lambda item: getattr(item, "__name__", item)
)
def test_every_kind_of_chart_is_painted_whole(result, kind):
    plots = plots_of(result, kind)
    assert plots, "Return a result that suits it from plotted(): see tests/plots/gallery.py."
    for plot in plots:
        assert plot.title and len(plot.caption) > 40 and plot.caption.endswith(".")
        check_still(plot.figure)


@pytest.mark.parametrize(
    ("change", "missing"),
    [
        (lambda chart: chart.wedge(0, 0, 1, 0, 1), "Wedge"),
        (lambda chart: chart.rect(0, 0, 1, 1, angle=1), "Rect.angle"),
        (lambda chart: chart.rect(0, 0, 1, 1, width_units="screen"), "Rect.width"),
        (lambda chart: chart.vbar(0, 1, 1, hatch_pattern="/"), "VBar.hatch_pattern"),
        (lambda chart: chart.scatter(0, 0, marker="square_pin"), "Scatter.marker"),
        (lambda chart: chart.add_layout(models.Slope(gradient=1, y_intercept=0)), "Slope"),
        (lambda chart: chart.title.update(align="right"), "Title.align"),
        (
            lambda chart: chart.xaxis[0].update(formatter=models.CustomJSTickFormatter()),
            "CustomJSTickFormatter",
        ),
    ],
)
def test_what_the_painter_does_not_know_is_found(change, missing):
    chart = new_figure("Title")
    assert unpainted(chart) == []
    change(chart)
    assert unpainted(row(chart)) == [missing]


@pytest.mark.parametrize(
    ("number", "pattern", "written"),
    [
        (-12345.5, "0,0.[00]", "−12,345.5"),
        (2000, "0,0.[00]", "2,000"),
        (0.125, "0[.]0%", "12.5%"),
        (0.25, "0[.]0%", "25%"),
        (1, "0.00", "1.00"),
        (-1e-17, "0%", "0%"),
        (3, "+0", "+3"),
    ],
)
def test_ticks_are_written_as_on_the_page(number, pattern, written):
    assert numeral(number, pattern) == written


def test_factors_overrides_and_log_axes():
    chart = new_figure(x_range=["a", "b"], y_range=(0.5, 2000), y_axis_type="log")
    chart.vbar([("a", 0.25), "b"], 0.5, [10, 1000], 1)
    chart.xaxis.major_label_overrides = {"b": "Bee"}
    [axes] = paint(chart).axes
    assert (ticks(axes.xaxis), ticks(axes.yaxis)) == (["a", "Bee"], ["1", "10", "100", "1000"])
    assert axes.get_yscale() == "log"
    bars = [path.get_extents().extents for path in axes.collections[0].get_paths()]
    np.testing.assert_allclose(bars, [[0.5, 1, 1, 10], [1.25, 1, 1.75, 1000]])


def test_a_range_follows_the_data_and_not_the_spans():
    chart = new_figure()
    chart.line([0, 10], [5, math.nan])
    chart.hspan(y=[7])
    [axes] = paint(chart).axes
    assert (axes.get_xlim(), axes.get_ylim()) == (pytest.approx((-0.5, 10.5)), (4.9, 7.1))


def test_extra_ranges_anchors_and_offsets_place_text():
    chart = new_figure(x_range=(100, 200), y_range=(5, -5))
    chart.text(
        [1],
        [0],
        ["corner"],
        x_offset=-10,
        y_offset=-20,
        anchor="bottom_right",
        **frame_shares(chart),
    )
    [axes] = paint(chart).axes
    box = axes.texts[0].get_window_extent()
    assert (box.x1, box.y0) == pytest.approx((axes.bbox.x1 - 10, axes.bbox.y0 + 20), abs=1)


def test_labels_are_fitted_to_the_size_of_the_picture():
    chart, source = (
        new_figure(x_range=(0, 1), y_range=(0, 1)),
        new_source("x", "y", "room", "label"),
    )
    label = wordings("Trevor Sargent 30%", "Sargent", UPRIGHT + "Up")
    set_rows(source, [(0.5, 0.5, room, label) for room in (0.15, 0.03, 0.001)])
    fitted_text(chart, source)
    for width, first in ((10, "Trevor Sargent 30%"), (6, "Sargent")):
        texts = paint(chart, (width, 4)).axes[0].texts
        assert [(t.get_text(), t.get_rotation()) for t in texts] == [(first, 0), ("Up", 90)]


def test_a_legend_leaves_out_what_is_hidden():
    chart = new_figure()
    for name in ("shown", "hidden"):
        chart.line([0, 1], [0, 1], legend_label=name)
    chart.legend.items[1].visible = False
    assert [text.get_text() for text in paint(chart).axes[0].get_legend().get_texts()] == ["shown"]


def test_a_grid_keeps_its_proportions():
    charts = [new_figure(min_border=0) for _ in range(3)]
    for chart in charts:
        chart.axis.visible = False
    first, second, third = (axes.bbox for axes in paint(in_grid(charts, [3, 1])).axes)
    assert first.width == pytest.approx(3 * second.width) == third.width
    assert third.y1 < first.y0 == second.y0


def test_a_small_png_keeps_pale_fills_apart_from_the_page():
    chart = new_figure(x_range=(0, 1), y_range=(0, 1))
    chart.quad(0, 1, 1, 0, color="black", alpha=0.03)
    picture = Image.open(io.BytesIO(screen_png(paint(chart)))).convert("RGB")
    assert picture.getpixel((0, 0)) == (255, 255, 255)
    assert picture.getpixel((picture.width // 2 + 30, 60)) == pytest.approx((247,) * 3, abs=1)
