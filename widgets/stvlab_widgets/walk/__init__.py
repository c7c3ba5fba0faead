"""The lab in which MCMC can be seen."""

from stvlab_widgets.walk.lab import WalkLab

__all__ = ["WalkLab"]
TOP_LEVEL = ("WalkLab",)
