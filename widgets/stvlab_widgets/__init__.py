"""Interactive labs for stvlab."""

from typing import TYPE_CHECKING

from stvlab.core import discovery as _discovery
from stvlab.core.collector import collector_paused as _collector_paused

with _collector_paused(lasting=True):  # this loads Bokeh and pandas
    from stvlab_widgets.parts.runtime import share_runtime_with_plots as _share_runtime_with_plots

# Only for editors and type checkers: a name that is missing here works all the same.
if TYPE_CHECKING:
    from stvlab_widgets.ballot_box import BallotBox
    from stvlab_widgets.classroom import ClassLab, PaperPack
    from stvlab_widgets.counting import CountLab
    from stvlab_widgets.latent import MapLab
    from stvlab_widgets.membership import MembershipLab
    from stvlab_widgets.mixture import MixtureLab
    from stvlab_widgets.questions import Ask, Progress
    from stvlab_widgets.tactical import TacticalLab
    from stvlab_widgets.transitions import TransitionLab
    from stvlab_widgets.walk import WalkLab
    from stvlab_widgets.workbench import Workbench

_HOMES = _discovery.top_level_names(__name__)

__all__ = sorted(_HOMES)
__getattr__ = _discovery.lazy_attributes(__name__, _HOMES)


def __dir__() -> list[str]:
    return list(__all__)


_share_runtime_with_plots()
