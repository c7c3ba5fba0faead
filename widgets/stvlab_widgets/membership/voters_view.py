"""A sample of the voters, any of whom can be picked out."""

from functools import partial

from bokeh.layouts import row as figure_row

from stvlab.membership.charts.voters import BlendChart, TriangleChart
from stvlab.membership.watch import Watch
from stvlab.plots.labels import surnames
from stvlab_widgets.membership.view import SHORT, View
from stvlab_widgets.parts.controls import button
from stvlab_widgets.parts.layout import Text, column, row

_MAX_NAMES = 7
# Shares no factor with the usual sample sizes, so that the button visits every voter, out of order.
_STRIDE = 137


class VotersView(View):
    def _build(self) -> None:
        self._chosen: int | None = None
        self._voters = len(Watch(self.lab.player.current).memberships)
        self._charts: list[TriangleChart | BlendChart] = [
            BlendChart(self._voters, self.ballots.total, self.profiles, SHORT - 6)
        ]
        if self.profiles == 3:
            self._charts.insert(0, TriangleChart(SHORT - 6))
        figures = figure_row([chart.figure for chart in self._charts], sizing_mode="stretch_width")
        self.pane = self.lab._pane(figures)
        for chart in self._charts:
            self.pane.on_tap(chart.figure, partial(self._tap, chart))
        self.note = Text()
        self.note.layout.flex = "1 1 0"
        pick = button(self.lab, "Pick a voter", self._pick_another)
        self.widget = column(self.pane, row(pick, self.note))

    def draw(self, watch: Watch) -> None:
        names = self._names(watch)
        for chart in self._charts:
            chart.draw(watch.memberships, names, self._chosen)
        if self._chosen is None:
            hint = "" if watch.relabel else " Memberships are always relabelled."
            self.note.text = f"Or tap one to see their ballot.{hint}"
            return
        short = surnames(self.ballots.candidates)
        ranking = self.ballots.distinct.rankings[watch.recording.followed[self._chosen]]
        ranked = [short[number] for number in ranking if number >= 0]
        ballot = " > ".join(ranked[:_MAX_NAMES]) + " > …" * (len(ranked) > _MAX_NAMES)
        blend = " / ".join(f"{share:.0%}" for share in watch.memberships[self._chosen])
        self.note.text = f"This voter ranked {ballot}. Memberships: {blend}."

    def _tap(self, chart: TriangleChart | BlendChart, x: float, y: float) -> None:
        self._chosen = chart.voter_at(x, y)
        self.lab.player.redraw()

    def _pick_another(self) -> None:
        self._chosen = ((self._chosen or 0) + _STRIDE) % self._voters
        self.lab.player.redraw()
