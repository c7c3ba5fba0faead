"""A box into which a table can be pasted from a spreadsheet or a message."""

from collections.abc import Callable

import ipywidgets as widgets

from stvlab.core.errors import InputError
from stvlab_widgets.parts import Controls, column
from stvlab_widgets.parts.layout import set_visible
from stvlab_widgets.parts.runner import Runner
from stvlab_widgets.workbench.files import File

_HINT = "Copy the cells of a spreadsheet, with their headings, and paste them here."


class Paste:
    def __init__(self, runner: Runner, on_file: Callable[[File], None]) -> None:
        self._on_file, self.controls = on_file, Controls(runner, kind="row")
        self.controls.add("table", "", widgets.Textarea(placeholder=_HINT, rows=7))
        self.controls.button("read", "Read this table", self._read).add_class("stv-primary")
        self.controls.button("cancel", "Cancel", lambda: self.show(False))
        self.widget = column(self.controls.widget).add_class("stv-paste")
        self.show(False)

    def show(self, visible: bool = True) -> None:
        set_visible(self.widget, visible)

    def _read(self) -> None:
        if not self.controls["table"].strip():
            raise InputError(f"The box is empty. {_HINT}")
        self._on_file(File("pasted-table.txt", self.controls["table"].encode(), on_disk=False))
