"""What the views of an open box have in common."""

from pathlib import Path

import ipywidgets as widgets

from stvlab.core.markup import escape
from stvlab_widgets.parts import Text, View, column, row
from stvlab_widgets.parts.layout import scalable
from stvlab_widgets.parts.scripted import Scripted, script

FOR_TEACHING = "This box is for teaching, and not for a binding vote."


def source(*names: str) -> str:
    return "".join(Path(__file__).with_name(name).read_text("utf-8") for name in names)


class Stylesheet(Scripted):
    _esm = script(__file__)
    _css = scalable(source("paper.css", "box.css"))


class VotingView(View):
    """A way in, beside the number of ballots so far."""

    def beside(self, main: widgets.Widget, *others: widgets.Widget) -> widgets.Widget:
        self.turnout = Text(kind="turnout")
        self.story.add_class("stv-said")
        small_print = Text(
            f"Results stay hidden until you close the box. {FOR_TEACHING}", kind="note"
        )
        return row(main, column(self.turnout, self.story, *others, small_print), kind="split")

    def draw(self, snapshot: None) -> None:
        status = self.lab.status
        phones = f", {status.phones:,} from phones" if status.phones else ""
        words = f"ballot{'s' * (status.total != 1)} in the box{phones}"
        self.turnout.html = f"<b>{status.total:,}</b> {escape(words)}"
