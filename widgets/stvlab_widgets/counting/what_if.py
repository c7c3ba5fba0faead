"""Change something, and see both outcomes."""

from typing import TYPE_CHECKING, Any

from stvlab.core.markup import escape
from stvlab.counting import Count, WhatIf
from stvlab.counting.charts.outcomes import OutcomesChart
from stvlab.plots.labels import unique_labels
from stvlab_widgets.counting.view import HEIGHT, CountView, RulesAndSeats, side_by_side
from stvlab_widgets.parts.ballot_builder import BallotBuilder
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.layout import Text, column

if TYPE_CHECKING:
    from stvlab_widgets.counting.lab import CountLab

_MAX_ADDED = 1_000_000


class WhatIfView(CountView):
    def __init__(self, lab: "CountLab") -> None:
        super().__init__(lab)
        ballots = lab.result.ballots
        self.what_if: WhatIf | None = None
        self._changes: dict[str, Any] = {}
        self.controls = controls = Controls(lab, self._compare)
        self._settings = RulesAndSeats(controls, lab.result)
        controls.widgets["rules"].description = "Other rules"
        controls.widgets["seats"].description = "Other seats"
        labels = unique_labels(["(nobody)", *ballots.candidates], 40)
        leaving = dict(zip(labels, ["", *ballots.candidates], strict=True))
        controls.choice("withdraw", "Withdraw", "", leaving)
        block = max(round(ballots.total // 20, 1 - len(str(ballots.total // 20))), 1)
        papers = controls.number("papers", "Extra ballots (rank below)", block, 0, _MAX_ADDED)
        papers.layout.width = "165px"
        self.builder = BallotBuilder(lab, ballots, self._compare)
        self.builder.widget.children[-1].layout.max_height = "184px"
        self.verdict = Text()
        self._chart = OutcomesChart(HEIGHT - 28)
        self.pane = lab._pane(self._chart.figure)
        self.widget = side_by_side(
            column(controls.widget, self.builder.widget),
            column(self.verdict, self.pane),
            (375, 655),
        )

    def load(self, count: Count) -> None:
        # A setting that was left alone here goes on following the main count.
        self._settings.follow(count, but=self._changes)
        if self.what_if is None:
            self._adopt(WhatIf(count, count), {})
        else:
            self._compare()

    def _compare(self) -> None:
        count = self.lab.result
        settings = self._settings.read()
        changes = {name: value for name, value in settings.items() if value != getattr(count, name)}
        if self.controls["withdraw"]:
            changes["withdraw"] = [self.controls["withdraw"]]
        if self.builder.ranking and self.controls["papers"]:
            changes["add"] = {tuple(self.builder.ranking): self.controls["papers"]}
        self.lab._background(
            "what if",
            lambda: count.what_if(**changes),
            lambda what_if: self._adopt(what_if, changes),
            "Recounting",
        )

    def _adopt(self, what_if: WhatIf, changes: dict[str, Any]) -> None:
        self.what_if, self._changes = what_if, changes
        self._chart.draw(what_if)
        if changes:
            self.verdict.html = f"<b>{escape(what_if.verdict)}</b>"
        else:
            self.verdict.text = "Change the rules or seats, withdraw someone, or add ballots."

    def code(self) -> str:
        changes = ", ".join(f"{name}={value!r}" for name, value in self._changes.items())
        return f"result.what_if({changes})"
