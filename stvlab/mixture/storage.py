"""How this package's objects are saved."""

from stvlab.core.records import Record
from stvlab.mixture.blocs import Blocs
from stvlab.mixture.climb import Run
from stvlab.mixture.fit import MixtureFit
from stvlab.mixture.model import Mixture

RECORDS = [
    Record.of_arguments(
        "mixture.blocs", Blocs, "support", "weights", "damping", "candidates", "names"
    ),
    Record.of_arguments(
        "mixture.run", Run, "blocs", "coefficients", "loglik", "trace", "converged"
    ),
    Record.of_arguments("mixture.fit", MixtureFit, "model", "ballots", "seed", "runs", "start"),
    Record.of_arguments(
        "mixture.model",
        Mixture,
        "components",
        "damping",
        "noise",
        "gating",
        "prior",
        "damping_step",
    ),
]
