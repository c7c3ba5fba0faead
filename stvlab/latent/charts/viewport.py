"""Which part of a map is in the frame, and which candidates are on it."""

from dataclasses import dataclass

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arguments import positive_number, whole_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError

EVERYONE = "voters"
_MIN_ZOOM, _MAX_ZOOM = 0.01, 1000
# How many prior standard deviations of the voters lie either side of the origin.
_VOTER_SPAN = 2.3


@dataclass(frozen=True)
class Framing:
    """The options of ``fit.plot`` that say what to look at."""

    top: int | None = None
    zoom: float | str = 1
    centre: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.top is not None:
            whole_number("top", self.top, least=2)
        if isinstance(self.zoom, str):
            is_known = self.zoom == EVERYONE
        else:
            is_known = _MIN_ZOOM <= positive_number("zoom", self.zoom) <= _MAX_ZOOM
        if not is_known:
            raise InputError(
                f"zoom must be {EVERYONE!r} or a number from {_MIN_ZOOM} to {_MAX_ZOOM:,}, "
                f"not {self.zoom!r}."
            )


def leaders(ballots: Ballots, top: int | None) -> Array:
    """Whether each candidate is among the ``top`` by first preferences. None takes them all."""
    order = np.argsort(-ballots.first_preferences.to_numpy(), kind="stable")
    return np.asarray(np.argsort(order) < (top or len(order)))


class Viewport:
    """A frame of ``size`` pixels. On a plane both axes have one scale; a ``line`` zooms across.

    Attributes
    ----------
    corners
        The lower left and upper right, in the map's units. They are changed in place.
    home
        The corners that just hold the candidates.
    """

    def __init__(
        self, size: tuple[int, int], margin: tuple[int, int], line: bool, voter_sd: float | None
    ) -> None:
        self.size, self._margin, self._line, self._sd = np.array(size), margin, line, voter_sd
        self.corners, self.home = np.zeros((2, 2)), np.zeros((2, 2))
        self._zooming = np.array([True, not line])

    def hold(self, points: Array) -> None:
        """Make `home` fit these."""
        low, high = points.min(axis=0), points.max(axis=0)
        units = np.maximum((high - low) / 2, 0.05) / (self.size / 2 - self._margin)
        half = self.size / 2 * (units if self._line else units.max())
        self.home = (low + high) / 2 + np.outer([-1, 1], half)
        if self._line:
            # Candidates stand mostly above the hill of voters.
            span, below = high[1] - low[1] or 1.0, 0.75 if self._sd else 0.15
            self.home[:, 1] = low[1] - below * span, high[1] + 0.25 * span

    def widen(self, points: Array, reaches: Array | float) -> bool:
        """Enlarge `home` if it lacks room for ``reaches`` either side of the points, and say so."""
        middle, half = self.home.mean(axis=0), np.ptp(self.home, axis=0) / 2
        needed = ((np.abs(points - middle) + reaches) / half).max()
        if needed > 0.98:
            self.home = middle + np.outer([-1, 1], 1.12 * needed * half)
        return bool(needed > 0.98)

    def aim(self, zoom: float | str, centre: Array | None) -> None:
        """Look at everyone, or ``zoom`` times closer than `home`."""
        middle, half = self.home.mean(axis=0), np.ptp(self.home, axis=0) / 2
        if isinstance(zoom, str):
            zoom, middle = self.widest_zoom, np.where(self._zooming, 0, middle)
        if centre is not None:
            middle = np.where(self._zooming, centre, middle)
        self.corners[:] = middle + np.outer([-1, 1], np.where(self._zooming, half / zoom, half))

    @property
    def voter_reach(self) -> float:
        """How far from the origin nearly all voters lie, along any axis."""
        return _VOTER_SPAN * (self._sd or 0)

    @property
    def widest_zoom(self) -> float:
        """The zoom that, about the origin, holds the voters as well as `home`."""
        reach = np.maximum(np.abs(self.home).max(axis=0), self.voter_reach)
        return float((np.ptp(self.home, axis=0) / 2 / reach)[self._zooming].min())

    def zoom_to_hold(self, box: Array) -> float:
        """The zoom at which the rectangle between two points would fill the frame."""
        shares = np.ptp(box, axis=0) / np.ptp(self.home, axis=0)
        return float(1 / max(shares[self._zooming].max(), 1 / _MAX_ZOOM))

    def holds(self, points: Array) -> Array:
        return np.asarray(((self.corners[0] <= points) & (points <= self.corners[1])).all(axis=-1))

    def pixels(self, points: Array) -> Array:
        low, high = self.corners
        return np.asarray((points - low) / (high - low) * self.size)

    def units(self, pixels: Array) -> Array:
        low, high = self.corners
        return np.asarray(low + pixels / self.size * (high - low))
