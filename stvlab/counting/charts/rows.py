"""A count as the rows of a chart: the candidates who matter, the rest pooled, and nobody."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import FixedTicker, LinearAxis
from bokeh.plotting import figure

from stvlab.core.arrays import Array
from stvlab.core.markup import short_decimal
from stvlab.counting import Count
from stvlab.counting.record import CONTINUING, ELECTED, EXCLUDED
from stvlab.counting.stage import NON_TRANSFERABLE
from stvlab.plots.canvas import FONT
from stvlab.plots.colours import GREY, INK, candidate_colours
from stvlab.plots.labels import party_beside, plain, shortened, unique_labels

# Lighter than an independent's grey, and still visible on a dark page.
NOBODY_COLOUR = "#AAB0B9"


def rounded(votes: float) -> str:
    """Whole votes, unless the fraction is a fair part of the number."""
    if abs(votes) >= 100:
        return f"{votes:,.0f}"
    return short_decimal(f"{votes:.2f}")


def label_start(end: float, quota: float) -> float:
    """Where a bar's label begins: past the quota's line, if that would fall among its digits."""
    return max(end, quota) if end > 0.85 * quota else end


def leading(count: Count, most: int) -> list[int]:
    """The winners and those who lasted longest, up to ``most``, by first preferences."""
    status = np.array([record.status for record in count.records])
    won, lasted = status[-1] == ELECTED, (status != EXCLUDED).sum(axis=0)
    first = count.records[0].votes
    kept = np.sort(np.lexsort((-first, -lasted, ~won))[: max(most, won.sum())])
    return list(kept[np.argsort(-first[kept], kind="stable")])


class Rows:
    """Arrays are stages x rows. ``flows`` has a table of giver, taker and votes for each stage."""

    def __init__(self, count: Count, most: int) -> None:
        ballots, records, scale = count.ballots, count.records, count.words.scale
        candidates = len(ballots.candidates)
        shown = leading(count, most if candidates <= most else most - 1)
        pooled = [f"{candidates - len(shown):,} others together"] * (len(shown) < candidates)
        colours, parties = candidate_colours(count.ballots), ballots.parties or [""] * candidates
        self.names = [*(ballots.candidates[c] for c in shown), *pooled, NON_TRANSFERABLE]
        self.size = len(self.names)
        beside = (party_beside(ballots.candidates[c], parties[c]) for c in shown)
        self.parties = [*beside, *[""] * (len(pooled) + 1)]
        self.colours = [*(colours[c] for c in shown), *[GREY] * len(pooled), NOBODY_COLOUR]

        row_of = np.full(candidates + 1, len(shown))
        row_of[shown], row_of[-1] = range(len(shown)), self.size - 1
        self.quotas = np.array([record.quota for record in records]) / scale
        self.totals = np.array(
            [np.bincount(row_of, np.append(r.votes, r.non_transferable)) / scale for r in records]
        )
        self.status = np.full(self.totals.shape, CONTINUING)
        self.status[:, : len(shown)] = [record.status[shown] for record in records]
        if pooled:
            others = np.flatnonzero(row_of[:-1] == len(shown))
            self.status[[(r.status[others] == EXCLUDED).all() for r in records], -2] = EXCLUDED
        self.flows: list[list[tuple[int, int, float]]] = []
        for record in records:
            moved = np.zeros((self.size, self.size))
            givers, takers, units = record.flows.T
            np.add.at(moved, (row_of[givers], row_of[takers]), units / scale)
            np.fill_diagonal(moved, 0)
            self.flows.append([(g, t, moved[g, t]) for g, t in np.argwhere(moved > 0).tolist()])


def name_rows(axis: LinearAxis, places: Sequence[float] | Array, labels: Sequence[str]) -> None:
    """Label a numeric axis with names."""
    ticks = [float(place) for place in places]
    if not isinstance(axis.ticker, FixedTicker):
        axis.ticker = FixedTicker()
    axis.update(
        major_label_overrides=dict(zip(ticks, labels, strict=True)),
        axis_line_color=None,
        major_tick_line_color=None,
    )
    axis.ticker.ticks = ticks


def stage_ticker(stages: int) -> FixedTicker:
    """Every stage of a short count; the first and then round numbers in a long one."""
    most = 25 if stages < 100 else 15
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100, stages) if stages <= most * step)
    return FixedTicker(ticks=sorted({1, *range(step, stages + 1, step)}))


def label_rows(chart: figure, rows: Rows, places: Sequence[float] | Array) -> None:
    """Names down the side and, where they are known, parties beside the colours they stand for."""
    chart.ygrid.visible = False
    names = chart.yaxis[0]
    if any(rows.parties):
        name_rows(names, places, [plain(shortened(party, 20)) or " " for party in rows.parties])
        names.update(major_label_text_font_size="11px", major_label_text_alpha=0.75)
        names = LinearAxis(
            major_label_text_font=FONT,
            major_label_text_font_size="12px",
            major_label_text_color=INK,
        )
        chart.add_layout(names, "left")
    name_rows(names, places, unique_labels(rows.names, 22))
