"""Charts in pages and notebooks: a picture that needs no script, and the live chart over it."""

import base64
import gzip
import json
from collections.abc import Callable
from functools import cache
from importlib.resources import files

import bokeh
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.models import LayoutDOM

from stvlab.core.markup import NO_MATH, escape
from stvlab.plots.colours import INK, PAPER

_THEME = {INK: "--jp-ui-font-color1", PAPER: "--jp-layout-color1"}
SMALL_PRINT = "font-size:0.92em;opacity:0.75"


class Runtime:
    """BokehJS is too large to go with every plot, so only the first one that is shown brings it."""

    sent = with_every_plot = False
    # Another way to get it to the page, so that no plot need bring it. It says whether it could.
    send: Callable[[], bool] | None = None

    @classmethod
    def for_next_plot(cls) -> str:
        if cls.send is not None and cls.send():
            return ""
        sent, cls.sent = cls.sent, not cls.with_every_plot
        return "" if sent else base_64(packed_bokeh())


@cache
def packed_bokeh() -> bytes:
    source = files("bokeh").joinpath("server/static/js/bokeh.min.js").read_bytes()
    return gzip.compress(source, compresslevel=6, mtime=0)


@cache
def shared_script(*more: str) -> str:
    """The functions of ``embed.js`` and ``tuning.js``, and of any more scripts beside them."""
    names = ("tuning.js", "embed.js", *more)
    scripts = (files(__package__).joinpath(name).read_text("utf-8") for name in names)
    return "\n".join([f"const THEME = {json.dumps(_THEME)}", *scripts])


def base_64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def packed(text: str) -> str:
    """Text for the script's ``unpacked``. Whatever it holds, it is safe inside a script."""
    return base_64(gzip.compress(text.encode(), compresslevel=6, mtime=0))


def document_json(layout: LayoutDOM) -> str:
    """A layout as a document of its own. No document comes to own it."""
    roots = [Serializer(deferred=False).encode(layout)]
    return str(serialize_json({**Document().to_json(deferred=False), "roots": roots}))


def picture(layout: LayoutDOM, description: str, width: float | None = None) -> tuple[str, bytes]:
    """A layout as an ``<img>``, which even an untrusted notebook shows, and as a PNG."""
    from stvlab.plots import painter

    figure = painter.paint(layout, width=width or painter.WIDTH)
    png = painter.screen_png(figure)
    source = f"png;base64,{base_64(png)}"
    if painter.letters_without_a_font(figure):
        # The reader's browser may have a font that this machine lacks.
        source = f"svg+xml;base64,{base_64(painter.encoded(figure, 'svg'))}"
    across = figure.get_figwidth() * painter.PIXELS_AN_INCH
    style = f'width="{across:.0f}" style="max-width:100%;height:auto"'
    return f'<img src="data:image/{source}" alt="{escape(description)}" {style}>', png


def notebook_bundle(layout: LayoutDOM, description: str, caption: str) -> dict[str, str]:
    """A plot's output. It is no widget, as JupyterLab never falls back from a dead one."""
    image, png = picture(layout, description)
    runtime = Runtime.for_next_plot()
    arguments = json.dumps([packed(document_json(layout)), runtime, f"bokeh {bokeh.__version__}"])
    html = (
        f'<figure class="stv-plot {NO_MATH}" style="margin:0;width:100%;max-width:1200px">'
        f"{image}"
        f'<figcaption style="font-size:0.93em;text-align:left">{escape(caption)} '
        f'<span class="stv-revive" style="{SMALL_PRINT}">Run this cell for a chart with tooltips.'
        f"</span></figcaption><script>(() => {{\n{shared_script('live.js')}\n"
        f"goLive(document.currentScript.parentElement, ...{arguments})\n}})()</script></figure>"
    )
    return {"text/html": html, "image/png": base_64(png)}
