"""Tables drawn as charts: the winners under each method, and every head-to-head contest."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from bokeh.models import HoverTool, LayoutDOM, Row
from bokeh.plotting import figure

from stvlab.ballots import Ballots
from stvlab.counting.charts.rows import rounded
from stvlab.methods import MethodComparison, Outcome
from stvlab.methods.charts.rows import head_columns, leaders, mark, row_figure, write_cells
from stvlab.plots.canvas import WORDS, new_figure, new_source, set_rows
from stvlab.plots.colours import BLUE, GREEN, GREY, INK, ORANGE, PAPER
from stvlab.plots.labels import surnames, wordings

_MAX_OPPONENTS = 10
_CYCLE_PIXELS = 230


def method_heading(method: str, outcome: Outcome) -> str:
    return wordings(outcome.title, method.upper())


def _tiles(chart: figure, name: str, tiles: Sequence[tuple[object, ...]]) -> None:
    source = new_source("x", "y", "colour", "alpha", "edge", "tip", name=name)
    set_rows(source, tiles)
    drawn = chart.rect(
        "x", "y", 0.95, 0.88, source=source, fill_color="colour", fill_alpha="alpha",
        line_color=INK, line_alpha="edge", line_width=1.5, border_radius=4,
    )  # fmt: skip
    chart.add_tools(HoverTool(renderers=[drawn], tooltips="@tip"))


def winners_figure(methods: MethodComparison) -> figure:
    ballots, outcomes = methods.count.ballots, list(methods.outcomes.values())
    rows = leaders(ballots.first_preferences, (n for each in outcomes for n in each.winners))
    chart = row_figure(rows, len(ballots.candidates), len(outcomes))
    tiles, cells = [], {"bold": list[tuple[float, float, str, float]](), "normal": []}
    for at, outcome in enumerate(outcomes):
        for row, name in enumerate(rows):
            score, won = rounded(outcome.scores[name]), name in outcome.winners
            colour = ORANGE if name in outcome.tied else GREEN if won else GREY
            tip = f"{name}, {outcome.scores.name}: {score}"
            tiles.append((at + 0.5, row, colour, 0.4 if won else 0.08, 0, tip))
            label = wordings(score + mark(outcome, name), mark(outcome, name).strip())
            cells["bold" if won else "normal"].append((at + 0.5, row, label, 1 / len(outcomes)))
    _tiles(chart, "winners", tiles)
    for style, labels in cells.items():
        write_cells(chart, labels, text_font_style=style)
    units = [str(each.scores.name) if each.winners else "no winner" for each in outcomes]
    titles = [method_heading(*each) for each in methods.outcomes.items()]
    head_columns(chart, list(zip(titles, units, strict=True)))
    return chart


def pairwise_figure(outcome: Outcome, ballots: Ballots) -> LayoutDOM:
    """Each row's contests, with a cycle's outlined and drawn beside them."""
    table, cycle = outcome.working, outcome.cycle
    scores = outcome.scores.drop(list(set(ballots.write_ins) - set(outcome.winners)))
    scores = scores if len(scores) else outcome.scores
    rows = leaders(scores, [*outcome.winners, *cycle], _MAX_OPPONENTS)
    title = "Row against column (blue wins)"
    chart, links = row_figure(rows, len(scores), len(rows) + 1, title), _links(cycle)
    tiles, cells, room = [], [], 1 / (len(rows) + 1)
    for row, name in enumerate(rows):
        for at, other in enumerate(rows):
            if other == name:
                continue
            won, lost = table.at[name, other], table.at[other, name]
            colour = BLUE if won > lost else ORANGE if won < lost else GREY
            tip = f"{name} {won:,}, {other} {lost:,}"
            tiles.append((at + 0.5, row, colour, 0.3, int((name, other) in links), tip))
            result = "won" if won > lost else "lost" if won < lost else "tie"
            label = wordings(f"{won:,} to {lost:,}", f"{won:,}–{lost:,}", f"{won:,}", result)
            cells.append((at + 0.5, row, label, room))
        wins = f"{scores[name]}{mark(outcome, name)}"
        tiles.append((len(rows) + 0.5, row, GREEN, 0.4 * (name in outcome.winners), 0, wins))
        cells.append((len(rows) + 0.5, row, wins, room))
    _tiles(chart, "contests", tiles)
    write_cells(chart, cells)
    short = [wordings(name, name[:6] + "…", name[:3]) for name in surnames(rows)]
    head_columns(chart, [*(("", name) for name in short), ("", "Wins")])
    if not cycle:
        return chart
    return Row(chart, _cycle_figure(outcome), sizing_mode="stretch_width")


def _links(cycle: Sequence[str]) -> list[tuple[str, str]]:
    return list(pairwise([*cycle, *cycle[:1]]))


def _cycle_figure(outcome: Outcome) -> figure:
    chart = new_figure(
        "A cycle: each beats the next",
        height=_CYCLE_PIXELS + 30,
        width=_CYCLE_PIXELS,
        sizing_mode="fixed",
        x_range=(-1.45, 1.45),
        y_range=(-1.45, 1.45),
    )
    chart.axis.visible = chart.grid.visible = False
    # Points are complex numbers, clockwise from the top.
    corners = 1j * np.exp(-2j * np.pi * np.arange(len(outcome.cycle)) / len(outcome.cycle))
    sides = np.roll(corners, -1) - corners
    tails, tips = corners + 0.24 * sides, corners + 0.76 * sides
    heads = tips[:, None] - np.outer(sides / abs(sides), [0, 0.17 + 0.08j, 0.17 - 0.08j])
    chart.segment(tails.real, tails.imag, tips.real, tips.imag, color=BLUE, line_width=2)
    chart.patches(heads.real.tolist(), heads.imag.tolist(), color=BLUE)
    chart.text(
        corners.real, corners.imag, surnames(outcome.cycle, 11), text_align="center",
        text_font_style="bold", background_fill_color=PAPER, **WORDS,
    )  # fmt: skip
    table, middles = outcome.working, (corners + sides / 2) * 1.15 + 0.24j * sides / abs(sides)
    votes = [f"{table.at[a, b]:,}–{table.at[b, a]:,}" for a, b in _links(outcome.cycle)]
    chart.text(middles.real, middles.imag, votes, text_align="center", **WORDS)
    return chart
