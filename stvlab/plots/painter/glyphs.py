"""A glyph renderer as matplotlib artists."""

import math
from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.property.dataspec import DataSpec
from bokeh.core.property.vectorization import Field, Value
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, IdentityTransform, Transform

from stvlab.core.arrays import Array
from stvlab.plots.labels import FITTED, UPRIGHT, first_that_fits
from stvlab.plots.painter.pen import Colour, Pen, pixels, printable, rgba, width_of
from stvlab.plots.painter.scales import Scale

# Each shape's xs and ys.
Outlines = list[tuple[Array, Array]]

_TRIANGLE = np.array([[-1, -(3**-0.5)], [1, -(3**-0.5)], [0, 2 * 3**-0.5]]) / 2
_CORNERS = {
    "square": np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2,
    "diamond": np.array([[0, 1], [2 / 3, 0], [0, -1], [-2 / 3, 0]]) / 2,
    "triangle": _TRIANGLE,
    "inverted_triangle": -_TRIANGLE,
    "star": np.asarray(Path.unit_regular_star(5, 0.382).vertices)[:-1] / 2,
    "hex": np.asarray(Path.unit_regular_polygon(6).vertices)[:-1, ::-1] / 2,
}
_STROKES = {"dash": [0], "cross": [0, 90], "x": [45, 135], "asterisk": [0, 45, 90, 135]}
MARKERS = {"circle", *_CORNERS, *_STROKES}
_BASELINES = {"middle": "center", "alphabetic": "baseline", "hanging": "top"}


class Glyphs:
    """One renderer's rows, read against its scales."""

    def __init__(self, renderer: models.GlyphRenderer, x: Scale, y: Scale) -> None:
        self.renderer, self.glyph, self.scales = renderer, renderer.glyph, (x, y)
        self.kind = type(self.glyph).__name__
        self._data = dict(renderer.data_source.data)
        self.rows = min(map(len, self._data.values()), default=1)
        self._frame_width = 0.0

    def column(self, name: str) -> Any:
        """A property's value in each row."""
        setting, kind = getattr(self.glyph, name), self.glyph.lookup(name).property
        if isinstance(kind, DataSpec) and setting is not None:
            setting = kind.to_serializable(self.glyph, name, setting)
        if isinstance(setting, Field):
            values = self._data.get(setting.field, [None] * self.rows)
            values = values.to_numpy() if hasattr(values, "to_numpy") else values
            return self._transformed(values[: self.rows], setting.transform)
        return [setting.value if isinstance(setting, Value) else setting] * self.rows

    def x(self, name: str = "x") -> Array:
        return self.scales[0].numbers(self.column(name))

    def y(self, name: str = "y") -> Array:
        return self.scales[1].numbers(self.column(name))

    def half(self, name: str) -> Array:
        return np.asarray(self.column(name), float) / 2

    def colours(self, part: str) -> list[Colour]:
        if not hasattr(self.glyph, f"{part}_color"):
            return [rgba(None)] * self.rows
        return list(map(rgba, self.column(f"{part}_color"), self.column(f"{part}_alpha")))

    @cached_property
    def outlines(self) -> Outlines:
        shapes = AREAS.get(self.kind) or LINES.get(self.kind)
        return shapes(self) if shapes else [(self.x(), self.y())]

    def extent(self, dimension: int) -> list[Array]:
        """What a range that follows the data must hold."""
        if self.kind in (("HSpan", "HStrip"), ("VSpan", "VStrip"))[dimension]:
            return []
        return [outline[dimension] for outline in self.outlines]

    def paint(self, axes: Axes, transform: Transform, pen: Pen, frame_width: float) -> list[Artist]:
        self._frame_width = frame_width
        vars(self).pop("outlines", None)  # a span's ends are known only once the ranges are
        if self.kind == "Text":
            return [axes.add_artist(text) for text in self._texts(transform, pen)]
        widths = np.asarray(self.column("line_width") if self._has_line else [0], float)
        dashes = self.column("line_dash") if self._has_line else [[]]
        styles = [pen.dashes(*pair) for pair in zip(dashes, widths, strict=True)]
        same = all(style == styles[0] for style in styles)
        stroke = {
            "edgecolors": self.colours("line"),
            "linewidths": pen.points(_once(widths) if same else widths),
            "linestyles": styles[0] if same else styles,
        }
        paths = [np.column_stack(outline) for outline in self.outlines]
        drawn: Any
        if self.kind == "Scatter":
            markers = list(map(_marker, self.column("marker"), np.nan_to_num(self.column("angle"))))
            drawn = PathCollection(
                markers[:1] if len(set(map(id, markers))) == 1 else markers,
                sizes=pen.points(2 * _once(self.half("size"))) ** 2,
                offsets=paths[0], offset_transform=transform, transform=IdentityTransform(),
                facecolors=self.colours("fill"), **stroke,
            )  # fmt: skip
        elif self.kind in AREAS:
            whole = [path[np.isfinite(path).all(axis=1)] for path in paths]
            drawn = PolyCollection(
                whole, facecolors=self.colours("fill"), transform=transform, **stroke
            )
        else:
            drawn = LineCollection(paths, transform=transform, capstyle="butt", **stroke)
        return [axes.add_collection(drawn, autolim=False)]

    def swatch(self, row: int, pen: Pen) -> Artist:
        """One row's look, for a legend."""
        fill, line = self.colours("fill")[row], self.colours("line")[row]
        width = self.column("line_width")[row] if self._has_line else 0
        if self.kind == "Scatter":
            marker = _marker(self.column("marker")[row], self.column("angle")[row])
            return Line2D(
                [], [], linestyle="", marker=marker, markersize=pen.points(9), markerfacecolor=fill,
                markeredgecolor=line, markeredgewidth=pen.points(width),
            )  # fmt: skip
        if self.kind in LINES:
            dashes = pen.dashes(self.column("line_dash")[row], width)
            return Line2D([], [], color=line, linewidth=pen.points(width), linestyle=dashes)
        return Patch(facecolor=fill, edgecolor=line, linewidth=pen.points(width))

    @property
    def _has_line(self) -> bool:
        return hasattr(self.glyph, "line_color")

    def _transformed(self, values: Any, transform: Any) -> Any:
        if isinstance(transform, models.LinearColorMapper):
            numbers, palette = np.asarray(values, float), transform.palette
            low = np.nanmin(numbers) if transform.low is None else transform.low
            high = np.nanmax(numbers) if transform.high is None else transform.high
            places = np.clip(
                (numbers - low) / (high - low or 1) * len(palette), 0, len(palette) - 1
            )
            return [transform.nan_color if np.isnan(at) else palette[int(at)] for at in places]
        if isinstance(transform, models.Dodge):
            return [
                (v, transform.value) if transform.range else v + transform.value for v in values
            ]
        if FITTED in getattr(transform, "tags", ()):
            measure = partial(width_of, style=self.column("text_font_style")[0])
            chosen = [
                first_that_fits(label, room * self._frame_width, lambda t: measure(printable(t)))
                for label, room in zip(values, self._data["room"], strict=True)
            ]
            if transform.args["angles"]:
                return [math.pi / 2 * text.startswith(UPRIGHT) for text in chosen]
            return [text.removeprefix(UPRIGHT) for text in chosen]
        return values

    def _texts(self, transform: Transform, pen: Pen) -> list[Text]:
        names = "text angle x_offset y_offset text_align text_baseline text_font_size"
        columns = [self.column(name) for name in (*names.split(), "text_font_style", "anchor")]
        inks = self.colours("text"), self.colours("background_fill")
        texts = []
        for x, y, ink, backing, *row in zip(self.x(), self.y(), *inks, *columns, strict=True):
            words, angle, right, down, align, baseline, size, style, anchor = row
            if words is None or not (words := printable(words)) or not np.isfinite(x + y):
                continue
            across, up = (align, baseline) if anchor == "auto" else _anchored(anchor)
            box = {"facecolor": backing, "linewidth": 0, "pad": pen.points(2)}
            text = Text(
                x, y, words, color=ink, ha=across, va=_BASELINES.get(up, up), multialignment=align,
                rotation=math.degrees(angle), rotation_mode="anchor",
                bbox=box if backing[3] else None, transform=pen.shifted(transform, right, down),
                **pen.font(words, pixels(size), style),
            )  # fmt: skip
            texts.append(text)
        return texts


def _once(values: Array) -> Array:
    """One value in place of many equal ones, so that a file can hold their marker just once."""
    return values[:1] if (values == values[0]).all() else values


def _anchored(anchor: str) -> tuple[str, str]:
    words = anchor.split("_")
    across = next((word for word in words if word in ("left", "right")), "center")
    return across, next((word for word in words if word in ("top", "bottom")), "center")


@cache
def _marker(name: str, angle: float) -> Path:
    """A marker's outline, about 1 across."""
    if name in _STROKES:
        ends = np.outer(np.exp(1j * np.radians(_STROKES[name])), [-0.5, 0.5]).ravel()
        codes = [Path.MOVETO, Path.LINETO] * len(_STROKES[name])
        path = Path(np.column_stack([ends.real, ends.imag]), codes)
    elif name in _CORNERS:
        path = Path(np.vstack([_CORNERS[name], _CORNERS[name][:1]]), closed=True)
    else:
        path = Path.circle(radius=0.5)
    return path.transformed(Affine2D().rotate(angle))


def _boxes(left: Any, right: Any, bottom: Any, top: Any) -> Outlines:
    left, right, bottom, top = np.broadcast_arrays(left, right, bottom, top)
    xs, ys = np.transpose([left, right, right, left]), np.transpose([bottom, bottom, top, top])
    return list(zip(xs, ys, strict=True))


def _segments(x0: Any, x1: Any, y0: Any, y1: Any) -> Outlines:
    return [(xs[::2], ys[::2]) for xs, ys in _boxes(x0, x1, y0, y1)]


def _several(g: Glyphs) -> Outlines:
    pairs = zip(g.column("xs"), g.column("ys"), strict=True)
    return [(g.scales[0].numbers(xs), g.scales[1].numbers(ys)) for xs, ys in pairs]


def _steps(g: Glyphs) -> Outlines:
    x, y = g.x(), g.y()
    turns = {"before": x[:-1], "after": x[1:], "center": (x[:-1] + x[1:]) / 2}[g.glyph.mode]
    return [(np.r_[x[0], turns.repeat(2), x[-1]], y.repeat(2))]


def _across(g: Glyphs, dimension: int) -> tuple[float, float]:
    return g.scales[dimension].start, g.scales[dimension].end


def _about(middle: Array, half: Array) -> tuple[Array, Array]:
    return middle - half, middle + half


AREAS: dict[str, Callable[[Glyphs], Outlines]] = {
    "Quad": lambda g: _boxes(g.x("left"), g.x("right"), g.y("bottom"), g.y("top")),
    "HBar": lambda g: _boxes(g.x("left"), g.x("right"), *_about(g.y(), g.half("height"))),
    "VBar": lambda g: _boxes(*_about(g.x(), g.half("width")), g.y("bottom"), g.y("top")),
    "Rect": lambda g: _boxes(*_about(g.x(), g.half("width")), *_about(g.y(), g.half("height"))),
    "HStrip": lambda g: _boxes(*_across(g, 0), g.y("y0"), g.y("y1")),
    "VStrip": lambda g: _boxes(g.x("x0"), g.x("x1"), *_across(g, 1)),
    "VArea": lambda g: [(np.r_[g.x(), g.x()[::-1]], np.r_[g.y("y1"), g.y("y2")[::-1]])],
    "HArea": lambda g: [(np.r_[g.x("x1"), g.x("x2")[::-1]], np.r_[g.y(), g.y()[::-1]])],
    "Patch": lambda g: [(g.x(), g.y())],
    "Patches": _several,
}
LINES: dict[str, Callable[[Glyphs], Outlines]] = {
    "Line": lambda g: [(g.x(), g.y())],
    "Step": _steps,
    "MultiLine": _several,
    "Segment": lambda g: _segments(g.x("x0"), g.x("x1"), g.y("y0"), g.y("y1")),
    "HSpan": lambda g: _segments(*_across(g, 0), g.y(), g.y()),
    "VSpan": lambda g: _segments(g.x(), g.x(), *_across(g, 1)),
}
GLYPHS = {*AREAS, *LINES, "Scatter", "Text"}
