"""The bars, with the seats filled so far and the reasons for the stage beside them."""

import ipywidgets as widgets

from stvlab.core.markup import escape
from stvlab.core.source import call
from stvlab.counting import Stage
from stvlab.counting.charts.bars import BarChart
from stvlab.counting.charts.sheet import reasons_html, swatch
from stvlab.plots.colours import candidate_colours
from stvlab.plots.labels import surnames
from stvlab_widgets.counting.shared import HEIGHT, naming_no_hidden_seed, side_by_side
from stvlab_widgets.parts import Text, View

_MAX_EMPTY_SEATS_DRAWN = 12
_SEAT = (
    "display:inline-block;min-width:34px;margin:0 4px 4px 0;padding:1px 8px;border-radius:10px;"
    "font-size:.96em;text-align:center;border:1px"
)
_HOW_TO_START = (
    "<p><b>What happens next?</b><br>Votes that cannot help their candidate move to the voter's "
    "next choice: a winner's <i>surplus</i> above the quota, or all the votes of whoever is last "
    "and so <i>excluded</i>. Press <b>Step</b> to see them move.</p>"
)


class BarsView(View):
    label = "Bars"

    def build(self) -> widgets.Widget:
        self.pane, self.reasons = self.add_pane(), Text()
        return side_by_side(self.pane, self.reasons, (720, 310))

    def load(self) -> None:
        count = self.lab.result
        self._chart = BarChart(count, HEIGHT)
        self.pane.show(self._chart.figure)
        colours, names = candidate_colours(count.ballots), surnames(count.ballots.candidates)
        self._seats = [
            f"<span style='{_SEAT} solid {colours[c]}'>{swatch(colours[c])}"
            f"{escape(names[c])}</span>"
            for c in count.ballots.numbers(count.elected)
        ]

    def draw(self, stage: Stage) -> None:
        count = self.lab.result
        self._chart.draw(stage.number)
        filled = sum(len(earlier.elected) for earlier in count.stages[: stage.number])
        empty = min(count.seats - filled, _MAX_EMPTY_SEATS_DRAWN)
        seats = self._seats[:filled] + [f"<span style='{_SEAT} dashed #8A8F98'>?</span>"] * empty
        reasons = naming_no_hidden_seed(reasons_html(stage), self.lab.controls)
        advice = _HOW_TO_START if stage.number == 1 < len(count.stages) else ""
        self.reasons.html = (
            f"<div style='font-size:.96em;line-height:1.4'><p><b>Seats filled: {filled} of "
            f"{count.seats}</b></p><p>{''.join(seats)}</p>{reasons}{advice}</div>"
        )
        self.reproduce(call("result.plot", "bars", stage=stage.number))
