"""A count as one HTML page that needs no scripts and no network, and prints well."""

from stvlab.core.markup import escape
from stvlab.counting import Count
from stvlab.counting.charts.flow import Flow
from stvlab.counting.charts.sheet import reasons_html, sheet_html
from stvlab.counting.exports import headlines
from stvlab.plots.labels import shortened

_STYLE = """
:root { color-scheme: light dark }
body { max-width: 1100px; margin: 2em auto; padding: 0 1em; font: 15px/1.5 system-ui, sans-serif }
h1 { margin-bottom: 0 } h2 { margin-top: 1.8em } h3 { margin-bottom: .2em }
section, footer { max-width: 46em } footer { margin-top: 3em; opacity: .7; font-size: 13px }
aside { padding-left: 1em; border-left: 3px solid #0072b2; font-size: 14px }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 3px 8px; border-bottom: 1px solid #8884; text-align: right; white-space: nowrap }
tbody th { font-weight: 400; text-align: left }
svg text { fill: currentColor; font-size: 12px; dominant-baseline: middle }
"""
_WIDTH, _LEFT, _RIGHT = 1100, 180, 120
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
        f"<svg viewBox='0 0 {_WIDTH} {flow.height + 28}' role='img' "
        f"aria-label='How votes moved from stage to stage'>{''.join(parts)}</svg>"
    )


def count_page(count: Count) -> str:
    ballots = count.ballots
    title = escape(ballots.title or "Election count")
    elected, *facts = map(escape, [*headlines(count), *ballots.report.sentences])
    stages = "\n".join(
        f"<section><h3>{stage.label}</h3><p>{escape(stage.narration)}</p>"
        f"<aside>{reasons_html(stage)}</aside></section>"
        for stage in count.stages
    )
    credit = f"Ballots: {escape(ballots.credit.rstrip('.'))}. " if ballots.credit else ""
    return f"""<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title><style>{_STYLE}</style></head>
<body>
<h1>{title}</h1>
<p>{count.label}</p>
<p><b>{elected}</b><br>{"<br>".join(facts)}</p>
<h2>Count sheet</h2>
<div style="overflow-x:auto">{sheet_html(count, range(1, len(count.stages) + 1))}</div>
<h2>How the votes moved</h2>
{_flow_svg(count)}
<h2>Stage by stage</h2>
{stages}
<footer>{credit}Counted with stvlab.</footer>
</body>
</html>
"""
