"""A count as one HTML page that needs no scripts and no network, and prints well."""

from stvlab.core.markup import escape
from stvlab.core.page import page, paragraphs
from stvlab.counting import Count
from stvlab.counting.charts.flow import Flow
from stvlab.counting.charts.rows import stage_ticker
from stvlab.counting.charts.sheet import reasons_html, sheet_html
from stvlab.counting.exports import headlines
from stvlab.plots.labels import shortened

_WIDTH = 1100
# The reader's font is unknown, so leave room for a wide one, in capitals.
_LINE, _LETTER, _INDENT = 18, 8.5, 12
_STAGES_A_SHEET = 9  # as many as a printed page holds
_OPACITY = {"total": 1, "kept": 0.3, "moved": 0.6}


def _text(words: str, x: float, y: float, anchor: str) -> str:
    return f"<text x='{x:.0f}' y='{y:.1f}' text-anchor='{anchor}'>{escape(words)}</text>"


def _flow_svg(count: Count) -> str:
    flow = Flow(count, 460, _LINE)
    names = [shortened(name, 24) for name in flow.rows.names]
    totals = [flow.label(row, flow.stages) for row in range(len(names))]
    left, right = (_INDENT + round(_LETTER * max(map(len, texts))) for texts in (names, totals))
    step = (_WIDTH - left - right) / max(flow.stages - 1, 1)
    parts = []
    for band in flow.bands:
        corners = zip(left + (band.xs - 1) * step, band.ys, strict=True)
        parts.append(
            f"<polygon points='{' '.join(f'{x:.1f},{y:.2f}' for x, y in corners)}' "
            f"fill='{band.colour}' opacity='{_OPACITY[band.kind]}'>"
            f"<title>{escape(band.what)}</title></polygon>"
        )
    end, foot = left + (flow.stages - 1) * step, flow.height + 14
    for name, total, y in zip(names, totals, flow.middles, strict=True):
        parts += [_text(name, left - _INDENT, y, "end"), _text(total, end + _INDENT, y, "start")]
    parts.append(_text(count.words.stage_word.capitalize(), left - _INDENT, foot, "end"))
    parts += [
        _text(f"{number:g}", left + (number - 1) * step, foot, "middle")
        for number in stage_ticker(flow.stages).ticks
    ]
    return (
        f"<svg class='flow' viewBox='0 0 {_WIDTH} {flow.height + 28}' role='img' "
        f"aria-label='How votes moved from stage to stage'>{''.join(parts)}</svg>"
    )


def count_page(count: Count) -> str:
    ballots, numbers = count.ballots, range(1, len(count.stages) + 1)
    elected, *facts = (line for line in headlines(count) if line not in count.notes)
    sheets = (
        sheet_html(count, numbers[at:][:_STAGES_A_SHEET]).replace("hidden</th>", "above</th>")
        for at in range(0, len(numbers), _STAGES_A_SHEET)
    )
    stages = (
        f"<section><h3>{stage.label}</h3><p>{escape(stage.narration)}</p>"
        f"<aside>{reasons_html(stage)}</aside></section>"
        for stage in count.stages
    )
    body = [
        f"<p><b>{escape(elected)}</b></p>",
        paragraphs([*facts, *ballots.report.sentences]),
        "<h2>Count sheet</h2>",
        *(f"<div class='wide'>{sheet}</div>" for sheet in sheets),
        "<h2>How the votes moved</h2>",
        _flow_svg(count),
        "<h2>Stage by stage</h2>",
        *stages,
    ]
    credit = f"Ballots: {ballots.credit.rstrip('.')}. " if ballots.credit else ""
    title = ballots.title or "Election count"
    return page(title, count.label, count.notes, body, f"{credit}Counted with stvlab.")
