"""A workbench tab that holds a whole lab, with buttons to take its results away."""

from typing import Any

import ipywidgets as widgets
from bokeh.embed import file_html
from bokeh.resources import INLINE

from stvlab.core.archive import Savable, to_bytes
from stvlab.core.errors import InputError
from stvlab_widgets.parts import (
    Analysis,
    Text,
    View,
    column,
)
from stvlab_widgets.workbench.tables import zipped_tables


class LabView(View):
    lab_type: Any

    def build(self) -> widgets.Widget:
        opens, analysis = self.lab_type.opens, self.analysis
        if not opens.read(analysis.fit):
            analysis = Analysis(analysis.data, analysis.variable, analysis.data_code)
        self.inner = inner = self.lab_type(analysis)

        def offer(name: str, label: str, ending: str, content: Any) -> None:
            # A lab that plays on would change its charts while they are being written out.
            inner.header.download(f"save {name}", label, opens.tab + ending, content, inner.stop)

        inner.header.place(Text("Download:", kind="note"))
        offer("tables", "Tables", "-tables.zip", self.tables)
        offer("figures", "Figures", "-figures.html", self.figures)
        if any(issubclass(kind, Savable) for kind in opens.fits.values()):
            offer("fit", "Fit", ".stvlab", lambda: to_bytes(self._finished()))
        else:
            offer(
                "page", f"Whole {opens.tab}", ".html", lambda: self._finished().to_html().encode()
            )
        return column(inner)

    def result(self) -> Any:
        return self.inner.result

    def stop(self) -> None:
        self.inner.stop()

    def tables(self) -> bytes:
        return zipped_tables(self._finished())

    def figures(self) -> bytes:
        """The charts on screen, or the result's own if the open tab has none."""
        figures = [pane.figure for pane in self.inner.view.panes]
        figures = figures or [self._finished().plot().figure]
        return str(file_html(figures, INLINE, title=self.inner.title)).encode()

    def _finished(self) -> Any:
        if (result := self.result()) is None:
            raise InputError("There is no fit to download yet. Press Play and let it run a while.")
        return result
