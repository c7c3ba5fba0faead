"""Where each chart of a layout goes, in pixels from the top left."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from bokeh.models import Column, GridBox, LayoutDOM, Plot, Row

PIXELS_AN_INCH = 96
WIDTH = 980
# Below these, labels would collide, so the whole picture is scaled down instead.
_NARROWEST_CHART, _NARROWEST_PICTURE, _LEAST_SHARE_OF_HEIGHT = 300, 560, 0.85
_MARGIN = 6


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


def arranged(
    layout: LayoutDOM, size: tuple[float, float] | None, width: float
) -> tuple[list[tuple[Plot, Box]], tuple[float, float], float]:
    """Each chart with its box, the size of the whole, and how much it is magnified."""
    least, natural = _least_width(layout), max(_height(layout), 1)
    if size is None:
        across = max(least, min(width, layout.max_width or width)) if _stretches(layout) else least
        room, zoom = (across + 2 * _MARGIN, natural + 2 * _MARGIN), 1.0
    else:
        needed = least, natural
        if _stretches(layout):
            needed = max(least, _NARROWEST_PICTURE), _LEAST_SHARE_OF_HEIGHT * natural
        pixels = [PIXELS_AN_INCH * inches for inches in size]
        zoom = min(have / (need + 2 * _MARGIN) for have, need in zip(pixels, needed, strict=True))
        zoom = min(zoom, 1) if _stretches(layout) else zoom
        room = pixels[0] / zoom, pixels[1] / zoom
    across, down = (
        (room[0] - 2 * _MARGIN, room[1] - 2 * _MARGIN) if _stretches(layout) else (least, natural)
    )
    whole = Box((room[0] - across) / 2, (room[1] - down) / 2, across, down)
    return list(_placed(layout, whole, down / natural)), room, zoom


def _rows(layout: LayoutDOM) -> list[list[LayoutDOM]]:
    """The visible children, as rows of cells."""
    rows = []
    if isinstance(layout, GridBox):
        cells = sorted(layout.children, key=lambda cell: cell[1:3])
        rows = [[c[0] for c in cells if c[1] == row] for row in sorted({c[1] for c in cells})]
    elif isinstance(layout, Row):
        rows = [layout.children]
    elif isinstance(layout, Column):
        rows = [[child] for child in layout.children]
    return [shown for row in rows if (shown := [child for child in row if child.visible])]


def _stretches(layout: LayoutDOM) -> bool:
    if rows := _rows(layout):
        return any(_stretches(child) for row in rows for child in row)
    return layout.sizing_mode not in (None, "fixed", "stretch_height")


def _least_width(layout: LayoutDOM) -> float:
    if rows := _rows(layout):
        return max(sum(map(_least_width, row)) + layout.spacing * (len(row) - 1) for row in rows)
    return _NARROWEST_CHART if _stretches(layout) else layout.width or 0


def _height(layout: LayoutDOM) -> float:
    if rows := _rows(layout):
        return sum(max(map(_height, row)) for row in rows) + layout.spacing * (len(rows) - 1)
    return layout.height or 0


def _placed(layout: LayoutDOM, box: Box, tallness: float) -> Iterator[tuple[Plot, Box]]:
    if isinstance(layout, Plot):
        yield layout, box
    top = box.top
    for row in _rows(layout):
        left, height = box.left, tallness * max(map(_height, row))
        for child, width in zip(row, _widths(layout, row, box.width), strict=False):
            yield from _placed(child, Box(left, top, width, tallness * _height(child)), tallness)
            left += width + layout.spacing
        top += height + tallness * layout.spacing


def _widths(layout: LayoutDOM, row: list[LayoutDOM], width: float) -> list[float]:
    if isinstance(layout, GridBox) and isinstance(layout.cols, list):
        shares = [float(re.findall(r"([\d.]+)fr", str(track) + " 1fr")[0]) for track in layout.cols]
        return [(width - layout.spacing * (len(shares) - 1)) * s / sum(shares) for s in shares]
    fixed = sum(_least_width(child) for child in row if not _stretches(child))
    each = (width - fixed - layout.spacing * (len(row) - 1)) / max(sum(map(_stretches, row)), 1)
    return [each if _stretches(child) else _least_width(child) for child in row]
