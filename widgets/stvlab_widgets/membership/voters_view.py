"""A sample of the voters, any of whom can be picked out."""

from functools import partial
from typing import Any

import ipywidgets as widgets
from bokeh.layouts import row as figure_row

from stvlab.membership.charts.profiles import favourites
from stvlab.membership.charts.voters import BlendChart, TriangleChart
from stvlab.membership.steps import LiveSummary
from stvlab.plots.labels import surnames
from stvlab_widgets.membership.shared import SHORT
from stvlab_widgets.parts import (
    Text,
    View,
    column,
)

_MAX_NAMES = 7
# Shares no factor with the usual sample sizes, so that the button visits every voter, out of order.
_STRIDE = 137


class VotersView(View):
    label = "Voters"

    def build(self) -> widgets.Widget:
        self.chosen: int | None = None
        self._voters = len(self.player.current.memberships)
        self._ballots, profiles = self.analysis.data, self.analysis.model.profiles
        self._charts: list[Any] = [
            BlendChart(self._voters, self._ballots.total, profiles, SHORT - 6)
        ]
        if profiles == 3:
            self._charts.insert(0, TriangleChart(SHORT - 6))
        figures = figure_row([chart.figure for chart in self._charts], sizing_mode="stretch_width")
        self.pane = self.add_pane(figures)
        for chart in self._charts:
            self.pane.on_tap(chart.figure, partial(self._tap, chart))
        self.note, bar = Text(flex="1 1 0"), self.add_controls("row")
        bar.button("pick", "Pick a voter", self._pick_another)
        bar.place(self.note)
        self.reproduce('fit.plot("voters")')
        return column(self.pane, bar.widget)

    def draw(self, summary: LiveSummary) -> None:
        names = favourites(summary.means, self._ballots.candidates)
        for chart in self._charts:
            chart.draw(summary.step.memberships, names, self.chosen)
        if self.chosen is None:
            hint = "" if summary.relabel else " Memberships are always relabelled."
            self.note.text = f"Tap a voter to see their ballot.{hint}"
            return
        short = surnames(self._ballots.candidates)
        ranking = self._ballots.distinct.rankings[summary.step.followed[self.chosen]]
        ranked = [short[number] for number in ranking if number >= 0]
        ballot = " > ".join(ranked[:_MAX_NAMES]) + " > …" * (len(ranked) > _MAX_NAMES)
        blend = " / ".join(f"{share:.0%}" for share in summary.step.memberships[self.chosen])
        self.note.text = f"This voter ranked {ballot}. Memberships: {blend}."

    def _tap(self, chart: TriangleChart | BlendChart, x: float, y: float) -> None:
        self.chosen = chart.voter_at(x, y)
        self.redraw()

    def _pick_another(self) -> None:
        self.chosen = ((self.chosen or 0) + _STRIDE) % self._voters
        self.redraw()
