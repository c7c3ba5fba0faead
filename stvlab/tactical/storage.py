"""How this package's objects are saved."""

from stvlab.core.records import Record
from stvlab.tactical.choices import Choices
from stvlab.tactical.fit import TacticalFit
from stvlab.tactical.model import Tactical

RECORDS = [
    Record.of_arguments(
        "tactical.choices",
        Choices,
        "frame",
        "voter",
        "alternative",
        "chosen",
        "weight",
        "ballot",
        "title",
    ),
    Record.of_arguments(
        "tactical.fit",
        TacticalFit,
        "model",
        "choices",
        "seed",
        "path",
        "logliks",
        "em_steps",
        "settled",
    ),
    Record.of_arguments(
        "tactical.model", Tactical, "formula", "types", "mixing", "ballots", "errors"
    ),
]
