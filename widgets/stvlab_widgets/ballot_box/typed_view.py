"""Typing ballots in, or pasting a form's table."""

import ipywidgets as widgets

from stvlab.core.markup import escape, plural
from stvlab_widgets.ballot_box.shared import VotingView
from stvlab_widgets.ballot_box.store import new_entry
from stvlab_widgets.ballot_box.typed import read_typed
from stvlab_widgets.parts import Text, column


class TypedView(VotingView):
    label = "Type or paste"

    def build(self) -> widgets.Widget:
        names = self.lab.store.candidates
        example = f"{names[1]} > {names[0]}\n3 x {names[0]}"
        lines = widgets.Textarea(placeholder=example, rows=11)
        self.controls.add("lines", "Ballots", lines, on_change=lambda: None)
        self.toolbar.button("add", "Add these ballots", self._add).add_class("stv-primary")
        self.toolbar.widgets["add"].layout.width = "auto"
        self.say(
            "A ballot on each line, best first.",
            "Put > between names, and 3 x in front for three alike. Or paste a form's table, with "
            "its headings.",
        )
        roll = Text()
        roll.html = f"<b>Candidates:</b> {escape(' · '.join(names))}"
        entry = column(self.controls.widget, self.toolbar.widget).add_class("stv-entry")
        return self.beside(entry, roll)

    def _add(self) -> None:
        typed = read_typed(self.controls["lines"], self.lab.store.candidates)
        self.lab.store.put(new_entry("typed"), typed.rankings)
        self.controls.set_values({"lines": ""})
        added = f"Added {plural(len(typed.rankings), 'ballot')}."
        self.say(added, "If that was a mistake, press Undo.", typed.notes)
        self.lab.refresh()
