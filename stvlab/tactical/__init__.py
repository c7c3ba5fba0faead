"""Sincere and tactical choice: Elff's mixture of conditional logits."""

from stvlab.tactical.bayes import one_voter
from stvlab.tactical.choices import Choices
from stvlab.tactical.comparing import divergences, likelihood_ratio_test
from stvlab.tactical.fit import TacticalFit
from stvlab.tactical.model import Tactical
from stvlab.tactical.races import gaps, uniform_swing, viable

__all__ = [
    "Choices",
    "Tactical",
    "TacticalFit",
    "divergences",
    "gaps",
    "likelihood_ratio_test",
    "one_voter",
    "uniform_swing",
    "viable",
]
TOP_LEVEL = ("Choices", "Tactical")
