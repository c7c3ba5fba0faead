"""What the lab's views share: one run of the sampler, the plane on show, and a layout."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import ipywidgets as widgets

from stvlab.inference.diagnostics import chains_agree
from stvlab.inference.posterior_fit import data_cautions
from stvlab.latent.charts.map import MANY_CANDIDATES
from stvlab.latent.charts.scene import Scene, scene_of_fit, scene_of_step
from stvlab.latent.geometry import plane
from stvlab.latent.maps import MapFit
from stvlab.latent.steps import MapStep, MapSteps
from stvlab_widgets.parts import (
    Analysis,
    Controls,
    Pane,
    View,
    column,
    row,
    styled,
)

DRAWS = 3000

# A saved fit stands before the first sweep, as the lab's opening frame.
Snapshot = MapStep | MapFit


class SamplerRun:
    """The snapshots of an analysis, and their maps. ``controls`` say how they are looked at."""

    def __init__(self, analysis: Analysis, controls: Controls) -> None:
        self.analysis, self._controls = analysis, controls
        self._first = analysis.fit or next(self.steps)
        # It fixes the charts' ranges, which must not follow the chains about.
        self.outline = analysis.fit or self.steps.reference

    def __iter__(self) -> Iterator[Snapshot]:
        yield self._first
        yield from self.steps

    @cached_property
    def steps(self) -> MapSteps:
        return self.analysis.run("steps", draws=DRAWS)

    @property
    def dimensions(self) -> tuple[int, int]:
        """The two dimensions on the page, counting from 1."""
        return self._controls["axes"]

    @property
    def axes(self) -> list[int]:
        """Their columns. A one-dimensional map has just one."""
        return plane(self.dimensions, self.analysis.model.dimensions)

    def map_at(self, snapshot: Snapshot) -> MapFit:
        return self.steps.map_at(snapshot) if isinstance(snapshot, MapStep) else snapshot

    def cautions(self, snapshot: Snapshot) -> list[str]:
        if not isinstance(snapshot, MapStep):
            return fit_cautions(snapshot)
        cautions = list(data_cautions(self.analysis.data))
        table, judged = snapshot.diagnostics, snapshot.number > 2 * snapshot.record.warmup
        if judged and table is not None and not chains_agree(table):
            cautions.insert(0, "The chains still disagree, so do not trust this map yet.")
        return cautions

    def scene(self, snapshot: Snapshot, aligned: bool = True) -> Scene:
        if isinstance(snapshot, MapStep):
            return scene_of_step(snapshot, self.dimensions, aligned)
        return scene_of_fit(snapshot, self.dimensions)


def fit_cautions(fit: MapFit) -> list[str]:
    return list(dict.fromkeys([*fit.notes, *data_cautions(fit.ballots)]))


def narrate(view: View, text: str, cautions: Sequence[str] | None = None) -> None:
    """Set a view's story, with its own cautions or else the run's."""
    if cautions is None:
        cautions = view.lab.run.cautions(view.lab.shared_player.current)
    view.say("", text, cautions)


def map_size(view: View, toolbar: bool = True) -> tuple[int, int]:
    """A frame that leaves room for the story and a guide, unless its many names need that room."""
    crowded = len(view.lab.analysis.data.candidates) > MANY_CANDIDATES
    return 640 if crowded else 476, 312 if toolbar else 340


def beside(
    view: View, story_height: int, *others: widgets.Widget, left: widgets.Widget | None = None
) -> widgets.Widget:
    """``left`` or the view's first pane, with its story and the others in a column to the right."""
    story = styled(view.story, height="auto", min_height=f"{story_height}px")
    side = column(story, *others, flex="1 1 270px")
    return row(left or view.panes[0], side, kind="split")


def show_map(pane: Pane, figure: Any) -> None:
    """A map keeps its own fixed width."""
    pane.show(figure)
    styled(pane, flex=f"0 0 {figure.width}px")


def candidate_options(names: tuple[str, ...]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}
