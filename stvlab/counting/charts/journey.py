"""One ballot's choices against the stages, showing who holds how much of the vote."""

import numpy as np
from bokeh.models import FixedTicker, HoverTool

from stvlab.counting import Count, Journey
from stvlab.counting.charts.rows import NOBODY_COLOUR, name_rows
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

_MAX_CHOICES = 8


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
            "stage", "row", "share", "colour", "alpha", "text", "ink", "what", name="journey"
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
        chart.xaxis.ticker = FixedTicker(ticks=list(range(1, stages + 1, 1 + stages // 25)))
        chart.grid.visible = False
        self._mark = new_source("stage", "last", name="journey stage")
        chart.vbar(
            "stage", 1, top=-0.49, bottom="last", source=self._mark, color=BLUE, fill_alpha=0.07
        )
        cells = chart.rect(
            "stage",
            "row",
            0.94,
            0.86,
            source=self._cells,
            fill_color="colour",
            fill_alpha="alpha",
            line_color=None,
            border_radius=3,
        )
        chart.add_tools(HoverTool(renderers=[cells], tooltips="@what"))
        style = TEXT | {"text_font_size": "12px" if stages <= 14 else "10px"}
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
        narrow, cells = len(count.stages) > 14, []
        for row, place in enumerate([*places, -1]):
            name = NON_TRANSFERABLE if place < 0 else ranking[place]
            colour = NOBODY_COLOUR if place < 0 else self._colours[choices[place]]
            for now, record in enumerate(count.records):
                share = shares[place, now]
                status = record.status[choices[place]] if place >= 0 else CONTINUING
                if share:
                    alpha = 0.3 + 0.7 * share
                    ink = text_colour_on(colour) if alpha > 0.75 else INK
                    text = _share_text(share, narrow, self._chances) + " ✓" * int(
                        status == ELECTED and not narrow
                    )
                    look = colour, alpha, text, ink, f"{name}: {share:.5g}"
                else:
                    marks = {
                        EXCLUDED: "×" if narrow else "out",
                        ELECTED: "✓" if narrow else "elected",
                    }
                    look = GREY, 0.1, marks.get(status, ""), GREY, name
                cells.append((now + 1, row, share, *look))
        set_rows(self._cells, cells)
