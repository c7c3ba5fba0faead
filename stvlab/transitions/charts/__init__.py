"""Charts of voter transitions."""

from stvlab.core.errors import InputError
from stvlab.plots.canvas import Plot
from stvlab.plots.kinds import chart
from stvlab.plots.labels import shortened
from stvlab.transitions import Forecast, KnownReturns, TransitionFit
from stvlab.transitions.charts.flows import FlowChart
from stvlab.transitions.charts.matrix import MatrixChart, TruthChart
from stvlab.transitions.charts.parties import colours_of
from stvlab.transitions.charts.ranges import ForecastChart, RangeChart
from stvlab.transitions.charts.residuals import UnitChart, distance_histogram, draw_residuals

_MAX_INTERVALS = 30


@chart(TransitionFit, "matrix")
def _matrix(fit: TransitionFit) -> Plot:
    drawn = MatrixChart(fit.returns, width=800)
    drawn.draw(fit.flows)
    caption = (
        "Each row shows where one party's voters at the first election are estimated to have "
        "gone at the second. A row adds up to 100%, and a stronger blue is a larger share."
    )
    return Plot(drawn.figure, "Voter transitions", caption)


@chart(TransitionFit, "flows")
def _flows(fit: TransitionFit) -> Plot:
    title = "Voters between the two elections"
    drawn = FlowChart(fit.returns, title)
    drawn.draw(fit.flows)
    caption = (
        "Estimated flows from the first election's parties, on the left, to the second's. A band "
        "is as thick as the voters it carries, and pale if they stayed loyal."
    )
    return Plot(drawn.figure, title, caption)


@chart(TransitionFit, "intervals")
def _intervals(fit: TransitionFit) -> Plot:
    table, colours = fit.intervals().dropna(), colours_of(fit.returns)
    largest = fit.flows.stack().nlargest(_MAX_INTERVALS).index
    title = "Rates, with 95% intervals" + ": the largest flows" * (len(table) > len(largest))
    table = table[table.index.isin(largest)]
    if isinstance(fit.returns, KnownReturns):
        table, title = (
            table.assign(actual=fit.returns.true_matrix.stack()),
            f"{title} (◆ the truth)",
        )
    drawn = RangeChart("Rate", shares=True, height=80 + 20 * len(table), name="intervals")
    moves = [f"{shortened(source, 10)} → {shortened(target, 10)}" for source, target in table.index]
    drawn.draw(table.set_axis(moves), [colours[source] for source, _ in table.index], title)
    drawn.figure.x_range.end = 1.35 if "actual" in table else 1.25
    drawn.figure.xaxis.ticker = [0, 0.25, 0.5, 0.75, 1]
    caption = (
        "Each bar is the share of one party's voters who are estimated to have made that move. "
        "The whisker is its 95% interval."
    )
    return Plot(drawn.figure, "Transition rates", caption)


@chart(TransitionFit, "truth")
def _truth(fit: TransitionFit) -> Plot:
    if not isinstance(fit.returns, KnownReturns):
        raise InputError(
            "The true table of these returns is not known. Try sl.datasets.load('airdrie-2007'), "
            "or give yours to sl.transitions.KnownReturns."
        )
    drawn = TruthChart(fit.returns)
    drawn.draw(fit)
    caption = (
        "The estimated rates, which use only the units' totals, beside the rates that were counted "
        "from the ballots themselves."
    )
    return Plot(drawn.figure, "The estimate and the truth", caption)


@chart(TransitionFit, "distances")
def _distances(fit: TransitionFit) -> Plot:
    caption = (
        "The bars count the units by their squared distance from the model. The line is what the "
        "chi-square distribution expects, if the model holds."
    )
    return Plot(distance_histogram(fit.distance_check), "Residual distances", caption)


@chart(TransitionFit, "residuals")
def _residuals(fit: TransitionFit, against: str = "size", party: str | None = None) -> Plot:
    drawn = UnitChart()
    draw_residuals(drawn, fit, against, party)
    what = "distance from the model" if party is None else f"votes for {party} less those expected"
    caption = (
        f"Each dot is a unit's {what}, and the furthest are named. A slope or a curve points to "
        "something that the model leaves out."
    )
    return Plot(drawn.figure, "Residuals", caption)


@chart(Forecast, "seats")
def _seats(forecast: Forecast) -> Plot:
    return _forecast(forecast, "seats", "number of seats")


@chart(Forecast, "shares")
def _shares(forecast: Forecast) -> Plot:
    return _forecast(forecast, "shares", "share of the votes cast")


def _forecast(forecast: Forecast, kind: str, what: str) -> Plot:
    drawn = ForecastChart(kind)
    drawn.draw(forecast)
    caption = (
        f"Each bar is a party's forecast {what}, and the whisker its {100 * forecast.level:g}% "
        "interval. A diamond marks the real result, where that is known."
    )
    return Plot(drawn.figure, f"Forecast {kind}", caption)
