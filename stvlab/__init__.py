"""Count ranked ballots, and model the voters behind them.

The names listed here are the public API. They load on first use, so that reading a file does not
wait for the modelling stack.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stvlab import datasets, exercises
    from stvlab.ballots import Ballots, read_ballots
    from stvlab.counting import count
    from stvlab.errors import ConvergenceWarning, InputError
    from stvlab.inference.comparison import compare
    from stvlab.latent import LatentSpace
    from stvlab.membership import GradeOfMembership
    from stvlab.mixture import Mixture
    from stvlab.saving import load
    from stvlab.tactical import Choices, Tactical
    from stvlab.transitions import Returns, Transitions

__version__ = "0.1.0"

__all__ = [
    "Ballots",
    "Choices",
    "ConvergenceWarning",
    "GradeOfMembership",
    "InputError",
    "LatentSpace",
    "Mixture",
    "Returns",
    "Tactical",
    "Transitions",
    "compare",
    "count",
    "datasets",
    "exercises",
    "load",
    "read_ballots",
]

_HOMES = {
    "Ballots": "ballots",
    "Choices": "tactical",
    "ConvergenceWarning": "errors",
    "GradeOfMembership": "membership",
    "InputError": "errors",
    "LatentSpace": "latent",
    "Mixture": "mixture",
    "Returns": "transitions",
    "Tactical": "tactical",
    "Transitions": "transitions",
    "compare": "inference.comparison",
    "count": "counting",
    "load": "saving",
    "read_ballots": "ballots",
}
_SUBPACKAGES = {"datasets", "exercises", *(home.split(".")[0] for home in _HOMES.values())}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"stvlab.{_HOMES[name]}"), name)
    if name in _SUBPACKAGES:
        return import_module(f"stvlab.{name}")
    raise AttributeError(f"module 'stvlab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
