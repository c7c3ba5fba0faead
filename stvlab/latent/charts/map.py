"""The map: labelled candidates among their voters."""

from collections.abc import Sequence

import numpy as np
from bokeh.core.properties import value
from bokeh.models import ColumnDataSource, HoverTool, Range1d

from stvlab.core.arrays import Array
from stvlab.latent.charts.crowd import Crowd
from stvlab.latent.charts.placement import LabelPlacer
from stvlab.latent.charts.scene import Scene, candidate_points
from stvlab.latent.geometry import ellipse_axes
from stvlab.latent.maps import MapFit
from stvlab.plots.canvas import (
    FONT,
    new_figure,
    new_source,
    set_rows,
)
from stvlab.plots.colours import GREY, INK, PAPER, candidate_colours
from stvlab.plots.labels import surnames

# In pixels.
_REACH_OF_A_TAP, _SHORTEST_LEADER = 12, 13
# The frame's half height holds this many prior standard deviations of the voters.
_VOTER_SPAN = 1.85
# Past this many, trails are left out and ellipses are faint, or the names would drown in them.
_MANY_CANDIDATES = 20
_SDS_IN_VIEW = 2.2  # with the room that zooming out adds, enough for a 95% ellipse
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 33))


class MapChart:
    """The frame has a fixed size and a known range, so that labels can be kept apart to the pixel.

    Voters spread several times wider than candidates, and are drawn `shrink` times nearer to the
    origin. ``like`` gives the names and colours, and ``cover`` the points that must fit, if they
    are not just its candidates. Without ``voters``, no room is left for them; a map that
    is ``turning`` needs room at every angle.
    """

    def __init__(
        self,
        like: MapFit,
        dimensions: Sequence[int] = (1, 2),
        *,
        size: tuple[int, int] = (590, 340),
        cover: Array | None = None,
        voters: bool = True,
        turning: bool = False,
        margin: tuple[int, int] = (66, 42),
        title: str = "",
        name: str = "map",
    ) -> None:
        ballots, self._line = like.ballots, like.model.dimensions == 1
        self._size, self._crowded = np.array(size), len(ballots.candidates) > _MANY_CANDIDATES
        cover = candidate_points(like, dimensions) if cover is None else cover
        if turning and not self._line:
            cover = np.full((1, 2), np.linalg.norm(like.positions, axis=1).max() * 0.9)
        self.corners = self._frame(cover, voters, margin)
        half = np.ptp(self.corners, axis=0)[0 if self._line else 1] / 2
        span = (1.3 if self._line else 1) * _VOTER_SPAN * like.model.prior_sd
        self.shrink = max(1, round(span / half))

        x_label, y_label = (f"Dimension {d}" for d in ((1, 2) if self._line else dimensions))
        x_range, y_range = (Range1d(*ends) for ends in self.corners.T.tolist())
        self.figure = chart = new_figure(
            title, x_label, "Valence (appeal apart from place)" if self._line else y_label,
            height=size[1] + (80 if title else 52), width=size[0] + 66, sizing_mode="fixed",
            frame_width=size[0], frame_height=size[1], x_range=x_range, y_range=y_range, name=name,
        )  # fmt: skip
        if title:
            # With a fixed frame, Bokeh finds room for a title by cutting off the axis label.
            # Fixed borders leave the same frame.
            chart.update(
                frame_width=None, frame_height=None, frame_align=False, min_border_top=28,
                min_border_bottom=52, min_border_left=60, min_border_right=6,
            )  # fmt: skip
        chart.grid.visible = False
        chart.update(outline_line_color=GREY, outline_line_alpha=0.35)
        chart.yaxis.visible = like.model.valence or not self._line
        chart.vspan(x=[0], line_color=GREY, line_alpha=0.25)
        chart.hspan(y=[0], line_color=GREY, line_alpha=0.25)
        self._x_label = x_label

        self.colours, self.labels = candidate_colours(ballots), surnames(ballots.candidates)
        order = np.argsort(-ballots.first_preferences.to_numpy(), kind="stable").tolist()
        self._placer = LabelPlacer(self.labels, order, size)
        self._crowd = Crowd(chart, self.corners, self.colours, f"{name} voters")
        self._add_lines(name)
        self._add_candidates(like, name)
        self._points = self._centres = np.full((len(self.labels), 2), np.nan)
        self.dots = np.empty((0, 2))

    def draw(self, scene: Scene, focus: int | None = None) -> None:
        """Show a scene, picking out the candidate ``focus`` and their voters."""
        self.widen_for(scene)
        if scene.voters is not None and scene.first_choices is not None:
            self.dots = self._crowd.draw(scene.voters / self.shrink, scene.first_choices, focus)
            scale = f" at 1/{self.shrink} scale" * (self.shrink > 1)
            self.figure.xaxis.axis_label = (
                f"{self._x_label}  ·  small dots: {len(self.dots):,} voters{scale}, "
                "coloured by first choice"
            )
        self._draw_trails(None if self._crowded else scene.trails)
        self._draw_ellipses(scene)

        self._points = np.clip(self._pixels(scene.candidates), 0, self._size)
        self._centres = self._placer.place(self._points)
        reach = self._placer.halves
        edges = np.clip(self._points, self._centres - reach, self._centres + reach)
        far = np.linalg.norm(edges - self._points, axis=1) > _SHORTEST_LEADER
        leaders = np.where(far[:, None], edges, np.nan)
        columns = np.hstack([self._units(p) for p in (self._points, self._centres, leaders)])
        names = ("x", "y", "label_x", "label_y", "edge_x", "edge_y")
        sizes = np.where(np.arange(len(columns)) == focus, 16, 9 if self._crowded else 12)
        self._candidates.data.update(dict(zip(names, columns.T.copy(), strict=True)), size=sizes)

    def widen_for(self, scene: Scene) -> None:
        """Zoom out if a candidate stays out of sight, as the range began from a rough map."""
        middle, half = self.corners.mean(axis=0), np.ptp(self.corners, axis=0) / 2
        extents = np.abs(scene.candidates - middle)
        if scene.covariances is not None and not self._crowded:
            extents = extents + _SDS_IN_VIEW * np.sqrt(scene.covariances.diagonal(0, 1, 2))
        if scene.burnt_in and (reach := (extents / half).max()) > 0.98:
            self.corners[:] = middle + np.outer([-1, 1], 1.12 * reach * half)
            for axis, ends in zip(
                (self.figure.x_range, self.figure.y_range), self.corners.T, strict=True
            ):
                axis.update(start=ends[0], end=ends[1])

    def mark(self, point: Array | None, covariance: Array | None = None) -> None:
        """Flag a place on the page, with its 50% and 95% regions if it has a ``covariance``."""
        rings = []
        if point is not None and covariance is not None:
            rings = [self._ring(point, covariance, level) for level in (0.5, 0.95)]
        self._regions.data = {
            "xs": [r.real.copy() for r in rings],
            "ys": [r.imag.copy() for r in rings],
        }
        places = np.empty((0, 2)) if point is None else point[None]
        self._flag.data = {"x": places[:, 0].copy(), "y": places[:, 1].copy()}

    def mark_voter(self, mean: Array, covariance: Array) -> None:
        """`mark` a voter's place in the dimensions shown. On a line it floats in the hill."""
        point, spread = mean / self.shrink, covariance / self.shrink**2
        if self._line:
            point = np.append(point, self._units(0.12 * self._size)[1])
            spread = np.pad(spread, (0, 1))
        self.mark(point, spread)

    def circle(self, points: Array, colour: str) -> None:
        """Draw the eye to some places on the page."""
        x, y = points.T.copy()
        self._circles.data = {"x": x, "y": y, "colour": [colour] * len(points)}

    def arrows(self, starts: Array, ends: Array, colours: Sequence[str], gap: float = 7) -> None:
        """Arrows between places on the page, stopping ``gap`` pixels short."""
        tails, heads = self._pixels(starts), self._pixels(ends)
        lengths = np.linalg.norm(heads - tails, axis=1, keepdims=True)
        along = (heads - tails) / np.maximum(lengths, 1e-9)
        tips = self._units(heads - along * np.minimum(gap + 3, lengths))
        self._arrows.data = {
            "x0": starts[:, 0].copy(), "y0": starts[:, 1].copy(),
            "x1": tips[:, 0].copy(), "y1": tips[:, 1].copy(),
            "angle": np.arctan2(along[:, 1], along[:, 0]) - np.pi / 2,
            "head": np.where(lengths[:, 0] > gap + 4, 9, 0),
            "colour": list(colours),
        }  # fmt: skip

    def holds(self, x: float, y: float) -> bool:
        return bool(((self.corners[0] <= (x, y)) & ((x, y) <= self.corners[1])).all())

    def candidate_at(self, x: float, y: float) -> int | None:
        """Whose marker or label is under a pointer at these data coordinates."""
        pointer = self._pixels(np.array([x, y]))
        distances = np.linalg.norm(self._points - pointer, axis=1)
        if distances.min() <= _REACH_OF_A_TAP:
            return int(distances.argmin())
        under = np.flatnonzero((np.abs(self._centres - pointer) <= self._placer.halves).all(axis=1))
        return int(under[0]) if len(under) else None

    def _frame(self, cover: Array, voters: bool, margin: tuple[int, int]) -> Array:
        """Corners that hold the points, with equal units on both axes of a plane."""
        # Voters gather round the origin; without them, the points may as well fill the frame.
        middle = np.zeros(2) if voters else (cover.min(axis=0) + cover.max(axis=0)) / 2
        reach = np.maximum(np.abs(cover - middle).max(axis=0), 0.05)
        units = reach / (self._size / 2 - margin)
        if not self._line:
            return np.asarray(middle + np.outer([-0.5, 0.5], self._size * units.max()))
        # Candidates stand mostly above the hill of voters.
        low, high = cover[:, 1].min(), cover[:, 1].max()
        below = 1.05 if voters else 0.15
        span, across = high - low or 1.0, units[0] * self._size[0] / 2
        return np.column_stack(
            [middle[0] + np.array([-across, across]), [low - below * span, high + 0.25 * span]]
        )

    def _pixels(self, points: Array) -> Array:
        return np.asarray((points - self.corners[0]) / np.ptp(self.corners, axis=0) * self._size)

    def _units(self, pixels: Array) -> Array:
        return np.asarray(self.corners[0] + pixels / self._size * np.ptp(self.corners, axis=0))

    def _ring(self, centre: Array, covariance: Array, level: float) -> Array:
        """An ellipse's outline as complex numbers. Without a second variance, an interval."""
        if covariance[1, 1] == 0:
            half = (1.96 if level > 0.5 else 0.674) * np.sqrt(covariance[0, 0])
            thickness = 3 * np.ptp(self.corners[:, 1]) / self._size[1]
            outline = half * np.array([-1, 1, 1, -1]) + 1j * thickness * np.array([-1, -1, 1, 1])
        else:
            major, minor, angle = ellipse_axes(covariance, level)
            outline = (major * _CIRCLE.real + 1j * minor * _CIRCLE.imag) * np.exp(1j * angle)
        return np.asarray(complex(*centre) + outline, np.complex64)

    def _draw_ellipses(self, scene: Scene) -> None:
        rings = []
        if scene.covariances is not None:
            pairs = zip(scene.candidates, scene.covariances, strict=True)
            rings = [self._ring(centre, covariance, 0.95) for centre, covariance in pairs]
        self._ellipses.data = {
            "xs": [ring.real.copy() for ring in rings],
            "ys": [ring.imag.copy() for ring in rings],
            "colour": self.colours[: len(rings)],
        }

    def _draw_trails(self, trails: Array | None) -> None:
        if trails is None:
            set_rows(self._trails, [])
            return
        # One line for each candidate, broken by NaN between the chains.
        broken = np.concatenate([trails, np.full_like(trails[:, :1], np.nan)], axis=1)
        lines = broken.reshape(-1, *trails.shape[2:]).T.astype(np.float32, order="C")
        self._trails.data = {"xs": list(lines[0]), "ys": list(lines[1]), "colour": self.colours}

    def _add_lines(self, name: str) -> None:
        chart = self.figure
        self._ellipses = new_source("xs", "ys", "colour", name=f"{name} ellipses")
        chart.patches(
            "xs",
            "ys",
            source=self._ellipses,
            color="colour",
            line_width=1.3,
            fill_alpha=0.03 if self._crowded else 0.14,
            line_alpha=0.3 if self._crowded else 1,
        )
        self._trails = new_source("xs", "ys", "colour")
        chart.multi_line("xs", "ys", source=self._trails, color="colour", alpha=0.6, line_width=1.2)
        self._arrows = new_source(
            "x0", "y0", "x1", "y1", "angle", "head", "colour", name=f"{name} arrows"
        )
        chart.segment("x0", "y0", "x1", "y1", source=self._arrows, color="colour", line_width=2)
        chart.scatter(
            "x1", "y1", source=self._arrows, marker="triangle", size="head", angle="angle",
            fill_color="colour", line_color=None,
        )  # fmt: skip
        self._circles = new_source("x", "y", "colour")
        chart.scatter(
            "x", "y", source=self._circles, size=22, color="colour", fill_alpha=0.15, line_width=2
        )
        self._regions = new_source("xs", "ys")
        chart.patches(
            "xs", "ys", source=self._regions, color=INK, fill_alpha=0.08, line_dash="dashed"
        )

    def _add_candidates(self, like: MapFit, name: str) -> None:
        chart, ballots = self.figure, like.ballots
        moving = ("x", "y", "label_x", "label_y", "edge_x", "edge_y", "size")
        data: dict[str, object] = {column: np.zeros(len(self.labels)) for column in moving}
        data |= {"label": self.labels, "colour": self.colours, "name": list(ballots.candidates)}
        data["party"] = list(ballots.parties or [""] * len(self.labels))
        self._candidates = source = ColumnDataSource(data, name=f"{name} candidates")
        chart.segment("x", "y", "edge_x", "edge_y", source=source, color=INK, alpha=0.5)
        chart.text(
            "label_x", "label_y", "label", source=source, anchor="center", padding=(3, 1),
            text_color=INK, text_font=value(FONT), text_font_size="12px", text_font_style="bold",
            background_fill_color=PAPER, background_fill_alpha=0.72, border_radius=4,
        )  # fmt: skip
        markers = chart.scatter(
            "x",
            "y",
            source=source,
            size="size",
            fill_color="colour",
            line_color=INK,
            line_width=1.2,
        )
        chart.add_tools(HoverTool(renderers=[markers], tooltips="<b>@name</b> @party"))
        self._flag = new_source("x", "y", name=f"{name} flag")
        chart.scatter(
            "x", "y", source=self._flag, marker="star", size=19, fill_color=INK, line_color=PAPER
        )
