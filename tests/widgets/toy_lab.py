"""The smallest whole lab, for testing the shared parts: it plots multiples of a slope."""

from itertools import count

from bokeh.models import ColumnDataSource

import stvlab as sl
from stvlab.plots.canvas import new_figure
from stvlab.plots.colours import BLUE, INK
from stvlab_widgets.parts.ballot_builder import BallotBuilder
from stvlab_widgets.parts.controls import Controls
from stvlab_widgets.parts.download import download_button
from stvlab_widgets.parts.lab import Lab
from stvlab_widgets.parts.layout import Text, column
from stvlab_widgets.parts.player import Player
from stvlab_widgets.parts.views import Views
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


class LineView:
    def __init__(self, lab):
        self.lab = lab
        self.source = ColumnDataSource({"x": [], "y": []}, name="line")
        chart = new_figure("Multiples", "Step", "Value", name="chart")
        chart.line("x", "y", source=self.source, color=BLUE, line_width=2)
        chart.text([0], [0], ["start"], text_color=INK, name="words")
        self.widget = lab._pane(chart)
        self.widget.on_tap(chart, lambda x, y: setattr(lab.story, "text", f"tap {x:.0f} {y:.0f}"))
        self.widget.on_drag(chart, lambda phase, x, y: setattr(lab.story, "text", f"drag {phase}"))

    def draw(self, snapshot):
        seen = self.lab.player.seen
        self.source.data = {"x": list(range(len(seen))), "y": seen}


class PaperView:
    def __init__(self, lab):
        self.echo = Text()
        self.builder = BallotBuilder(
            lab,
            sl.Ballots.from_rankings([AWKWARD_NAMES]),
            lambda: setattr(self.echo, "text", " > ".join(self.builder.ranking)),
        )
        download = download_button(lab, "Download", "toy.txt", lambda: b"toy")
        self.widget = column(self.builder.widget, self.echo, download)

    def draw(self, snapshot):
        pass


class ToyLab(Lab):
    def __init__(self, last=None, keep=2000, controls=None, views=None):
        super().__init__("Toy", "Multiples of a slope")
        self.last = last
        self.story = Text("Press Play.", kind="story")
        self.controls = Controls(self, self.restart)
        self.controls.slider("slope", "Slope", 1, 1, 5)
        self.controls.choice("sign", "Sign", 1, {"Plus": 1, "Minus": -1})
        self.controls.switch("double", "Double", False)
        self.controls.number("offset", "Offset", 0)
        self.controls.show_only(controls)
        self.views = Views(
            self,
            {"line": ("Line", lambda: LineView(self)), "paper": ("Paper", lambda: PaperView(self))},
            views,
        )
        self.player = Player(self, self.views.draw, lambda value: f"Value {value}", keep=keep)
        self.restart()
        self._lay_out(self.controls.widget, self.player.widget, self.story, self.views.widget)

    def restart(self):
        slope = self.controls["slope"] * self.controls["sign"] * (1 + self.controls["double"])
        slope += self.controls["offset"]
        self.player.load(lambda: multiples(slope, self.last))

    def code(self):
        return f"slope = {self.controls['slope']}"
