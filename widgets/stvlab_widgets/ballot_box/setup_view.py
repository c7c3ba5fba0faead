"""Naming the candidates on screen, or picking up an earlier box."""

from functools import partial
from pathlib import Path

import ipywidgets as widgets

from stvlab.core.errors import InputError
from stvlab_widgets.ballot_box.shared import FOR_TEACHING
from stvlab_widgets.ballot_box.sheet import typed_names
from stvlab_widgets.ballot_box.store import Store, boxes_in, default_path, is_used
from stvlab_widgets.parts import Text, View, column, row

_MAX_EARLIER = 6


class SetupView(View):
    label = "Candidates"

    def build(self) -> widgets.Widget:
        wanted, add = self.lab.wanted_path, partial(self.controls.add, on_change=lambda: None)
        file = default_path() if wanted is None or is_used(wanted) else wanted
        question = widgets.Text(self.lab.wanted_title or "", placeholder="What shall we eat?")
        add("title", "Question (optional)", question)
        names = widgets.Textarea(placeholder="Soup\nPie\nCurry", rows=8)
        add("candidates", "Candidates, one on each line", names)
        add("file", "Keep the ballots in", widgets.Text(str(file)))
        start, earlier = self.add_controls("row"), self.add_controls("row")
        start.button("start", "Open the box", self._start).add_class("stv-primary")
        for path in boxes_in(Path(file).parent)[:_MAX_EARLIER]:
            earlier.button(f"resume {path.name}", path.name, partial(self._resume, path))
        self.say(
            "Name the candidates.",
            "Then pass this computer round, type the ballots in, or vote from phones.",
        )
        offer = Text("Or carry on with an earlier box:" if earlier.widgets else "")
        beside = [self.story.add_class("stv-said"), offer, earlier.widget]
        return row(
            column(self.controls.widget, start.widget).add_class("stv-entry"),
            column(*beside, Text(FOR_TEACHING, kind="note")),
            kind="split",
        )

    def _start(self) -> None:
        names, file = typed_names(self.controls["candidates"]), self.controls["file"].strip()
        if not file:
            raise InputError("Name a file to keep the ballots in, such as class.csv.")
        file += "" if file.lower().endswith(".csv") else ".csv"
        if is_used(file):
            raise InputError(f"There is a file called {file} already. Choose another name.")
        title = self.controls["title"].strip()
        self.lab.take_up(Store(file, names, title))

    def _resume(self, path: Path) -> None:
        self.lab.take_up(Store(path))
