"""The figure every chart starts from, and the `Plot` that ``.plot()`` returns."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bokeh.embed import file_html
from bokeh.models import ColumnDataSource, GridBox, LayoutDOM, NumeralTickFormatter, Range1d
from bokeh.plotting import figure
from bokeh.resources import INLINE

from stvlab.core.files import PathLike, write_atomically
from stvlab.core.markup import escape
from stvlab.plots.colours import GREY, INK
from stvlab.plots.labels import FONT, WORDS, plain

HEIGHT = 330
# For text glyphs whose colour is given apart.
TEXT = {name: setting for name, setting in WORDS.items() if name != "text_color"}


def new_figure(
    title: str = "", x_label: str = "", y_label: str = "", *, height: int = HEIGHT, **options: Any
) -> figure:
    """A quiet figure that fills its width and shows the page's background through."""
    options = {"sizing_mode": "stretch_width", "tools": "", "toolbar_location": None} | options
    chart = figure(title=plain(title) or None, height=height, **options)
    chart.xaxis.axis_label = plain(x_label) or None
    chart.yaxis.axis_label = plain(y_label) or None
    chart.update(outline_line_color=None, background_fill_color=None, border_fill_color=None)
    for axis in chart.axis:
        axis.update(
            axis_label_text_font=FONT,
            axis_label_text_font_style="normal",
            axis_label_text_font_size="12px",
            major_label_text_font=FONT,
            major_label_text_font_size="12px",
            axis_label_text_color=INK,
            major_label_text_color=INK,
            axis_line_color=GREY,
            major_tick_line_color=GREY,
            minor_tick_line_color=None,
            major_tick_in=0,
            major_tick_out=4,
        )
    for grid in chart.grid:
        grid.update(grid_line_color=GREY, grid_line_alpha=0.18)
    if chart.title is not None:
        chart.title.update(text_font=FONT, text_font_size="13px", text_color=INK)
    return chart


def tidy_legend(chart: figure, location: str = "top_right") -> None:
    """Make a legend sit quietly on either theme."""
    for legend in chart.legend:
        legend.update(
            location=location,
            background_fill_alpha=0,
            border_line_color=None,
            label_text_color=INK,
            label_text_font=FONT,
            label_text_font_size="12px",
            padding=4,
            spacing=2,
        )


def percent_axis(axis: Any, *, whole: bool = False) -> None:
    """Write shares as percentages. A ``whole`` axis is marked in quarters, from 0 to 100%."""
    axis.formatter = NumeralTickFormatter(format="0[.]0%")
    if whole:
        axis.update(ticker=[0, 0.25, 0.5, 0.75, 1], bounds=(0, 1))


def number_axis(axis: Any, ticks: int = 6) -> None:
    """Write numbers in full, with commas."""
    axis.formatter = NumeralTickFormatter(format="0,0.[00]")
    axis.ticker.desired_num_ticks = ticks


def frame_shares(chart: figure) -> dict[str, str]:
    """Options that place a glyph by shares of the frame, whatever the axes show."""
    chart.extra_x_ranges, chart.extra_y_ranges = {"frame": Range1d(0, 1)}, {"frame": Range1d(0, 1)}
    return {"x_range_name": "frame", "y_range_name": "frame"}


def in_grid(figures: Sequence[LayoutDOM], widths: Sequence[int]) -> LayoutDOM:
    """Rows of figures, in columns of these proportions."""
    return GridBox(
        children=[(chart, *divmod(at, len(widths))) for at, chart in enumerate(figures)],
        cols=[f"minmax(0, {width}fr)" for width in widths],
        spacing=8,
        sizing_mode="stretch_width",
    )


def new_source(*columns: str, name: str | None = None) -> ColumnDataSource:
    """A data source with these columns and no rows."""
    return ColumnDataSource({column: [] for column in columns}, name=name)


def set_rows(source: ColumnDataSource, rows: Sequence[Sequence[Any]]) -> None:
    """Replace a source's rows. Each has its values in the order of the columns."""
    source.data = {name: [row[at] for row in rows] for at, name in enumerate(source.data)}


class Plot:
    """A Bokeh layout that shows in a notebook and saves as a page, both without a network.

    ``figure`` is the Bokeh object, to restyle or to combine with others.
    """

    def __init__(self, figure: LayoutDOM, title: str = "stvlab", caption: str = "") -> None:
        self.figure, self.title, self.caption = figure, title, caption

    def to_html(self) -> str:
        """One self-contained page."""
        return str(file_html(self.figure, INLINE, title=self.title))

    def save(self, path: PathLike) -> Path:
        return write_atomically(path, self.to_html().encode())

    def __repr__(self) -> str:
        return f"Plot({self.title!r})"

    def _repr_html_(self) -> str:
        return (
            f'<iframe title="{escape(self.title)}" srcdoc="{escape(self.to_html())}" '
            f'style="width:100%;height:{_height(self.figure) + 30}px;border:0;background:white">'
            "</iframe>"
        )


def _height(layout: LayoutDOM) -> int:
    heights = [_height(child) for child in getattr(layout, "children", [])]
    if not heights:
        return int(layout.height or 400)
    return sum(heights) if type(layout).__name__ == "Column" else max(heights)
