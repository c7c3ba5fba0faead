"""Whether the chains agree, and how many dimensions the map needs."""

import ipywidgets as widgets
import numpy as np

from stvlab.latent import LatentFit
from stvlab.latent.charts.bars import VarianceChart
from stvlab.latent.steps import MapStep
from stvlab.plots.labels import surnames
from stvlab.plots.trace import ZOOMS, TraceChart
from stvlab_widgets.latent.shared import Snapshot, candidate_options
from stvlab_widgets.parts import View, column, row

_ORIGIN = -1


class ChainsView(View):
    label = "Chains"

    def build(self) -> widgets.Widget:
        self._run, self.story, candidates = (
            self.lab.run,
            self.lab.status,
            self.analysis.data.candidates,
        )
        self._labels, names = surnames(candidates), candidate_options(candidates)
        self.trace = TraceChart(height=338)
        self.variance = VarianceChart(self.analysis.model.dimensions, height=388)
        across = self._run.outline.positions[1].to_numpy()
        self.controls.choice("from", "Trace", int(across.argmax()), names, width=150)
        targets = {"(none: the coordinate)": _ORIGIN} | names
        self.controls.choice("to", "Distance to", int(across.argmin()), targets, width=176)
        self.controls.choice("zoom", "Zoom", 0, ZOOMS, on_change=self._zoom, width=130)
        left = column(self.controls.widget, self.add_pane(self.trace.figure), flex="2 1 500px")
        return row(left, self.add_pane(self.variance.figure), kind="split")

    def _zoom(self) -> None:
        self.trace.show_last(self.controls["zoom"])

    def draw(self, snapshot: Snapshot) -> None:
        self.variance.draw(self._run.map_at(snapshot).variance_explained.to_numpy())
        aligned, first, warmup = self.lab.controls["align"], 0, 0
        if isinstance(snapshot, MapStep):
            # Once the warm-up is well over, its plunge would only flatten the rest.
            warmup = snapshot.record.warmup
            first = warmup + 1 if snapshot.number > 1.5 * warmup else 0
            draws = snapshot.since(first)
            positions = draws["positions"] if aligned else draws["positions"] @ draws["rotation"]
        elif isinstance(snapshot, LatentFit):
            positions, first = snapshot.position_draws(aligned=aligned), snapshot.run.warmup + 1
        else:
            positions = snapshot.positions.to_numpy()[None, None]

        one, other = self.controls["from"], self.controls["to"]
        if other in (_ORIGIN, one):
            values = positions[:, :, one, self._run.axes[0]]
            title = f"{self._labels[one]}’s coordinate, {'aligned' if aligned else 'not aligned'}"
            self.trace.set_title(title, f"Dimension {self._run.dimensions[0]}")
        else:
            values = np.linalg.norm(positions[:, :, one] - positions[:, :, other], axis=-1)
            title = f"From {self._labels[one]} to {self._labels[other]}: the chains should overlap"
            self.trace.set_title(title, "Distance")
        self.trace.draw(first + np.arange(values.shape[1]), values, warmup)
