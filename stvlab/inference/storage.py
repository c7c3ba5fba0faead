"""How this package's objects are saved."""

from stvlab.core.records import Record
from stvlab.inference.chains import Chain, Run

RECORDS = [
    Record.of_arguments("inference.chain", Chain, "state", "generator", "sweeps"),
    Record.of_arguments("inference.run", Run, "draws", "chains", "warmup"),
]
