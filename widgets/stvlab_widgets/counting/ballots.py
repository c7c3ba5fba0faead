"""The ballots themselves, before any count."""

from typing import TYPE_CHECKING

from stvlab.ballots import charts
from stvlab.core.markup import escape
from stvlab_widgets.counting.view import HEIGHT, CountView, placeholder, side_by_side
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.layout import Text, column

if TYPE_CHECKING:
    from stvlab_widgets.counting.lab import CountLab

# By the name that `Ballots.plot` knows: the menu's words, the chart, and how to read it.
_KINDS = {
    "lengths": (
        "Ballot lengths",
        charts.LengthChart,
        "A voter may stop ranking at any point. A short ballot is the more likely to run out of "
        "choices and become non-transferable.",
    ),
    "first_preferences": (
        "First preferences",
        charts.FirstPreferenceChart,
        "Where every ballot starts the count.",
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


class BallotsView(CountView):
    def __init__(self, lab: "CountLab") -> None:
        super().__init__(lab)
        self._ballots = ballots = lab.result.ballots
        kinds = [kind for kind in _KINDS if kind != "parties" or any(ballots.parties or ())]
        self.controls = Controls(lab, self._describe)
        self.controls.choice("kind", "Show", "lengths", {_KINDS[kind][0]: kind for kind in kinds})
        self.pane = lab._pane(placeholder())
        self._guide = Text()
        source = [f"Source: {ballots.credit}"] if ballots.credit else []
        report = Text(kind="note")
        report.html = "".join(
            f"<p>{escape(line)}</p>" for line in [*ballots.report.sentences, *source]
        )
        guide = column(self.controls.widget, self._guide, report)
        self.widget = side_by_side(guide, self.pane, (260, 770))
        self._describe()

    def _describe(self) -> None:
        _, chart, self._guide.text = _KINDS[self.controls["kind"]]
        self.pane.show(chart(self._ballots, height=HEIGHT).figure)

    def code(self) -> str:
        return f"ballots.plot({self.controls['kind']!r})"
