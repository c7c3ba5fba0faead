"""One Metropolis-Hastings decision: the move on the map, and the draw that judges it."""

from collections.abc import Sequence

import numpy as np
from bokeh.core.properties import value
from bokeh.models import Range1d

from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.scene import Scene, flattened
from stvlab.latent.geometry import plane
from stvlab.latent.maps import MapFit
from stvlab.latent.proposals import Proposal
from stvlab.plots.canvas import (
    FONT,
    new_figure,
    new_source,
)
from stvlab.plots.colours import GREEN, INK, RED


def _verdict_colour(proposal: Proposal) -> str:
    return GREEN if proposal.accepted else RED


class ProposalChart:
    """The frame is made to hold the candidates and voters in ``preview``."""

    def __init__(
        self,
        like: MapFit,
        preview: Sequence[Proposal],
        dimensions: Sequence[int],
        size: tuple[int, int],
    ) -> None:
        self._dimensions = dimensions
        self._axes = plane(dimensions, like.model.dimensions)
        self._level = np.zeros(len(like.ballots.candidates))
        cover = [flattened(proposal.positions, self._level, dimensions) for proposal in preview]
        cover += [flattened(p.voters, np.zeros(len(p.voters)), dimensions) for p in preview]
        self._map = MapChart(
            like, dimensions, size=size, cover=np.concatenate(cover), margin=(16, 12),
            name="proposal",
        )  # fmt: skip
        self._map.figure.xaxis.axis_label = f"Dimension {self._axes[0] + 1} · small dots: voters"
        self.figure = self._map.figure
        self.figure.yaxis.visible = len(self._axes) > 1

    def draw(self, proposal: Proposal) -> None:
        chart, index = self._map, proposal.index
        starts, ends = (
            flattened(positions, self._level, self._dimensions)
            for positions in (proposal.positions, proposal.proposed_positions)
        )
        chart.draw(Scene(starts, None, proposal.voters[:, self._axes], proposal.rankings[:, 0]))
        if proposal.mover == "voter":
            starts, ends = chart.dots, chart.dots.copy()
            ends[:, : len(self._axes)] = proposal.proposed_voters[:, self._axes]
        if index is not None:
            starts, ends = starts[[index]], ends[[index]]
        chart.arrows(starts, ends, [_verdict_colour(proposal)] * len(starts), gap=0)
        chart.circle(starts if index is not None else starts[:0], _verdict_colour(proposal))


class DecisionChart:
    """The unit interval, split at the acceptance ratio, with the uniform draw on it."""

    def __init__(self) -> None:
        self.figure = chart = new_figure(
            " ", "A uniform random draw decides", height=150,
            x_range=Range1d(-0.04, 1.04), y_range=Range1d(-0.1, 2.1),
        )  # fmt: skip
        chart.yaxis.visible = chart.grid.visible = False
        self._zones = new_source("left", "right", "x", "text", "colour")
        chart.quad("left", "right", 1, 0, source=self._zones, fill_color="colour", fill_alpha=0.35,
                   line_color=None)  # fmt: skip
        words = {
            "anchor": "center",
            "text_color": INK,
            "text_font": value(FONT),
            "text_font_size": "12px",
        }
        chart.text("x", 0.5, "text", source=self._zones, **words)
        self._draw = new_source("x", name="uniform")
        chart.scatter("x", 1.3, source=self._draw, marker="inverted_triangle", size=15, color=INK)

    def draw(self, proposal: Proposal) -> None:
        split = min(proposal.ratio, 1.0)
        self._zones.data = {
            "left": [0, split],
            "right": [split, 1],
            "x": [split / 2, (1 + split) / 2],
            "text": ["accept" * (split > 0.14), "reject" * (split < 0.86)],
            "colour": [GREEN, RED],
        }
        self._draw.data = {"x": [proposal.uniform]}
        self.figure.title.text = "Accepted" if proposal.accepted else "Rejected"
