"""Posteriors against what voters say."""

from collections.abc import Callable

from stvlab.tactical import TacticalFit
from stvlab.tactical.charts.posteriors import PosteriorChart
from stvlab.tactical.charts.style import first_type
from stvlab_widgets.parts.lab import Lab


class ReasonsView:
    def __init__(self, lab: Lab, column: Callable[[], str]) -> None:
        self._column, self._chart = column, PosteriorChart()
        self.widget = lab._pane(self._chart.figure)

    def draw(self, fit: TacticalFit) -> None:
        self._chart.draw(fit, self._column())

    def story(self, fit: TacticalFit) -> str:
        if not fit.model.types:
            return "With no tactical type in the model, every vote counts as sincere."
        means = fit.posterior_by(self._column())["posterior"]
        return (
            f"A posterior is the probability that one voter is {first_type(fit)}, given their "
            f"vote. It averages {means.max():.0%} for “{means.idxmax()}”, and {means.min():.0%} "
            f"for “{means.idxmin()}”. It is exactly 0 for a vote outside the viable parties."
        )
