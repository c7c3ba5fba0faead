"""The lab on tactical voting."""

from stvlab_widgets.tactical.lab import TacticalLab

__all__ = ["TacticalLab"]
TOP_LEVEL = ("TacticalLab",)
