"""Bokeh's pixels, colours and fonts in matplotlib's terms."""

import re
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager, get_font
from matplotlib.textpath import text_to_path
from matplotlib.transforms import ScaledTranslation, Transform

from stvlab.plots.painter.layout import PIXELS_AN_INCH

Colour = tuple[float, float, float, float]

# All but the last have Helvetica's widths, for which the charts are laid out.
_FAMILIES = ("Arial", "Liberation Sans", "Helvetica", "DejaVu Sans")
_BOXES = "Last Resort High-Efficiency"
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_DASHES = {"dashed": [6], "dotted": [2, 4], "dotdash": [2, 4, 6, 4], "dashdot": [6, 4, 2, 4]}


class Pen:
    """``zoom`` magnifies every length."""

    def __init__(self, figure: Figure, zoom: float) -> None:
        self.figure, self._inches = figure, zoom / PIXELS_AN_INCH

    def points(self, pixels: Any) -> Any:
        return 72 * self._inches * pixels

    def shifted(self, transform: Transform, right: float, down: float) -> Transform:
        if not (right or down):
            return transform
        inches = right * self._inches, -down * self._inches
        return transform + ScaledTranslation(*inches, self.figure.dpi_scale_trans)

    def font(self, text: str, size: float, style: str = "normal") -> dict[str, Any]:
        """The options of a matplotlib text, which is never read as TeX."""
        properties = _properties(_families_for(text), self.points(size), style)
        return {"fontproperties": properties, "parse_math": False, "usetex": False}

    def dashes(self, pattern: Any, width: float) -> Any:
        lengths = _DASHES.get(pattern, []) if isinstance(pattern, str) else list(pattern)
        # matplotlib measures dashes in line widths.
        scaled = [length / (width or 1) for length in lengths]
        return (0, scaled * (1 + len(scaled) % 2)) if scaled else "solid"


def pixels(font_size: str) -> float:
    number, unit = re.findall(r"([\d.]+)(\D*)", font_size)[0]
    return float(number) * {"pt": 4 / 3, "em": 13, "rem": 16}.get(unit, 1)


def printable(text: object) -> str:
    """Without the joiners that `plain` puts in, or characters that an SVG file cannot hold."""
    return _UNPRINTABLE.sub(" ", str(text).replace("\u2060", ""))


@lru_cache(4096)
def width_of(text: str, size: float = 12, style: str = "normal") -> float:
    """The width of the longest line, in pixels."""
    font = _properties(_families_for(text), size, style)
    lines = [line for line in text.split("\n") if line]
    measure = text_to_path.get_text_width_height_descent
    return max((measure(line, font, False)[0] for line in lines), default=0)


@lru_cache(4096)
def rgba(colour: Any, alpha: float = 1) -> Colour:
    if colour is None:
        return 0, 0, 0, 0
    if isinstance(colour, str) and colour.startswith("rgb"):
        colour = tuple(map(float, re.findall(r"[\d.]+", colour)))
    if isinstance(colour, tuple):
        colour = (*(channel / 255 for channel in colour[:3]), *colour[3:])
    red, green, blue, own = to_rgba(colour)
    return red, green, blue, own * min(1, max(0, float(alpha)))


@cache
def font_with(letter: str) -> str | None:
    """The first installed family that has a letter."""
    regular = _faces(400)
    # matplotlib's own TeX fonts keep other symbols at letters' places.
    others = sorted(name for name in regular if not re.match("cm|STIX|Last Resort", name))
    for family in (*_installed(), *others):
        # A font of colour bitmaps, for one, cannot be opened.
        with suppress(OSError, RuntimeError):
            if get_font(regular[family]).get_char_index(ord(letter)):
                return family
    return None


@cache
def _faces(weight: int) -> dict[str, str]:
    """The file of each family that has an upright face of this weight."""
    upright = (font for font in fontManager.ttflist if font.style == "normal")
    return {font.name: font.fname for font in upright if font.weight == weight}


def _installed() -> list[str]:
    return [family for family in _FAMILIES if family in _faces(400)]


def _families_for(text: str) -> tuple[str, ...]:
    rare = sorted({font_with(letter) or _BOXES for letter in text if not letter.isascii()})
    return tuple(dict.fromkeys([_installed()[0], *rare]))


@lru_cache(256)
def _properties(families: tuple[str, ...], size: float, style: str) -> FontProperties:
    # Asked for a weight that a family lacks, matplotlib complains on the user's screen.
    bold = "bold" in style and all(family in _faces(700) for family in families)
    return FontProperties(
        family=list(families),
        size=size * (0.9 if families[0] == _FAMILIES[-1] else 1),
        weight="bold" if bold else "normal",
        style="italic" if "italic" in style else "normal",
    )
