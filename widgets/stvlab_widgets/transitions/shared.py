"""What the lab's views share."""

from typing import NamedTuple

import ipywidgets as widgets
from bokeh.layouts import row as figure_row
from bokeh.models import LayoutDOM

from stvlab.transitions import TransitionFit
from stvlab.transitions.checks import COLLAPSED, faults
from stvlab_widgets.parts import View, column, styled

# Plain EM would take many thousands, and its point is made well before.
MAX_ITERATIONS = 1_000


class SavedStep(NamedTuple):
    """A saved fit, standing in for a step."""

    number: int
    fit: TransitionFit

    def to_fit(self) -> TransitionFit:
        return self.fit


def cautions(fit: TransitionFit) -> list[str]:
    """A fit's faults, in words that need no Python."""
    if not faults(fit):
        return []
    collapsed = (fit.concentration < COLLAPSED).any()
    cause = "a concentration has collapsed" if collapsed else "the totals rule one of them out"
    return [f"These rates are too extreme, as {cause}. Choose the Robust model."]


def assemble(view: View, bar: widgets.Widget, *figures: LayoutDOM) -> widgets.Widget:
    """Every view's bar takes the same room, so the page does not jump between tabs."""
    pane = view.add_pane(figure_row(*figures, sizing_mode="stretch_width", spacing=12))
    return column(styled(bar, min_height="45px"), view.story, pane)
