"""A workbench tab that holds a whole lab, with buttons to take its results away."""

from typing import Any

import ipywidgets as widgets
from bokeh.models import Spacer

from stvlab.core.archive import Savable, to_bytes
from stvlab.core.errors import InputError
from stvlab.plots.canvas import Plot
from stvlab_widgets.parts import Analysis, column
from stvlab_widgets.parts.view import HoldingView
from stvlab_widgets.workbench import downloads
from stvlab_widgets.workbench.tables import zipped_tables
from stvlab_widgets.workbench.wording import keep_plain


class LabView(HoldingView):
    lab_type: Any

    def build(self) -> widgets.Widget:
        opens, analysis = self.lab_type.opens, self.analysis
        if not opens.read(analysis.fit):
            analysis = Analysis(analysis.data, analysis.variable, analysis.data_code)
        self.inner = self.lab_type(analysis)
        self._send, self.inner.runner.flush = self.inner.runner.flush, self._flush
        self._flush()
        self.downloads = self.add_controls("column")
        offered = {
            "Report": ("-report.html", self.report),
            "Figures": ("-figures.zip", self.figures),
            "Tables": ("-tables.zip", self.tables),
            "Notebook": (".ipynb", self.notebook),
        }
        if any(issubclass(kind, Savable) for kind in opens.fits.values()):
            offered["Fit"] = (".stvlab", lambda: to_bytes(self._finished()))
        for label, (ending, content) in offered.items():
            before = self.inner.stop if label == "Figures" else self._settle
            name = f"save {label.lower()}"
            self.downloads.download(name, label, opens.tab + ending, content, before)
        return column(self.inner)

    def report(self) -> bytes:
        player = self.inner.player
        is_midway = bool(
            player and not player.at_end and not getattr(self.result(), "converged", 0)
        )
        return downloads.report(self._finished(), self.inner.code(), is_midway)

    def figures(self) -> bytes:
        view = self.inner.view
        charts = [pane.figure for pane in view.panes if not isinstance(pane.figure, Spacer)]
        on_screen = [Plot(chart, view.label, view.story.text) for chart in charts]
        return downloads.figures(self.result() if on_screen else self._finished(), on_screen)

    def tables(self) -> bytes:
        return zipped_tables(self._finished())

    def notebook(self) -> bytes:
        result, kinds = self._finished(), self.lab_type.opens.fits
        variable = next(name for name, kind in kinds.items() if isinstance(result, kind))
        code = self.inner.code()
        return downloads.notebook(self.lab.subject, code, variable, hasattr(result, "plot"))

    def _flush(self) -> None:
        """After each of the lab's callbacks, any of which may have opened a new view."""
        keep_plain(self.inner.runner.message, self.inner.view.story)
        self._send()

    def _settle(self) -> None:
        """Pause, so that result and code agree, on a tab whose code gives the result."""
        views = self.inner.views
        for name in views.names:
            if self.inner.view.standalone:
                views.tabs.value = name
        self.inner.stop()

    def _finished(self) -> Any:
        if (result := self.result()) is None:
            raise InputError("There is no fit to download yet. Press Play and let it run a while.")
        return result
