"""EM racing the direct fit."""

from typing import TYPE_CHECKING

from stvlab.transitions.charts.race import NAMES, RaceChart
from stvlab.transitions.race import TOLERANCE, Runner, race
from stvlab_widgets.parts.player import Player
from stvlab_widgets.transitions.settings import MAX_ITERATIONS
from stvlab_widgets.transitions.view import View

if TYPE_CHECKING:
    from stvlab_widgets.transitions.lab import TransitionLab

# Ever longer strides, to match the chart's log scale.
_ITERATIONS = [*range(20), *range(20, 100, 4), *range(100, 300, 10)]
_ITERATIONS += range(300, MAX_ITERATIONS + 1, 50)


class RaceView(View):
    def __init__(self, lab: "TransitionLab") -> None:
        super().__init__(lab)
        self._chart = RaceChart(MAX_ITERATIONS)
        self._runners: dict[str, Runner] = {}
        self._raced: object = None
        self.player: Player[int] = Player(
            lab, self._show, lambda number: f"Iteration {number:,}", noun="Iteration", speed=10
        )
        self._lay_out(self.player.widget, self._chart.figure)

    def refresh(self) -> None:
        settings, returns = self.lab.settings, self.lab.chosen
        if self._raced == (entry := (settings.trait, settings.percentiles)):
            return
        runners: dict[str, Runner] = {}

        def run() -> list[int]:
            runners.update(race(returns, tuple(settings.model.zeros), MAX_ITERATIONS))
            return _ITERATIONS

        def ready() -> None:
            self._runners, self._raced = runners, entry
            self._chart.load(returns, runners)

        self.player.load(run, on_ready=ready, label="Racing")

    def code(self) -> str:
        zeros, limit = tuple(self.lab.settings.model.zeros), MAX_ITERATIONS
        return (
            "race = {}\n"
            f"for method in {tuple(NAMES)}:\n"
            f"    racer = sl.Transitions('multinomial', method=method"
            f"{f', zeros={zeros}' * bool(zeros)})\n"
            f"    steps = racer.steps(returns, tolerance={TOLERANCE}, max_iterations={limit})\n"
            "    race[method] = list(steps)\n"
        )

    def _show(self, iteration: int) -> None:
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
