"""Every sampler on the same posterior, from the same starts."""

from dataclasses import replace

import ipywidgets as widgets

from stvlab.core.source import literal
from stvlab.inference.posterior_fit import weights_notes
from stvlab.walk import Walk
from stvlab.walk.charts.bayes import corner_colours
from stvlab.walk.charts.race import RaceChart
from stvlab.walk.narration import SPECK, race_told
from stvlab.walk.samplers import SAMPLERS
from stvlab_widgets.parts import column
from stvlab_widgets.walk.shared import HEIGHT, PLAYER, ChainsView, caption, walks

_MAX_SWEEPS = 500


class RaceView(ChainsView):
    label = "Race"
    standalone = True

    def build(self) -> widgets.Widget:
        self.add_player(lambda race: caption(race[0]), **PLAYER)
        self._chart = RaceChart(HEIGHT)
        self._framed: object = None
        return column(self.toolbar.widget, self.story, self.add_pane(self._chart.figure))

    def load(self) -> None:
        analysis, sweeps = replace(self.lab.analysis, fit=None), min(self.lab.sweeps, _MAX_SWEEPS)
        racers = [analysis.changed(sampler=name) for name in SAMPLERS]
        self.play(lambda: zip(*(walks(racer, sweeps) for racer in racers), strict=True))

    def draw(self, steps: tuple[Walk, ...]) -> None:
        race = [self.counted(step) for step in steps]
        first, tables = race[0], self.diagnostics(race)
        if self._framed is not (posterior := first.posterior):
            self._framed, close = posterior, posterior.spreads.max() < SPECK
            for triangle in self._chart.triangles:
                triangle.draw_posterior(posterior, first.candidates, corner_colours(first), close)
        self._chart.draw(race, tables)
        self.say(*race_told(race, tables), weights_notes(first.ballots))
        call = self.analysis.call("steps", sweeps=first.number, warmup=first.warmup)
        self.reproduce(
            f"import dataclasses\n\n{self.analysis.model_code}race = {{}}\n"
            f"for sampler in {literal(list(SAMPLERS))}:\n"
            "    model = dataclasses.replace(model, sampler=sampler)\n"
            f"    *_, race[sampler] = {call}",
            race=dict(zip(SAMPLERS, race, strict=True)),
        )
