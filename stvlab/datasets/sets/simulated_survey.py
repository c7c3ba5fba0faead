"""The simulated survey of tactical voting, at its usual size and seed."""

from stvlab.datasets.registry import SIMULATED, Dataset
from stvlab.datasets.survey import simulated_survey as load

DATASET = Dataset(SIMULATED, "choices", "Simulated survey of tactical voting", load)
