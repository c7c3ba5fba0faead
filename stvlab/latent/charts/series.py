"""Arrows that trace each candidate through a series of polls."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stvlab.ballots import Ballots
from stvlab.latent import CandidateMap, MapSeries
from stvlab.latent.charts.map import MapChart
from stvlab.latent.charts.scene import Scene, flattened
from stvlab.plots.canvas import new_source
from stvlab.plots.colours import PAPER, joint_lineup
from stvlab.plots.labels import unique_labels


class SeriesChart:
    def __init__(
        self,
        series: MapSeries,
        dimensions: Sequence[int] = (1, 2),
        *,
        size: tuple[int, int] = (590, 340),
        title: str = "",
    ) -> None:
        last = list(series.fits.values())[-1]
        self.field = field = _whole_field(series)
        names = list(field.candidates)
        positions = series.positions
        # (polls, candidates, 2), with NaN where a candidate was not in the poll.
        self._paths = flattened(
            np.array([positions.loc[label].reindex(names) for label in series.fits]),
            series.valence[names].to_numpy(),
            dimensions,
        )
        timeline = series.model.dimensions == 1 and not series.model.valence
        if timeline:
            self._paths[..., 1] = np.arange(len(self._paths))[:, None]
        present = np.isfinite(self._paths).all(axis=2)
        self._paths[~present] = np.nan
        self._map = MapChart(
            CandidateMap(last.model, field, np.zeros((len(names), 1 + last.model.dimensions))),
            dimensions, size=size, cover=self._paths[present], voters=False, title=title,
            name="series",
        )  # fmt: skip
        self.figure = self._map.figure
        first = self._paths[present.argmax(axis=0), np.arange(len(names))]
        self._rings = new_source("x", "y", "colour")
        self._first, self._joined = first, present.argmax(axis=0)
        self.figure.scatter(
            "x", "y", source=self._rings, size=9, fill_color=PAPER, line_color="colour",
            line_width=2, level="underlay",
        )  # fmt: skip
        if timeline:
            ticks = dict(enumerate(unique_labels(list(series.fits), 8)))
            self.figure.yaxis.update(
                visible=True, axis_label="Poll", ticker=list(ticks), major_label_overrides=ticks
            )
            self.figure.width += 30

    def draw(self, polls: int) -> None:
        """The first ``polls`` polls, with the candidates where the latest of them has them."""
        paths = self._paths[:polls]
        self._map.draw(Scene(paths[-1]))
        x, y = np.where(self._joined < polls, self._first.T, np.nan)
        self._rings.data = {"x": x, "y": y, "colour": self._map.colours}
        colours = self._map.colours * (polls - 1)
        self._map.arrows(paths[:-1].reshape(-1, 2), paths[1:].reshape(-1, 2), colours, gap=3)


def _whole_field(series: MapSeries) -> Ballots:
    """Everyone who is in any poll, the latest poll's candidates first, with their parties."""
    polls = [fit.ballots for fit in series.fits.values()]
    names = list(dict.fromkeys(name for poll in reversed(polls) for name in poll.candidates))
    parties = dict(lineup := joint_lineup(polls))
    field = Ballots.from_rankings([names], candidates=names, parties=[parties[n] for n in names])
    return replace(field, lineup=lineup)
