"""How this package's objects are saved."""

from stvlab.core.records import Record
from stvlab.transitions.fit import Climb, TransitionFit
from stvlab.transitions.model import Transitions
from stvlab.transitions.returns import Returns

RECORDS = [
    Record.of_arguments(
        "transitions.returns", Returns, "before", "after", "covariates", "title", "credit", "notes"
    ),
    Record.of_arguments(
        "transitions.climb", Climb, "parameters", "objective", "logliks", "converged"
    ),
    Record.of_arguments(
        "transitions.fit", TransitionFit, "model", "returns", "seed", "climbs", "chosen"
    ),
    Record.of_arguments("transitions.model", Transitions, "kind", "method", "zeros", "covariates"),
]
