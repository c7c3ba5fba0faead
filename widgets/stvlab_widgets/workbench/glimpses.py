"""Data as it was understood, in small pieces of HTML."""

from typing import Any

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.markup import escape, html_table, plural
from stvlab.core.page import bullets
from stvlab.plots.colours import candidate_colours
from stvlab.plots.labels import party_beside, surnames
from stvlab_widgets.workbench.wording import plain

_MAX_NAMED, _MAX_RANKS, _MAX_CANDIDATES, _LONG_NAME = 12, 12, 200, 16


def headline(data: Any) -> str:
    if isinstance(data, Ballots):
        sizes = {"valid ballot": data.total, "candidate": len(data.candidates), "seat": data.seats}
        return ", ".join(plural(number, noun) for noun, number in sizes.items() if number)
    return f"{len(data)} polls" if isinstance(data, dict) else str(data._summary().lines[0])


def report(data: Any, doubts: tuple[str, ...] = ()) -> str:
    """The size of the data, and all that reading did to it."""
    if isinstance(data, dict):
        lines = [f"{date}: {poll.total:,} ballots. {poll.title}" for date, poll in data.items()]
    elif isinstance(data, Ballots):
        lines = [data.title, *(data.report.sentences or ["Every ballot was read as it stood."])]
        lines += [f"Format: {data.report.format}."] * bool(data.report.format)
        if data.covariates is not None:
            names = ", ".join(map(str, data.covariates.columns[:_MAX_NAMED]))
            more = "…" if data.covariates.shape[1] > _MAX_NAMED else "."
            lines.append(f"Known about each voter: {names}{more}")
        lines += [f"Source: {data.credit}"] * bool(data.credit)
    else:
        lines = data._summary().lines[1:]
    told = filter(None, map(plain, [*doubts, *lines]))
    # JupyterLab would list a true heading among the notebook's contents.
    return f"<p class='stv-headline'><b>{escape(headline(data).rstrip('.'))}</b></p>{bullets(told)}"


def first_rows(data: Any, rows: int) -> str:
    """The first ballots, units or voters."""
    if not isinstance(data, Ballots):
        if hasattr(data, "votes"):
            return html_table(data.votes.head(rows).to_frame().rename_axis(index=lambda _: None))
        both = data.before.add_suffix(" before").join(data.after.add_suffix(" after"))
        return html_table(both.head(rows).round().astype(int).rename_axis(index=None))
    lines, short = [], data.candidates
    if max(map(len, short)) > _LONG_NAME:
        short = tuple(surnames(short, _LONG_NAME))
    for row in np.flatnonzero(data.counts)[:rows]:
        ranked = [c for c in data.rankings[row, :_MAX_RANKS] if c >= 0]
        times = f"<i>{data.counts[row]:,} ×</i> " * int(data.counts[row] > 1)
        order = " <i>›</i> ".join(escape(short[c]) for c in ranked)
        in_full = escape(" › ".join(data.candidates[c] for c in ranked))
        lines.append(f"<li title='{in_full}'>{times}{order}</li>")
    return f"<ul class='stv-papers'>{''.join(lines)}</ul>"


def totals(data: Any, most: int = _MAX_CANDIDATES) -> str:
    """First preferences as bars, or the totals of returns or a survey."""
    if not isinstance(data, Ballots):
        tables = data._summary().tables.values()
        return "".join(html_table(table.head(most)) for table in tables)
    votes, colours, lines = data.first_preferences.to_numpy(), candidate_colours(data), []
    for c in np.argsort(-votes, kind="stable")[:most]:
        name, party = data.candidates[c], data.parties[c] if data.parties else ""
        label = f"{escape(name)} <i>{escape(party_beside(name, party))}</i>"
        bar = f"width:{votes[c] / votes.max():.0%};background:{colours[c]}"
        lines.append(
            f"<span title='{escape(name)}'>{label}</span><span>{votes[c]:,}</span>"
            f"<span><span style='{bar}'></span></span>"
        )
    rest = f"<i>and {len(votes) - most:,} more</i>" * (len(votes) > most)
    return f"<div class='stv-bars'>{''.join(lines)}</div>{rest}"
