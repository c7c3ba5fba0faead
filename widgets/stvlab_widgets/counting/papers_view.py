"""Each paper as a card, which moves from pile to pile."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as widgets

from stvlab.core.source import call
from stvlab.counting import PaperCount
from stvlab.counting.charts.papers import PaperChart
from stvlab.counting.papers import SAMPLE
from stvlab_widgets.counting.shared import HEIGHT, SPEEDS, OwnStory, bold_then
from stvlab_widgets.parts import Text, column


class PapersView(OwnStory):
    """It has a player of its own, as a sample's stages are not those of the whole count."""

    label = "Papers"
    noun, height, secret = "Stage", HEIGHT - 20, False

    def build(self) -> widgets.Widget:
        self.add_player(self.caption, noun=self.noun, speeds=SPEEDS, speed=0.5)
        self.toolbar.choice("sample", "Sample", SAMPLE, (20, SAMPLE, 60), width=125)
        self.pane, self.guide = self.add_pane(), Text(kind="note")
        return column(self.pane, self.guide, grid_gap="2px", min_height=f"{self.height}px")

    def load(self) -> None:
        count, sample, steps = self.lab.result, self.toolbar["sample"], self.steps()

        def lay_out() -> tuple[PaperCount, Sequence[Any]]:
            papers = count.papers(sample)
            _ = papers.desks
            return papers, steps(papers)

        def adopt(made: tuple[PaperCount, Sequence[Any]]) -> None:
            self.papers, self.all_steps = made
            self._making = f"papers = {call('result.papers', sample)}"
            self.begin()

        self.play(lay_out, adopt, steps=lambda made: made[1], position=self.first_step())

    def steps(self) -> Any:
        """A function that lists the player's steps. It must not touch widgets."""
        return lambda papers: papers.count.stages

    def first_step(self) -> int:
        return int(self.lab.shared_player.track.position)

    def begin(self) -> None:
        self.chart = PaperChart(self.papers, self.height)
        self.pane.show(self.chart.figure)
        self.toolbar.show({"sample": self.papers.note})
        # The whole count's notes are not a sample's, and would give an officer's answers away.
        if self.papers.note or self.secret:
            self.aside, self.guide.text = bold_then(self.papers.note, self.chart.guide), ""
        else:
            self.guide.text = self.chart.guide

    def caption(self, stage: Any) -> str:
        return f"{stage.label} of {len(self.all_steps)}"

    def draw(self, stage: Any) -> None:
        self.chart.draw(self.papers.desks[stage.number - 1])
        self.tell(f"{stage.label}.", stage.narration)
        self.repeat(call("papers.plot", stage=stage.number))

    def repeat(self, code: str) -> None:
        self.reproduce(f"{self._making}\n{code}", papers=self.papers)
