"""A small result of every class that has charts, and each chart of each.

A model's fit is found through tests/PACKAGE/example.py. For any other result with a chart, give
that file a function ``plotted()`` that returns a list of them.
"""

from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from bokeh import models
from matplotlib.text import Text

import stvlab as sl
from stvlab.core.jobs import Cancellation
from stvlab.plots.kinds import kinds_of, registered
from stvlab.plots.painter import paint
from stvlab.plots.painter.known import unpainted
from stvlab.plots.painter.pen import printable
from tests.examples import MODELS, example_fit

BRIEF = {"draws": 30, "chains": 2, "warmup": 20, "progress": False}


def _results():
    ballots = sl.datasets.load("dublin-north-2002").sample(300)
    count, poll = sl.count(ballots), sl.datasets.load("simulated-poll").sample(200)
    yield from (
        ballots,
        count,
        count.follow(ballots.candidates[:4]),
        count.remix(5, progress=False),
    )
    yield count.what_if(withdraw=[count.elected[0]])
    mixture = sl.Mixture(2).fit(ballots, starts=2, progress=False)
    yield from (mixture, mixture.check(5, progress=False), mixture.recount(5, progress=False))
    yield sl.compare(sl.Mixture.grid(2), poll, starts=1, progress=False)
    profiles = sl.GradeOfMembership(3).fit(poll, **BRIEF)
    yield from (profiles, profiles.memberships_of(poll.candidates, draws=30))
    yield sl.LatentSpace(2).fit(ballots, **BRIEF)
    yield sl.LatentSpace(3).mode(ballots)
    polls = {"May": poll, "June": poll.sample(120)}
    yield sl.LatentSpace(2).fit_series(polls, mode_only=True, progress=False)
    returns = example_fit(sl.Transitions).returns
    early = returns.select(returns.units[:30])
    yield sl.Transitions().fit(early, starts=1, progress=False).forecast(returns)
    examples = {path.parent.name for path in Path(__file__).parent.parent.glob("*/example.py")}
    yield from (example_fit(m) for m in MODELS if m.__module__.split(".")[1] in examples)
    for package in sorted(examples):
        yield from getattr(import_module(f"tests.{package}.example"), "plotted", list)()


@cache
def results():
    return Cancellation(quiet=True).run(lambda: list(_results()))


def every_kind():
    return [(cls, kind) for cls, kinds in registered().items() for kind in kinds]


def plots_of(cls, kind):
    """That kind of chart, of one result of each type that it suits."""
    plots = {}
    for result in results():
        if isinstance(result, cls) and type(result) not in plots:
            with suppress(sl.InputError):
                plots[type(result)] = kinds_of(result)[kind](result)
    return list(plots.values())


def check_still(layout):
    """Paint a layout, and see that the painter knew all of it and that its words are there."""
    assert unpainted(layout) == [], "Teach stvlab/plots/painter these, or draw without them."
    figure = paint(layout)
    figure.canvas.draw()
    painted = {text.get_text() for text in figure.findobj(Text) if text.get_visible()}
    for chart in layout.select({"type": models.Plot}):
        wanted = [chart.title and chart.title.text]
        wanted += [axis.axis_label for axis in chart.axis if axis.visible]
        for renderer in chart.renderers:
            column = getattr(renderer.glyph, "text", None)
            if renderer.visible and isinstance(column, str) and renderer.glyph.x in ("x", "left"):
                rows = renderer.data_source.data
                pairs = zip(rows[column], rows[renderer.glyph.x], strict=True)
                wanted += [text for text, x in pairs if x == x]
        if chart.visible:
            assert {printable(text) for text in wanted if text} <= painted
