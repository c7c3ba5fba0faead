"""What the lab's views share: a row of controls, a sentence, and charts side by side."""

from typing import TYPE_CHECKING, Any

import ipywidgets as widgets
from bokeh.layouts import row
from bokeh.models import LayoutDOM

from stvlab_widgets.parts.layout import Text, column

if TYPE_CHECKING:
    from stvlab_widgets.transitions.lab import TransitionLab


class View:
    """Subclasses redo their work in `refresh`, which is called when the lab's settings change."""

    def __init__(self, lab: "TransitionLab") -> None:
        self.lab = lab
        self.story = Text("Working this out…", kind="story")
        self._drawn_for: object = None

    def draw(self, snapshot: Any) -> None:
        if self._drawn_for != self.lab.settings:
            self._drawn_for = self.lab.settings
            self.refresh()

    def refresh(self) -> None:
        raise NotImplementedError

    def code(self) -> str:
        """The Python for this view, to follow the lab's own."""
        return ""

    def _lay_out(self, bar: widgets.Widget, *figures: LayoutDOM) -> None:
        # Every view's bar takes the same room, so the page does not jump between tabs.
        bar.layout.min_height = "45px"
        self.pane = self.lab._pane(row(*figures, sizing_mode="stretch_width", spacing=12))
        self.widget = column(bar, self.story, self.pane)
