"""Who switched: voter transitions from the totals of two elections."""

from stvlab.transitions.fit import TransitionFit
from stvlab.transitions.forecasting import Forecast
from stvlab.transitions.model import Transitions, TransitionStep
from stvlab.transitions.returns import Returns
from stvlab.transitions.simulation import simulate_fallacy

__all__ = [
    "Forecast",
    "Returns",
    "TransitionFit",
    "TransitionStep",
    "Transitions",
    "simulate_fallacy",
]
TOP_LEVEL = ("Returns", "Transitions")
