"""The figure every chart starts from, and the `Plot` that ``.plot()`` returns."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bokeh.models import ColumnDataSource, GridBox, LayoutDOM, NumeralTickFormatter, Range1d
from bokeh.plotting import figure
from bokeh.resources import INLINE

from stvlab.core.arguments import positive_number
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike, write_atomically
from stvlab.core.markup import NO_MATH, escape
from stvlab.plots.colours import GREY, INK
from stvlab.plots.embed import notebook_bundle
from stvlab.plots.labels import FONT, WORDS, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEIGHT = 330
_MAX_INCHES, _MIN_DPI, _MAX_DOTS = 50, 30, 100_000_000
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


def sliding(source: ColumnDataSource, *columns: str) -> ColumnDataSource:
    """Have these columns slide to their new values in a lab or a replay, and return the source.

    Rows are matched by their "key". A new row starts from "COLUMN_from", if there is one.
    """
    source.tags = ["sliding", *columns]
    return source


def set_rows(source: ColumnDataSource, rows: Sequence[Sequence[Any]]) -> None:
    """Replace a source's rows. Each has its values in the order of the columns."""
    source.data = {name: [row[at] for row in rows] for at, name in enumerate(source.data)}


class Plot:
    """A chart that shows in a notebook and saves as a picture or a page, with no network.

    Parameters
    ----------
    figure : bokeh.models.LayoutDOM
        The Bokeh figure or layout.
    title : str
        A few words that name it.
    caption : str
        What it shows and how to read it.

    Attributes
    ----------
    figure, title, caption
        As given. Change any of them before you show or save the plot.
    """

    def __init__(self, figure: LayoutDOM, title: str = "stvlab", caption: str = "") -> None:
        self.figure, self.title, self.caption = figure, title, caption

    def to_html(self) -> str:
        """Give one self-contained page, with the live chart and its caption.

        Returns
        -------
        str
            The page.
        """
        return self._page("1200px")

    def to_matplotlib(self, *, size: tuple[float, float] | None = None) -> "Figure":
        """Paint the chart with matplotlib, to restyle it or add to it.

        Parameters
        ----------
        size : (float, float), optional
            Width and height in inches. By default, as large as in a notebook.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, which pyplot does not hold. Its axes are in the data's units.

        Raises
        ------
        InputError
            If ``size`` is not two lengths from 1 to 50 inches.

        Warns
        -----
        UserWarning
            If you have added something to ``figure`` that cannot be painted.
        """
        from stvlab.plots.painter import known, paint

        size = _checked_size(size)
        if missing := known.unpainted(self.figure):
            message = f"The picture leaves out {', '.join(missing)}. An .html file keeps them."
            warnings.warn(message, stacklevel=2)
        return paint(self.figure, size)

    def save(
        self, path: PathLike, *, size: tuple[float, float] | None = None, dpi: float = 200
    ) -> Path:
        """Write the chart to a file, of the kind that its suffix names.

        Parameters
        ----------
        path : str or path
            Ends in ``.png``, ``.svg``, ``.pdf`` or ``.html``. Text stays text in SVG and PDF, and
            a page keeps the tooltips.
        size : (float, float), optional
            Width and height in inches. By default, as large as in a notebook. A page takes only
            the width.
        dpi : float, default 200
            A PNG's dots per inch.

        Returns
        -------
        pathlib.Path
            The file.

        Raises
        ------
        InputError
            For any other suffix, a size or resolution out of range, or a file that cannot be
            written.

        Warns
        -----
        UserWarning
            If no installed font has some of the letters of a PNG or PDF.

        Examples
        --------
        >>> import tempfile
        >>> plot = sl.Ballots.from_rankings([["Soup", "Pie"], ["Pie"]]).plot()
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     plot.save(f"{folder}/votes.pdf", size=(6, 3)).name
        'votes.pdf'
        """
        kind, size = Path(path).suffix.lower()[1:], _checked_size(size)
        dpi = positive_number("dpi", dpi)
        if kind not in ("png", "svg", "pdf", "html"):
            raise InputError(
                f"Cannot save a plot as {Path(path).name!r}. "
                "End the name in .png, .svg, .pdf or .html."
            )
        if kind == "html":
            return write_atomically(path, self._page(f"{size[0]}in" if size else "1200px").encode())
        from stvlab.plots import painter

        figure = self.to_matplotlib(size=size)
        if dpi < _MIN_DPI or (
            kind == "png" and figure.get_size_inches().prod() * dpi**2 > _MAX_DOTS
        ):
            raise InputError(
                f"dpi must be at least {_MIN_DPI}, and give at most {_MAX_DOTS:,} dots in all; "
                f"{dpi:g} does not. For print, use 300, or save an .svg or .pdf file."
            )
        if kind != "svg" and (letters := painter.letters_without_a_font(figure)):
            warnings.warn(
                f"No installed font has the letters {letters[:20]}, so they show as boxes. "
                "Install one that does, or save an .svg file.",
                stacklevel=2,
            )
        return write_atomically(path, painter.encoded(figure, kind, dpi, self.title))

    def __repr__(self) -> str:
        return f"Plot({self.title!r})"

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        alt = _described(self)
        return notebook_bundle(self.figure, alt, self.caption), {"image/png": {"alt": alt}}

    def _repr_html_(self) -> str:
        return self._repr_mimebundle_()[0]["text/html"]

    def _page(self, width: str) -> str:
        from bokeh.embed import file_html

        unowned = self.figure.document is None
        try:
            page = str(file_html(self.figure, INLINE, title=self.title))
        finally:
            # Bokeh leaves the figure in a document of its own, and a model may have only one.
            if unowned and self.figure.document is not None:
                self.figure.document.clear()
        start, end, rest = page.rpartition("</body>")
        style = f"body {{ display: block; height: auto; max-width: {width}; margin: 1em auto }}"
        caption = f'<p style="font: 14px/1.4 {FONT}; margin: 1em">{escape(self.caption)}</p>'
        return f"{start}<style>{style}</style>{caption}{end}{rest}"


def figure_html(plot: Plot) -> str:
    """A plot for a report: inline SVG and its caption, in a ``<figure>`` that needs no script."""
    from stvlab.plots.painter import inline_svg, paint

    svg = inline_svg(paint(plot.figure), _described(plot))
    return (
        f'<figure class="{NO_MATH}">{svg}<figcaption>{escape(plot.caption)}</figcaption></figure>'
    )


def _described(plot: Plot) -> str:
    return f"{plot.title}. {plot.caption}".strip()


def _checked_size(size: Any) -> tuple[float, float] | None:
    if size is None:
        return None
    with suppress(TypeError, ValueError):
        width, height = size
        if 1 <= width <= _MAX_INCHES and 1 <= height <= _MAX_INCHES:
            return float(width), float(height)
    raise InputError(
        f"size must be a width and a height in inches, each from 1 to {_MAX_INCHES}, "
        f"such as (6, 4); not {size!r}."
    )
