"""A three-dimensional map, seen from an angle: each candidate on a stalk above a floor."""

import numpy as np
from bokeh.core.properties import value
from bokeh.models import HSpan, LayoutDOM, VSpan

from stvlab.core.arrays import Array
from stvlab.latent import LatentFit
from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.scene import Scene
from stvlab.latent.charts.viewport import Framing, leaders
from stvlab.latent.geometry import covariances
from stvlab.latent.maps import MapFit
from stvlab.plots.canvas import FONT
from stvlab.plots.colours import GREY, INK

_SIZE = (450, 330)
_ELEVATION = np.radians(24)
_FLOOR_LINES = 5


def projection(azimuth: float) -> Array:
    """``(3, 2)``: an orthographic view from above, turned ``azimuth`` degrees about dimension 3."""
    cos, sin, tilt = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth)), np.sin(_ELEVATION)
    return np.array([[cos, -sin * tilt], [sin, cos * tilt], [0, np.cos(_ELEVATION)]])


def solid_view(fit: MapFit, azimuth: float, title: str, framing: Framing) -> LayoutDOM:
    """Of the first three dimensions."""
    view, everyone = projection(azimuth), fit.positions.to_numpy()[:, :3]
    shown = leaders(fit.ballots, framing.top)
    places = everyone[shown]
    margin = 0.08 * max(np.ptp(places), 0.05)
    low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
    xs, ys = np.linspace(low[:2], high[:2], _FLOOR_LINES).T
    floor = [[(x, ys[0]), (x, ys[-1])] for x in xs] + [[(xs[0], y), (xs[-1], y)] for y in ys]
    grid = np.dstack([floor, np.full((len(floor), 2), low[2])]) @ view
    # The axes run along the two nearest edges of the floor, and up from its leftmost corner.
    corners = np.array([(x, y, low[2]) for x in xs[[0, -1]] for y in ys[[0, -1]]])
    nearest, leftmost = corners[(corners @ view).argmin(axis=0)[::-1]]
    axes = np.array([[nearest] * 2, [nearest] * 2, [leftmost] * 2])
    for d in range(3):
        axes[d, :, d] = low[d], high[d]
    axes, points = axes @ view, places @ view
    feet = np.column_stack([places[:, :2], np.full(len(places), low[2])]) @ view

    cover = np.vstack([points, *axes, *grid])
    drawn = MapChart(
        fit, size=_SIZE, cover=cover, voters=False, margin=(22, 26), name=f"view {azimuth:g}"
    )
    drawn.look(framing)
    colours = np.array(drawn.colours)[shown].tolist()
    chart, under = drawn.figure, {"level": "underlay"}
    chart.update(title=title, width=_SIZE[0] + 12, height=_SIZE[1] + 40, outline_line_color=None)
    chart.title.update(text_font=FONT, text_font_size="13px", text_color=INK)
    chart.axis.visible = False
    chart.renderers = [r for r in chart.renderers if not isinstance(r.glyph, HSpan | VSpan)]
    chart.segment(*grid[:, 0].T, *grid[:, 1].T, color=GREY, alpha=0.3, **under)
    chart.segment(*axes[:, 0].T, *axes[:, 1].T, color=GREY, line_width=1.5, **under)
    chart.segment(*feet.T, *points.T, color=colours, line_width=1.5, alpha=0.7, **under)
    chart.scatter(*feet.T, color=colours, size=5, alpha=0.7, **under)
    for d, (start, end) in enumerate(axes):
        x, y = (start + end) / 2
        across, up = (end - start) * (1 if end[0] >= start[0] else -1)
        chart.text(
            [x], [y], [f"Dimension {d + 1}"], angle=np.arctan2(up, across), text_align="center",
            text_baseline="middle", x_offset=-11 * (d == 2), y_offset=13 * (d < 2),
            text_color=INK, text_font=value(FONT), text_font_size="12px",
        )  # fmt: skip
    draws = fit.position_draws()[..., :3] @ view if isinstance(fit, LatentFit) else None
    drawn.draw(Scene(everyone @ view, None if draws is None else covariances(draws)))
    return chart
