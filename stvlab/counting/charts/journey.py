"""One ballot's choices against the stages, showing who holds how much of the vote."""

from itertools import groupby

import numpy as np
from bokeh.models import HoverTool

from stvlab.counting import Count, Journey
from stvlab.counting.charts.rows import NOBODY_COLOUR, name_rows, stage_ticker
from stvlab.counting.record import CONTINUING, ELECTED, EXCLUDED
from stvlab.counting.rules import RULES
from stvlab.counting.stage import NON_TRANSFERABLE
from stvlab.plots.canvas import (
    TEXT,
    new_figure,
    new_source,
    set_rows,
)
from stvlab.plots.colours import (
    BLUE,
    GREY,
    INK,
    candidate_colours,
    text_colour_on,
)
from stvlab.plots.labels import plain, shortened

_MARKS = {EXCLUDED: ("out", "×"), ELECTED: ("elected", "✓")}  # in a wide cell and a narrow one
_MAX_CHOICES = 8
_MAX_STAGES = 14  # with a cell each; a longer count has one for each stretch without change
_MIN_WIDTH = 1 / 26  # of the chart, for a cell to hold any text


def _share_text(share: float, narrow: bool, chance: bool) -> str:
    if chance and not narrow:
        return "<1%" if share < 0.005 else ">99%" if 0.995 < share < 1 else f"{share:.0%}"
    if share == 1:
        return "1"
    text = "<0.01" if share < 0.005 else ">0.99" if share > 0.995 else f"{share:.2f}"
    return text.replace("0.", ".") if narrow else text


class JourneyChart:
    def __init__(self, count: Count, height: int = 240) -> None:
        self._count, self._colours = count, candidate_colours(count.ballots)
        self._cells = new_source(
            *["stage", "width", "row", "share", "colour", "alpha", "text", "ink", "what"],
            name="journey",
        )
        stages, word = len(count.stages), count.words.stage_word.capitalize()
        meaning = "the part of your vote that each holds"
        self._chances = RULES[count.rules].order_matters
        if self._chances:
            meaning = "the chance that your paper is there"
        self.figure = chart = new_figure(
            x_label=f"{word}. Numbers are {meaning}; ✓ is elected.",
            height=height,
            x_range=(0.5, stages + 0.5),
            y_range=(3.5, -0.5),
            min_border_left=150,
        )
        chart.xaxis.ticker = stage_ticker(stages)
        chart.grid.visible = False
        self._mark = new_source("stage", "last", name="journey stage")
        chart.vbar(
            "stage", 1, top=-0.49, bottom="last", source=self._mark, color=BLUE, fill_alpha=0.07
        )
        cells = chart.rect(
            "stage",
            "row",
            "width",
            0.86,
            source=self._cells,
            fill_color="colour",
            fill_alpha="alpha",
            line_color=None,
            border_radius=3,
        )
        chart.add_tools(HoverTool(renderers=[cells], tooltips="@what"))
        style = TEXT | {"text_font_size": "12px" if stages <= _MAX_STAGES else "11px"}
        chart.text(
            "stage",
            "row",
            "text",
            source=self._cells,
            text_color="ink",
            text_align="center",
            **style,
        )

    def mark(self, number: int) -> None:
        """Frame one stage."""
        self._mark.data = {"stage": [number], "last": [self.figure.y_range.start - 0.01]}

    def draw(self, journey: Journey | None) -> None:
        """With no journey, the grid is empty."""
        count = self._count
        ranking = journey.ranking if journey else ()
        shares = journey.shares.to_numpy() if journey else np.zeros((1, len(count.stages)))
        choices = count.ballots.numbers(ranking)
        # A long ranking shows the choices that ever hold the vote, then the best of the rest.
        holding = shares[:-1].any(axis=1)
        places = np.sort(np.argsort(~holding, kind="stable")[: max(_MAX_CHOICES, holding.sum())])
        labels = [plain(f"{place + 1}. {shortened(ranking[place], 20)}") for place in places]
        name_rows(self.figure.yaxis[0], range(len(places) + 1), [*labels, NON_TRANSFERABLE])
        self.figure.y_range.start = max(len(places), 3) + 0.5
        stages, cells = len(count.stages), []
        for row, place in enumerate([*places, -1]):
            name = NON_TRANSFERABLE if place < 0 else ranking[place]
            colour = NOBODY_COLOUR if place < 0 else self._colours[choices[place]]
            statuses = [
                r.status[choices[place]] if place >= 0 else CONTINUING for r in count.records
            ]
            apart = range(stages) if stages <= _MAX_STAGES else [0] * stages
            end = 0
            for (share, status, _), run in groupby(
                zip(shares[place], statuses, apart, strict=True)
            ):
                start, end = end, end + len(list(run))
                width = (end - start) / stages
                narrow = width < 1 / _MAX_STAGES
                if share:
                    alpha = 0.3 + 0.7 * share
                    fill, ink = colour, text_colour_on(colour) if alpha > 0.75 else INK
                    text = _share_text(share, narrow, self._chances)
                    text += " ✓" * int(status == ELECTED and not narrow)
                    what = f"{name}: {share:.5g}"
                else:
                    fill, alpha, ink, what = GREY, 0.1, INK, name
                    text = _MARKS.get(status, ("", ""))[narrow]
                middle, shown = (start + end + 1) / 2, text * (width >= _MIN_WIDTH)
                cells.append(
                    (middle, end - start - 0.06, row, share, fill, alpha, shown, ink, what)
                )
        set_rows(self._cells, cells)
