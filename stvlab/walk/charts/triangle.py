"""Three supports as a point in a triangle: the posterior's contours, the draws and a proposal."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from bokeh.transform import linear_cmap
from contourpy import contour_generator

from stvlab.core.arrays import Array
from stvlab.plots.canvas import WORDS, frame_shares, new_figure, new_source, set_rows, sliding
from stvlab.plots.colours import GREEN, GREY, INDIGO, INK, PAPER, RED, series_colours
from stvlab.plots.labels import surnames
from stvlab.walk.narration import ratio_text
from stvlab.walk.posterior import CORNERS, TO_SUPPORT, Posterior
from stvlab.walk.result import Move, Walk
from stvlab.walk.walker import MAX_CHAINS

# The shares of the posterior that the contours hold.
HELD = (0.99, 0.95, 0.8, 0.5, 0.2)
# Pixels round the triangle, for the names; and for a title.
_MARGIN, _TITLE = 26, 22
_MIDDLE = CORNERS.mean(axis=0)
# A close-up is so many standard deviations across.
_CLOSE_UP = 9
_TURN = np.radians(4)
_TAIL, _MISSES, _REACH_DRAWS = 4, 12, 150
# The bar that shows a ratio, in shares of the frame.
_LEFT, _WIDTH, _LOW, _HIGH = 0.02, 0.27, 0.845, 0.875
_SMALL = WORDS | {"text_font_size": "11px"}


class TriangleChart:
    """A posterior in the triangle. Unless it is ``fixed``, it stretches to fill its width."""

    def __init__(self, height: int, *, fixed: bool = True, title: str = "", name: str = "triangle"):
        margin = _MARGIN * CORNERS[0, 1] / (height - _TITLE * bool(title) - 2 * _MARGIN)
        self._ends = np.array([[-0.06, 1.06], [-margin, CORNERS[0, 1] + margin]])
        self._x, self._y = (Range1d(*ends) for ends in self._ends)
        aspect = np.divide(*np.ptp(self._ends, axis=1))
        size = {"width": round(aspect * height), "sizing_mode": "fixed"} if fixed else {}
        self.figure = chart = new_figure(
            title, height=height, x_range=self._x, y_range=self._y, min_border=2,
            frame_align=False, name=name, **size,
        )  # fmt: skip
        chart.axis.visible = chart.grid.visible = False
        self._frame = frame_shares(chart)
        self._fills = new_source("xs", "ys", name=f"{name} contours")
        chart.patches("xs", "ys", source=self._fills, color=INDIGO, fill_alpha=0.14, line_width=0)
        self._rules = new_source("x0", "y0", "x1", "y1")
        chart.segment(source=self._rules, color=GREY, alpha=0.22)
        self._contours = new_source("xs", "ys")
        chart.multi_line("xs", "ys", source=self._contours, color=INDIGO, alpha=0.55)
        chart.patch(*CORNERS.T, fill_color=None, line_color=GREY, line_width=1.5)
        self._names = new_source("x", "y", "text", "align", "colour", "dot_x", "dot_y")
        above = {"source": self._names, "level": "annotation", **self._frame}
        chart.text(text_align="align", text_font_style="bold", **above, **WORDS)
        chart.scatter(
            "dot_x", "dot_y", marker="square", color="colour", size=9, line_color=PAPER, **above
        )

    def draw_posterior(
        self,
        posterior: Posterior,
        names: Sequence[str],
        colours: Sequence[str],
        close: bool = False,
    ) -> float:
        """Returns how many times a ``close`` view is magnified."""
        zoom = max(1.0, 1 / float(_CLOSE_UP * posterior.spreads.max())) if close else 1.0
        ends = self._ends
        if zoom > 1:
            ends = (posterior.means @ CORNERS)[:, None] + np.diff(ends) / zoom * [-0.5, 0.5]
        for axis, (start, end) in zip((self._x, self._y), ends, strict=True):
            axis.update(start=start, end=end)
        fills, lines = _contours(posterior)
        for source, shapes in [(self._fills, fills), (self._contours, lines)]:
            set_rows(source, [tuple(np.ascontiguousarray(s.T, np.float32)) for s in shapes])
        set_rows(self._rules, _rules(posterior.means, zoom))
        across, up = ((CORNERS - self._ends[:, 0]) / np.ptp(self._ends, axis=1)).T
        self._names.data = {
            "x": [0.5, 0.01, 0.99],
            "y": [1 - 0.45 * up[1], 0.42 * up[1], 0.42 * up[1]],
            "text": [f"More {name}" if zoom > 1 else name for name in surnames(names)],
            "align": ["center", "left", "right"],
            "colour": list(colours),
            "dot_x": across,
            "dot_y": up,
        }
        return zoom


class ChainsChart(TriangleChart):
    """The posterior, with the draws so far and each chain's latest moves."""

    def __init__(self, height: int, *, dots: int = 600, name: str = "triangle", **options: Any):
        super().__init__(height, name=name, **options)
        chart, self._most = self.figure, dots
        colours = linear_cmap("chain", series_colours(MAX_CHAINS), -0.5, MAX_CHAINS - 0.5)
        self._dots = new_source("x", "y", "chain", name=f"{name} draws")
        dots_style = {"color": colours, "size": 3.5, "alpha": 0.5, "line_color": None}
        self._dot = chart.scatter(source=self._dots, **dots_style).glyph
        self._chains = new_source("xs", "ys", "x", "y", "chain", name=f"{name} chains")
        chart.multi_line("xs", "ys", source=self._chains, color=colours, line_width=1.5, alpha=0.8)
        chart.scatter(source=self._chains, color=colours, size=9, line_color=PAPER)

    def draw(self, walk: Walk) -> None:
        # The stride is a power of two, so that a dot stays until half of them go.
        stride = 1 << (walk.draws.size // 3 // self._most).bit_length()
        places = (walk.draws[:, ::stride] @ CORNERS).astype(np.float32)
        chain = np.arange(len(places), dtype=np.int8)
        x, y = places.reshape(-1, 2).T.copy()
        self._dots.data = {"x": x, "y": y, "chain": chain.repeat(places.shape[1])}
        xs, ys = np.moveaxis(walk.visited[:, -_TAIL:] @ CORNERS, 2, 0).round(6)
        self._chains.data = {
            "xs": xs.tolist(), "ys": ys.tolist(), "x": xs[:, -1].tolist(), "y": ys[:, -1].tolist(),
            "chain": chain.tolist(),
        }  # fmt: skip


class ProposalChart(ChainsChart):
    """The chains, with the first one's proposal, its ratio and its fate."""

    def __init__(self, height: int) -> None:
        super().__init__(height)
        chart, frame = self.figure, self._frame
        self._misses = new_source("x", "y")
        chart.scatter(source=self._misses, marker="x", size=6, color=RED, alpha=0.55)
        self._reach = new_source("x", "y", name="reach")
        chart.line(source=self._reach, color=INK, alpha=0.55, line_dash=[2, 3])
        self._move = new_source("xs", "ys", "x", "y", "colour", "marker", name="proposal")
        chart.multi_line("xs", "ys", source=self._move, color=PAPER, line_width=5, alpha=0.7)
        chart.multi_line("xs", "ys", source=self._move, color=INK, line_width=2)
        self._leaps = new_source("x", "y", name="leaps")
        chart.scatter(source=self._leaps, size=5, fill_color=PAPER, line_color=INK)
        ring = {"marker": "marker", "size": 15, "fill_color": None, "line_width": 2.5}
        chart.scatter(source=self._move, line_color="colour", **ring)
        self._walker = sliding(new_source("key", "x", "y", "x_from", "y_from"), "x", "y")
        chart.scatter(source=self._walker, size=11, color=series_colours(1)[0], line_color=PAPER)

        chart.quad(_LEFT, _LEFT + _WIDTH, _HIGH, _LOW, color=RED, alpha=0.3, line_width=0, **frame)
        self._gauge = new_source("right", "lot", "ratio", "fate", "drawn", name="ratio")
        gauge = {"source": self._gauge, **frame}
        chart.quad(_LEFT, "right", _HIGH, _LOW, color=GREEN, line_width=0, **gauge)
        chart.scatter("lot", _LOW - 0.016, marker="triangle", size=9, color=INK, **gauge)
        chart.text(_LEFT, 0.955, "fate", text_font_style="bold", **gauge, **WORDS)
        chart.text(_LEFT, 0.905, "ratio", **gauge, **WORDS)
        chart.text(_LEFT, 0.785, "drawn", **gauge, **_SMALL)
        self._key = ColumnDataSource({"y": 0.905 - 0.045 * np.arange(5), "text": [""] * 5})
        chart.text(0.99, source=self._key, text_align="right", text_alpha=0.75, **frame, **_SMALL)

    def draw_posterior(
        self,
        posterior: Posterior,
        names: Sequence[str],
        colours: Sequence[str],
        close: bool = False,
    ) -> float:
        zoom = super().draw_posterior(posterior, names, colours, close)
        self._key.data["text"] = [
            "Shading: exact posterior", "Dots: the draws", "×: rejected", "Ring: likely proposals",
            f"Magnified {zoom:,.{int(zoom < 10)}f} times" * (zoom > 1),
        ]  # fmt: skip
        return zoom

    def draw(self, walk: Walk, slowly: bool = True) -> None:
        """Drawn ``slowly``, the dots fade, the chain slides, and a ring shows its reach."""
        super().draw(walk)
        self._dot.fill_alpha = 0.25 if slowly else 0.5
        recent = slice(max(0, walk.number + 1 - _MISSES), walk.number + 1)
        missed = walk.trail.proposed[0, recent][~walk.trail.accepted[0, recent]]
        set_rows(self._misses, (missed @ CORNERS).tolist())
        move, here = walk.move(), walk.visited[0, max(0, walk.number - 1)]
        ring: list[Any] = _reach(walk, here) if slowly else []
        walker: list[Any] = (
            [(walk.number, *walk.support[0] @ CORNERS, *here @ CORNERS)] if slowly else []
        )
        path = [] if move is None else (move.path @ CORNERS).tolist()
        for source, rows in [
            (self._reach, ring),
            (self._walker, walker),
            (self._leaps, path[1:-1]),
        ]:
            if rows or len(source.data["x"]):
                set_rows(source, rows)
        if move is None:
            set_rows(self._move, [])
            set_rows(self._gauge, [(_LEFT, np.nan, "Ratio: none yet", "Chain 1", "")])
            return
        mark = (GREEN, "circle") if move.accepted else (RED, "x")
        set_rows(self._move, [(*map(list, zip(*path, strict=True)), *path[-1], *mark)])
        set_rows(self._gauge, [_gauge(move)])


def support_at(x: float, y: float) -> Array:
    """The supports at a place. Outside the triangle, one is negative."""
    return np.asarray(1 / 3 + (np.array([x, y]) - _MIDDLE) @ TO_SUPPORT)


def _gauge(move: Move) -> tuple[float, float, str, str, str]:
    needed = 0 < move.ratio < 1
    return (
        _LEFT + _WIDTH * min(move.ratio, 1),
        _LEFT + _WIDTH * move.uniform if needed else np.nan,
        f"Ratio {ratio_text(move.ratio)}",
        "✓ Accepted" if move.accepted else "✗ Rejected",
        f"Random number {ratio_text(move.uniform)}" * needed,
    )


def _reach(walk: Walk, here: Array) -> list[list[float]]:
    """An ellipse round about nine in ten of the proposals that could be made from ``here``."""
    if walk.model.sampler == "hamiltonian":
        return []
    rng = np.random.default_rng(0)
    places = np.array([walk.sampler.propose(here, rng).path[-1] for _ in range(_REACH_DRAWS)])
    spreads, axes = np.linalg.eigh(np.cov((places @ CORNERS).T))
    angles = np.linspace(0, 2 * np.pi, 61)
    circle = np.sqrt(-2 * np.log(0.1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    return list((places.mean(axis=0) @ CORNERS + circle * np.abs(spreads) ** 0.5 @ axes.T).tolist())


def _contours(posterior: Posterior) -> tuple[list[Array], list[Array]]:
    """The regions that hold `HELD`, and their edges."""
    grid = posterior.grid
    if np.ptp(grid.log_density) < 1e-9:
        return [CORNERS], []
    x, y = np.moveaxis(np.exp(grid.log_support) @ CORNERS, 2, 0)
    tracer = contour_generator(x, y, grid.log_density, fill_type="OuterOffset")
    fills: list[Array] = []
    lines: list[Array] = []
    for level in posterior.levels(HELD):
        lines += [_fewer(np.asarray(line)) for line in tracer.lines(level)]
        for points, offsets in zip(*tracer.filled(level, np.inf), strict=True):
            # Each hole is joined to the outline by a cut of no width.
            rings = map(_fewer, np.split(points, offsets[1:-1]))
            fills.append(np.vstack([part for ring in rings for part in (ring, points[:1])]))
    return fills, lines


def _fewer(line: Array) -> Array:
    """The points at which a line has turned by a few more degrees, as every frame repaints it."""
    steps = np.diff(line @ [1, 1j])
    turned = np.abs(np.angle(steps[1:] * steps[:-1].conj())).cumsum() // _TURN
    return line[np.r_[True, np.diff(turned, prepend=0) > 0, True]]


def _rules(centre: Array, zoom: float) -> list[tuple[float, ...]]:
    """Lines on which one support is a round number."""
    gap = next((gap for gap in (0.2, 0.1, 0.05, 0.02, 0.01, 0.005) if gap <= 0.2 / zoom), 0.002)
    rows = []
    for candidate, middle in enumerate(centre):
        own, *others = np.roll(CORNERS, -candidate, axis=0)
        for share in gap * (round(middle / gap) + np.arange(-12, 13)):
            if gap / 2 < share < 1 - gap / 2:
                rows.append(tuple(np.ravel([share * own + (1 - share) * end for end in others])))
    return rows
