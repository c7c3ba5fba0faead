"""The controls that zoom a map and limit it to the leaders."""

from collections.abc import Callable

import ipywidgets as widgets
import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.source import call
from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.viewport import EVERYONE, Framing
from stvlab_widgets.parts import Pane, View, column, styled

ZOOMS = {"All voters": EVERYONE, "½×": 0.5, "Candidates": 1, "2×": 2, "4×": 4, "8×": 8}
_TOPS = (20, 10, 5)
# In pixels. A shorter drag is a click by an unsteady hand.
_SHORTEST_DRAG = 14


class Lens:
    """Its controls are the view's toolbar. All views share ``lab.top``; each has its own zoom."""

    def __init__(
        self,
        view: View,
        redraw: Callable[[], None],
        zoom: float | str = 1,
        widest: str = "All voters",
    ) -> None:
        self._view, self._redraw, self._controls = view, redraw, view.toolbar
        self._centre: tuple[float, float] | None = None
        self._grasped = np.zeros(2)
        self._zooms = dict(list(ZOOMS.items())[list(ZOOMS).index(widest) :])
        standing, top = len(view.lab.analysis.data.candidates), view.lab.top
        tops = sorted({*_TOPS, top or standing}, reverse=True)
        options = {f"All {standing}": 0} | {f"Top {n}": n for n in tops if n < standing}
        zoom = view.lab.zooms.get(view.label, zoom)
        self._controls.choice("zoom", "Zoom", zoom, self._zooms, on_change=self._zoom, width=158)
        self._controls.choice("top", "Show", 0, options, on_change=self._limit, width=122)
        self._controls.show({"top": len(options) > 1})

    def attach(
        self, pane: Pane, chart: MapChart, tap: Callable[[float, float], None] | None = None
    ) -> None:
        """Show a chart. With a ``tap`` for its clicks, a drag zooms to a box."""
        self._chart, self._tap = chart, tap
        pane.show(chart.figure)
        if tap is not None:
            pane.on_tap(chart.figure, self._click)
            pane.on_drag(chart.figure, self._drag)

    def above(self, pane: Pane, width: int) -> widgets.Widget:
        """The toolbar over the map, which keeps its own fixed width."""
        return styled(column(self._controls.widget, pane), flex=f"0 0 {width}px")

    def focus(self) -> None:
        """Bring the chart up to date with the controls. Call it before each draw."""
        offered = dict(self._controls.widgets["top"].options).values()
        top = self._view.lab.top if self._view.lab.top in offered else 0
        self._controls.set_values({"top": top})
        self._chart.look(Framing(top or None, self._controls["zoom"], self._centre))

    def plot_call(self, name: str, dimensions: tuple[int, int] = (1, 2)) -> str:
        """The Python that draws the map in the variable ``name`` as it is framed here."""
        options = vars(self._chart.framing) | {"dimensions": dimensions}
        usual = vars(Framing()) | {"dimensions": (1, 2)}
        return call(f"{name}.plot", **{k: v for k, v in options.items() if v != usual[k]})

    def centre_on(self, point: Array) -> None:
        """Go to a place, if the frame is too close to hold everybody."""
        if self._is_close and not self._chart.holds(*point):
            self._centre = _rounded(point)

    @property
    def _is_close(self) -> bool:
        zoom = self._controls["zoom"]
        return bool(zoom != EVERYONE and zoom > 1)

    def _zoom(self) -> None:
        self._view.lab.zooms[self._view.label] = self._controls["zoom"]
        self._centre = self._centre if self._is_close else None
        self._redraw()

    def _limit(self) -> None:
        self._view.lab.top = self._controls["top"] or None
        self._redraw()

    def _click(self, x: float, y: float) -> None:
        if self._chart.is_in_inset(x, y) and self._chart.candidate_at(x, y) is None:
            self._controls.widgets["zoom"].value = EVERYONE
        elif self._tap is not None:
            self._tap(x, y)

    def _drag(self, phase: str, x: float, y: float) -> None:
        view = self._chart.view
        if phase == "start":
            self._grasped = np.array([x, y])
        box = np.clip([self._grasped, (x, y)], *view.corners)
        self._chart.outline_box(None if phase == "end" else box)
        if phase != "end":
            return
        if np.ptp(view.pixels(box), axis=0).max() < _SHORTEST_DRAG:
            return self._click(*self._grasped)
        wanted = np.log(max(view.zoom_to_hold(box), 1))
        levels = [zoom for zoom in self._zooms.values() if isinstance(zoom, int | float)]
        self._controls.set_values({"zoom": min(levels, key=lambda z: abs(np.log(z) - wanted))})
        self._centre = _rounded(box.mean(axis=0))
        self._zoom()


def _rounded(point: Array) -> tuple[float, float]:
    x, y = point.round(3).tolist()
    return x, y
