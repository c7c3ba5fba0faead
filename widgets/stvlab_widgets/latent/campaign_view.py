"""A series of polls, with arrows that trace each candidate."""

import ipywidgets as widgets

from stvlab.latent import LatentFit, MapSeries
from stvlab.latent.charts.bars import CandidateBars, draw_popularity
from stvlab.latent.charts.series import SeriesChart
from stvlab.plots.labels import shortened
from stvlab_widgets.latent.shared import beside, fit_cautions, map_size, narrate, show_map
from stvlab_widgets.parts import View, column, styled


class CampaignView(View):
    """Its snapshots are the polls' labels."""

    label, standalone = "Campaign", True

    def build(self) -> widgets.Widget:
        self.add_player(str, noun="Poll", speeds=(1, 3, 10), speed=1)
        self._map, self._bars = self.add_pane(), self.add_pane()
        return column(self.player.widget, styled(beside(self, 112, self._bars), min_height="392px"))

    def key(self) -> object:
        return self.lab.analysis, self.lab.run.dimensions

    def load(self) -> None:
        polls = self.lab.opened.changed(self.lab.analysis.model, self.lab.analysis.seed)

        def work() -> MapSeries:
            return polls.fit or polls.run("fit_series", mode_only=True, progress=False)

        def ready(series: MapSeries) -> None:
            size = map_size(self, toolbar=False)
            self.fit, self.chart = series, SeriesChart(series, self.lab.run.dimensions, size=size)
            self.bars = CandidateBars(self.chart.field, height=270)
            show_map(self._map, self.chart.figure)
            self._bars.show(self.bars.figure)
            fitting = f"{polls.model_code}series = {polls.call('fit_series', mode_only=True)}\n"
            self.reproduce(polls.fit_code or fitting, series=series)

        self.play(
            work, ready, steps=lambda s: list(s.fits), position=-1, play=False, label="Mapping"
        )

    def draw(self, label: str) -> None:
        fit = self.fit[label]
        self.chart.draw(1 + list(self.fit.fits).index(label))
        draw_popularity(self.bars, fit, self.chart.field.candidates)
        how = "posterior mean" if isinstance(fit, LatentFit) else "most probable map"
        story = (
            f"{shortened(label, 30)}: {fit.ballots.total:,} ballots. Each poll has its own {how}, "
            "turned to match the next. Rings mark where candidates began. A short arrow may be "
            "only the luck of the sample. Press Play to follow the campaign."
        )
        narrate(self, story, self._cautions(label))

    def _cautions(self, label: str) -> list[str]:
        """The arrows rest on every poll, so the other polls' troubles are named too."""
        own = fit_cautions(self.fit[label])
        others = [name for name, fit in self.fit.fits.items() if set(fit_cautions(fit)) - set(own)]
        if not others:
            return own
        more = f" and {len(others) - 1} more" * (len(others) > 1)
        return [*own, f"See also the cautions on {shortened(others[0], 30)}{more}."]
