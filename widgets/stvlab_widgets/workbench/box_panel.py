"""A ballot box that stands in the place of the workbench's page, and hands it the ballots."""

from pathlib import Path
from typing import Any

import stvlab_widgets
from stvlab_widgets.parts import column, set_visible
from stvlab_widgets.workbench.files import File


class BoxPanel:
    """The box is made when first asked for, and goes on taking ballots while it is out of sight."""

    def __init__(self, bench: Any) -> None:
        self._bench, self.widget, self._shows = bench, column(), False
        self._button = bench.sources.button("box", "Ballot box", self._toggle, "Hold an election")
        self._handed: tuple[File | None, str] = None, ""
        self.box: Any = None

    def hide(self) -> None:
        self._show(False)

    def tab_for(self, source: Any) -> str:
        """The lab that was chosen in the box, if this source came from there."""
        file, tab = self._handed
        return tab if source is file else ""

    def _toggle(self) -> None:
        if self.box is None:
            self.box = stvlab_widgets.BallotBox()
            self.box.hand_over = self._open
            self.widget.children = [self.box]
        if self._shows:
            self._bench.views.after_draw()
        else:
            self._bench.views.current.stop()
            self._bench.add_class("stv-in-lab")
            self._show(True)

    def _show(self, shows: bool) -> None:
        self._shows = shows
        self._button.description = "Hide the box" if shows else "Ballot box"
        (self._bench.add_class if shows else self._bench.remove_class)("stv-in-box")
        set_visible(self.widget, shows)
        set_visible(self._bench.views.page, not shows)

    def _open(self, path: Path, tab: str) -> None:
        title = self.box.ballots.title
        self._handed = File(str(path), path.read_bytes(), facts={"title": title}), tab
        self._bench.open_source(self._handed[0])
