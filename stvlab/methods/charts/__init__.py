"""Charts of voting methods: all of them together, and the working of each."""

from functools import partial

from stvlab.core.errors import InputError
from stvlab.core.markup import plural
from stvlab.counting.charts.bars import BarChart
from stvlab.methods import MethodComparison, Outcome
from stvlab.methods.charts.grids import pairwise_figure, winners_figure
from stvlab.methods.charts.tallies import parties_figure, rounds_figure, scores_figure
from stvlab.methods.comparison import METHODS
from stvlab.plots.canvas import Plot
from stvlab.plots.kinds import chart


@chart(MethodComparison, "winners")
def _winners(methods: MethodComparison) -> Plot:
    caption = f"Each column counts the same ballots in another way. {methods.verdict}"
    return Plot(winners_figure(methods), "Who wins under each method", caption)


@chart(MethodComparison, "parties")
def _parties(methods: MethodComparison) -> Plot:
    caption = (
        "Each party's share of the first choices, and of the seats under each method. The "
        "Gallagher index sums up the gaps: 0 is a perfect match, and 100 the worst possible."
    )
    return Plot(parties_figure(methods), "Votes against seats", caption)


def _outcome(methods: MethodComparison, method: str) -> Outcome:
    if method not in methods.outcomes:
        raise InputError(
            f"{method!r} is no method for {plural(methods.count.seats, 'seat')}. "
            f"Choose from {', '.join(methods.outcomes)}."
        )
    return methods.outcomes[method]


def _working(method: str, methods: MethodComparison) -> Plot:
    outcome, count = _outcome(methods, method), methods.count
    if method == "stv":
        bars = BarChart(count)
        bars.draw(len(count.stages))
        figure = bars.figure
    else:
        drawing = {"two-round": rounds_figure, "condorcet": pairwise_figure}
        figure = drawing.get(method, scores_figure)(outcome, count.ballots)
    return Plot(figure, outcome.title, f"{outcome.rule} {outcome.verdict}")


for _method in METHODS:
    chart(MethodComparison, _method)(partial(_working, _method))
