"""The voters on a map: a dot for each, over contours of their density."""

from collections.abc import Iterator, Sequence

import numpy as np
from bokeh.plotting import figure
from contourpy import contour_generator

from stvlab.core.arrays import Array
from stvlab.plots.canvas import new_source
from stvlab.plots.colours import GREY

_CELLS = 72
_LEVELS = (0.05, 0.15, 0.32, 0.55, 0.8)
_SMALLEST_OUTLINE = 9  # points; each outline costs a frame the same to send, however small
_MIN_FOR_CONTOURS = 40
_HILL_HEIGHT = 0.45  # of the frame
_GOLDEN = (5**0.5 - 1) / 2


class Crowd:
    """``corners`` is the frame's lower left and upper right, in the units of the points."""

    def __init__(self, chart: figure, corners: Array, colours: Sequence[str], name: str) -> None:
        self._corners, self._colours = corners, np.array(colours)
        tints, self._teams = np.unique(self._colours, return_inverse=True)
        self._tints = tints.tolist()
        self._styled: tuple[int | None, Array] | None = None
        self._bands = new_source("xs", "ys", "alpha", "colour")
        chart.patches(
            "xs", "ys", source=self._bands, color="colour", fill_alpha="alpha", line_alpha=0.22
        )
        columns = ("x", "y", "colour", "alpha", "size")
        self._dots = new_source(*columns, name=name)
        chart.scatter(
            "x", "y", source=self._dots, size="size", fill_color="colour", fill_alpha="alpha",
            line_color=None,
        )  # fmt: skip

    def draw(self, points: Array, first_choices: Array, focus: int | None) -> Array:
        """With a ``focus``, pick out those who put that candidate first. Gives the dots' places."""
        picked = np.full(len(points), True) if focus is None else first_choices == focus
        colour = GREY if focus is None else self._colours[focus]
        if points.shape[1] == 1:
            points = self._draw_hill(points[:, 0], picked, colour)
        else:
            self._draw_contours(points[picked], first_choices[picked], focus is not None)

        data: dict[str, object] = {
            "x": points[:, 0].astype(np.float32),
            "y": points[:, 1].astype(np.float32),
        }
        # Colours are most of a frame's bytes, so send them only when they change.
        styled = self._styled
        if styled is None or styled[0] != focus or not np.array_equal(styled[1], first_choices):
            self._styled = focus, first_choices
            size = float(np.clip(24 * len(points) ** -0.26, 3, 8))
            data["colour"] = np.where(picked, self._colours[first_choices], GREY).tolist()
            data["alpha"] = np.where(picked, 0.6 if focus is None else 0.8, 0.14)
            data["size"] = size + picked * (focus is not None)
        self._dots.data.update(data)
        return points

    def _bumps(self, values: Array, axis: int, width: float) -> tuple[Array, Array]:
        """A grid along one axis, and a normal bump on it for each value."""
        low, high = self._corners[:, axis]
        grid = np.linspace(low, high, _CELLS, dtype=np.float32)
        return grid, np.exp(
            -0.5 * ((grid[:, None] - values.astype(np.float32)) / float(width)) ** 2
        )

    def _draw_contours(self, points: Array, first_choices: Array, focused: bool) -> None:
        """Contours of the density, tinted by whichever colour leads in first choices there."""
        data: dict[str, list[object]] = {column: [] for column in self._bands.data}
        if len(points) >= (8 if focused else _MIN_FOR_CONTOURS):
            width = max(1.15 * points.std(axis=0).mean() * len(points) ** -0.17, self._cell)
            (x, across), (y, up) = (self._bumps(points[:, axis], axis, width) for axis in (0, 1))
            teams = self._teams[first_choices]
            present = np.unique(teams)
            # Not a matrix product: BLAS's threads spin after one, on the core the page needs.
            members = (teams == team for team in present)
            own = np.array([np.einsum("yv,xv->yx", up[:, m], across[:, m]) for m in members])
            own /= own.sum(axis=0).max() or 1
            whole, runner_up = own.sum(axis=0), np.sort(own, axis=0)[-2] if len(own) > 1 else 0
            for leader in np.unique(own.argmax(axis=0)):
                # The lead passes through zero at a border, which keeps the border smooth.
                rivals = np.where(own[leader] == own.max(axis=0), runner_up, own.max(axis=0))
                for outline in _outlines(x, y, whole, own[leader] - rivals):
                    row = (*outline, 0.1, self._tints[present[leader]])
                    for column, item in zip(("xs", "ys", "alpha", "colour"), row, strict=True):
                        data[column].append(item)
        self._bands.data = data

    def _draw_hill(self, places: Array, picked: Array, colour: str) -> Array:
        """On a line, the density stands on the axis and the dots are piled up inside it."""
        x, bumps = self._bumps(places, 0, max(places.std() * len(places) ** -0.25, self._cell))
        floor, ceiling = self._corners[:, 1]
        heights = np.array([bumps.sum(axis=1), bumps[:, picked].sum(axis=1)])
        heights *= _HILL_HEIGHT * (ceiling - floor) / (heights.max() or 1)
        self._bands.data = {
            "xs": [np.concatenate([x[:1], x, x[-1:]])] * 2,
            "ys": [floor + np.pad(height, 1) for height in heights],
            "alpha": [0.08, 0.08 if picked.all() else 0.3],
            "colour": [GREY, colour],
        }
        whole, own = (np.interp(places, x, height) for height in heights)
        share = np.arange(1, len(places) + 1) * _GOLDEN % 1
        up = np.where(picked, share * own, own + share * (whole - own))
        return np.column_stack([places, floor + up])

    @property
    def _cell(self) -> float:
        return float(np.ptp(self._corners[:, 0]) / _CELLS)


def _outlines(x: Array, y: Array, density: Array, lead: Array) -> Iterator[Array]:
    """``(2, points)`` round where there is a lead, above each level. Overlaid, they add up."""
    for level in _LEVELS:
        contours = contour_generator(
            x, y, np.minimum(density - level, lead), fill_type="OuterOffset"
        )
        for points, offsets in zip(*contours.filled(0, 2), strict=True):
            # Only the outer boundary: a hole is some other colour's island, which shares it.
            if offsets[1] > _SMALLEST_OUTLINE:
                yield points[: offsets[1]].T.astype(np.float32, order="C")
