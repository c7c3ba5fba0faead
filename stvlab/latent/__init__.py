"""The latent space model: candidates and voters on one map."""

from stvlab.latent.fit import LatentFit
from stvlab.latent.maps import CandidateMap, LatentMode
from stvlab.latent.model import LatentSpace
from stvlab.latent.series import MapSeries

__all__ = ["CandidateMap", "LatentFit", "LatentMode", "LatentSpace", "MapSeries"]
TOP_LEVEL = ("LatentSpace",)
