"""Bars: a method's scores, the two rounds, and parties' votes against their seats."""

from collections.abc import Sequence

import pandas as pd
from bokeh.models import HoverTool, LayoutDOM
from bokeh.plotting import figure

from stvlab.ballots import Ballots
from stvlab.counting.charts.rows import rounded
from stvlab.methods import MethodComparison, Outcome
from stvlab.methods.charts.grids import method_heading
from stvlab.methods.charts.rows import head_columns, leaders, mark, row_figure, write_cells
from stvlab.methods.outcome import spelt
from stvlab.methods.positional import place_totals
from stvlab.methods.proportionality import VOTES
from stvlab.plots.canvas import WORDS, in_grid, new_source, number_axis, set_rows
from stvlab.plots.colours import GREY, INK, PAPER, candidate_colours, colours_by_name
from stvlab.plots.labels import wordings

_ROOM_FOR_LABELS = 1.2
_BAR = 0.72
# Shares of a party's panel: its shading, and its longest bar.
_TRACK, _LONGEST = 0.95, 0.5


def _bars(chart: figure, name: str, bars: Sequence[tuple[object, ...]]) -> None:
    source = new_source("row", "left", "right", "colour", "alpha", "tip", name=name)
    set_rows(source, bars)
    drawn = chart.hbar(
        "row", _BAR, "right", "left", source=source, fill_color="colour", fill_alpha="alpha",
        line_color=PAPER,
    )  # fmt: skip
    chart.add_tools(HoverTool(renderers=[drawn], tooltips="@tip"))


def _labels(chart: figure, labels: Sequence[tuple[float, float, str, bool]]) -> None:
    """Write to the right of each x and row, in bold or not."""
    source = new_source("x", "row", "text", "style")
    set_rows(source, [(*label, "bold" if bold else "normal") for *label, bold in labels])
    style = WORDS | {"text_font_style": "style", "background_fill_color": PAPER, "padding": (1, 0)}
    chart.text("x", "row", "text", source=source, x_offset=5, **style)


def _count_axis(chart: figure, ticks: int = 6) -> None:
    number_axis(chart.xaxis, ticks)
    chart.xaxis.ticker.min_interval = 1


def scores_figure(outcome: Outcome, ballots: Ballots) -> figure:
    """Each score as a bar, cut into what each place on the ballots gave."""
    scores, colours = outcome.scores, colours_by_name(ballots)
    parts = outcome.working.iloc[:, :-1] if outcome.working.shape[1] > 1 else outcome.working
    rows, width = leaders(scores, outcome.winners), _ROOM_FOR_LABELS * max(scores.max(), 1)
    unit, cut = str(scores.name).capitalize(), parts.shape[1] > 1
    x_label = f"{unit} from 1st choices, then from 2nd choices, and so on" if cut else unit
    x_label += " (ballots × points each)" * (cut and scores.name == "points")
    chart = row_figure(rows, len(scores), width, x_label=x_label)
    _count_axis(chart)
    bars, cells = [], []
    marks = pd.DataFrame(place_totals(ballots, ballots.counts), scores.index)
    for row, name in enumerate(rows):
        ends = parts.loc[name].cumsum()
        for at, (place, part) in enumerate(parts.loc[name].items()):
            if not part:
                continue
            alpha, text = max(0.55 * 0.8**at, 0.15) if cut else 1, spelt(part)
            tip = f"{name}, {scores.name}{f' from {place}' * cut}: {text}"
            bars.append((row, ends[place] - part, ends[place], colours[name], alpha, tip))
            ways, each = [f"{place.split()[0]}: {text}", text], len(scores) - 1 - at
            if (
                scores.name == "points"
                and at < marks.shape[1]
                and marks.at[name, at] * each == part
            ):
                product = f"{marks.at[name, at]:,} × {each}"
                ways = [
                    f"{place.split()[0]}: {product} = {text}",
                    f"{product} = {text}",
                    product,
                    text,
                ]
            label = wordings(*ways)
            cells += [(ends[place] - part / 2, row, label, part / width)] * cut
    _bars(chart, "scores", bars)
    write_cells(chart, cells)
    totals = [(scores[n], spelt(scores[n]) + mark(outcome, n), n in outcome.winners) for n in rows]
    _labels(chart, [(x, row, text, won) for row, (x, text, won) in enumerate(totals)])
    return chart


def rounds_figure(outcome: Outcome, ballots: Ballots) -> LayoutDOM:
    rounds, colours = outcome.working, colours_by_name(ballots)
    rows = leaders(rounds.iloc[:, 0], rounds.iloc[:, -1].dropna().nlargest(2).index)
    width = (1 + 0.15 * rounds.shape[1]) * max(rounds.max(axis=None), ballots.total / 2)
    charts = []
    for number, (title, votes) in enumerate(rounds.items()):
        if number and rounds.shape[1] > 2:
            title = "Possible final"
        x_label = "Votes" if number else "Votes (the line is half)"
        chart = row_figure(rows, len(rounds), width, title.capitalize(), x_label)
        _count_axis(chart, 3)
        chart.yaxis.visible = not number
        shown = [(row, name) for row, name in enumerate(rows) if pd.notna(votes[name])]
        tallies = [(row, 0, int(votes[n]), colours[n], 1, f"{n}: {votes[n]:,}") for row, n in shown]
        _bars(chart, f"round {number + 1}", tallies)
        labels = []
        for row, name in shown:
            won = bool(votes[name] == votes.max()) if number else name in outcome.winners
            won &= number > 0 or rounds.shape[1] == 1
            labels.append((int(votes[name]), row, f"{votes[name]:,}{'  ✓' * won}", won))
        if not number:
            chart.vspan(x=[ballots.total / 2], color=INK, line_dash=[5, 3], line_alpha=0.6)
        _labels(chart, labels)
        charts.append(chart)
    return in_grid(charts, [3, *[2] * (len(charts) - 1)])


def parties_figure(methods: MethodComparison) -> figure:
    """A panel of votes, and then one of seats for each method, with the votes marked on it."""
    table, index, ballots = methods.parties, methods.gallagher, methods.count.ballots
    shares = (table / table.sum()).fillna(0)
    rows = leaders(table[VOTES], table.index[table.drop(columns=VOTES).sum(axis=1) > 0])
    known = dict(zip(ballots.parties or (), candidate_colours(ballots), strict=False))
    title = "Shares of votes and seats (the lines repeat the votes)"
    chart = row_figure(rows, len(table), table.shape[1], title)
    scale = _LONGEST / max(shares.max(axis=None), 0.01)
    tracks, bars, labels, marks = [], [], [], []
    for at, column in enumerate(table):
        for row, party in enumerate(rows):
            share, held = shares.at[party, column], table.at[party, column]
            text = f"{rounded(held)} seat{'s' * int(held != 1)}" if at else f"{share:.0%}"
            tip = f"{party}: {rounded(held)} ({share:.1%})" if share else f"{party}: none"
            tracks.append((row, at, at + _TRACK, GREY, 0.08, tip))
            bars.append((row, at, at + scale * share, known.get(party, GREY), 0.9, tip))
            voted = at + scale * shares.at[party, VOTES]
            marks += [(voted, row - _BAR / 2, voted, row + _BAR / 2)] * bool(at)
            if share or not at:
                labels.append((max(voted, at + scale * share), row, text, False))
    _bars(chart, "tracks", tracks)
    _bars(chart, "shares", bars)
    chart.segment(*map(list, zip(*marks, strict=True)), color=INK, line_width=1.5)
    _labels(chart, labels)
    headings = [("Votes", VOTES)]
    for method, outcome in methods.outcomes.items():
        gap = wordings(*(f"{word}{index[method]:.1f}" for word in ("Gallagher ", "")))
        headings.append((method_heading(method, outcome), gap if outcome.winners else "no winner"))
    head_columns(chart, headings)
    return chart
