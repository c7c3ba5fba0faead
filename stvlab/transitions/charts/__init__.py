"""Charts of voter transitions."""

from bokeh.models import BasicTicker, NumeralTickFormatter

from stvlab.core.arguments import one_of
from stvlab.plots.canvas import Plot, new_figure
from stvlab.plots.colours import BLUE
from stvlab.plots.labels import shortened
from stvlab.transitions import Forecast, TransitionFit
from stvlab.transitions.charts.flows import FlowChart
from stvlab.transitions.charts.matrix import MatrixChart
from stvlab.transitions.charts.parties import colours_of
from stvlab.transitions.charts.ranges import ForecastChart, RangeChart
from stvlab.transitions.charts.residuals import UnitChart, draw_residuals

_MAX_INTERVALS = 30


def plot_fit(fit: TransitionFit, kind: str, against: str, party: str | None) -> Plot:
    one_of("kind of plot", kind, ("matrix", "flows", "intervals", "residuals", "trace"))
    if kind == "residuals":
        units = UnitChart()
        draw_residuals(units, fit, against, party)
        return Plot(units.figure, "Residuals")
    if kind == "intervals":
        return _plot_intervals(fit)
    if kind == "trace":
        chart = new_figure(f"The climb: {fit.model.label}", "Iteration", "Log-likelihood")
        chart.line(fit.trace.index, fit.trace.to_numpy(), color=BLUE, line_width=2)
        chart.xaxis.ticker = BasicTicker(min_interval=1)
        chart.yaxis.formatter = NumeralTickFormatter(format="0,0")
        return Plot(chart, "The climb")
    drawn = (
        MatrixChart(fit.returns, width=800)
        if kind == "matrix"
        else FlowChart(fit.returns, "Voters between the two elections")
    )
    drawn.draw(fit.flows)
    return Plot(drawn.figure, "Voter transitions")


def plot_forecast(forecast: Forecast, kind: str) -> Plot:
    chart = ForecastChart(one_of("kind of plot", kind, ("seats", "shares")))
    chart.draw(forecast)
    return Plot(chart.figure, "Forecast")


def _plot_intervals(fit: TransitionFit) -> Plot:
    table, colours = fit.intervals().dropna(), colours_of(fit.returns)
    largest = fit.flows.stack().nlargest(_MAX_INTERVALS).index
    title = "Rates, with 95% intervals" + ": the largest flows" * (len(table) > len(largest))
    table = table[table.index.isin(largest)]
    chart = RangeChart("Rate", shares=True, height=80 + 20 * len(table), name="intervals")
    moves = [f"{shortened(source, 10)} → {shortened(target, 10)}" for source, target in table.index]
    chart.draw(table.set_axis(moves), [colours[source] for source, _ in table.index], title)
    chart.figure.x_range.end = 1.25
    chart.figure.xaxis.ticker = [0, 0.25, 0.5, 0.75, 1]
    return Plot(chart.figure, "Transition rates")
