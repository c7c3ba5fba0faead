"""How this package's objects are saved."""

from stvlab.core.records import Record
from stvlab.latent.fit import LatentFit
from stvlab.latent.maps import CandidateMap, LatentMode
from stvlab.latent.model import LatentSpace
from stvlab.latent.series import MapSeries

RECORDS = [
    Record.of_arguments("latent.map", CandidateMap, "model", "ballots", "candidates"),
    Record.of_arguments(
        "latent.mode",
        LatentMode,
        "model",
        "ballots",
        "candidates",
        "seed",
        "log_posterior",
        "converged",
    ),
    Record.of_arguments(
        "latent.fit", LatentFit, "model", "ballots", "seed", "reference", "run", "axes"
    ),
    Record.of_arguments("latent.series", MapSeries, "fits"),
    Record.of_arguments(
        "latent.model",
        LatentSpace,
        "dimensions",
        "valence",
        "sampler",
        "voter_step",
        "candidate_step",
        "prior_sd",
    ),
]
