"""What the views share."""

from typing import TYPE_CHECKING

import ipywidgets as widgets

from stvlab.membership.charts.profiles import favourites
from stvlab.membership.watch import Watch

if TYPE_CHECKING:
    from stvlab_widgets.membership.lab import MembershipLab

HEIGHT = 320
# For a chart with a line of text under it.
SHORT = HEIGHT - 24


class View:
    """A view lasts as long as the ballots and the number of profiles stay the same."""

    widget: widgets.Widget

    def __init__(self, lab: "MembershipLab") -> None:
        self.lab, self.ballots = lab, lab._ballots
        self.profiles = lab._settings.model.profiles
        self._build()

    def draw(self, watch: Watch) -> None:
        raise NotImplementedError

    def _build(self) -> None:
        raise NotImplementedError

    def _names(self, watch: Watch) -> list[str]:
        return favourites(watch.means, self.ballots.candidates)
