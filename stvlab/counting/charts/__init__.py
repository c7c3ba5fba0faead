"""Charts of a count."""

from stvlab.core.arguments import whole_number
from stvlab.counting import Count, Journey, Luck, PaperCount, WhatIf
from stvlab.counting.charts.bars import BarChart
from stvlab.counting.charts.flow import FlowChart
from stvlab.counting.charts.journey import JourneyChart
from stvlab.counting.charts.luck import LuckChart
from stvlab.counting.charts.outcomes import OutcomesChart
from stvlab.counting.charts.papers import PaperChart
from stvlab.counting.what_if import turning_point
from stvlab.plots.canvas import Plot
from stvlab.plots.kinds import chart


@chart(Count, "bars")
def _bars(count: Count, stage: int | None = None) -> Plot:
    drawn, number = BarChart(count), _stage_number(count, stage)
    drawn.draw(number)
    caption = (
        f"Each candidate's votes after {count.stages[number - 1].label.lower()}, against the "
        "dashed line of the quota. Transferred votes keep the colour of whoever passed them on."
    )
    return Plot(drawn.figure, count.ballots.title or "Count", caption)


@chart(Count, "flow")
def _flow(count: Count, stage: int | None = None) -> Plot:
    drawn = FlowChart(count)
    drawn.draw(_stage_number(count, stage))
    caption = (
        "How votes moved through the count, from left to right. Each candidate keeps to a lane, "
        "and a band is as thick as the votes it carries."
    )
    return Plot(drawn.figure, count.ballots.title or "Count", caption)


@chart(Journey, "journey")
def _journey(journey: Journey) -> Plot:
    drawn = JourneyChart(journey.count)
    drawn.draw(journey)
    caption = (
        "One ballot's choices run down the side, and the count runs across. The coloured cells "
        "show where the vote is at each stage."
    )
    return Plot(drawn.figure, "One ballot", caption)


@chart(WhatIf, "outcomes")
def _outcomes(what_if: WhatIf) -> Plot:
    drawn = OutcomesChart()
    drawn.draw(what_if)
    caption = (
        "The highest total that each candidate reached, before and after the change. Winners are "
        "ticked, and in bold if the change gave or cost them the seat."
    )
    if turn := turning_point(what_if):
        caption = (
            f"The totals where the two counts part. {turn.told} A solid tip is what a candidate "
            "gained by the change, and a hollow one what they lost."
        )
    return Plot(drawn.figure, "What if", caption)


@chart(Luck, "luck")
def _luck(luck: Luck) -> Plot:
    drawn = LuckChart()
    drawn.draw(luck)
    caption = (
        "How far each candidate's highest total moves when the papers are remixed, with those in "
        "doubt first, and how the lead for the last seat varies."
    )
    if drawn.runs_off_the_scale:
        caption += " An arrow marks a range that runs off the scale."
    if luck.rivals and luck.margins.min() < 0:
        caption += " Remixes to the left of zero lose the lead."
    return Plot(drawn.figure, "The luck of the surplus", caption)


@chart(PaperCount, "papers")
def _papers(papers: PaperCount, stage: int | None = None) -> Plot:
    drawn, number = PaperChart(papers), _stage_number(papers.count, stage)
    drawn.draw(papers.desks[number - 1])
    caption = f"The piles after {papers.count.stages[number - 1].label.lower()}. {drawn.guide}"
    return Plot(drawn.figure, "The papers", f"{caption} {papers.note}".strip())


def _stage_number(count: Count, stage: int | None) -> int:
    last = len(count.stages)
    return last if stage is None else whole_number("stage", stage, most=last)
