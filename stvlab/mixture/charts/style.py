"""Old names that the lab still imports."""

from stvlab.core.markup import signed
from stvlab.plots.canvas import in_grid

__all__ = ["in_grid", "signed"]
