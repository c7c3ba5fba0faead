"""The lab for voter transitions."""

from stvlab_widgets.transitions.lab import TransitionLab

__all__ = ["TransitionLab"]
TOP_LEVEL = ("TransitionLab",)
