"""Placing labels beside points, so that no label touches another."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from stvlab.core.arrays import Array

LABEL_HEIGHT = 16
_PADDING = 6
_POINT_RADIUS = 6
_GAPS = (8, 14, 24, 38, 56, 80, 110, 150, 200, 260, 330)
_DIRECTIONS = 16
_MINOR_SCALE, _MINOR_GAP = 0.82, 24
# Costs, in pixels of distance from the point.
_COVERING_A_POINT, _FACING_INWARDS, _MOVING = 400, 4, 14


def label_width(text: str) -> float:
    """An upper estimate in pixels, for 12 px bold Helvetica or a stand-in for it."""

    def width(letter: str) -> float:
        if letter in " .,'’-iljtfrI()":
            return 5
        if letter in "mwMW@%…" or unicodedata.east_asian_width(letter) in "WF":
            return 12.5
        return 9.5 if letter.isupper() or not letter.isascii() else 7.5

    return _PADDING + sum(map(width, text))


class LabelPlacer:
    """Gives each label the best free slot on rings around its point, earlier ones first.

    A label keeps its slot from one frame to the next unless another is much better. All lengths are
    pixels, from the frame's lower left corner. ``minor`` labels are small, and stay near their
    points or are left out.
    """

    def __init__(
        self,
        labels: Sequence[str],
        order: Sequence[int],
        size: tuple[int, int],
        minor: Sequence[int] = (),
    ) -> None:
        self._order, self._size = order, np.array(size)
        self.halves = np.array([[label_width(label), LABEL_HEIGHT] for label in labels]) / 2
        self.halves[list(minor)] *= _MINOR_SCALE
        angles = np.tile(np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False), len(_GAPS))
        self._gaps = np.repeat(_GAPS, _DIRECTIONS)
        self._directions = np.column_stack([np.cos(angles), np.sin(angles)])
        # Push each box out until its edge, not its centre, is on the ring.
        edges = self._directions / np.abs(self._directions).max(axis=1, keepdims=True)
        self._offsets = self._gaps[:, None] * self._directions + self.halves[:, None] * edges
        self._slots = np.full(len(labels), -1)
        self._costs = np.tile(self._gaps.astype(float), (len(labels), 1))
        self._costs[list(minor)] += np.where(self._gaps > _MINOR_GAP, np.inf, 0)

    def place(self, points: Array, taken: Array | None = None) -> Array:
        """The centre of each label; NaN where there is no point, or no room left in the frame.

        ``taken`` is the corners of a box to keep out of.
        """
        points = np.clip(points, 0, self._size)
        centres = np.full(points.shape, np.nan)
        outwards = points - self._size / 2
        outwards /= np.linalg.norm(outwards, axis=1, keepdims=True) + 1
        halves, options = self.halves[:, None], points[:, None] + self._offsets
        costs = self._costs - _FACING_INWARDS * (outwards @ self._directions.T)
        costs += _MOVING * (np.arange(costs.shape[1]) != self._slots[:, None])
        costs[((options < halves) | (options > self._size - halves)).any(axis=2)] = np.inf
        if taken is not None:
            apart = np.abs(options - taken.mean(axis=0)) - halves - np.ptp(taken, axis=0) / 2
            costs[(apart < 0).all(axis=2)] = np.inf
        for label in self._order:
            if np.isnan(points[label, 0]):
                continue
            half, own, cost = self.halves[label], options[label], costs[label]
            covering = np.inf if np.isinf(self._costs[label, -1]) else _COVERING_A_POINT
            cost[_touching(own, points, half + _POINT_RADIUS)] += covering
            cost[_touching(own, centres, half + self.halves + 1)] = np.inf
            if np.isfinite(cost[best := cost.argmin()]):
                self._slots[label], centres[label] = best, own[best]
        return centres


def _touching(options: Array, others: Array, reach: Array) -> Array:
    across = np.abs(options[:, :1] - others[:, 0]) < reach[..., 0]
    return np.asarray(
        (across & (np.abs(options[:, 1:] - others[:, 1]) < reach[..., 1])).any(axis=1)
    )
