"""Charts of a tactical-voting fit."""

from stvlab.core.arguments import one_of
from stvlab.plots.canvas import Plot
from stvlab.tactical import TacticalFit
from stvlab.tactical.charts.climb import ClimbChart, CoefficientChart
from stvlab.tactical.charts.posteriors import PosteriorChart
from stvlab.tactical.charts.share import ShareChart
from stvlab.tactical.charts.sincere import SincereChart
from stvlab.tactical.guessing import answer_columns, main_covariate


def plot_fit(fit: TacticalFit, kind: str, column: str | None) -> Plot:
    one_of("plot", kind, ("coefficients", "trace", "share", "posterior", "sincere"))
    if kind == "share":
        figure = (share := ShareChart()).figure
        share.draw(fit, column or main_covariate(fit))
    elif kind == "posterior":
        figure = (posterior := PosteriorChart()).figure
        posterior.draw(fit, column or answer_columns(fit.choices)[0])
    elif kind == "trace":
        figure = (climb := ClimbChart()).figure
        climb.draw([fit.at(number) for number in range(fit.number + 1)])
    else:
        chart = CoefficientChart(fit) if kind == "coefficients" else SincereChart(fit)
        figure = chart.figure
        chart.draw(fit)
    return Plot(figure, f"{fit.model.label} ({fit.choices.title or 'choices'})")
