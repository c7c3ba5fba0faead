"""Bayes' rule as three triangles."""

from dataclasses import replace

import numpy as np

from stvlab.plots.canvas import in_grid
from stvlab.plots.colours import candidate_colours
from stvlab.walk.charts.triangle import TriangleChart
from stvlab.walk.result import Walk

_TITLES = {"prior": "The prior", "likelihood": "× the likelihood", "posterior": "= the posterior"}


def corner_colours(walk: Walk) -> list[str]:
    colours = candidate_colours(walk.ballots)
    return [colours[number] for number in walk.ballots.numbers(walk.candidates)]


class BayesChart:
    def __init__(self, height: int) -> None:
        self._triangles = [
            TriangleChart(height, fixed=False, title=title, name=name)
            for name, title in _TITLES.items()
        ]
        self.figure = in_grid([each.figure for each in self._triangles], [1, 1, 1])

    def draw(self, walk: Walk) -> None:
        posterior = walk.posterior
        prior = replace(posterior, orders=np.zeros((3, 3), int))
        parts = prior, replace(posterior, prior=1.0), posterior
        for triangle, part in zip(self._triangles, parts, strict=True):
            triangle.draw_posterior(part, walk.candidates, corner_colours(walk))
