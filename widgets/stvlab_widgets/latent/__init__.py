"""The lab for the latent space model."""

from stvlab_widgets.latent.lab import MapLab

__all__ = ["MapLab"]
TOP_LEVEL = ("MapLab",)
