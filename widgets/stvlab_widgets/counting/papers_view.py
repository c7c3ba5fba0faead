"""Each paper as a card, which moves from pile to pile."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as widgets

from stvlab.core.source import call
from stvlab.counting import PaperCount
from stvlab.counting.charts.papers import PaperChart
from stvlab.counting.papers import MAX_PAPERS, SAMPLE
from stvlab_widgets.counting.shared import HEIGHT, SPEEDS, OwnStory
from stvlab_widgets.parts import Text, column


class PapersView(OwnStory):
    """It has a player of its own, as a sample's stages are not those of the whole count."""

    label = "Papers"
    noun, height = "Stage", HEIGHT - 20

    def build(self) -> widgets.Widget:
        self.add_player(self.caption, noun=self.noun, speeds=SPEEDS, speed=0.5)
        self.toolbar.choice("sample", "Sample", SAMPLE, (20, SAMPLE, 60), width=125)
        self.caution, self.pane, self.guide = Text(), self.add_pane(), Text(kind="note")
        return column(
            self.caution, self.pane, self.guide, grid_gap="2px", min_height=f"{self.height}px"
        )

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

    def shows_notes(self) -> bool:
        return bool(self.lab.result.ballots.total <= MAX_PAPERS)

    def steps(self) -> Any:
        """A function that lists the player's steps. It must not touch widgets."""
        return lambda papers: papers.count.stages

    def first_step(self) -> int:
        return int(self.lab.shared_player.track.position)

    def begin(self) -> None:
        self.chart = PaperChart(self.papers, self.height)
        self.pane.show(self.chart.figure)
        self.toolbar.show({"sample": self.papers.note})
        self.guide.text = self.chart.guide
        self.caution.text = self.papers.note

    def caption(self, stage: Any) -> str:
        return f"{stage.label} of {len(self.all_steps)}"

    def draw(self, stage: Any) -> None:
        self.chart.draw(self.papers.desks[stage.number - 1])
        self.tell(f"{stage.label}.", stage.narration)
        self.repeat(call("papers.plot", stage=stage.number))

    def repeat(self, code: str) -> None:
        self.reproduce(f"{self._making}\n{code}", papers=self.papers)
