"""One constituency of the Scottish election of 2007, ready for a lab."""

from stvlab.datasets.registry import DOWNLOADED, Dataset
from stvlab.datasets.sets.scotland_2007 import FILE, constituency, districts
from stvlab.transitions import KnownReturns

_NAME = "Airdrie and Shotts"


def load() -> KnownReturns:
    return constituency(_NAME, dict(districts())[_NAME])


DATASET = Dataset(
    DOWNLOADED, "returns", "Split tickets by polling place, with the true table", load, (FILE,)
)
