"""Who switched: voter transitions from the totals of two elections."""

from stvlab.transitions.checks import DistanceCheck
from stvlab.transitions.fit import TransitionFit
from stvlab.transitions.forecasting import Forecast
from stvlab.transitions.model import Transitions, TransitionStep
from stvlab.transitions.returns import Returns
from stvlab.transitions.simulation import simulate_fallacy
from stvlab.transitions.truth import KnownReturns

__all__ = [
    "DistanceCheck",
    "Forecast",
    "KnownReturns",
    "Returns",
    "TransitionFit",
    "TransitionStep",
    "Transitions",
    "simulate_fallacy",
]
TOP_LEVEL = ("Returns", "Transitions")
