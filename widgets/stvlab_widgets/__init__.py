"""Interactive labs for stvlab. Importing this also makes ``.plot()`` charts follow the theme."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stvlab_widgets.parts.pane import show_plots_in_panes as _show_plots_in_panes

if TYPE_CHECKING:
    from stvlab_widgets.counting import CountLab
    from stvlab_widgets.latent import MapLab
    from stvlab_widgets.membership import MembershipLab
    from stvlab_widgets.mixture import MixtureLab
    from stvlab_widgets.tactical import TacticalLab
    from stvlab_widgets.transitions import TransitionLab
    from stvlab_widgets.workbench import Workbench

__all__ = [
    "CountLab",
    "MapLab",
    "MembershipLab",
    "MixtureLab",
    "TacticalLab",
    "TransitionLab",
    "Workbench",
]

_HOMES = {
    "CountLab": "counting",
    "MapLab": "latent",
    "MembershipLab": "membership",
    "MixtureLab": "mixture",
    "TacticalLab": "tactical",
    "TransitionLab": "transitions",
    "Workbench": "workbench",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"stvlab_widgets.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'stvlab_widgets' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)


_show_plots_in_panes()
