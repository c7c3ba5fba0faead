"""Change something, and see both outcomes."""

from typing import Any

import ipywidgets as widgets

from stvlab.core.source import call
from stvlab.counting import WhatIf
from stvlab.counting.charts.outcomes import OutcomesChart
from stvlab.counting.what_if import turning_point
from stvlab.plots.labels import unique_labels
from stvlab_widgets.counting.shared import HEIGHT, RulesAndSeats, WholeCount, side_by_side
from stvlab_widgets.parts import BallotBuilder, styled

_MAX_ADDED = 1_000_000


class WhatIfView(WholeCount):
    label = "What if"

    def build(self) -> widgets.Widget:
        ballots = self.analysis.data
        controls = self.controls = self.toolbar
        self._changes: dict[str, Any] = {}
        self._followed = self.lab.result
        self._settings = RulesAndSeats(controls, self.lab.result, other=True)
        labels = unique_labels(["(nobody)", *ballots.candidates], 40)
        leaving = dict(zip(labels, ["", *ballots.candidates], strict=True))
        controls.choice("withdraw", "Withdraw", "", leaving)
        block = max(round(ballots.total // 20, 1 - len(str(ballots.total // 20))), 1)
        controls.number("papers", "Extra ballots", block, (0, _MAX_ADDED))
        for control, width in zip(controls.widgets.values(), (195, 195, 220, 170), strict=True):
            styled(control, width=f"{width}px")
        self.builder = BallotBuilder(self, ballots, max_height=f"{HEIGHT - 46}px")
        self._chart = OutcomesChart(HEIGHT)
        return side_by_side(self.builder.widget, self.add_pane(self._chart.figure), (300, 730))

    def load(self) -> None:
        if (count := self.lab.result) is not self._followed:
            # A setting that was left alone here goes on following the main count.
            self._followed = count
            self._settings.follow(count, but=self._changes)
        settings = self._settings.read()
        changes = {name: value for name, value in settings.items() if value != getattr(count, name)}
        if self.controls["withdraw"]:
            changes["withdraw"] = [self.controls["withdraw"]]
        if self.builder.ranking and self.controls["papers"]:
            changes["add"] = {tuple(self.builder.ranking): self.controls["papers"]}

        def recount(_: Any) -> tuple[WhatIf, bool]:
            what_if = count.what_if(**changes)
            return what_if, bool(what_if.after.luck_notes)

        if changes:
            self.work(recount, lambda found: self._adopt(changes, *found), "Recounting")
        else:
            self.runner.cancel(self.job)
            self._adopt(changes, WhatIf(count, count))

    def _adopt(self, changes: dict[str, Any], what_if: WhatIf, lucky: bool = False) -> None:
        self._changes = changes
        self.reproduce(f"what_if = {call('result.what_if', **changes)}\nwhat_if", what_if=what_if)
        self._chart.draw(what_if)
        if changes:
            doubt = "Another mix or lot could change that. " * lucky
            turn = turning_point(what_if)
            self.tell(what_if.verdict, doubt + (turn.told if turn else ""))
        else:
            self.tell(
                "What if?",
                "Change the rules or seats, or withdraw someone. To add ballots, click the names "
                "that they rank. The whole count is made again, and shown beside the first.",
            )
