"""Old names that the lab still imports."""

from stvlab.inference.optimisation import SAME_OPTIMUM
from stvlab.plots.canvas import HEIGHT
from stvlab.plots.trace import LoglikChart

__all__ = ["SAME_OPTIMUM", "ClimbChart", "RaceChart"]


class ClimbChart(LoglikChart):
    def __init__(self, height: int = HEIGHT) -> None:
        super().__init__(height=height)

    draw = LoglikChart.draw_run  # type: ignore[assignment]


class RaceChart(LoglikChart):
    def __init__(self, height: int = HEIGHT) -> None:
        super().__init__("The starts, racing", height=height, name="starts")

    draw = LoglikChart.draw_starts  # type: ignore[assignment]
