"""Bayes' rule for one voter, in three pictures."""

import numpy as np
from bokeh.layouts import row
from bokeh.models import ColumnDataSource, HoverTool, Range1d

from stvlab.plots.canvas import (
    HEIGHT,
    WORDS,
    new_figure,
    percent_axis,
    tidy_legend,
)
from stvlab.plots.colours import GREEN, GREY
from stvlab.tactical.bayes import OneVoter
from stvlab.tactical.charts.voter_types import SINCERE_COLOUR, TACTICAL_COLOUR

_COLOURS = {"sincere": SINCERE_COLOUR, "tactical": TACTICAL_COLOUR}
_TICKS = [0, 0.25, 0.5, 0.75, 1]


class VoterChart:
    def __init__(self, parties: list[str], height: int = HEIGHT) -> None:
        above = WORDS | {"text_align": "center", "text_baseline": "bottom", "y_offset": -3}
        self._race, self._areas = ColumnDataSource(name="race"), ColumnDataSource(name="bayes")
        self._votes = {kind: ColumnDataSource() for kind in _COLOURS}
        options = {"height": height, "y_range": Range1d(0, 1.3)}

        self._first = new_figure("1.", "Party", "Expected share", x_range=parties, **options)
        self._first.vbar("party", top="share", width=0.7, color="colour", source=self._race)
        self._first.text("party", "share", "text", source=self._race, **above)

        self._second = second = new_figure(
            "2.", "Vote", "Chance of that vote", x_range=parties, **options
        )
        for kind, source in self._votes.items():
            second.vbar(
                "x", top="chance", width=0.38, color=_COLOURS[kind], alpha="alpha", source=source,
                legend_label=f"if {kind}",
            )  # fmt: skip
            second.text("x", "chance", "text", source=source, **above)
        tidy_legend(second, "top_center")
        second.legend.update(orientation="horizontal", margin=2, spacing=12)

        self._third = third = new_figure(
            "3.", "Width: the prior", "Height: chance of this vote", x_range=(0, 1), **options
        )
        areas = {"left": "left", "right": "right", "bottom": 0, "color": "colour"}
        columns = third.quad(top=1, alpha=0.14, line_alpha=0, source=self._areas, **areas)
        third.quad(top="likelihood", line_alpha=0, source=self._areas, **areas)
        tips = "@prior{0%} of voters are @kind, and @likelihood{0%} of those would cast this vote"
        third.add_tools(HoverTool(renderers=[columns], tooltips=tips))
        third.text("x", 1.16, "text", source=self._areas, text_align="align", **WORDS)
        percent_axis(third.xaxis)
        third.min_border_right = 20

        for chart in (self._first, second, third):
            chart.xgrid.visible = False
            chart.yaxis.ticker = chart.ygrid.ticker = _TICKS
            chart.yaxis.bounds = (0, 1)
            percent_axis(chart.yaxis)
        self.figure = row(self._first, second, third, sizing_mode="stretch_width", spacing=10)

    def draw(self, voter: OneVoter) -> None:
        parties, types = voter.parties, voter.types
        names = list(parties.index)
        self._race.data = {
            "party": names,
            "share": parties["share"].to_numpy(),
            "colour": [GREEN if viable else GREY for viable in parties["viable"]],
            "text": [
                f"{share:.0%}\n{'viable' if viable else 'no chance'}"
                for share, viable in zip(parties["share"], parties["viable"], strict=True)
            ],
        }
        for (kind, source), offset in zip(self._votes.items(), (-0.2, 0.2), strict=True):
            source.data = {
                "x": [(name, offset) for name in names],
                "chance": parties[kind].to_numpy(),
                "alpha": np.where(parties.index == voter.vote, 1, 0.35),
                "text": [f"{chance:.0%}" for chance in parties[kind]],
            }
        for item in self._second.legend.items:
            item.index = names.index(voter.vote)  # the swatch copies the solid bar
        split = types.loc["sincere", "prior"]
        self._areas.data = {
            "kind": list(types.index),
            "prior": types["prior"].to_numpy(),
            "left": [0, split],
            "right": [split, 1],
            "likelihood": types["likelihood"].to_numpy(),
            "colour": list(_COLOURS.values()),
            "x": [0.01, 1],
            "align": ["left", "right"],
            "text": [
                f"{kind}\n{prior:.2f} × {likelihood:.2f}\n= {joint:.3f}"
                for kind, prior, likelihood, joint, _ in types.itertuples()
            ],
        }
        self._first.title.text = f"1. The prior: {1 - split:.0%} tactical"
        self._second.title.text = f"2. How likely is a vote for {voter.vote}?"
        self._third.title.text = f"3. The posterior: {types['posterior'].iloc[1]:.0%} tactical"
