"""The voters on a map, on the candidates' own scale: in the frame, and all of them in an inset."""

from collections.abc import Sequence

import numpy as np
from bokeh.core.property.vectorization import Field
from bokeh.models import LinearColorMapper
from bokeh.plotting import figure

from stvlab.core.arrays import Array
from stvlab.latent.charts.viewport import Viewport
from stvlab.latent.geometry import territories
from stvlab.plots.canvas import WORDS, frame_shares, new_source, set_rows
from stvlab.plots.colours import GREY, INK, PAPER

_HILL_POINTS = 72
_HILL_HEIGHT = 0.33  # of the frame
_GOLDEN = (5**0.5 - 1) / 2
# In pixels: the inset of a plane and of a line, its distance from the edge, and its heading.
_INSETS, _GAP, _HEADING = ((112, 112), (150, 44)), 4, 16
# A voter's mean place is nearer the origin than their own is, so the inset need not reach as far.
_MAX_IN_INSET, _INSET_REACH = 500, 0.85
# The inset is there while the frame shows less than this share of the voters' reach.
_CLOSE_UP = 0.6
# Territories are cut off this many of the voters' reaches away.
_WORLD = 4


class Crowd:
    """Voters spread several times wider than candidates, so most are outside a close-up.

    Only those in the frame are drawn, unless the page itself may zoom out to the ``whole``.

    Attributes
    ----------
    inset
        Its lower left and upper right in pixels, or None while it is hidden.
    inset_renderers
        All that draw it.
    """

    def __init__(
        self, chart: figure, view: Viewport, colours: Sequence[str], name: str, whole: bool
    ) -> None:
        self._view, self._colours, self._whole = view, list(colours), whole
        self._shading = new_source("xs", "ys", "alpha", "colour", name=f"{name} shading")
        chart.patches(
            "xs", "ys", source=self._shading, color="colour", fill_alpha="alpha", line_alpha=0.3
        )
        # A number for each dot is far cheaper to send and to paint than a colour's name.
        mapper = LinearColorMapper([*colours, GREY], low=-0.5, high=len(colours) + 0.5)
        coloured = {"fill_color": Field("team", mapper), "fill_alpha": "alpha", "line_color": None}
        self._dots = new_source("x", "y", "team", "alpha", name=f"{name} voters")
        self._marks = chart.scatter("x", "y", source=self._dots, size=4, **coloured).glyph

        placed, sides = frame_shares(chart), ("left", "right", "top", "bottom")
        self._card = new_source(*sides, "heading")
        self._window = new_source(*sides, name=f"{name} window")
        self._specks = new_source("x", "y", "team", "alpha", name=f"{name} inset")
        heading = WORDS | {"text_font_size": "11px", "text_baseline": "top"}
        self.inset_renderers = [
            chart.quad(*sides, source=self._card, fill_color=PAPER, line_color=GREY, **placed),
            chart.text("left", "top", "heading", source=self._card,
                       x_offset=5, y_offset=3, **heading, **placed),
            chart.scatter("x", "y", source=self._specks, size=3, **coloured, **placed),
            chart.quad(*sides, source=self._window, fill_color=None, line_color=INK,
                       line_width=1.5, **placed),
        ]  # fmt: skip
        self.inset: Array | None = None

    def place_inset(self, candidates: Array, line: bool) -> None:
        """Suit the inset to the frame, in the corner that is farthest from these points."""
        view, size = self._view, np.array(_INSETS[line])
        self.inset = None
        if np.ptp(view.corners, axis=0)[1 - line] / 2 > _CLOSE_UP * view.voter_reach:
            for source in (self._card, self._window, self._specks):
                set_rows(source, [])
            return
        card = size + np.array([0, _HEADING])
        far = view.size - card - _GAP
        options = np.array([(_GAP, _GAP), (far[0], _GAP), (_GAP, far[1]), far])
        apart = np.abs(options[:, None] + card / 2 - view.pixels(candidates)) - card / 2
        low = options[np.nanmin(apart.max(axis=2), axis=1).argmax()]
        self.inset = np.array([low, low + card])
        self._plot = np.array([low, low + size]) / view.size
        self._world = np.outer([-1, 1], [_INSET_REACH * view.voter_reach] * 2)
        if line:
            floor, height = view.corners[0, 1], np.ptp(view.corners[:, 1])
            self._world[:, 1] = floor + height * _HILL_HEIGHT * np.array([-0.08, 1.08])
        (left, bottom), (right, top) = self.inset / view.size
        set_rows(self._card, [(left, right, top, bottom, "All voters")])
        (left, bottom), (right, top) = np.clip(self._in_inset(view.corners), *self._plot)
        set_rows(self._window, [(left, right, top, bottom)])

    def draw(self, places: Array, first_choices: Array, lit: Array, focused: bool) -> Array:
        """Colour those whose first choice is ``lit``. Gives every dot's place on the page."""
        picked = lit[first_choices]
        if places.shape[1] == 1:
            colour = self._colours[lit.argmax()] if focused else GREY
            places = self._draw_hill(places[:, 0], picked | (not focused), colour)
        teams = np.where(picked, first_choices, len(self._colours)).astype(np.uint8)
        alphas = np.where(picked, 0.85 if focused else 0.6, 0.16).astype(np.float32)

        def columns(points: Array, rows: Array) -> dict[str, Array]:
            x, y = points[rows].T.astype(np.float32, order="C")
            return {"x": x, "y": y, "team": teams[rows], "alpha": alphas[rows]}

        self._marks.size = 4.5 if self.inset is not None else _dot_size(len(places))
        self._dots.data = columns(places, np.flatnonzero(self._view.holds(places) | self._whole))
        if self.inset is not None:
            specks = self._in_inset(places[:_MAX_IN_INSET])
            inside = ((self._plot[0] < specks) & (specks < self._plot[1])).all(axis=1)
            self._specks.data = columns(specks, np.flatnonzero(inside))
        return places

    def draw_territories(self, points: Array, pulls: Array, lit: Array, focused: bool) -> None:
        """Shade each place in the colour of the likeliest first choice of a voter there."""
        reach = max(_WORLD * self._view.voter_reach, np.abs(self._view.corners).max())
        rows = [
            (*outline.T.astype(np.float32, order="C"), 0.16 if focused else 0.06, colour)
            for j, (outline, colour) in enumerate(
                zip(territories(points, pulls, reach), self._colours, strict=True)
            )
            if len(outline) and lit[j]
        ]
        set_rows(self._shading, rows)

    def _in_inset(self, points: Array) -> Array:
        shares = (points - self._world[0]) / (self._world[1] - self._world[0])
        return np.asarray(self._plot[0] + shares * (self._plot[1] - self._plot[0]))

    def _draw_hill(self, places: Array, picked: Array, colour: str) -> Array:
        """On a line, the density stands on the axis and the dots are piled up inside it."""
        width = max(places.std() * len(places) ** -0.25, self._view.voter_reach / _HILL_POINTS)
        x = np.linspace(places.min() - 3 * width, places.max() + 3 * width, _HILL_POINTS)
        bumps = np.exp(-0.5 * ((x[:, None] - places) / width).astype(np.float32) ** 2)
        floor, ceiling = self._view.corners[:, 1]
        heights = np.array([bumps.sum(axis=1), bumps[:, picked].sum(axis=1)], float)
        heights *= _HILL_HEIGHT * (ceiling - floor) / (heights.max() or 1)
        self._shading.data = {
            "xs": [np.concatenate([x[:1], x, x[-1:]])] * 2,
            "ys": [floor + np.pad(height, 1) for height in heights],
            "alpha": [0.08, 0.08 if picked.all() else 0.3],
            "colour": [GREY, colour],
        }
        whole, own = (np.interp(places, x, height) for height in heights)
        share = np.arange(1, len(places) + 1) * _GOLDEN % 1
        up = np.where(picked, share * own, own + share * (whole - own))
        return np.column_stack([places, floor + up])


def _dot_size(dots: int) -> float:
    return float(np.clip(26 * dots**-0.26, 3, 8))
