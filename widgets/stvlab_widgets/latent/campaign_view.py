"""A series of polls, with arrows that trace each candidate."""

from typing import TYPE_CHECKING

from stvlab.latent import LatentFit, MapSeries
from stvlab.latent.charts.bars import CandidateBars
from stvlab.latent.charts.series import SeriesChart
from stvlab.latent.charts.stills import draw_popularity
from stvlab.plots.labels import shortened
from stvlab_widgets.latent.frame import SideShow, beside, story
from stvlab_widgets.latent.session import Session
from stvlab_widgets.parts.layout import replace_children

if TYPE_CHECKING:
    from stvlab_widgets.latent.lab import MapLab


class CampaignView(SideShow[str]):
    """Its snapshots are the polls' labels."""

    def __init__(self, lab: "MapLab") -> None:
        super().__init__(lab, "Poll", speed=1)
        self.series: MapSeries | None = None

    def caption(self, label: str) -> str:
        return label

    def load(self, session: Session) -> None:
        polls, found = self.lab.polls, [self.lab.saved_series]

        def labels() -> list[str]:
            if found[0] is None or found[0].model != session.model:
                found[0] = session.model.fit_series(
                    polls, mode_only=True, seed=session.seed, progress=False
                )
            return list(polls)

        def build() -> None:
            assert found[0] is not None
            self.ready(session)
            self.series, self.story = found[0], story(112)
            self.chart = SeriesChart(self.series, self.lab._dimensions)
            self.bars = CandidateBars(self.chart.field, height=270)
            pane, bars = self.lab._pane(self.chart.figure), self.lab._pane(self.bars.figure)
            replace_children(self.body, beside(pane, self.story, bars))

        self.player.load(labels, on_ready=build, position=len(polls), play=False, label="Mapping")

    def show(self, label: str) -> None:
        assert self.series is not None
        fit = self.series[label]
        self.chart.draw(1 + list(self.series.fits).index(label))
        draw_popularity(self.bars, fit, self.chart.field.candidates)
        how = "posterior mean" if isinstance(fit, LatentFit) else "most probable map"
        self.story.text = (
            f"{shortened(label, 30)}: {fit.ballots.total:,} ballots. Each poll has its own {how}, "
            "turned to match the next. Rings mark where candidates began. A short arrow may be "
            "only the luck of the sample. Press Play to follow the campaign."
        )

    def code(self) -> str:
        if self.series is self.lab.saved_series:
            return "# series: what you gave this lab\n"
        return f"series = model.fit_series(polls, mode_only=True, seed={self.session.seed})\n"
