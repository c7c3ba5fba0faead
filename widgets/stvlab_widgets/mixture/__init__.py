"""The lab for voting blocs."""

from stvlab_widgets.mixture.lab import MixtureLab

__all__ = ["MixtureLab"]
TOP_LEVEL = ("MixtureLab",)
