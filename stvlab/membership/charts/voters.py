"""Many voters' memberships: as bars, and for three profiles in a triangle."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from bokeh.transform import linear_cmap

from stvlab.core.arrays import Array
from stvlab.membership.charts.profiles import profile_colours
from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    new_source,
    percent_axis,
)
from stvlab.plots.colours import GREY, INK
from stvlab.plots.labels import shortened

CORNERS = np.array([[0, 0], [0.5, np.sqrt(0.75)], [1, 0]])


class TriangleChart:
    """A dot for each voter: at a corner if pure, and in the middle if an even blend."""

    def __init__(self, height: int = HEIGHT) -> None:
        self.figure = new_figure(
            height=height,
            width=round(height * 1.4 / 1.19),
            sizing_mode="fixed",
            x_range=Range1d(-0.2, 1.2),
            y_range=Range1d(-0.16, 1.03),
            min_border=0,
            frame_align=False,
            name="triangle",
        )
        self.figure.axis.visible = self.figure.grid.visible = False
        self.figure.patch(*CORNERS.T, fill_color=GREY, fill_alpha=0.08, line_color=GREY)
        middles, centre = (CORNERS + np.roll(CORNERS, 1, axis=0)) / 2, CORNERS.mean(axis=0)
        self.figure.segment(*middles.T, *centre, color=GREY, alpha=0.5, line_dash="dotted")
        self._dots = new_source("x", "y", "largest", name="voter dots")
        colours = linear_cmap("largest", profile_colours(3), -0.5, 2.5)
        self.figure.scatter(
            "x", "y", source=self._dots, color=colours, size=6, alpha=0.6, line_width=0
        )
        self._ring = new_source("x", "y")
        self.figure.scatter(
            "x", "y", source=self._ring, size=14, fill_color=None, line_color=INK, line_width=2
        )
        x, y = np.add(CORNERS, [[0.04, -0.08], [0, 0.085], [-0.04, -0.08]]).T
        self._corners = ColumnDataSource({"x": x, "y": y, "text": [""] * 3})
        self.figure.text(source=self._corners, text_align="center", **WORDS)

    def draw(self, memberships: Array, names: Sequence[str], chosen: int | None = None) -> None:
        self._places = memberships @ CORNERS
        x, y = self._places.T.astype(np.float32)
        self._dots.data = {"x": x, "y": y, "largest": memberships.argmax(axis=1).astype(np.int8)}
        ringed = [] if chosen is None else [chosen]
        self._ring.data = {"x": x[ringed], "y": y[ringed]}
        self._corners.data["text"] = [
            f"All profile {k}\n{shortened(name, 22)}" for k, name in enumerate(names, start=1)
        ]

    def voter_at(self, x: float, y: float) -> int:
        return int(np.linalg.norm(self._places - [x, y], axis=1).argmin())


class BlendChart:
    """A thin stacked bar for each voter, grouped by their largest membership."""

    def __init__(self, voters: int, total: int, profiles: int, height: int = HEIGHT) -> None:
        who = f"The {total:,} voters" if voters == total else f"{voters} of the {total:,} voters"
        self.figure = new_figure(
            "",
            f"{who}, a bar each, grouped by their largest membership",
            "Membership (posterior mean)",
            height=height,
            x_range=Range1d(0, voters),
            y_range=Range1d(0, 1.21),
            name="blends",
        )
        percent_axis(self.figure.yaxis, whole=True)
        self.figure.grid.visible = False
        columns = ["x", *(f"level {level}" for level in range(profiles + 1))]
        self._bars = new_source(*columns, name="voter bars")
        for level, colour in enumerate(profile_colours(profiles), start=1):
            # Not varea_step, which hangs the page while it has no data.
            self.figure.varea("x", *columns[level : level + 2], source=self._bars, color=colour)
        self._groups = new_source("x", "y", "text", "left", "right", "colour")
        self.figure.segment(
            "left", 1.02, "right", 1.02, source=self._groups, color="colour", line_width=4
        )
        self.figure.text(
            source=self._groups, text_align="center", **WORDS | {"text_baseline": "bottom"}
        )
        self._mark = new_source("x")
        self.figure.vbar(
            "x", 1, 1, source=self._mark, fill_color=None, line_color=INK, line_width=2
        )

    def draw(self, memberships: Array, names: Sequence[str], chosen: int | None = None) -> None:
        voters, profiles = memberships.shape
        largest = memberships.argmax(axis=1)
        self._order = np.lexsort([-memberships.max(axis=1), largest])
        rows = memberships[self._order].repeat(2, axis=0)
        levels = np.vstack([np.zeros(2 * voters), rows.cumsum(axis=1).T]).astype(np.float32)
        self._bars.data = {"x": np.arange(voters + 1, dtype=np.int16).repeat(2)[1:-1]} | {
            f"level {level}": values for level, values in enumerate(levels)
        }
        sizes = np.bincount(largest, minlength=profiles)
        letters = (80 if profiles == 3 else 135) * sizes // voters
        self._groups.data = {
            "x": sizes.cumsum() - sizes / 2,
            "y": np.full(profiles, 1.035),
            "left": sizes.cumsum() - sizes,
            "right": sizes.cumsum(),
            "colour": profile_colours(profiles),
            "text": [
                f"Profile {k}\n{shortened(name, room)}" if room >= 9 else str(k) * bool(room)
                for k, (name, room) in enumerate(zip(names, letters, strict=True), start=1)
            ],
        }
        self._mark.data = {"x": np.flatnonzero(self._order == chosen) + 0.5}

    def voter_at(self, x: float, y: float) -> int:
        return int(self._order[np.clip(int(x), 0, len(self._order) - 1)])
