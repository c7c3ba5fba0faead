"""EM racing the direct fit."""

from functools import partial

import ipywidgets as widgets

from stvlab.core.source import literal
from stvlab.transitions.charts.race import NAMES, RaceChart
from stvlab.transitions.race import TOLERANCE, Runner, race
from stvlab_widgets.parts import View
from stvlab_widgets.transitions.shared import MAX_ITERATIONS, assemble

# Ever longer strides, to match the chart's log scale.
_ITERATIONS = [*range(20), *range(20, 100, 4), *range(100, 300, 10)]
_ITERATIONS += range(300, MAX_ITERATIONS + 1, 50)


class RaceView(View):
    label = "EM against direct"

    def build(self) -> widgets.Widget:
        self.add_player(lambda number: f"Iteration {number:,}", noun="Iteration", speed=10)
        self._chart = RaceChart(MAX_ITERATIONS)
        return assemble(self, self.player.widget, self._chart.figure)

    def key(self) -> str:
        return self.lab.analysis.data_code

    def load(self) -> None:
        returns, zeros = self.lab.analysis.data, tuple(self.lab.analysis.model.zeros)

        def ready(runners: dict[str, Runner]) -> None:
            self._runners = runners
            self._chart.load(returns, runners)
            self.reproduce(
                f"race = {{}}\nfor method in {literal(tuple(NAMES))}:\n"
                f'    racer = sl.Transitions("multinomial", method=method, zeros={zeros})\n'
                f"    steps = racer.steps(returns, tolerance={TOLERANCE}, "
                f"max_iterations={MAX_ITERATIONS})\n    race[method] = list(steps)\n"
            )

        work = partial(race, returns, zeros, MAX_ITERATIONS)
        self.play(work, ready, steps=lambda _: _ITERATIONS, label="Racing")

    def draw(self, iteration: int) -> None:
        self._chart.draw(iteration)
        reports = []
        for method, runner in self._runners.items():
            if runner.arrival is not None and runner.arrival <= iteration:
                reports.append(f"{NAMES[method]} had three decimals by iteration {runner.arrival}.")
            else:
                error = runner.errors[min(iteration, len(runner.errors) - 1)]
                reports.append(f"{NAMES[method]} is still out by {error:.4f}.")
        self.story.text = (
            "One multinomial model, one first guess. EM and the direct fit approximate it "
            f"differently, so each has its own finish. {' '.join(reports)}"
        )
