"""The lab that steps through a count."""

from stvlab_widgets.counting.lab import CountLab

__all__ = ["CountLab"]
TOP_LEVEL = ("CountLab",)
