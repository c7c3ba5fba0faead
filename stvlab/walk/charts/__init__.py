"""Charts of a walk."""

import numpy as np
from bokeh.layouts import column, row

from stvlab.plots.canvas import HEIGHT, Plot, percent_axis
from stvlab.plots.kinds import chart
from stvlab.plots.labels import shortened
from stvlab.plots.trace import ZOOM_CAPTION, TraceChart
from stvlab.walk.charts.bayes import BayesChart, corner_colours
from stvlab.walk.charts.histogram import MarginalChart
from stvlab.walk.charts.triangle import ChainsChart
from stvlab.walk.narration import SPECK
from stvlab.walk.result import Walk

_CONTOURS = "The contours hold 20%, 50%, 80%, 95% and 99%."


@chart(Walk, "walk")
def plot_walk(walk: Walk) -> Plot:
    triangle, marginal, colours = ChainsChart(HEIGHT), MarginalChart(HEIGHT), corner_colours(walk)
    close = walk.posterior.spreads.max() < SPECK
    triangle.draw_posterior(walk.posterior, walk.candidates, colours, close)
    marginal.draw_exact(walk, 0, colours[0])
    triangle.draw(walk)
    marginal.draw(walk)
    caption = (
        "Each point of the triangle is three supports, and each dot a draw, coloured by its chain. "
        f"The shading and the curve are the exact posterior. {_CONTOURS}"
    )
    figure = row(triangle.figure, marginal.figure, sizing_mode="stretch_width")
    return Plot(figure, "The walk", caption)


@chart(Walk, "trace")
def plot_trace(walk: Walk) -> Plot:
    figures = []
    for candidate, name in enumerate(walk.candidates):
        drawn = TraceChart(f"Support for {shortened(name, 40)}", height=170, whole=True)
        percent_axis(drawn.figure.yaxis)
        drawn.draw(np.arange(walk.number + 1), walk.visited[..., candidate], walk.warmup)
        figures.append(drawn.figure)
    caption = f"A line for each chain. A flat stretch is a run of rejections. {ZOOM_CAPTION}"
    return Plot(column(figures, sizing_mode="stretch_width"), "Traces", caption)


@chart(Walk, "posterior")
def plot_posterior(walk: Walk) -> Plot:
    drawn = BayesChart(300)
    drawn.draw(walk)
    caption = (
        "The nearer a point is to a corner, the more support it gives that candidate. Deeper "
        f"shading is more plausible. {_CONTOURS}"
    )
    return Plot(drawn.figure, "Prior, likelihood and posterior", caption)
