"""Still pictures: a Bokeh layout painted with matplotlib, with no browser and no pyplot.

Importing this imports matplotlib, so import it only where a picture is wanted.
"""

import io
import re
from threading import RLock

import matplotlib as mpl
import numpy as np
from bokeh.models import LayoutDOM
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from stvlab.core.markup import escape
from stvlab.plots.painter.axes import Panel, align_frames
from stvlab.plots.painter.layout import PIXELS_AN_INCH, WIDTH, arranged
from stvlab.plots.painter.pen import Pen, font_with

# Text stays text, and the same chart gives the same bytes.
_SAVING = {
    "svg.fonttype": "none",
    "svg.hashsalt": "stvlab",
    "pdf.fonttype": 42,
    "font.sans-serif": ["Helvetica", "Arial", "DejaVu Sans"],
    "savefig.bbox": None,
    "savefig.transparent": False,
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_SCREEN_DPI = 144
# A lab paints on a worker thread, and matplotlib's caches are shared.
_TURN = RLock()


def paint(
    layout: LayoutDOM, size: tuple[float, float] | None = None, width: float = WIDTH
) -> Figure:
    """``size`` is in inches. Without it, a layout that stretches is ``width`` pixels wide."""
    boxes, (across, down), zoom = arranged(layout, size, width)
    inches = size or (across / PIXELS_AN_INCH, down / PIXELS_AN_INCH)
    with _TURN:
        figure = Figure(inches, dpi=PIXELS_AN_INCH, facecolor="white", layout="none")
        FigureCanvasAgg(figure)
        pen = Pen(figure, zoom)
        panels = [Panel(chart, box, pen) for chart, box in boxes]
        align_frames(panels)
        for panel in panels:
            panel.paint(across, down)
    return figure


def encoded(figure: Figure, kind: str, dpi: float = _SCREEN_DPI, title: str = "") -> bytes:
    """The bytes of a "png", "svg" or "pdf" file."""
    stream = io.BytesIO()
    named = {"Title": "".join(filter(str.isprintable, title))} if title else {}
    with _TURN, mpl.rc_context(_SAVING):
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_UNDATED[kind] | named)
    return stream.getvalue()


def inline_svg(figure: Figure, description: str) -> str:
    """An ``<svg>`` element that shrinks to fit, and can stand in a page beside others."""
    svg = encoded(figure, "svg").decode()
    box = re.findall(r'viewBox="[^"]*"', svg)[0]
    body = re.sub(r'<g id="[^"]*"', "<g", svg.partition("</metadata>")[2])
    body = re.sub(r"<style.*?</style>", "", body, count=1, flags=re.DOTALL)
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'{box} role="img" aria-label="{escape(description)}" stroke-linejoin="round" '
        f'width="{figure.get_figwidth() * PIXELS_AN_INCH:.0f}" style="max-width:100%;height:auto">'
        f"{body.strip()}"
    )


def screen_png(*figures: Figure) -> bytes:
    """One small PNG of some figures, one above another. It touches no global settings."""
    pictures = [_pixels(figure) for figure in figures]
    size = max(each.width for each in pictures), sum(each.height for each in pictures)
    sheet, top = Image.new("RGB", size, "white"), 0
    for picture in pictures:
        sheet.paste(picture, (0, top))
        top += picture.height
    stream = io.BytesIO()
    palette = sheet.quantize(256, Image.Quantize.FASTOCTREE)
    # The octree averages white with its near neighbours, which would tint the whole background.
    colours = palette.getpalette() or []
    white = 3 * int(palette.getpixel((0, 0)))  # type: ignore[arg-type]
    palette.putpalette([*colours[:white], 255, 255, 255, *colours[white + 3 :]])
    palette.save(stream, "png")
    return stream.getvalue()


def letters_without_a_font(figure: Figure) -> str:
    """Those that a PNG or a PDF would show as boxes."""
    letters = {letter for text in figure.findobj(Text) for letter in text.get_text()}
    return "".join(sorted(each for each in letters - {"\n"} if font_with(each) is None))


def _pixels(figure: Figure) -> Image.Image:
    with _TURN:
        if figure.dpi != _SCREEN_DPI:
            figure.set_dpi(_SCREEN_DPI)
            figure.canvas.draw()
        return Image.fromarray(np.asarray(figure.canvas.buffer_rgba()))  # type: ignore[attr-defined]
