"""Plackett-Luce and Benter models, their mixtures, and mixtures of experts."""

from stvlab.mixture.blocs import Blocs
from stvlab.mixture.fit import MixtureFit
from stvlab.mixture.matching import follow_blocs, plot_polls
from stvlab.mixture.minorizers import Minorizer
from stvlab.mixture.model import Mixture
from stvlab.mixture.steps import MixtureStep
from stvlab.mixture.uncertainty import StandardErrors

__all__ = [
    "Blocs",
    "Minorizer",
    "Mixture",
    "MixtureFit",
    "MixtureStep",
    "StandardErrors",
    "follow_blocs",
    "plot_polls",
]
TOP_LEVEL = ("Mixture",)
