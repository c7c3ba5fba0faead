"""A workbench tab that holds a whole lab, with buttons to take its results away."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as widgets
from bokeh.embed import file_html
from bokeh.resources import INLINE

from stvlab.errors import InputError
from stvlab.markup import csv_bytes
from stvlab.saving import to_bytes
from stvlab_widgets.parts.download import download_button
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import Text, column, row
from stvlab_widgets.parts.pane import Pane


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
        self.widget = column(lab, downloads)

    def draw(self, subject: object) -> None:
        """The lab draws itself."""

    def _result(self) -> Any:
        if (result := self.lab.result) is None:
            raise InputError("There is no fit to download yet. Press Play and let it run a while.")
        return result

    def _tables(self) -> bytes:
        summary = self._result()._summary()
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("summary.txt", summary.text())
            for number, (caption, table) in enumerate(summary.tables.items(), start=1):
                words = "-".join(re.findall(r"[a-z0-9]+", caption.lower())[:5])
                archive.writestr(f"{number}-{words}.csv", csv_bytes(table))
        return buffer.getvalue()

    def _figures(self) -> bytes:
        """The charts on screen, or the result's own if the open tab has none."""
        figures = [pane.figure for pane in _showing(self.lab)] or [self._result().plot().figure]
        return str(file_html(figures, INLINE, title=self.lab._title)).encode()


def _showing(widget: widgets.Widget) -> Iterator[Pane]:
    if widget.layout.display != "none":
        if isinstance(widget, Pane):
            yield widget
        for child in getattr(widget, "children", ()):
            yield from _showing(child)
