"""What the lab's views share."""

from typing import NamedTuple

import ipywidgets as widgets
from bokeh.layouts import row as figure_row
from bokeh.models import LayoutDOM

from stvlab.transitions import TransitionFit
from stvlab.transitions.checks import faults
from stvlab_widgets.parts import View, column, styled

# Plain EM would take many thousands, and its point is made well before.
MAX_ITERATIONS = 1_000
_TOO_EXTREME = (
    "These rates are too extreme, as a concentration has collapsed or the totals rule one of them "
    "out. Choose the Robust model."
)


class SavedStep(NamedTuple):
    """A saved fit, standing in for a step."""

    number: int
    fit: TransitionFit

    def to_fit(self) -> TransitionFit:
        return self.fit


def cautions(fit: TransitionFit) -> list[str]:
    """A fit's faults, in words that need no Python."""
    return [_TOO_EXTREME] if faults(fit) else []


def assemble(view: View, bar: widgets.Widget, *figures: LayoutDOM) -> widgets.Widget:
    """Every view's bar takes the same room, so the page does not jump between tabs."""
    pane = view.add_pane(figure_row(*figures, sizing_mode="stretch_width", spacing=12))
    return column(styled(bar, min_height="45px"), view.story, pane)
