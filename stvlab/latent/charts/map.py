"""The map: labelled candidates among their voters."""

from collections.abc import Sequence

import numpy as np
from bokeh.core.properties import value
from bokeh.models import (
    BoxZoomTool,
    ColumnDataSource,
    CustomJS,
    HoverTool,
    PanTool,
    Range1d,
    ResetTool,
    WheelZoomTool,
)

from stvlab.core.arrays import Array
from stvlab.latent.charts.crowd import Crowd
from stvlab.latent.charts.placement import LabelPlacer
from stvlab.latent.charts.scene import Scene, candidate_points
from stvlab.latent.charts.viewport import EVERYONE, Framing, Viewport, leaders
from stvlab.latent.geometry import ellipse_axes
from stvlab.latent.maps import MapFit
from stvlab.plots.canvas import FONT, new_figure, new_source, set_rows
from stvlab.plots.colours import BLUE, GREY, INK, PAPER, candidate_colours
from stvlab.plots.labels import surnames

# In pixels.
_REACH_OF_A_TAP, _SHORTEST_LEADER, _SHORTEST_TRAIL = 12, 13, 22
# Past this many candidates, only the first few have bold names, full ellipses and trails.
MANY_CANDIDATES, _LEADERS = 14, 10
# From afar the candidates are one knot, and more names would hide the voters.
_NAMED_FROM_AFAR = 6
_SDS_IN_VIEW = 2.2  # with the room that zooming out adds, enough for a 95% ellipse
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 29))
# As the page zooms, each name keeps its distance in pixels, and the inset gives way.
_FOLLOW_ZOOM = """
const first = (source.stvFirst ??= source.data), data = { ...first }
let moved = false
for (const [axis, range, [start, end]] of [["x", x, corners[0]], ["y", y, corners[1]]]) {
  const scale = (range.end - range.start) / (end - start)
  moved ||= Math.abs(range.start - start) + Math.abs(range.end - end) > 1e-6
  for (const column of [`label_${axis}`, `edge_${axis}`])
    data[column] = first[axis].map((at, j) => at + scale * (first[column][j] - at))
}
source.data = data
for (const part of inset) part.visible = !moved
"""


class MapChart:
    """The frame has a fixed size and a known range, so that labels can be kept apart to the pixel.

    ``like`` gives the names and colours, and ``cover`` the points that must fit, if they are not
    just its candidates. A map that is ``turning`` needs room at every angle. A plot has no Python
    behind it to `look` again, so it is drawn ``whole``, with the page's own tools to zoom.

    Attributes
    ----------
    shown
        Whether each candidate is among the `Framing`'s top ones.
    dots
        Where each voter was last drawn.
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
        margin: tuple[int, int] = (66, 36),
        title: str = "",
        name: str = "map",
        whole: bool = False,
    ) -> None:
        ballots, self._line = like.ballots, like.model.dimensions == 1
        self.view = Viewport(size, margin, self._line, like.model.prior_sd if voters else None)
        self._outline, self._cover = candidate_points(like, dimensions), cover
        self._radii = np.linalg.norm(like.positions, axis=1) if turning and not self._line else None

        x_label, y_label = (f"Dimension {d}" for d in ((1, 2) if self._line else dimensions))
        if voters:
            shading = "" if self._line else " · shading: the likeliest first choice there"
            x_label += f" · small dots: voters{shading}"
        self.figure = chart = new_figure(
            title, x_label, "Valence (appeal apart from place)" if self._line else y_label,
            height=size[1] + (80 if title else 52), width=size[0] + 66, sizing_mode="fixed",
            frame_width=size[0], frame_height=size[1], x_range=Range1d(), y_range=Range1d(),
            name=name,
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

        self.colours, self.labels = candidate_colours(ballots), surnames(ballots.candidates)
        firsts = ballots.first_preferences.to_numpy()
        order = np.argsort(-firsts, kind="stable")
        self._ballots, self._sizes = ballots, 6.5 + 8 * np.sqrt(firsts / max(firsts.max(), 1))
        self._minor = ~leaders(ballots, _LEADERS) & (len(order) > MANY_CANDIDATES)
        self._named_from_afar = leaders(ballots, _NAMED_FROM_AFAR)
        minor = np.flatnonzero(self._minor).tolist()
        self._placer = LabelPlacer(self.labels, order.tolist(), size, minor)
        self._crowd = Crowd(chart, self.view, self.colours, name, whole) if voters else None
        self._add_lines(name)
        self._add_candidates(like, name)
        self._points = self._centres = np.full((len(self.labels), 2), np.nan)
        self.dots, self._whole = np.empty((0, 2)), whole
        self.framing, self.shown = Framing(), np.full(len(order), True)
        self.view.hold(self._to_hold())
        self._aim()
        if whole:
            self._add_zoom_tools()

    @property
    def corners(self) -> Array:
        """The frame's lower left and upper right."""
        return self.view.corners

    def look(self, framing: Framing) -> None:
        """Zoom, or leave out all but the leaders, from the next `draw`."""
        before, self.framing = self.framing, framing
        if framing.top != before.top:
            self.shown = leaders(self._ballots, framing.top)
            self.view.hold(self._to_hold())
        if framing != before:
            self._aim()

    def draw(self, scene: Scene, focus: int | None = None, keep: int | None = None) -> None:
        """Show a scene, picking out the candidate ``focus`` and their voters.

        That candidate, and the one to ``keep``, are shown even if they are not among the top.
        """
        numbers = np.arange(len(self.labels))
        shown = self.shown | (numbers == focus) | (numbers == keep)
        self.widen_for(scene)
        if self._crowd and scene.voters is not None and scene.first_choices is not None:
            focused = focus is not None
            lit = numbers == focus if focused else shown
            self.dots = self._crowd.draw(scene.voters, scene.first_choices, lit, focused)
            if scene.pulls is not None:
                self._crowd.draw_territories(scene.candidates, scene.pulls, lit, focused)
        self._draw_trails(scene.trails, np.flatnonzero(shown & ~self._minor))
        self._draw_ellipses(scene, np.flatnonzero(shown), focus)

        points = np.where(shown[:, None], self.view.pixels(scene.candidates), np.nan)
        if self.framing.zoom == 1 and self.framing.centre is None:
            points = np.clip(points, 0, self.view.size)  # a stray waits at the edge
        inside = ((points >= 0) & (points <= self.view.size)).all(axis=1, keepdims=True)
        self._points = np.where(inside, points, np.nan)
        named = self._named_from_afar | (numbers == focus) | (not self._is_far)
        anchors = np.where(named[:, None], self._points, np.nan)
        self._centres = self._placer.place(anchors, self._crowd.inset if self._crowd else None)
        reach = self._placer.halves
        edges = np.clip(points, self._centres - reach, self._centres + reach)
        far = np.linalg.norm(edges - points, axis=1) > _SHORTEST_LEADER
        ends = np.where(far[:, None], edges, np.nan)
        columns = np.hstack([self.view.units(p) for p in (points, self._centres, ends)])
        names = ("x", "y", "label_x", "label_y", "edge_x", "edge_y")
        sizes = self._sizes * (0.55 if self._is_far else 1) + 4 * (numbers == focus)
        self._candidates.data.update(dict(zip(names, columns.T.copy(), strict=True)), size=sizes)

    def widen_for(self, scene: Scene) -> None:
        """Zoom out if a candidate stays out of sight, as the range began from a rough map."""
        reaches = np.zeros(scene.candidates.shape)
        if scene.covariances is not None:
            reaches = _SDS_IN_VIEW * np.sqrt(scene.covariances.diagonal(0, 1, 2))
            reaches[self._minor] = 0
        if scene.burnt_in and self.view.widen(scene.candidates[self.shown], reaches[self.shown]):
            self._aim()

    @property
    def has_inset(self) -> bool:
        return self._crowd is not None and self._crowd.inset is not None

    def is_in_inset(self, x: float, y: float) -> bool:
        inset, pointer = self._crowd.inset if self._crowd else None, self.view.pixels(np.r_[x, y])
        return inset is not None and bool(((inset[0] <= pointer) & (pointer <= inset[1])).all())

    def outline_box(self, box: Array | None) -> None:
        """Show the rectangle between two places, which the pointer is dragging out."""
        set_rows(self._box, [] if box is None else [box.T.ravel().tolist()])

    def mark(self, point: Array | None, covariance: Array | None = None) -> None:
        """Flag a place on the page, with its 50% and 95% regions if it has a ``covariance``."""
        rings = []
        if point is not None and covariance is not None:
            rings = [self._rings(point[None], covariance[None], level)[0] for level in (0.5, 0.95)]
        _replace(self._regions, [(ring.real.copy(), ring.imag.copy()) for ring in rings])
        _replace(self._flag, [] if point is None else [point.tolist()])

    def mark_voter(self, mean: Array, covariance: Array) -> None:
        """`mark` a voter's place in the dimensions shown. On a line it floats in the hill."""
        if self._line:
            mean = np.append(mean, self.view.units(0.12 * self.view.size)[1])
            covariance = np.pad(covariance, (0, 1))
        self.mark(mean, covariance)

    def circle(self, points: Array, colour: str) -> None:
        """Draw the eye to some places on the page."""
        x, y = points.T.copy()
        self._circles.data = {"x": x, "y": y, "colour": [colour] * len(points)}

    def arrows(self, starts: Array, ends: Array, colours: Sequence[str], gap: float = 7) -> None:
        """Arrows between places on the page, stopping ``gap`` pixels short."""
        tails, heads = self.view.pixels(starts), self.view.pixels(ends)
        lengths = np.linalg.norm(heads - tails, axis=1, keepdims=True)
        along = (heads - tails) / np.maximum(lengths, 1e-9)
        tips = self.view.units(heads - along * np.minimum(gap + 3, lengths))
        self._arrows.data = {
            "x0": starts[:, 0].copy(), "y0": starts[:, 1].copy(),
            "x1": tips[:, 0].copy(), "y1": tips[:, 1].copy(),
            "angle": np.arctan2(along[:, 1], along[:, 0]) - np.pi / 2,
            "head": np.where(lengths[:, 0] > gap + 4, 9, 0),
            "colour": list(colours),
        }  # fmt: skip

    def holds(self, x: float, y: float) -> bool:
        return bool(self.view.holds(np.array([x, y])))

    def candidate_at(self, x: float, y: float) -> int | None:
        """Whose marker or label is under a pointer at these data coordinates."""
        pointer = self.view.pixels(np.array([x, y]))
        distances = np.nan_to_num(np.linalg.norm(self._points - pointer, axis=1), nan=np.inf)
        if distances.min() <= _REACH_OF_A_TAP:
            return int(distances.argmin())
        under = np.flatnonzero((np.abs(self._centres - pointer) <= self._placer.halves).all(axis=1))
        return int(under[0]) if len(under) else None

    @property
    def _is_far(self) -> bool:
        return bool(np.ptp(self.corners[:, 0]) > 3 * np.ptp(self.view.home[:, 0]))

    def _to_hold(self) -> Array:
        if self._radii is not None:
            return np.outer([-0.9, 0.9], [self._radii[self.shown].max()] * 2)
        return np.asarray(self._outline[self.shown] if self._cover is None else self._cover)

    def _aim(self) -> None:
        zoom, centre, points = self.framing.zoom, self.framing.centre, self._outline[self.shown]
        # A close look goes to where the votes are.
        closer = zoom != EVERYONE and float(zoom) > 1
        votes = self._ballots.first_preferences.to_numpy()[self.shown]
        thickest = np.average(points, axis=0, weights=votes + 1) if closer else None
        self.view.aim(zoom, thickest if centre is None else np.array(centre))
        ranges = self.figure.x_range, self.figure.y_range
        for axis, (start, end) in zip(ranges, self.corners.T.tolist(), strict=True):
            axis.update(start=start, end=end)
        if self._crowd:
            self._crowd.place_inset(points, self._line)
        if self._whole:
            for callback in self.figure.x_range.js_property_callbacks.get("change:end", []):
                callback.args["corners"] = self.corners.T.tolist()

    def _add_zoom_tools(self) -> None:
        chart, box = self.figure, BoxZoomTool(match_aspect=not self._line)
        chart.add_tools(box, PanTool(), WheelZoomTool(zoom_on_axis=False), ResetTool())
        chart.toolbar.update(logo=None, active_drag=box)
        chart.toolbar_location = "above"
        ranges = {"x": chart.x_range, "y": chart.y_range}
        inset = self._crowd.inset_renderers if self._crowd else []
        known = {"source": self._candidates, "corners": self.corners.T.tolist(), "inset": inset}
        follow = CustomJS(args=ranges | known, code=_FOLLOW_ZOOM)
        for axis in ranges.values():
            axis.js_on_change("end", follow)

    def _rings(self, centres: Array, covariances: Array, level: float) -> Array:
        """Ellipses' outlines as complex numbers. Without a second variance, intervals."""
        if not covariances[:, 1, 1].any():
            halves = (1.96 if level > 0.5 else 0.674) * np.sqrt(covariances[:, 0, :1])
            thickness = 3 * np.ptp(self.corners[:, 1]) / self.view.size[1]
            outlines = halves * [-1, 1, 1, -1] + 1j * thickness * np.array([-1, -1, 1, 1])
        else:
            major, minor, angle = (each[:, None] for each in ellipse_axes(covariances, level))
            outlines = (major * _CIRCLE.real + 1j * minor * _CIRCLE.imag) * np.exp(1j * angle)
        return np.asarray(centres[:, :1] + 1j * centres[:, 1:] + outlines, np.complex64)

    def _draw_ellipses(self, scene: Scene, shown: Array, focus: int | None) -> None:
        rows = []
        if scene.covariances is not None:
            rings = self._rings(scene.candidates, scene.covariances, 0.95)
            for j in shown:
                faint = self._minor[j] and j != focus
                alphas = (0.02, 0.25) if faint else (0.14, 1.0)
                rows.append((rings[j].real.copy(), rings[j].imag.copy(), self.colours[j], *alphas))
        _replace(self._ellipses, rows)

    def _draw_trails(self, trails: Array | None, shown: Array) -> None:
        rows = []
        if trails is not None and not self._is_far:
            # One line for each candidate, broken by NaN between the chains.
            broken = np.concatenate([trails, np.full_like(trails[:, :1], np.nan)], axis=1)
            xs, ys = broken.reshape(-1, *trails.shape[2:]).T.astype(np.float32, order="C")
            # Most of a settled map's trails lie under their dots, and need not be sent.
            spans = np.ptp(self.view.pixels(trails), axis=(0, 1)).max(axis=1)
            rows = [(xs[j], ys[j], self.colours[j]) for j in shown if spans[j] > _SHORTEST_TRAIL]
        _replace(self._trails, rows)

    def _add_lines(self, name: str) -> None:
        chart = self.figure
        self._ellipses = new_source("xs", "ys", "colour", "fill", "line", name=f"{name} ellipses")
        chart.patches(
            "xs", "ys", source=self._ellipses, color="colour", line_width=1.3, fill_alpha="fill",
            line_alpha="line",
        )  # fmt: skip
        self._trails = new_source("xs", "ys", "colour")
        chart.multi_line("xs", "ys", source=self._trails, color="colour", alpha=0.6, line_width=1.2)
        self._box = new_source("left", "right", "bottom", "top")
        chart.quad("left", "right", "top", "bottom", source=self._box, color=BLUE, alpha=0.2)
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
        data |= {"colour": self.colours, "name": list(ballots.candidates)}
        data["label"] = np.where(self._minor, "", self.labels).tolist()
        data["backing"] = np.where(self._minor, 0, 0.72)
        data["minor"] = np.where(self._minor, self.labels, "").tolist()
        data["party"] = list(ballots.parties or [""] * len(self.labels))
        self._candidates = source = ColumnDataSource(data, name=f"{name} candidates")
        chart.segment("x", "y", "edge_x", "edge_y", source=source, color=INK, alpha=0.5)
        words = {"source": source, "anchor": "center", "text_color": INK, "text_font": value(FONT)}
        if self._minor.any():
            chart.text("label_x", "label_y", "minor", text_font_size="10px", **words)
        chart.text(
            "label_x", "label_y", "label", padding=(3, 1), text_font_size="12px",
            text_font_style="bold", background_fill_color=PAPER, background_fill_alpha="backing",
            border_radius=4, **words,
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


def _replace(source: ColumnDataSource, rows: Sequence[Sequence[object]]) -> None:
    """`set_rows`, sparing the page a message where there were none and are none."""
    if rows or len(next(iter(source.data.values()))):
        set_rows(source, rows)
