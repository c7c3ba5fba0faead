"""Old names that the lab still imports."""

from stvlab.tactical.charts.estimates import CoefficientChart
from stvlab.tactical.charts.estimates import IterationChart as ClimbChart

__all__ = ["ClimbChart", "CoefficientChart"]
