"""What the mixture charts have in common."""

from collections.abc import Sequence
from typing import Any

from bokeh.models import (
    ColumnDataSource,
    CustomJS,
    CustomJSTransform,
    GlyphRenderer,
    GridBox,
    LayoutDOM,
    NumeralTickFormatter,
    Range1d,
)
from bokeh.transform import transform

from stvlab.mixture.blocs import NOISE
from stvlab.plots.canvas import FONT, WORDS
from stvlab.plots.colours import GREY, series_colours

HEIGHT = 340

# Marks a wording that runs up the page, and so needs only a line's width.
UPRIGHT = "\v"

# Only the page knows how wide a chart is, so it chooses among the wordings.
_FIRST_THAT_FITS = r"""
const pen = (globalThis.stvlabPen ??= document.createElement("canvas").getContext("2d"))
pen.font = font
const width = chart.properties.inner_width.is_unset ? 400 : chart.inner_width
const needs = text =>
    text[0] == "\v" ? 9 : Math.max(...text.split("\n").map(line => pen.measureText(line).width))
const chosen = Array.from(xs, (wordings, i) =>
    wordings.split("\t").find(text => needs(text) + 4 <= source.data.room[i] * width) ?? "")
return angles
    ? Float64Array.from(chosen, text => (text[0] == "\v" ? Math.PI / 2 : 0))
    : chosen.map(text => text.replace("\v", ""))
"""


def table(*columns: str, name: str | None = None) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def wordings(*texts: str) -> str:
    """Ways to write one label, best first, for `fitted_text`."""
    return "\t".join(texts)


def fitted_text(chart: Any, source: ColumnDataSource, **style: Any) -> GlyphRenderer:
    """Centre each "label" at "x" and "y", in the first wording that fits its "room".

    The room is a share of the chart's width.
    """
    font = f"{style.get('text_font_style', 'normal')} 12px {FONT}"
    shared = {"chart": chart, "source": source, "font": font}
    text, angle = (
        transform("label", CustomJSTransform(args=shared | {"angles": a}, v_func=_FIRST_THAT_FITS))
        for a in (False, True)
    )
    choose_again = CustomJS(args={"source": source}, code="source.change.emit()")
    chart.js_on_change("inner_width", choose_again)
    style = WORDS | {"text_align": "center"} | style
    return chart.text("x", "y", text, angle, source=source, **style)


def frame_shares(chart: Any) -> dict[str, str]:
    """Options that place a glyph by shares of the frame, whatever the axes show."""
    chart.extra_x_ranges, chart.extra_y_ranges = {"frame": Range1d(0, 1)}, {"frame": Range1d(0, 1)}
    return {"x_range_name": "frame", "y_range_name": "frame"}


def percent_axis(axis: Any) -> None:
    axis.update(formatter=NumeralTickFormatter(format="0%"), ticker=[0, 0.25, 0.5, 0.75, 1])
    axis.bounds = (0, 1)


def loglik_axis(axis: Any) -> None:
    axis.formatter = NumeralTickFormatter(format="0,0.[00]")
    axis.ticker.desired_num_ticks = 5


def signed(number: float) -> str:
    """With a true minus sign, as on the axes."""
    return f"{number:,.1f}".replace("-", "−")


def bloc_colours(names: Sequence[str]) -> list[str]:
    spare = iter(series_colours(len(names)))
    return [GREY if name == NOISE else next(spare) for name in names]


def tinted(colour: str, amount: float) -> str:
    """Move a ``#rrggbb`` colour part of the way to white."""
    channels = (int(colour[start : start + 2], 16) for start in (1, 3, 5))
    return "#" + "".join(f"{round(c + (255 - c) * amount):02X}" for c in channels)


def in_grid(figures: Sequence[LayoutDOM], widths: Sequence[int]) -> LayoutDOM:
    """Rows of figures, in columns of these proportions."""
    return GridBox(
        children=[(figure, *divmod(at, len(widths))) for at, figure in enumerate(figures)],
        cols=[f"minmax(0, {width}fr)" for width in widths],
        spacing=8,
        sizing_mode="stretch_width",
    )
