"""Still pictures: a Bokeh layout painted with matplotlib, with no browser and no pyplot.

Importing this imports matplotlib, so import it only where a picture is wanted.
"""

import io
import re
from collections.abc import Sequence
from threading import RLock
from typing import Any

import matplotlib as mpl
import numpy as np
from bokeh.models import LayoutDOM
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from stvlab.core.jobs import stop_if_cancelled
from stvlab.core.markup import escape
from stvlab.plots.painter.axes import Panel, align_frames
from stvlab.plots.painter.layout import PIXELS_AN_INCH, WIDTH, arranged
from stvlab.plots.painter.pen import Pen, font_with

# Text stays text, and the same chart gives the same bytes.
_SAVING: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "stvlab",
    "pdf.fonttype": 42,
    "font.sans-serif": ["Helvetica", "Arial", "DejaVu Sans"],
    "savefig.bbox": None,
    "savefig.transparent": False,
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_SCREEN_DPI, _EXACT_COLOURS = 144, 96
# A lab paints on a worker thread, and matplotlib's caches are shared.
_TURN = RLock()


def paint(
    layout: LayoutDOM, size: tuple[float, float] | None = None, width: float = WIDTH
) -> Figure:
    """``size`` is in inches. Without it, a layout that stretches is ``width`` pixels wide."""
    boxes, (across, down), zoom = arranged(layout, size, width)
    inches = size or (across / PIXELS_AN_INCH, down / PIXELS_AN_INCH)
    with _TURN:
        figure = Figure(inches, dpi=PIXELS_AN_INCH, facecolor="white")
        figure.set_layout_engine("none")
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
    options: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {}
    if kind == "svg":
        # Its viewer may lack our fonts. A PDF would embed these spare ones, slowly and for nothing.
        for text in figure.findobj(Text):
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), "sans-serif"])))
    with _TURN, mpl.rc_context(_SAVING):
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_UNDATED[kind] | named, **options)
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


def screen_png(figure: Figure) -> bytes:
    """A small PNG. It touches no global settings, so a worker thread may make it, or give up."""
    with _TURN:
        figure.set_dpi(_SCREEN_DPI)
        canvas: Any = FigureCanvasAgg(figure)
        # Every artist opens a group before it is drawn.
        canvas.get_renderer().open_group = lambda *_, **__: stop_if_cancelled()
        pixels, size = canvas.print_to_buffer()
    stop_if_cancelled()
    return _compact(Image.frombytes("RGBA", size, pixels).convert("RGB"))


def stacked_png(pngs: Sequence[bytes]) -> bytes:
    """Several pictures as one, from the top."""
    if len(pngs) == 1:
        return pngs[0]
    pictures = [Image.open(io.BytesIO(png)) for png in pngs]
    size = max(each.width for each in pictures), sum(each.height for each in pictures)
    sheet, top = Image.new("RGB", size, "white"), 0
    for picture in pictures:
        sheet.paste(picture, (0, top))
        top += picture.height
    return _compact(sheet)


def letters_without_a_font(figure: Figure) -> str:
    """Those that a PNG or a PDF would show as boxes."""
    letters = {letter for text in figure.findobj(Text) for letter in text.get_text()}
    return "".join(sorted(each for each in letters - {"\n"} if font_with(each) is None))


def _compact(picture: Image.Image) -> bytes:
    """A PNG of 256 colours: the commonest, which are the fills, and a spread of the others."""
    counts = sorted(picture.getcolors(picture.width * picture.height) or [], reverse=True)
    exact: list[Any] = [colour for _, colour in counts[:_EXACT_COLOURS]]
    palette = picture.quantize(256 - len(exact), Image.Quantize.FASTOCTREE)
    # Pillow's own matching of colours is too coarse to tell a pale fill from the page.
    codes = np.asarray(picture.convert("RGBX")).view("<u4")[..., 0] & 0xFFFFFF
    table = np.zeros(2**24, np.uint8)
    table[np.array(exact) @ [1, 2**8, 2**16]] = np.arange(256 - len(exact), 256)
    places = table[codes]
    indexed = Image.fromarray(np.where(places, places, np.asarray(palette)))
    spread = [*(palette.getpalette() or []), *[0] * 768][: 3 * (256 - len(exact))]
    indexed.putpalette(spread + [channel for colour in exact for channel in colour])
    stream = io.BytesIO()
    indexed.save(stream, "png")
    return stream.getvalue()
