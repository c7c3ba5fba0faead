"""Old names that the lab still imports."""

from stvlab.plots.canvas import HEIGHT
from stvlab.tactical.charts.voter_types import first_share, first_type

__all__ = ["HEIGHT", "first_share", "first_type"]
