"""The ballots themselves, before any count."""

import ipywidgets as widgets

from stvlab.ballots import charts
from stvlab.core.markup import escape
from stvlab.core.source import call
from stvlab_widgets.counting.shared import HEIGHT, WholeCount, side_by_side
from stvlab_widgets.parts import Text

# By the name that `Ballots.plot` knows: the menu's words, the chart, and how to read it.
_KINDS = {
    "first_preferences": (
        "First preferences",
        charts.FirstPreferenceChart,
        "Where every ballot starts the count.",
    ),
    "lengths": (
        "Ballot lengths",
        charts.LengthChart,
        "A voter may stop ranking at any point. A short ballot is the more likely to run out of "
        "choices and become non-transferable.",
    ),
    "transfers": (
        "Second choices",
        charts.TransferChart,
        "Each row is one candidate's first-preference voters, and shows whom they ranked second.",
    ),
    "pairwise": (
        "Head to head",
        charts.PairwiseChart,
        "Each cell is a contest between just two candidates. Anyone ranked beats anyone unranked.",
    ),
    "parties": (
        "Between parties",
        charts.PartyTransferChart,
        "Each row is one party's first-preference voters, and shows the party they ranked second.",
    ),
}


class BallotsView(WholeCount):
    label = "Ballots"
    aside = " "  # the notes on the count do not bear on these

    def build(self) -> widgets.Widget:
        ballots, self.controls = self.analysis.data, self.toolbar
        kinds = [kind for kind in _KINDS if kind != "parties" or any(ballots.parties or ())]
        options = {_KINDS[kind][0]: kind for kind in kinds}
        self.controls.choice("kind", "Show", kinds[0], options, width=230)
        self.pane, report = self.add_pane(), Text(kind="note")
        source = [f"Source: {ballots.credit}"] if ballots.credit else []
        report.html = "".join(f"<p>{escape(x)}</p>" for x in [*ballots.report.sentences, *source])
        return side_by_side(self.pane, report, (810, 220))

    def load(self) -> None:
        name, chart, reading = _KINDS[self.controls["kind"]]
        self.tell(f"{name}.", reading)
        self.pane.show(chart(self.analysis.data, height=HEIGHT).figure)
        self.reproduce(call("ballots.plot", self.controls["kind"]))
