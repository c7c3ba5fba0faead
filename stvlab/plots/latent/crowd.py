"""The voters on a map: a dot for each, over contours of their density."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure
from bokeh.plotting.contour import contour_data

from stvlab.arrays import Array
from stvlab.plots.colours import GREY

_CELLS = 56
_LEVELS = np.array([0.04, 0.12, 0.25, 0.42, 0.62, 0.82, 1.01])
_FEWEST_FOR_CONTOURS = 40
_HILL_HEIGHT = 0.45  # of the frame
_GOLDEN = (5**0.5 - 1) / 2


class Crowd:
    """``corners`` is the frame's lower left and upper right, in the units of the points."""

    def __init__(self, chart: figure, corners: Array, colours: Sequence[str], name: str) -> None:
        self._corners, self._colours = corners, np.array(colours)
        self._styled: tuple[int | None, Array] | None = None
        self._bands = ColumnDataSource({"xs": [], "ys": [], "alpha": [], "colour": []})
        chart.multi_polygons(
            "xs", "ys", source=self._bands, color="colour", fill_alpha="alpha", line_alpha=0.25
        )
        columns = ("x", "y", "colour", "alpha", "size")
        self._dots = ColumnDataSource({column: [] for column in columns}, name=name)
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
            self._draw_contours(points[picked], colour, focus is not None)

        data = {"x": points[:, 0].astype(np.float32), "y": points[:, 1].astype(np.float32)}
        # Colours are most of a frame's bytes, so send them only when they change.
        styled = self._styled
        if styled is None or styled[0] != focus or not np.array_equal(styled[1], first_choices):
            self._styled = focus, first_choices
            size = float(np.clip(24 * len(points) ** -0.26, 3, 8))
            data["colour"] = np.where(picked, self._colours[first_choices], GREY).tolist()
            data["alpha"] = np.where(picked, 0.55 if focus is None else 0.8, 0.14)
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

    def _draw_contours(self, points: Array, colour: str, focused: bool) -> None:
        if len(points) < (8 if focused else _FEWEST_FOR_CONTOURS):
            self._bands.data = {column: [] for column in self._bands.data}
            return
        width = max(points.std(axis=0).mean() * len(points) ** -0.19, self._cell)
        (x, across), (y, up) = (self._bumps(points[:, axis], axis, width) for axis in (0, 1))
        density = np.einsum("yv,xv->yx", up, across)
        bands = contour_data(x, y, density / (density.max() or 1), _LEVELS, want_line=False)
        xs, ys = (
            [[[ring.astype(np.float32) for ring in shape] for shape in band] for band in values]
            for values in (bands.fill_data.xs, bands.fill_data.ys)
        )
        alpha = np.linspace(0.05, 0.42 if focused else 0.3, len(xs))
        self._bands.data = {"xs": xs, "ys": ys, "alpha": alpha, "colour": [colour] * len(xs)}

    def _draw_hill(self, places: Array, picked: Array, colour: str) -> Array:
        """On a line, the density stands on the axis and the dots are piled up inside it."""
        x, bumps = self._bumps(places, 0, max(places.std() * len(places) ** -0.25, self._cell))
        floor, ceiling = self._corners[:, 1]
        heights = np.array([bumps.sum(axis=1), bumps[:, picked].sum(axis=1)])
        heights *= _HILL_HEIGHT * (ceiling - floor) / (heights.max() or 1)
        self._bands.data = {
            "xs": [[[np.concatenate([x[:1], x, x[-1:]])]]] * 2,
            "ys": [[[floor + np.pad(height, 1)]] for height in heights],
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
