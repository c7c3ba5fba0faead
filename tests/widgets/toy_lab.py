"""A lab with no model, for testing the shared parts: it plots multiples of a slope."""

from itertools import count

from bokeh.models import ColumnDataSource

import stvlab as sl
from stvlab.plots.canvas import new_figure
from stvlab.plots.colours import BLUE, INK
from stvlab_widgets.parts import BallotBuilder, Lab, Player, Text, View, column
from tests.environment import AWKWARD_NAMES


def multiples(slope, last):
    if slope == 4:
        raise sl.InputError("A slope of <4> is refused.")
    for number in count():
        if slope == 5 and number == 2:
            raise ZeroDivisionError("on purpose")
        yield number * slope
        if number == last:
            return


class LineView(View):
    label = "Line"

    def build(self):
        self.source = ColumnDataSource({"x": [], "y": []}, name="line")
        chart = new_figure("Multiples", "Step", "Value", name="chart")
        chart.line("x", "y", source=self.source, color=BLUE, line_width=2)
        chart.text([0], [0], ["start"], text_color=INK, name="words")
        pane = self.add_pane(chart)
        pane.on_tap(chart, lambda x, y: setattr(self.story, "text", f"tap {x:.0f} {y:.0f}"))
        pane.on_drag(chart, lambda phase, x, y: setattr(self.story, "text", f"drag {phase}"))
        return pane

    def draw(self, snapshot):
        seen = self.player.seen
        self.source.data = {"x": list(range(len(seen))), "y": seen}


class PaperView(View):
    label = "Paper"

    def build(self):
        self.echo = Text()
        self.builder = BallotBuilder(self, sl.Ballots.from_rankings([AWKWARD_NAMES]))
        self.toolbar.download("save", "Download", "toy.txt", lambda: b"toy")
        return column(self.builder.widget, self.echo, self.toolbar.widget)

    def load(self):
        self.echo.text = " > ".join(self.builder.ranking)


class ToyLab(Lab):
    def __init__(self, last=None, keep=2000, controls=None, views=None):
        super().__init__("Toy")
        self.last, self.subtitle = last, "Multiples of a slope"
        self.story = Text("Press Play.", kind="story")
        self.controls.on_change = self.restart
        self.controls.slider("slope", "Slope", 1, (1, 5))
        self.controls.choice("sign", "Sign", 1, {"Plus": 1, "Minus": -1})
        self.controls.switch("double", "Double", False)
        self.controls.number("offset", "Offset", 0)
        self.controls.show_only(controls)
        self.views.offer({"line": LineView, "paper": PaperView}, views)
        self.shared_player = Player(self.runner, self.views.draw, "Value {}".format, keep=keep)
        self.restart()
        top = (self.controls.widget, self.shared_player.widget, self.story)
        self.lay_out(*top, self.views.tabs, self.views.page)

    def restart(self):
        slope = self.controls["slope"] * self.controls["sign"] * (1 + self.controls["double"])
        slope += self.controls["offset"]
        self.shared_player.load(lambda: multiples(slope, self.last))

    def code(self):
        return f"slope = {self.controls['slope']}"
