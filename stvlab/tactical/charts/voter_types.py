"""The colours of the types of voter, and the type that the charts follow."""

from stvlab.plots.colours import BLUE, ORANGE
from stvlab.plots.labels import shortened
from stvlab.tactical import TacticalFit

SINCERE_COLOUR, TACTICAL_COLOUR = BLUE, ORANGE
NOBODY = "In a plain conditional logit, nobody is tactical"


def first_type(fit: TacticalFit) -> str:
    """The name of the type that the charts follow."""
    return shortened(next(iter(fit.model.types), "tactical"), 20)


def first_share(fit: TacticalFit) -> float:
    """That type's share, on the first ballot where it occurs."""
    shares = fit.shares
    own = shares[shares.index.get_level_values("type") == next(iter(fit.model.types), None)]
    return float(own.iloc[0]) if len(own) else 0.0
