"""A count as one HTML page that needs no scripts and no network, and prints well."""

from stvlab.core.markup import escape
from stvlab.core.page import page, paragraphs
from stvlab.counting import Count
from stvlab.counting.charts.flow import Flow
from stvlab.counting.charts.sheet import reasons_html, sheet_html
from stvlab.counting.exports import headlines
from stvlab.plots.labels import shortened

_WIDTH, _LEFT, _RIGHT = 1100, 180, 120
_STAGES_A_SHEET = 9  # as many as a printed page holds
_OPACITY = {"total": 1, "kept": 0.3, "moved": 0.6}


def _flow_svg(count: Count) -> str:
    flow = Flow(count, 420)
    step = (_WIDTH - _LEFT - _RIGHT) / max(flow.stages - 1, 1)
    parts = []
    for band in flow.bands:
        corners = zip(_LEFT + (band.xs - 1) * step, band.ys, strict=True)
        parts.append(
            f"<polygon points='{' '.join(f'{x:.1f},{y:.2f}' for x, y in corners)}' "
            f"fill='{band.colour}' opacity='{_OPACITY[band.kind]}'>"
            f"<title>{escape(band.what)}</title></polygon>"
        )
    end = _LEFT + (flow.stages - 1) * step
    for row, (name, y) in enumerate(zip(flow.rows.names, flow.middles, strict=True)):
        parts += [
            f"<text x='{_LEFT - 12}' y='{y:.1f}' text-anchor='end'>"
            f"{escape(shortened(name, 24))}</text>",
            f"<text x='{end + 12:.0f}' y='{y:.1f}'>{flow.label(row, flow.stages)}</text>",
        ]
    parts += [
        f"<text x='{_LEFT + now * step:.0f}' y='{flow.height + 14}' text-anchor='middle'>"
        f"{count.stages[now].label}</text>"
        for now in range(0, flow.stages, 1 + flow.stages // 14)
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
