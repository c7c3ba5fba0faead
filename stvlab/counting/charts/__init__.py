"""Charts of a count."""

from stvlab.core.arguments import one_of, whole_number
from stvlab.counting import Count, Journey, Luck, WhatIf
from stvlab.counting.charts.bars import BarChart
from stvlab.counting.charts.flow import FlowChart
from stvlab.counting.charts.journey import JourneyChart
from stvlab.counting.charts.luck import LuckChart
from stvlab.counting.charts.outcomes import OutcomesChart
from stvlab.plots.canvas import Plot


def plot_count(count: Count, kind: str, stage: int | None) -> Plot:
    last = len(count.stages)
    number = last if stage is None else whole_number("stage", stage, most=last)
    chart = (BarChart if one_of("kind", kind, ["bars", "flow"]) == "bars" else FlowChart)(count)
    chart.draw(number)
    return Plot(chart.figure, count.ballots.title or "Count")


def plot_journey(journey: Journey) -> Plot:
    chart = JourneyChart(journey.count)
    chart.draw(journey)
    return Plot(chart.figure, "One ballot")


def plot_what_if(what_if: WhatIf) -> Plot:
    chart = OutcomesChart()
    chart.draw(what_if)
    return Plot(chart.figure, "What if")


def plot_luck(luck: Luck) -> Plot:
    chart = LuckChart()
    chart.draw(luck)
    return Plot(chart.figure, "The luck of the surplus")
