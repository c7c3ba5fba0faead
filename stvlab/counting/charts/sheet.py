"""The count sheet as an HTML table, for the lab and for the exported page."""

from collections.abc import Iterable, Sequence

from stvlab.core.markup import escape, signed
from stvlab.counting import Count, Stage
from stvlab.counting.charts.rows import leading
from stvlab.counting.exports import footer_rows
from stvlab.counting.record import ELECTED, EXCLUDED
from stvlab.plots.colours import BLUE, GREEN, candidate_colours
from stvlab.plots.labels import party_beside, shortened, surnames

_ROWS_IN_SIGHT = 16  # in the lab, the sums included
_PINNED = "position:sticky;z-index:1;background:var(--jp-layout-color0)"
_SUM = "font-weight:400;text-align:left"
_QUIET = "opacity:.75;font-size:.88em;font-weight:400"
_GAP = f"{_QUIET};text-align:center;padding:0 2px;background:#8881"


def swatch(colour: str) -> str:
    return (
        "<span style='display:inline-block;width:9px;height:9px;margin-right:6px;"
        f"border-radius:2px;background:{colour}'></span>"
    )


def reasons_html(stage: Stage) -> str:
    return "".join(
        f"<p style='margin:0 0 .7em'><b>{escape(question)}</b><br>{escape(answer)}</p>"
        for question, answer in stage.reasons
    )


def _cause(stage: Stage, short_names: dict[str, str]) -> str:
    if not stage.givers:
        return "first choices"
    who = short_names[stage.givers[0]] if len(stage.givers) == 1 else f"{len(stage.givers)}"
    if stage.action == "exclusion":
        return f"{who} out"
    return f"{who} surplus" + "es" * (len(stage.givers) > 1)


def _span(first: int, last: int) -> str:
    return f"{first}" if first == last else f"{first}–{last}"


def sheet_html(
    count: Count, numbers: Sequence[int], current: int | None = None, most: int = 5000
) -> str:
    """A column for each stage in ``numbers``, and one for each gap. After ``current``, blanks."""
    words, records, ballots = count.words, count.records, count.ballots
    known = current or len(records)
    units = count.units
    places = min(words.decimals, 2) if (units % words.scale).any() else 0
    roomy = not places and units.max() < 10_000 * words.scale  # for a change beside every total

    def spelt(units: int, sign: str = "") -> str:
        return signed(units / words.scale, f"{sign},.{places}f")

    def cell(
        number: int, units: Sequence[int], status: int | None = None, shift: bool = True
    ) -> str:
        if number > known:
            return "<td></td>"
        change = units[number - 1] - units[max(number - 2, 0)]
        text = spelt(units[number - 1])
        if status == EXCLUDED and units[number - 1]:
            text = f"<i>{text}</i>"  # not moved yet
        elif status == EXCLUDED:
            text = "out" if change else "–"
        if status == ELECTED:
            text = f"<b>{text}</b>"
        if change and shift and (number == current or roomy or not (current or places)):
            text = f"<span style='{_QUIET}'>{spelt(change, '+')}</span> {text}"
        tint = GREEN if status == ELECTED else BLUE if number == current else None
        return f"<td style='background:{tint}22'>{text}</td>" if tint else f"<td>{text}</td>"

    def across(cells: Iterable[str], gap: str = f"<td style='{_GAP}'>⋯</td>") -> str:
        return "".join(
            gap.format(_span(last + 1, number - 1)) * (number > last + 1) + text
            for last, number, text in zip([0, *numbers], numbers, cells, strict=False)
        )

    short = dict(zip(ballots.candidates, surnames(ballots.candidates, 10), strict=True))
    widths = {} if roomy else {current: "width:10em;"}  # room for the change beside the total
    heads = (
        f"<th scope='col' style='{widths.get(n, '')}overflow:hidden'>{count.stages[n - 1].label}"
        f"<br><span style='{_QUIET}'>"
        f"{escape(_cause(count.stages[n - 1], short)) if n <= known else '&nbsp;'}</span></th>"
        for n in numbers
    )
    skipped = f"<th scope='col' style='{_GAP};width:4.2em'>{{}}<br>hidden</th>"
    colours, lines = candidate_colours(count.ballots), []
    shown = leading(count, most)
    footer = pinned = footer_rows(count)
    if len(shown) + len(pinned) > _ROWS_IN_SIGHT and len(numbers) > 1 and numbers[1] > 2:
        # Those whose votes had all gone before the stages in sight would only push others out.
        gone = records[numbers[1] - 2]
        shown = [c for c in shown if gone.status[c] != EXCLUDED or gone.votes[c]]
    for c in shown:
        name = ballots.candidates[c]
        party = party_beside(name, ballots.parties[c]) if ballots.parties else ""
        tick = " ✓" * int(records[known - 1].status[c] == ELECTED)
        lines.append(
            f"<tr><th scope='row' title='{escape(f'{name} {party}'.strip())}'>{swatch(colours[c])}"
            f"{escape(shortened(name, 24) if current else name)}{tick} "
            f"<span style='{_QUIET}'>{escape(party)}</span></th>"
            + across(cell(n, units[c], records[n - 1].status[c]) for n in numbers)
            + "</tr>"
        )
    if others := len(units) - len(shown):
        footer = {f"{others:,} others together": units.sum(0) - units[shown].sum(0)} | footer
    sums: list[str] = []
    for name, values in footer.items():
        cells = across(cell(n, values, shift=name != "Quota") for n in numbers)
        (sums if name in pinned else lines).append(
            f"<tr><th scope='row' style='{_SUM}'><i>{name}</i></th>{cells}</tr>"
        )
    # Fixed columns, so that the lab's sheet does not shift as it fills.
    layout = "table-layout:fixed;line-height:1.05" if current else ""
    more = ""
    if current and len(lines) + len(sums) > _ROWS_IN_SIGHT:
        more = f"<br><span style='{_QUIET}'>scroll for all {len(lines)} rows</span>"
    top, bottom = (f"{_PINNED};{edge}:0" if current else "" for edge in ("top", "bottom"))
    return (
        f"<table style='width:100%;{layout}'><thead style='{top}'>"
        f"<tr><th style='width:16.4em;text-align:left'>Candidate{more}</th>"
        f"{across(heads, skipped)}</tr></thead>"
        f"<tbody>{''.join(lines)}</tbody>"
        f"<tfoot style='{bottom}'>{''.join(sums)}</tfoot></table>"
    )
