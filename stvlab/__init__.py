"""Count ranked ballots, and model the voters behind them.

Each package offers the names in its ``TOP_LEVEL`` tuple. They load on first use, so that reading a
file does not wait for the modelling stack.
"""

from typing import TYPE_CHECKING

from stvlab.core import __version__ as __version__
from stvlab.core import discovery as _discovery

# Only for editors and type checkers: a name that is missing here works all the same.
if TYPE_CHECKING:
    from stvlab import datasets, exercises
    from stvlab.ballots import Ballots, read_ballots
    from stvlab.core.archive import load
    from stvlab.core.errors import ConvergenceWarning, InputError
    from stvlab.counting import count
    from stvlab.inference.comparison import compare
    from stvlab.latent import LatentSpace
    from stvlab.membership import GradeOfMembership
    from stvlab.methods import compare_methods
    from stvlab.mixture import Mixture
    from stvlab.tactical import Choices, Tactical
    from stvlab.transitions import Returns, Transitions
    from stvlab.walk import Walker

_HOMES = _discovery.top_level_names(__name__) | {
    "ConvergenceWarning": "core.errors",
    "InputError": "core.errors",
    "compare": "inference.comparison",
    "load": "core.archive",
}

__all__ = sorted([*_HOMES, "datasets", "exercises"])
__getattr__ = _discovery.lazy_attributes(__name__, _HOMES)


def __dir__() -> list[str]:
    return list(__all__)
