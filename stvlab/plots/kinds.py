"""The one way from ``result.plot(kind)`` to a chart.

Charts register here, so that a report or a test can find every kind that a result has.
"""

from collections.abc import Callable
from importlib import import_module
from inspect import signature
from typing import Any, TypeVar

from stvlab.core.arguments import one_of
from stvlab.core.discovery import folders_with
from stvlab.plots.canvas import Plot

Drawing = TypeVar("Drawing", bound=Callable[..., Plot])

_CHARTS: dict[type, dict[str, Callable[..., Plot]]] = {}


def chart(result: type, kind: str) -> Callable[[Drawing], Drawing]:
    """Register ``function(result, **options)``. Its package's ``charts`` must import it.

    Every option needs a default. A kind that does not suit a result raises `InputError`.
    """

    def register(function: Drawing) -> Drawing:
        _CHARTS.setdefault(result, {})[kind] = function
        return function

    return register


def kinds_of(result: object) -> dict[str, Callable[..., Plot]]:
    """Each kind of chart of a result: its own class's first, then those that it inherits."""
    found: dict[str, Callable[..., Plot]] = {}
    packages = folders_with("stvlab", "charts")
    for cls in type(result).__mro__:
        match cls.__module__.split("."):
            case ["stvlab", package, *_] if package in packages:
                import_module(f"stvlab.{package}.charts")
        found |= {kind: each for kind, each in _CHARTS.get(cls, {}).items() if kind not in found}
    return found


def draw(result: object, kind: str, **options: Any) -> Plot:
    """Draw one kind, passing it those of a ``plot`` method's options that it takes."""
    kinds = kinds_of(result)
    drawing = kinds[one_of("kind of plot", kind, kinds)]
    taken = signature(drawing).parameters
    return drawing(result, **{name: option for name, option in options.items() if name in taken})


def registered() -> dict[type, dict[str, Callable[..., Plot]]]:
    """Every class that has charts, with the kinds registered for that class itself."""
    for package in folders_with("stvlab", "charts"):
        import_module(f"stvlab.{package}.charts")
    return dict(_CHARTS)
