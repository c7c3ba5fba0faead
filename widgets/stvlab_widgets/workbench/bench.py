"""A workbench tab that holds a whole lab, with buttons to take its results away."""

from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as widgets
from bokeh.embed import file_html
from bokeh.resources import INLINE

from stvlab.core.archive import to_bytes
from stvlab.core.errors import InputError
from stvlab_widgets.parts.download import download_button
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import Text, column, row
from stvlab_widgets.parts.pane import Pane
from stvlab_widgets.workbench.tables import zipped_tables


class LabView:
    def __init__(self, workbench: Lab, lab: Any, name: str) -> None:
        self.lab = lab

        def offer(label: str, ending: str, content: Callable[[], bytes]) -> widgets.Widget:
            # A lab that plays on would change its charts while they are being written out.
            return download_button(workbench, label, f"{name}{ending}", content, before=lab.stop)

        if name == "count":
            whole = offer("Whole count", ".html", lambda: self._result().to_html().encode())
        else:
            whole = offer("Fit", ".stvlab", lambda: to_bytes(self._result()))
        downloads = row(
            Text("Download:", kind="note"),
            offer("Tables", "-tables.zip", self._tables),
            offer("Figures", "-figures.html", self._figures),
            whole,
        )
        downloads.layout.flex = "none"
        add_to_header(lab, downloads)
        self.widget = column(lab)

    def draw(self, subject: object) -> None:
        """The lab draws itself."""

    def _result(self) -> Any:
        if (result := self.lab.result) is None:
            raise InputError("There is no fit to download yet. Press Play and let it run a while.")
        return result

    def _tables(self) -> bytes:
        return zipped_tables(self._result())

    def _figures(self) -> bytes:
        """The charts on screen, or the result's own if the open tab has none."""
        figures = [pane.figure for pane in _showing(self.lab)] or [self._result().plot().figure]
        return str(file_html(figures, INLINE, title=self.lab._title)).encode()


def add_to_header(lab: Lab, widget: widgets.Widget) -> None:
    """Beside "Show the Python", where it takes no height from the charts."""
    header = lab.children[0]
    header.children = (*header.children[:-1], widget, header.children[-1])


def _showing(widget: widgets.Widget) -> Iterator[Pane]:
    if widget.layout.display != "none":
        if isinstance(widget, Pane):
            yield widget
        for child in getattr(widget, "children", ()):
            yield from _showing(child)
